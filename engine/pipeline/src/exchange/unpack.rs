//! A CAD file's bytes: within the limits, unpacked, and whole.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use brepress_kernel::Format;
use encoding_rs::{Encoding, UTF_8};
use memchr::memmem;

use super::sniff::{Sniffed, sniff_bytes};

/// The kernel needs some twenty times a file's size in memory.
const MAX_BYTES: u64 = 16 << 30;
/// How many times its size a compressed file may unpack to, past a size that any may. STEP reaches ten or twenty.
const MAX_EXPANSION: u64 = 200;
const ALWAYS_ALLOWED: u64 = 256 << 20;

pub(super) fn room_for(packed: u64) -> u64 {
    packed
        .saturating_mul(MAX_EXPANSION)
        .clamp(ALWAYS_ALLOWED, MAX_BYTES)
}

pub fn read_within_limit(path: &Path) -> Result<Vec<u8>, String> {
    let length = File::open(path)
        .and_then(|file| file.metadata())
        .map_err(|error| error.to_string())?
        .len();
    if length > MAX_BYTES {
        return Err(format!("it is larger than {} GB", MAX_BYTES >> 30));
    }
    fs::read(path).map_err(|error| error.to_string())
}

/// Unpacked, in UTF-8 if it has a byte-order mark, and without that.
pub(super) fn contents(path: &Path) -> Result<Vec<u8>, String> {
    let (bytes, mut unpacked) = (read_within_limit(path)?, Vec::new());
    let room = room_for(bytes.len() as u64);
    match sniff_bytes(&bytes)? {
        Sniffed::Gzip => {
            _ = copy_within_limit(
                flate2::read::MultiGzDecoder::new(&bytes[..]),
                &mut unpacked,
                room,
            )?
        }
        Sniffed::Zip => {
            let mut archive = zip::ZipArchive::new(io::Cursor::new(&bytes)).map_err(broken)?;
            copy_within_limit(archive.by_index(0).map_err(broken)?, &mut unpacked, room)?;
        }
        _ => unpacked = bytes,
    }
    Ok(without_mark(unpacked))
}

pub fn without_mark(mut bytes: Vec<u8>) -> Vec<u8> {
    match Encoding::for_bom(&bytes) {
        Some((encoding, length)) if encoding == UTF_8 => _ = bytes.drain(..length),
        Some((encoding, _)) => bytes = encoding.decode(&bytes).0.into_owned().into_bytes(),
        None => {}
    }
    bytes
}

fn broken(error: impl std::fmt::Display) -> String {
    format!("its compressed data is damaged or cut short ({error})")
}

pub(super) fn copy_within_limit(
    from: impl Read,
    to: &mut impl io::Write,
    limit: u64,
) -> Result<u64, String> {
    let (mut from, full) = (from.take(limit), |error: io::Error| {
        if error.kind() == io::ErrorKind::StorageFull {
            error.to_string()
        } else {
            broken(error)
        }
    });
    let copied = io::copy(&mut from, to).map_err(full)?;
    if from.into_inner().read(&mut [0]).map_err(broken)? > 0 {
        return Err(format!(
            "it unpacks to more than {MAX_EXPANSION} times its size, or {} GB",
            MAX_BYTES >> 30
        ));
    }
    Ok(copied)
}

/// The kernel reads some cut files without complaint, and returns what it got.
pub(super) fn check_complete(bytes: &[u8], format: Format) -> Result<(), &'static str> {
    let is_terminator = |line: &[u8]| line.first() == Some(&b'S') && line.get(72) == Some(&b'T');
    let complete = match format {
        Format::Step => memmem::rfind(bytes, b"END-ISO-10303-21").is_some(),
        Format::Iges => bytes[bytes.len().saturating_sub(1024)..]
            .windows(73)
            .any(is_terminator),
        _ => true,
    };
    if complete {
        Ok(())
    } else {
        Err("it is cut short")
    }
}
