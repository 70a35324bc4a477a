//! Simplified parts from earlier builds, by a hash of all that went into them.

use std::fs::{self, File};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::SystemTime;

use super::job::Simplified;
use crate::settings::Settings;
use brepress_model::store::Shelf;

/// A fault of the cache never fails a build: it only saves no time.
pub(super) struct Cache {
    shelf: Shelf,
    limit: u64,
    /// Bytes, since it was last trimmed.
    added: AtomicU64,
}

impl Cache {
    pub fn open(settings: &Settings) -> Option<Self> {
        let shelf = Shelf::new(settings.cache.as_ref()?.join("parts")).ok()?;
        Some(Self {
            shelf,
            limit: settings.cache_bytes,
            added: AtomicU64::new(0),
        })
    }

    pub fn get(&self, key: &blake3::Hash) -> Option<Simplified> {
        let name = key.to_string();
        let _ = File::open(self.shelf.folder().join(&name))
            .and_then(|file| file.set_modified(SystemTime::now()));
        self.shelf.read(&name)
    }

    pub fn put(&self, key: &blake3::Hash, part: &Simplified) {
        let name = key.to_string();
        let size = self
            .shelf
            .write(&name, part)
            .ok()
            .and_then(|()| fs::metadata(self.shelf.folder().join(&name)).ok());
        if self
            .added
            .fetch_add(size.map_or(0, |file| file.len()), Ordering::Relaxed)
            > self.limit / 10
        {
            self.trim();
        }
    }

    /// Deletes what was used longest ago, until the rest fits.
    pub fn trim(&self) {
        self.added.store(0, Ordering::Relaxed);
        let entries = fs::read_dir(self.shelf.folder())
            .into_iter()
            .flatten()
            .flatten();
        let described = |entry: fs::DirEntry| {
            entry
                .metadata()
                .ok()
                .and_then(|file| Some((file.modified().ok()?, file.len(), entry.path())))
        };
        let (mut files, mut total): (Vec<_>, _) = (entries.filter_map(described).collect(), 0);
        files.sort();
        for (_, size, path) in files.into_iter().rev() {
            total += size;
            if total > self.limit {
                let _ = fs::remove_file(path);
            }
        }
    }
}
