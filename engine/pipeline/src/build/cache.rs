//! Simplified parts from earlier builds, by a hash of all that went into them.
//!
//! Each part is one file, whose time of modification says when it was last used.

use std::fs::{self, DirEntry, File};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

use brepress_model::store::CacheFolder;

use crate::build::simplify_job::Simplified;
use crate::settings::Settings;

/// Trimming lists the whole folder, so a build trims only this often while it adds as many bytes
/// as the limit. In between, the cache can be a tenth too large.
const TRIMS_PER_LIMIT: u64 = 10;

/// A fault of the cache never fails a build: it only saves no time.
pub(super) struct Cache {
    files: CacheFolder,
    max_bytes: u64,
    bytes_since_trim: AtomicU64,
}

/// These sort from the least recently used.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct CachedFile {
    last_used: SystemTime,
    bytes: u64,
    path: PathBuf,
}

impl Cache {
    pub fn open(settings: &Settings) -> Option<Self> {
        let folder = settings.cache.as_ref()?.join("parts");
        Some(Self {
            files: CacheFolder::new(folder).ok()?,
            max_bytes: settings.cache_bytes,
            bytes_since_trim: AtomicU64::new(0),
        })
    }

    pub fn get(&self, key: &blake3::Hash) -> Option<Simplified> {
        let name = key.to_string();
        if let Ok(file) = File::open(self.files.folder().join(&name)) {
            // If this fails, the part is only trimmed sooner.
            let _ = file.set_modified(SystemTime::now());
        }
        self.files.read(&name)
    }

    pub fn put(&self, key: &blake3::Hash, part: &Simplified) {
        let bytes = self.write(&key.to_string(), part).unwrap_or(0);
        let added_before = self.bytes_since_trim.fetch_add(bytes, Ordering::Relaxed);
        if added_before > self.max_bytes / TRIMS_PER_LIMIT {
            self.trim();
        }
    }

    /// Returns the size of the file.
    fn write(&self, name: &str, part: &Simplified) -> Option<u64> {
        self.files.write(name, part).ok()?;
        let metadata = fs::metadata(self.files.folder().join(name)).ok()?;
        Some(metadata.len())
    }

    /// Deletes what was used longest ago, until the rest fits.
    pub fn trim(&self) {
        self.bytes_since_trim.store(0, Ordering::Relaxed);
        let Ok(entries) = fs::read_dir(self.files.folder()) else {
            return;
        };
        let mut files: Vec<_> = entries.flatten().filter_map(CachedFile::of).collect();
        files.sort();
        let mut total = 0;
        for file in files.into_iter().rev() {
            total += file.bytes;
            if total > self.max_bytes {
                // Another build may have deleted it already.
                let _ = fs::remove_file(file.path);
            }
        }
    }
}

impl CachedFile {
    fn of(entry: DirEntry) -> Option<Self> {
        let metadata = entry.metadata().ok()?;
        Some(Self {
            last_used: metadata.modified().ok()?,
            bytes: metadata.len(),
            path: entry.path(),
        })
    }
}
