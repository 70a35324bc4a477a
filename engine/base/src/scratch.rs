//! Scratch folders, which are cleared even after a process is killed.
//!
//! A process holds a lock on each folder that it uses, and the system drops that lock when the
//! process ends. Whoever makes the next scratch folder deletes those that nobody has locked.

use std::fs::{self, DirEntry, File};
use std::io;
use std::path::Path;

use tempfile::TempDir;

const PREFIX: &str = "brepress-scratch-";

/// An empty folder that is deleted with all its content when this is dropped.
pub struct Scratch {
    folder: TempDir,
    /// Tells others that it is in use.
    _lock: File,
}

impl Scratch {
    pub fn new() -> io::Result<Self> {
        remove_abandoned_folders();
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

fn remove_abandoned_folders() {
    let Ok(entries) = fs::read_dir(std::env::temp_dir()) else {
        return;
    };
    for entry in entries.flatten().filter(is_abandoned) {
        // A folder that cannot be deleted only takes room.
        let _ = fs::remove_dir_all(entry.path());
    }
}

fn is_abandoned(entry: &DirEntry) -> bool {
    let name = entry.file_name();
    let is_scratch_folder = name.as_encoded_bytes().starts_with(PREFIX.as_bytes())
        && entry.file_type().is_ok_and(|kind| kind.is_dir());
    if !is_scratch_folder {
        return false;
    }
    // An empty folder may be so new that its owner has yet to lock it.
    let has_content = fs::read_dir(entry.path()).is_ok_and(|mut all| all.next().is_some());
    has_content && File::open(entry.path()).is_ok_and(|folder| folder.try_lock().is_ok())
}
