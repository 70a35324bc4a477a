//! A library's index on disk.
//!
//! Each model's prints are stored under a hash of the model as soon as they are made. One table, written
//! last, lists all files with what a shortlist needs. So an interrupted run loses only the model in hand.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::compare::Summary;
use super::print::PartPrint;
use brepress_base::error::Error;
use brepress_model::store::Shelf;

/// It changes whenever prints do, and the index is then made anew.
const GENERATION: &str = "1";
const TABLE: &str = "table";

pub(super) type Key = [u8; 16];
pub(super) type Stamp = (u64, [i64; 4]);

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Row {
    /// From the library's folder.
    pub path: OsString,
    pub stamp: Stamp,
    pub key: Key,
    pub parts: Vec<Summary>,
}

pub(super) struct Cache(Shelf);

pub(super) fn stamp(file: &fs::Metadata) -> Stamp {
    (
        file.len(),
        [
            file.mtime(),
            file.mtime_nsec(),
            file.ctime(),
            file.ctime_nsec(),
        ],
    )
}

/// Copies with one name share a key, since unnamed parts take their file's name. A file that may refer to
/// others shares it with none.
pub(super) fn key(path: &Path) -> io::Result<Key> {
    let bytes = fs::read(path)?;
    let is_alone = bytes.starts_with(b"ISO-10303-21")
        && memchr::memmem::find(&bytes, b"DOCUMENT_FILE").is_none();
    let name = if is_alone {
        path.file_name().unwrap_or_default()
    } else {
        path.as_os_str()
    };
    let mut key = Key::default();
    blake3::Hasher::new()
        .update(name.as_encoded_bytes())
        .update(&[0])
        .update(&bytes)
        .finalize_xof()
        .fill(&mut key);
    Ok(key)
}

fn hex(key: &Key) -> String {
    format!("{:032x}", u128::from_le_bytes(*key))
}

impl Cache {
    /// `library` is a canonical path.
    pub fn new(caches: &Path, library: &Path) -> Result<Self, Error> {
        let name = blake3::hash(library.as_os_str().as_encoded_bytes()).to_hex();
        let folder = caches.join(format!("similar-{GENERATION}-{}", &name[..16]));
        Shelf::new(folder).map(Self)
    }

    /// One process at a time may change the index.
    pub fn lock(&self) -> Result<File, Error> {
        File::open(self.0.folder())
            .and_then(|folder| folder.lock().map(|()| folder))
            .map_err(|error| Error::write(self.0.folder(), error))
    }

    pub fn table(&self) -> Vec<Row> {
        self.0.read(TABLE).unwrap_or_default()
    }

    /// Also deletes the prints that no row needs, and any drafts that were left.
    pub fn put_table(&self, rows: &[Row]) -> Result<(), Error> {
        self.0.write(TABLE, &rows)?;
        let needed: HashSet<_> = rows
            .iter()
            .map(|row| hex(&row.key))
            .chain([TABLE.into()])
            .collect();
        for entry in fs::read_dir(self.0.folder())
            .into_iter()
            .flatten()
            .flatten()
        {
            if !needed.contains(
                entry
                    .file_name()
                    .to_string_lossy()
                    .split('-')
                    .next()
                    .unwrap_or_default(),
            ) {
                // One that stays only takes room.
                let _ = fs::remove_file(entry.path());
            }
        }
        Ok(())
    }

    pub fn summaries(&self, key: &Key) -> Option<Vec<Summary>> {
        self.0.read(&hex(key))
    }

    pub fn print(&self, key: &Key, part: usize) -> Option<PartPrint> {
        self.0.read(&format!("{}-{part}", hex(key)))
    }

    pub fn put_prints(&self, key: &Key, prints: &[PartPrint]) -> Result<Vec<Summary>, Error> {
        prints
            .iter()
            .enumerate()
            .try_for_each(|(part, print)| self.0.write(&format!("{}-{part}", hex(key)), print))?;
        let summaries = prints.iter().map(PartPrint::summary).collect();
        self.0.write(&hex(key), &summaries).map(|()| summaries)
    }
}
