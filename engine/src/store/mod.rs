//! The `.mra` file, as `docs/format.md` specifies it.

mod chunk;
pub(crate) mod codec;
mod reader;
mod writer;

use serde::{Deserialize, Serialize};

pub(crate) use reader::Archive;
pub(crate) use writer::write;

use crate::reduce::KeptFeature;

pub(crate) const MAGIC: [u8; 8] = *b"\x89MRA\r\n\x1a\n";
const VERSION: u32 = 1;
const HEADER_LENGTH: u64 = 12;

/// A chunk of records: some consecutive features of one part.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct IndexEntry {
    part: usize,
    /// The chunk holds the features from this one up to those of the part's previous chunk.
    first: usize,
    /// Of the whole chunk, in bytes.
    length: u64,
    checksum: chunk::Checksum,
}

/// What a build had to say.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Notes {
    pub warnings: Vec<String>,
    /// For each part.
    pub kept: Vec<Vec<KeptFeature>>,
}
