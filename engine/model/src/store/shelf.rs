//! A folder of values that can all be made again. So a file that is damaged is only a miss.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::codec;
use brepress_base::error::Error;

pub struct Shelf(PathBuf);

impl Shelf {
    /// It holds geometry, so others cannot read it.
    pub fn new(folder: PathBuf) -> Result<Self, Error> {
        fs::DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(&folder)
            .map_err(|error| Error::write(&folder, error))?;
        Ok(Self(folder))
    }

    pub fn folder(&self) -> &Path {
        &self.0
    }

    pub fn read<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        let bytes = fs::read(self.0.join(name)).ok()?;
        let (checksum, content) = bytes.split_first_chunk()?;
        (blake3::hash(content) == *checksum).then(|| codec::decode(content).ok())?
    }

    pub fn write(&self, name: &str, value: &impl Serialize) -> Result<(), Error> {
        let write = || {
            let (content, mut draft) = (
                codec::encode(value).map_err(io::Error::other)?,
                tempfile::NamedTempFile::new_in(&self.0)?,
            );
            draft.write_all(&[blake3::hash(&content).as_bytes(), &content[..]].concat())?;
            draft
                .persist(self.0.join(name))
                .map(drop)
                .map_err(io::Error::from)
        };
        write().map_err(|error| Error::write(&self.0.join(name), error))
    }
}
