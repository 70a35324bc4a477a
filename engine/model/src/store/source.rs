//! The bytes of a `.mra` file, and the chunks in them.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use super::chunk::{self, Checksum, HEAD_LENGTH, Head, Tag};
use super::{CUT_SHORT, HEADER_LENGTH, INCONSISTENT, check_header};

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

/// Where a chunk stands, and what it must be.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub tag: Tag,
    pub offset: u64,
    pub length: u64,
    pub checksum: Checksum,
}

impl Place {
    pub fn new(head: Head, offset: u64) -> Self {
        Self {
            tag: head.tag,
            offset,
            length: head.length(),
            checksum: head.checksum,
        }
    }

    pub fn end(&self) -> u64 {
        self.offset + self.length
    }

    pub fn damaged(&self, cause: String) -> String {
        format!(
            "the {} chunk at byte {} is damaged: {cause}",
            self.tag.escape_ascii(),
            self.offset
        )
    }

    /// The payload of these bytes, if they are this chunk and undamaged.
    pub fn verify<'a>(&self, bytes: &'a [u8]) -> Result<&'a [u8], String> {
        chunk::verify(bytes, self.tag, &self.checksum).map_err(|cause| self.damaged(cause))
    }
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

    pub fn read(&self, offset: u64, length: u64) -> Result<Vec<u8>, String> {
        let end = offset
            .checked_add(length)
            .filter(|&end| end <= self.length)
            .ok_or(CUT_SHORT)?;
        match &self.bytes {
            Bytes::Memory(bytes) => Ok(bytes[offset as usize..end as usize].to_vec()),
            Bytes::File(file) => {
                let mut bytes = vec![0; length as usize];
                file.read_exact_at(&mut bytes, offset)
                    .map(|()| bytes)
                    .map_err(|error| error.to_string())
            }
        }
    }

    /// A whole chunk, with its head, once its checksum has passed.
    pub fn chunk(&self, place: Place) -> Result<Vec<u8>, String> {
        let bytes = self.read(place.offset, place.length)?;
        place.verify(&bytes)?;
        Ok(bytes)
    }

    pub fn copy(&self, place: Place, out: &mut impl Write) -> Result<(), String> {
        out.write_all(&self.chunk(place)?)
            .map_err(|error| error.to_string())
    }

    pub fn decode<T: DeserializeOwned>(&self, place: Place) -> Result<T, String> {
        chunk::unpack(&self.chunk(place)?[HEAD_LENGTH..]).map_err(|cause| place.damaged(cause))
    }

    pub fn decode_first<T: DeserializeOwned>(
        &self,
        places: &[Place],
        tag: Tag,
    ) -> Result<T, String> {
        self.decode(
            *places
                .iter()
                .find(|place| place.tag == tag)
                .ok_or(INCONSISTENT)?,
        )
    }

    /// The chunks as their heads announce them, up to the first head that cannot be read.
    pub fn places(&self) -> impl Iterator<Item = Place> {
        let at = |offset| {
            Some(Place::new(
                Head::parse(&self.read(offset, HEAD_LENGTH as u64).ok()?)?,
                offset,
            ))
        };
        let mut next = HEADER_LENGTH;
        std::iter::from_fn(move || at(next).inspect(|place| next = place.end()))
    }

    pub fn version(&self) -> Result<u32, String> {
        check_header(&self.read(0, HEADER_LENGTH)?)
    }

    /// The chunks up to and including the index.
    pub fn base(&self) -> Result<Vec<Place>, String> {
        let mut base = Vec::new();
        for place in self.places() {
            base.push(place);
            if place.tag == chunk::INDEX {
                return Ok(base);
            }
        }
        Err(CUT_SHORT.into())
    }
}
