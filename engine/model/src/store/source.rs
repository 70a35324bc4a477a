//! The bytes of a `.mra` file, on disk or in memory, and the chunks in them.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use brepress_base::platform;
use serde::de::DeserializeOwned;

use crate::store::chunk::{self, HEAD_LENGTH, Head, Location, Tag};
use crate::store::error::StoreError;
use crate::store::header::{HEADER_LENGTH, parse_version};

enum Bytes {
    Memory(Vec<u8>),
    File(File),
}

pub(super) struct Source {
    /// What messages call it.
    pub path: PathBuf,
    bytes: Bytes,
    pub length: u64,
}

impl Source {
    pub fn from_file(file: File, path: &Path) -> io::Result<Self> {
        Ok(Self {
            path: path.to_owned(),
            length: file.metadata()?.len(),
            bytes: Bytes::File(file),
        })
    }

    pub fn from_bytes(bytes: Vec<u8>, path: &Path) -> Self {
        Self {
            path: path.to_owned(),
            length: bytes.len() as u64,
            bytes: Bytes::Memory(bytes),
        }
    }

    pub fn read(&self, offset: u64, length: u64) -> Result<Vec<u8>, StoreError> {
        // The range is checked first, so that a false length allocates nothing.
        let end = match offset.checked_add(length) {
            Some(end) if end <= self.length => end,
            _ => return Err(StoreError::CutShort),
        };
        match &self.bytes {
            Bytes::Memory(bytes) => Ok(bytes[offset as usize..end as usize].to_vec()),
            Bytes::File(file) => {
                let mut bytes = vec![0; length as usize];
                platform::read_exact_at(file, &mut bytes, offset)?;
                Ok(bytes)
            }
        }
    }

    /// A whole chunk, with its head, once its checksum has passed.
    pub fn chunk(&self, location: Location) -> Result<Vec<u8>, StoreError> {
        let bytes = self.read(location.offset, location.length)?;
        location.verify(&bytes)?;
        Ok(bytes)
    }

    /// Writes a whole chunk to `out`, once its checksum has passed.
    pub fn copy(&self, location: Location, out: &mut impl Write) -> io::Result<()> {
        let bytes = self.chunk(location).map_err(io::Error::other)?;
        out.write_all(&bytes)
    }

    /// The value in a chunk.
    pub fn decode<T: DeserializeOwned>(&self, location: Location) -> Result<T, StoreError> {
        let bytes = self.chunk(location)?;
        chunk::decode(&bytes[HEAD_LENGTH..]).map_err(|damage| location.damaged(damage))
    }

    /// The value in the first of these chunks that has a tag.
    pub fn decode_first<T: DeserializeOwned>(
        &self,
        chunks: &[Location],
        tag: Tag,
    ) -> Result<T, StoreError> {
        let first = chunks.iter().find(|location| location.tag == tag);
        self.decode(*first.ok_or(StoreError::Inconsistent)?)
    }

    /// The chunks as their heads announce them, up to the first head that cannot be read.
    pub fn locations(&self) -> impl Iterator<Item = Location> {
        let mut offset = HEADER_LENGTH;
        std::iter::from_fn(move || {
            let head = self.read(offset, HEAD_LENGTH as u64).ok()?;
            let location = Location::new(Head::parse(&head)?, offset);
            offset = location.end();
            Some(location)
        })
    }

    pub fn version(&self) -> Result<u32, StoreError> {
        parse_version(&self.read(0, HEADER_LENGTH)?)
    }

    /// The chunks up to and including the index.
    pub fn base(&self) -> Result<Vec<Location>, StoreError> {
        let mut base = Vec::new();
        for location in self.locations() {
            base.push(location);
            if location.tag == chunk::INDEX {
                return Ok(base);
            }
        }
        Err(StoreError::CutShort)
    }
}
