//! How the engine goes about its work.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use brepress_base::cancel::CancelToken;
use brepress_base::error::Error;
use brepress_base::progress::Progress;
use brepress_features::rules::Rules;
use brepress_model::assembly::Schema;
use serde::Serialize;

use crate::build::worker::serve_if_asked;

const DEFAULT_PART_TIMEOUT: Duration = Duration::from_secs(300);
const DEFAULT_CACHE_BYTES: u64 = 2_000_000_000;

/// Which reader takes STEP files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Reader {
    /// That of brepress, which needs the kernel only to heal unsound solids.
    #[default]
    Own,
    /// That of OpenCASCADE, for the whole file. It is many times slower.
    Kernel,
}

/// Settings for building and exporting. Start from a constructor, and set the fields that matter.
#[derive(Clone)]
#[non_exhaustive]
pub struct Settings {
    /// What to remove.
    pub rules: Rules,
    /// How many parts are read or simplified at once.
    pub jobs: usize,
    /// A part that takes longer in a worker stays as it is. A solid that takes longer to heal is
    /// left out.
    pub part_timeout: Duration,
    /// Whether a STEP file may refer to files outside its own folder.
    pub allow_outside_references: bool,
    /// Which reader takes STEP files.
    pub reader: Reader,
    /// The protocol of STEP outputs. By default it is AP242 where the source was, and otherwise
    /// AP214.
    pub schema: Option<Schema>,
    /// A program that calls [`Settings::with_own_workers`] when it starts. With `None`, the kernel
    /// runs in this process, and takes it along if it crashes. A program that was built from
    /// another version of the engine is refused.
    pub worker_program: Option<PathBuf>,
    /// A folder where simplified parts are kept for later builds. By default there is none.
    pub cache: Option<PathBuf>,
    /// The cache is trimmed to this size, least recently used first.
    pub cache_bytes: u64,
    /// The socket of a driver that has parts simplified on other machines, by
    /// [`answer_relayed`](crate::build::answer_relayed).
    pub relay: Option<PathBuf>,
    /// Called from any thread.
    pub on_progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    /// Stops the work when it, or a clone of it, is cancelled.
    pub cancel: CancelToken,
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            rules: Rules::default(),
            jobs: cores(),
            part_timeout: DEFAULT_PART_TIMEOUT,
            allow_outside_references: false,
            reader: Reader::default(),
            schema: None,
            worker_program: None,
            cache: None,
            cache_bytes: DEFAULT_CACHE_BYTES,
            relay: None,
            on_progress: None,
            cancel: CancelToken::new(),
        }
    }
}

impl Settings {
    /// Settings that run kernel work in copies of the present program. Call it first thing in
    /// `main`: in such a copy it serves jobs and never returns.
    pub fn with_own_workers() -> Self {
        serve_if_asked();
        Self {
            worker_program: std::env::current_exe().ok(),
            ..Self::default()
        }
    }

    /// Runs parallel work on as many threads as there are jobs, or tasks if those are fewer.
    ///
    /// If the work is cancelled meanwhile, its result is dropped. So the jobs that were cut short
    /// are never taken for jobs that failed.
    #[doc(hidden)]
    pub fn in_jobs<T: Send>(
        &self,
        tasks: usize,
        work: impl FnOnce() -> T + Send,
    ) -> Result<T, Error> {
        self.cancel.check()?;
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(self.jobs.clamp(1, tasks.max(1)))
            .build()
            .map_err(|error| Error::Request(format!("cannot start {} jobs: {error}", self.jobs)))?;
        let result = threads.install(work);
        self.cancel.check()?;
        Ok(result)
    }

    /// Runs work that only computes, on a thread for each job but no more than there are cores.
    /// Work that is part of some parallel work already shares the threads of that.
    pub(crate) fn on_threads<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
        if rayon::current_thread_index().is_none() {
            return self.in_jobs(cores(), work);
        }
        let result = work();
        self.cancel.check()?;
        Ok(result)
    }

    /// Tells the listener, if there is one.
    #[doc(hidden)]
    pub fn report(&self, progress: Progress) {
        if let Some(listener) = &self.on_progress {
            listener(progress);
        }
    }
}
