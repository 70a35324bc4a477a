//! Scratch folders, which are cleared even after a process is killed: by the next one.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use tempfile::TempDir;

const PREFIX: &str = "brepress-scratch-";

pub struct Scratch {
    folder: TempDir,
    /// Tells others that it is in use.
    _lock: File,
}

impl Scratch {
    pub fn new() -> io::Result<Self> {
        let entries = fs::read_dir(std::env::temp_dir())
            .into_iter()
            .flatten()
            .flatten();
        for entry in entries.filter(|entry| {
            entry
                .file_name()
                .as_encoded_bytes()
                .starts_with(PREFIX.as_bytes())
        }) {
            // An empty one may be about to be locked.
            let has_content = entry.file_type().is_ok_and(|kind| kind.is_dir())
                && fs::read_dir(entry.path()).is_ok_and(|mut all| all.next().is_some());
            if has_content && File::open(entry.path()).is_ok_and(|folder| folder.try_lock().is_ok())
            {
                // One that stays only takes room.
                let _ = fs::remove_dir_all(entry.path());
            }
        }
        let folder = tempfile::Builder::new().prefix(PREFIX).tempdir()?;
        let lock = File::open(&folder)?;
        // Where locks do not work, others cannot take one either.
        let _ = lock.lock();
        Ok(Self {
            folder,
            _lock: lock,
        })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }
}
