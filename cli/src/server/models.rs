//! The models that a server has open, the capped copies made of them, and the queues for its work.
//!
//! A cap is a list of resolution flags, and a capped copy holds nothing finer than they select.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use brepress_engine::{Error, Model, Settings};
use lru::LruCache;
use tokio::sync::OnceCell;

use crate::flags::resolution::{FULL_DETAIL, ResolutionFlags};
use crate::progress::ProgressListener;
use crate::server::file_stamp::FileStamp;
use crate::server::queue::Queue;
use crate::server::refusal::Refusal;

/// Beyond so many models and copies, the one that has been unused the longest is closed.
const MAX_OPEN_MODELS: NonZeroUsize = NonZeroUsize::new(64).unwrap();

/// Keeps an absurd `--jobs` from overflowing the permits of a queue.
const MAX_JOBS: usize = 1024;

/// A file as it was at some time, or a capped copy of it. A file that changes gets a new key.
#[derive(Clone, PartialEq, Eq, Hash)]
struct CacheKey {
    file: PathBuf,
    stamp: FileStamp,
    /// Empty for the model itself.
    cap: Vec<String>,
}

/// Empty until its model is made. All requests for that model meanwhile wait for one job.
type CacheSlot = Arc<OnceCell<Arc<Model>>>;

pub struct Models {
    pub settings: Settings,
    /// Hears the progress of opening a model, but not that of exports.
    on_opening: ProgressListener,
    cache: Mutex<LruCache<CacheKey, CacheSlot>>,
    /// For work on plain data, which takes moments.
    pub quick_queue: Queue,
    /// For exports, which may take minutes and must not hold up the rest.
    pub export_queue: Queue,
}

impl Models {
    pub fn new(settings: Settings, on_opening: ProgressListener) -> Self {
        let jobs = settings.jobs.min(MAX_JOBS);
        Self {
            settings,
            on_opening,
            cache: Mutex::new(LruCache::new(MAX_OPEN_MODELS)),
            quick_queue: Queue::new(jobs),
            export_queue: Queue::new(jobs.div_ceil(2)),
        }
    }

    /// A file's model, or its capped copy if there is a cap. With a fingerprint, the file must
    /// still hold that very build.
    pub async fn open(
        &self,
        file: &Path,
        cap: &[String],
        fingerprint: Option<&str>,
    ) -> Result<Arc<Model>, Refusal> {
        let Some(stamp) = FileStamp::of(file) else {
            return Err(Refusal::Internal(format!(
                "{} is not a file",
                file.display()
            )));
        };
        let mut key = CacheKey {
            file: file.to_owned(),
            stamp,
            cap: Vec::new(),
        };
        let original = self.original(key.clone()).await?;

        if fingerprint.is_some_and(|expected| original.fingerprint() != expected) {
            return Err(Refusal::Outdated);
        }
        if cap.is_empty() {
            return Ok(original);
        }
        key.cap = cap.to_vec();
        self.capped_copy(key, original).await
    }

    async fn original(&self, key: CacheKey) -> Result<Arc<Model>, Refusal> {
        let file = key.file.clone();
        let mut settings = self.settings.clone();
        settings.on_progress = Some(self.on_opening.clone());
        self.cached(key, move || Model::open(file, &settings)).await
    }

    async fn capped_copy(
        &self,
        key: CacheKey,
        original: Arc<Model>,
    ) -> Result<Arc<Model>, Refusal> {
        let flags = ResolutionFlags::from_arguments(&key.cap)
            .map_err(|error| Refusal::Internal(error.to_string()))?;
        let resolution = flags.resolution(FULL_DETAIL);
        match self.cached(key, move || original.share(&resolution)).await {
            // A glob that no longer matches is the owner's to mend, and its message quotes names.
            Err(Refusal::BadRequest(cause)) => Err(Refusal::Internal(cause)),
            result => result,
        }
    }

    /// A failure is not cached, so the next request tries again.
    async fn cached(
        &self,
        key: CacheKey,
        make: impl FnOnce() -> Result<Model, Error> + Send + 'static,
    ) -> Result<Arc<Model>, Refusal> {
        let slot = self.slot(key);
        let model = slot
            .get_or_try_init(|| self.quick_queue.run(|| make().map(Arc::new)))
            .await?;
        Ok(model.clone())
    }

    /// The cache is locked only to find the slot, and never while a model is made.
    fn slot(&self, key: CacheKey) -> CacheSlot {
        let mut cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        cache.get_or_insert(key, Arc::default).clone()
    }
}
