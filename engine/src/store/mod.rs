//! The `.mra` file, as `docs/format.md` specifies it.

mod chunk;
pub(crate) mod codec;
mod index;
mod pull;
mod reader;
mod share;
mod source;
mod stock;
mod writer;

use serde::{Deserialize, Serialize};

pub use pull::{Existing, Pulled, Remote, pull};
pub(crate) use reader::Archive;
pub(crate) use writer::write;

use crate::reduce::KeptFeature;

pub(crate) const MAGIC: [u8; 8] = *b"\x89MRA\r\n\x1a\n";
const VERSION: u32 = 1;
const HEADER_LENGTH: u64 = 12;

const CUT_SHORT: &str = "it is cut short";
const INCONSISTENT: &str = "it is damaged: its chunks do not fit together";

/// What a build had to say.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Notes {
    pub warnings: Vec<String>,
    /// For each part.
    pub kept: Vec<Vec<KeptFeature>>,
}

fn header() -> Vec<u8> {
    [&MAGIC[..], &VERSION.to_le_bytes()].concat()
}

fn check_header(header: &[u8]) -> Result<(), String> {
    let version = header.strip_prefix(&MAGIC).and_then(<[u8]>::first_chunk).ok_or("it is not a .mra file")?;
    match u32::from_le_bytes(*version) {
        VERSION => Ok(()),
        0 => Err("it is damaged: its format version is 0".into()),
        newer => Err(format!("it has format version {newer}, which needs a newer brepress than this one")),
    }
}
