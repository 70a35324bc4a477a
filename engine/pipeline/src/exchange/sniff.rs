//! Tells a file's format from its first bytes, whatever its name.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use brepress_base::error::Error;
use brepress_kernel::Format;
use brepress_model::store::MRA_MAGIC;
use memchr::memmem::find;

use crate::exchange::error::InputError;
use crate::exchange::unpack::without_mark;

const PROBE_BYTES: u64 = 8192;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sniffed {
    Mra,
    Gzip,
    Zip,
    Cad(Format),
}

pub fn sniff(path: &Path) -> Result<Sniffed, Error> {
    let mut start = Vec::new();
    File::open(path)
        .and_then(|file| file.take(PROBE_BYTES).read_to_end(&mut start))
        .map_err(|e| Error::read(path, e))?;
    sniff_bytes(&start).map_err(|cause| Error::read(path, cause))
}

pub fn sniff_bytes(bytes: &[u8]) -> Result<Sniffed, InputError> {
    let probe = &bytes[..bytes.len().min(PROBE_BYTES as usize)];
    let start = &without_mark(probe.to_vec())[..];
    Ok(match start {
        [] => return Err(InputError::Empty),
        // Only half of the magic, so that a file whose line ends were changed is still known.
        _ if start.starts_with(&MRA_MAGIC[..4]) => Sniffed::Mra,
        [0x1f, 0x8b, ..] => Sniffed::Gzip,
        [b'P', b'K', ..] => Sniffed::Zip,
        _ if find(start, b"ISO-10303-21").is_some() => Sniffed::Cad(Format::Step),
        _ if find(start, b"CASCADE Topology").is_some() => Sniffed::Cad(Format::Brep),
        _ if is_first_iges_line(start) => Sniffed::Cad(Format::Iges),
        _ => return Err(InputError::UnknownFormat),
    })
}

/// An IGES line has its section's letter in column 73, and then its number.
fn is_first_iges_line(line: &[u8]) -> bool {
    let Some([b'S' | b'G', padding @ .., b'1']) = line.get(72..80) else {
        return false;
    };
    padding.iter().all(|byte| b" 0".contains(byte))
}
