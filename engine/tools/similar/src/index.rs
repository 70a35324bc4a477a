//! A library's index on disk.
//!
//! | File | Content |
//! |---|---|
//! | `KEY-N` | The descriptor of part N of the model whose hash is KEY |
//! | `KEY` | The summaries of all its parts, written once their descriptors are |
//! | `table` | A row for each file of the library, written last |
//!
//! A model's files are written as soon as it is described, so an interrupted run loses only the
//! model in hand.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::Path;

use brepress_base::error::Error;
use brepress_base::platform;
use brepress_model::store::CacheFolder;
use brepress_pipeline::fingerprint;
use serde::{Deserialize, Serialize};

use crate::descriptor::PartPrint;
use crate::summary::Summary;

const TABLE: &str = "table";
/// This many hexadecimal digits of the hash of a library's path name its folder.
const FOLDER_DIGITS: usize = 16;

const FOLDER_PREFIX: &str = "similar-";

/// It is part of the name of the index's folder. It changes with all code that decides a
/// descriptor, and the index is then made anew.
fn generation() -> String {
    fingerprint::generation(env!("BREPRESS_SIMILAR_SOURCES"))
}

/// Each version of the program would otherwise leave its index of a library behind.
fn remove_other_generations(caches: &Path, own_name: &str, library_ending: &str) {
    for entry in fs::read_dir(caches).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if name != own_name && name.starts_with(FOLDER_PREFIX) && name.ends_with(library_ending) {
            // One that stays only takes room.
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

/// One file of a library.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Row {
    /// From the library's folder. It is empty if the library is this one file.
    pub path: OsString,
    pub stamp: Stamp,
    pub key: Key,
    pub parts: Vec<Summary>,
}

/// Tells without reading a file whether it may have changed.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stamp {
    length: u64,
    /// When its content last changed, in seconds and nanoseconds.
    modified: [i64; 2],
    /// When its inode did. Unlike the other time, a copy cannot keep this one.
    changed: [i64; 2],
}

impl Stamp {
    pub fn of(file: &fs::Metadata) -> Self {
        Self {
            length: file.len(),
            modified: platform::modified_time(file),
            changed: platform::changed_time(file),
        }
    }
}

/// A hash of all that a model's descriptors depend on.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Key([u8; 16]);

impl Key {
    /// Only copies with one name share a key, since unnamed parts take their file's name. A file
    /// that may refer to others shares it with none.
    pub fn of_file(path: &Path) -> io::Result<Self> {
        let bytes = fs::read(path)?;
        let is_self_contained = bytes.starts_with(b"ISO-10303-21")
            && memchr::memmem::find(&bytes, b"DOCUMENT_FILE").is_none();
        let name = if is_self_contained {
            path.file_name().unwrap_or_default()
        } else {
            path.as_os_str()
        };
        let mut key = Self::default();
        blake3::Hasher::new()
            .update(name.as_encoded_bytes())
            .update(&[0])
            .update(&bytes)
            .finalize_xof()
            .fill(&mut key.0);
        Ok(key)
    }

    fn model_file(self) -> String {
        format!("{:032x}", u128::from_le_bytes(self.0))
    }

    fn part_file(self, part: usize) -> String {
        format!("{}-{part}", self.model_file())
    }
}

pub(crate) struct Index {
    files: CacheFolder,
}

impl Index {
    /// `library` is a canonical path.
    pub fn open(caches: &Path, library: &Path) -> Result<Self, Error> {
        let hash = blake3::hash(library.as_os_str().as_encoded_bytes()).to_hex();
        let ending = format!("-{}", &hash[..FOLDER_DIGITS]);
        let name = format!("{FOLDER_PREFIX}{}{ending}", generation());
        remove_other_generations(caches, &name, &ending);
        let files = CacheFolder::new(caches.join(name))?;
        Ok(Self { files })
    }

    /// One process at a time may change the index. The lock lasts until the file is dropped.
    pub fn lock(&self) -> Result<File, Error> {
        let path = self.files.folder();
        let folder = File::open(path).map_err(|error| Error::write(path, error))?;
        folder.lock().map_err(|error| Error::write(path, error))?;
        Ok(folder)
    }

    /// A table that is missing or damaged counts as empty.
    pub fn table(&self) -> Vec<Row> {
        self.files.read(TABLE).unwrap_or_default()
    }

    /// Also deletes the descriptors that no row needs, and any drafts that were left.
    pub fn put_table(&self, rows: &[Row]) -> Result<(), Error> {
        self.files.write(TABLE, &rows)?;
        let needed: HashSet<_> = rows.iter().map(|row| row.key.model_file()).collect();
        // A file that cannot be listed or deleted only takes room.
        let Ok(entries) = fs::read_dir(self.files.folder()) else {
            return Ok(());
        };
        for entry in entries.flatten() {
            let name = entry.file_name();
            let name = name.to_string_lossy();
            let owner = name.split('-').next().unwrap_or_default();
            if owner != TABLE && !needed.contains(owner) {
                let _ = fs::remove_file(entry.path());
            }
        }
        Ok(())
    }

    pub fn summaries(&self, key: Key) -> Option<Vec<Summary>> {
        self.files.read(&key.model_file())
    }

    pub fn descriptor(&self, key: Key, part: usize) -> Option<PartPrint> {
        self.files.read(&key.part_file(part))
    }

    /// Stores the descriptors of one model, and returns their summaries.
    pub fn put_descriptors(
        &self,
        key: Key,
        descriptors: &[PartPrint],
    ) -> Result<Vec<Summary>, Error> {
        for (part, descriptor) in descriptors.iter().enumerate() {
            self.files.write(&key.part_file(part), descriptor)?;
        }
        let summaries = descriptors.iter().map(Summary::of).collect();
        self.files.write(&key.model_file(), &summaries)?;
        Ok(summaries)
    }
}
