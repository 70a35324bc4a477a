//! The start of a `.mra` file: the magic bytes, and the format's version as a little-endian `u32`.

use crate::store::error::StoreError;

/// The first bytes of every file.
pub const MRA_MAGIC: [u8; 8] = *b"\x89MRA\r\n\x1a\n";
/// The version that is written. A copy of an older file keeps its own.
pub(super) const VERSION: u32 = 2;
pub(super) const HEADER_LENGTH: u64 = (MRA_MAGIC.len() + size_of::<u32>()) as u64;

pub(super) fn header(version: u32) -> Vec<u8> {
    [&MRA_MAGIC[..], &version.to_le_bytes()].concat()
}

/// The version of a file that starts with these bytes, if this program can read it.
pub(super) fn parse_version(start: &[u8]) -> Result<u32, StoreError> {
    let after_magic = start.strip_prefix(&MRA_MAGIC).ok_or(StoreError::NotMra)?;
    let version = after_magic.first_chunk().ok_or(StoreError::NotMra)?;
    match u32::from_le_bytes(*version) {
        0 => Err(StoreError::VersionZero),
        version @ 1..=VERSION => Ok(version),
        version => Err(StoreError::NewerVersion { version }),
    }
}
