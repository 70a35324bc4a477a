//! A folder of values that can all be made again, so that a damaged file is only a miss.
//!
//! Each value is one file: the BLAKE3 hash of its bytes, and then the bytes.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use brepress_base::error::Error;
use brepress_base::platform;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::store::codec;

pub struct CacheFolder {
    folder: PathBuf,
}

impl CacheFolder {
    /// Makes the folder if it is not there.
    pub fn new(folder: PathBuf) -> Result<Self, Error> {
        platform::create_private_folder(&folder).map_err(|error| Error::write(&folder, error))?;
        Ok(Self { folder })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// `None` if the value is missing or damaged.
    pub fn read<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        let bytes = fs::read(self.folder.join(name)).ok()?;
        let (checksum, content) = bytes.split_first_chunk()?;
        if blake3::hash(content) != *checksum {
            return None;
        }
        codec::from_bytes(content).ok()
    }

    pub fn write(&self, name: &str, value: &impl Serialize) -> Result<(), Error> {
        let path = self.folder.join(name);
        self.replace(&path, value)
            .map_err(|error| Error::write(&path, error))
    }

    /// Writes under another name and then renames, so that no reader sees half a file.
    fn replace(&self, path: &Path, value: &impl Serialize) -> io::Result<()> {
        let content = codec::to_bytes(value).map_err(io::Error::other)?;
        let checksum = blake3::hash(&content);
        let mut draft = tempfile::NamedTempFile::new_in(&self.folder)?;
        draft.write_all(&[checksum.as_bytes(), &content[..]].concat())?;
        draft.persist(path)?;
        Ok(())
    }
}
