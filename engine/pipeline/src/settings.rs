//! How the engine goes about its work.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use brepress_base::error::Error;
use brepress_base::progress::Progress;
use brepress_features::rules::Rules;

/// Settings for building and exporting. Start from a constructor, and set the fields that matter.
#[derive(Clone)]
#[non_exhaustive]
pub struct Settings {
    /// What to remove.
    pub rules: Rules,
    /// How many parts are simplified at once.
    pub jobs: usize,
    /// A part that takes longer in a worker stays as it is.
    pub part_timeout: Duration,
    /// Whether a STEP file may refer to files outside its own folder.
    pub allow_outside_references: bool,
    /// A program that calls [`Settings::with_own_workers`] when it starts. With `None`, the kernel
    /// runs in this process, and takes it along if it crashes.
    pub worker_program: Option<PathBuf>,
    /// A folder where simplified parts are kept for later builds. By default there is none.
    pub cache: Option<PathBuf>,
    /// The cache is trimmed to this size, least recently used first.
    pub cache_bytes: u64,
    /// The socket of a driver that has parts simplified on other machines, by [`crate::build::answer_relayed`].
    pub relay: Option<PathBuf>,
    /// Called from any thread.
    pub on_progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            rules: Rules::default(),
            jobs: cores(),
            part_timeout: Duration::from_secs(300),
            allow_outside_references: false,
            worker_program: None,
            cache: None,
            cache_bytes: 2_000_000_000,
            relay: None,
            on_progress: None,
        }
    }
}

impl Settings {
    /// Settings that run kernel work in copies of the present program. Call it first thing in `main`:
    /// in such a copy it serves jobs and never returns.
    pub fn with_own_workers() -> Self {
        crate::build::serve_if_asked(crate::build::answer);
        Self {
            worker_program: std::env::current_exe().ok(),
            ..Self::default()
        }
    }

    /// Runs parallel work on as many threads as there are jobs, or tasks if those are fewer.
    #[doc(hidden)]
    pub fn in_jobs<T: Send>(
        &self,
        tasks: usize,
        work: impl FnOnce() -> T + Send,
    ) -> Result<T, Error> {
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(self.jobs.clamp(1, tasks.max(1)))
            .build();
        Ok(threads
            .map_err(|error| Error::Request(format!("cannot start {} jobs: {error}", self.jobs)))?
            .install(work))
    }

    #[doc(hidden)]
    pub fn report(&self, progress: Progress) {
        self.on_progress
            .iter()
            .for_each(|listener| listener(progress.clone()));
    }
}
