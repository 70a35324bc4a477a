//! The models that a server may hand out, the copies made of them, and the bounds on its work.

use std::num::NonZeroUsize;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Result, anyhow};
use brepress_engine::{Detail, Error, Model, Progress, Settings};
use lru::LruCache;
use tokio::sync::{OnceCell, Semaphore};
use walkdir::WalkDir;

use super::answer::Refusal;
use crate::arguments::ResolutionFlags;
use crate::commands::is_mra;

const OPEN_MODELS: NonZeroUsize = NonZeroUsize::new(64).unwrap();
/// For each job that may run, so many more may wait.
const WAITING_PER_JOB: usize = 32;

/// Changes when a file is rewritten or replaced.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stamp(u64, u64, [i64; 2]);

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let file = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
        Some(Self(
            file.ino(),
            file.len(),
            [file.ctime(), file.ctime_nsec()],
        ))
    }
}

/// Runs a few blocking jobs at once, lets some wait, and turns the rest away.
pub struct Queue {
    running: Arc<Semaphore>,
    admitted: Semaphore,
}

impl Queue {
    fn new(jobs: usize) -> Self {
        Self {
            running: Arc::new(Semaphore::new(jobs)),
            admitted: Semaphore::new(jobs * (1 + WAITING_PER_JOB)),
        }
    }

    pub async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Refusal> {
        let _admission = self.admitted.try_acquire().map_err(|_| Refusal::Busy)?;
        let turn = self
            .running
            .clone()
            .acquire_owned()
            .await
            .map_err(|_| Refusal::Busy)?;
        // The job keeps its turn even if its client leaves.
        let done = tokio::task::spawn_blocking(move || (job(), turn).0).await;
        Ok(done.map_err(|error| Refusal::Failed(error.to_string()))??)
    }
}

/// A file as it was at some time, and the resolution flags of a copy of it.
type Key = (PathBuf, Stamp, Vec<String>);

pub struct Library {
    /// One file, or a folder of `.mra` files.
    root: PathBuf,
    is_folder: bool,
    pub settings: Settings,
    on_opening: Arc<dyn Fn(Progress) + Send + Sync>,
    open: Mutex<LruCache<Key, Arc<OnceCell<Arc<Model>>>>>,
    /// Work on plain data, which takes moments.
    pub quick: Queue,
    /// Exports, which may take minutes and must not hold up the rest.
    pub kernel: Queue,
}

impl Library {
    pub fn new(
        root: &Path,
        settings: Settings,
        on_opening: Arc<dyn Fn(Progress) + Send + Sync>,
    ) -> Result<Self> {
        let is_folder = root.is_dir();
        let root = if is_folder {
            root.canonicalize()
        } else {
            root.metadata().map(|_| root.to_owned())
        }
        .map_err(|error| anyhow!("cannot read {}: {error}", root.display()))?;
        let jobs = settings.jobs.min(1024);
        let (quick, kernel) = (Queue::new(jobs), Queue::new(jobs.div_ceil(2)));
        Ok(Self {
            root,
            is_folder,
            settings,
            on_opening,
            open: Mutex::new(LruCache::new(OPEN_MODELS)),
            quick,
            kernel,
        })
    }

    pub fn only_file(&self) -> Option<PathBuf> {
        (!self.is_folder).then(|| self.root.clone())
    }

    /// The file that a path leads to, if that is one of the library's. Links are followed first.
    pub fn find(&self, path: &Path) -> Option<PathBuf> {
        let file = path.canonicalize().ok().filter(|file| file.is_file())?;
        if !self.is_folder {
            return self
                .only_file()
                .filter(|root| root.canonicalize().is_ok_and(|root| root == file));
        }
        let is_hidden = file.strip_prefix(&self.root).ok()?.iter().any(is_hidden);
        (is_mra(&file) && !is_hidden).then_some(file)
    }

    /// The file that some segments of a URL name.
    pub fn named(&self, segments: &[String]) -> Option<PathBuf> {
        if !self.is_folder {
            let name = Path::new(self.root.file_name()?).with_extension("mra");
            return self
                .only_file()
                .filter(|_| matches!(segments, [only] if name == Path::new(only)));
        }
        let is_plain = |segment: &String| {
            !segment.is_empty() && !is_hidden(segment.as_ref()) && !segment.contains('/')
        };
        self.find(&self.root.join(segments.join("/")))
            .filter(|_| segments.iter().all(is_plain))
    }

    /// Each model's path from the folder, with its size.
    pub fn list(&self) -> Vec<(String, u64)> {
        let walk = WalkDir::new(&self.root)
            .min_depth(1)
            .sort_by_file_name()
            .into_iter();
        let entries = walk
            .filter_entry(|entry| !is_hidden(entry.file_name()))
            .flatten();
        let row = |path: &Path| {
            let size = self
                .find(path)
                .filter(|_| is_mra(path))?
                .metadata()
                .ok()?
                .len();
            Some((
                path.strip_prefix(&self.root).ok()?.to_str()?.to_owned(),
                size,
            ))
        };
        entries.filter_map(|entry| row(entry.path())).collect()
    }

    /// A model, or with resolution flags a copy of it that lacks all finer detail.
    pub async fn model(&self, file: PathBuf, cap: &[String]) -> Result<Arc<Model>, Refusal> {
        let (whole, stamp) = self.whole(&file).await?;
        self.capped(whole, (file, stamp, cap.to_vec())).await
    }

    /// The same, unless the model is no longer the build with that fingerprint.
    pub async fn pinned(
        &self,
        file: PathBuf,
        cap: &[String],
        fingerprint: &str,
    ) -> Result<Arc<Model>, Refusal> {
        let (whole, stamp) = self.whole(&file).await?;
        if whole.fingerprint() != fingerprint {
            return Err(Refusal::Outdated);
        }
        self.capped(whole, (file, stamp, cap.to_vec())).await
    }

    async fn whole(&self, file: &Path) -> Result<(Arc<Model>, Stamp), Refusal> {
        let stamp = Stamp::of(file)
            .ok_or_else(|| Refusal::Failed(format!("{} is not a file", file.display())))?;
        let (path, mut settings) = (file.to_owned(), self.settings.clone());
        settings.on_progress = Some(self.on_opening.clone());
        let model = self.remembered((file.to_owned(), stamp, Vec::new()), move || {
            Model::open(path, &settings)
        });
        Ok((model.await?, stamp))
    }

    async fn capped(&self, whole: Arc<Model>, key: Key) -> Result<Arc<Model>, Refusal> {
        if key.2.is_empty() {
            return Ok(whole);
        }
        let resolution = ResolutionFlags::from_arguments(&key.2)
            .map_err(Refusal::Failed)?
            .resolution(Detail::Level(0));
        // A glob that no longer matches is the owner's to mend, and its message quotes names.
        let copy = self.remembered(key, move || whole.share(&resolution)).await;
        copy.map_err(|refusal| {
            if let Refusal::BadRequest(cause) = refusal {
                Refusal::Failed(cause)
            } else {
                refusal
            }
        })
    }

    /// Many requests for one model wait for one job.
    async fn remembered(
        &self,
        key: Key,
        make: impl FnOnce() -> Result<Model, Error> + Send + 'static,
    ) -> Result<Arc<Model>, Refusal> {
        let cell = self
            .open
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .get_or_insert(key, Arc::default)
            .clone();
        cell.get_or_try_init(|| self.quick.run(|| make().map(Arc::new)))
            .await
            .cloned()
    }
}

fn is_hidden(name: &std::ffi::OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}
