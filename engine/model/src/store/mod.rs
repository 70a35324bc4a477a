//! The `.mra` file, as `docs/format.md` specifies it.

mod chunk;
pub mod codec;
mod index;
mod loose;
mod packing;
mod pull;
mod reader;
mod share;
mod shelf;
mod source;
mod stock;
mod writer;

use serde::{Deserialize, Serialize};

pub use loose::{loosened, tightened};
pub use packing::{pack_records, unpack_records};
pub use pull::{Existing, Pulled, Remote, pull};
pub use reader::Archive;
pub use shelf::Shelf;
pub use writer::write;

use brepress_features::reduce::KeptFeature;

/// The first bytes of every file.
pub const MRA_MAGIC: [u8; 8] = *b"\x89MRA\r\n\x1a\n";
/// The one that is written. A copy of an older file keeps its own.
const VERSION: u32 = 2;
const HEADER_LENGTH: u64 = 12;

const CUT_SHORT: &str = "it is cut short";
const INCONSISTENT: &str = "it is damaged: its chunks do not fit together";

/// What a build had to say.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Notes {
    pub warnings: Vec<String>,
    /// For each part.
    pub kept: Vec<Vec<KeptFeature>>,
}

fn header(version: u32) -> Vec<u8> {
    [&MRA_MAGIC[..], &version.to_le_bytes()].concat()
}

/// Returns the version.
fn check_header(header: &[u8]) -> Result<u32, String> {
    let version = header
        .strip_prefix(&MRA_MAGIC)
        .and_then(<[u8]>::first_chunk)
        .ok_or("it is not a .mra file")?;
    match u32::from_le_bytes(*version) {
        known @ 1..=VERSION => Ok(known),
        0 => Err("it is damaged: its format version is 0".into()),
        newer => Err(format!(
            "it has format version {newer}, which needs a newer brepress than this one"
        )),
    }
}
