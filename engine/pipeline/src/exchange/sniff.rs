//! Tells a file's format from its first bytes, whatever its name.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use brepress_kernel::Format;
use brepress_model::store::MRA_MAGIC;
use memchr::memmem::find;

use brepress_base::error::Error;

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

pub fn sniff_bytes(bytes: &[u8]) -> Result<Sniffed, &'static str> {
    let start = &super::without_mark(bytes[..bytes.len().min(PROBE_BYTES as usize)].to_vec())[..];
    let holds = |text: &[u8]| find(start, text).is_some();
    // An IGES line has its section's letter in column 73, and then its number.
    let is_iges = matches!(start.get(72..80), Some([b'S' | b'G', number @ .., b'1']) if number.iter().all(|c| b" 0".contains(c)));
    Ok(match start {
        [] => return Err("the file is empty"),
        _ if start.starts_with(&MRA_MAGIC[..4]) => Sniffed::Mra,
        [0x1f, 0x8b, ..] => Sniffed::Gzip,
        [b'P', b'K', ..] => Sniffed::Zip,
        _ if holds(b"ISO-10303-21") => Sniffed::Cad(Format::Step),
        _ if holds(b"CASCADE Topology") => Sniffed::Cad(Format::Brep),
        _ if is_iges => Sniffed::Cad(Format::Iges),
        _ => return Err("it is not a STEP, IGES, BREP or .mra file"),
    })
}
