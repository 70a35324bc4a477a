//! A CAD file's bytes: within the limits, unpacked, and whole.

use std::fs;
use std::io::{Cursor, Read};
use std::path::Path;

use brepress_base::cancel::CancelToken;
use brepress_kernel::Format;
use encoding_rs::{Encoding, UTF_8};
use flate2::read::MultiGzDecoder;
use memchr::memmem;
use zip::ZipArchive;

use crate::exchange::error::InputError;
use crate::exchange::sniff::{Sniffed, sniff_bytes};

/// A file is read into memory whole, and its model takes as much again or more.
pub(super) const MAX_BYTES: u64 = 16 << 30;
/// How many times its size a compressed file may unpack to. STEP reaches ten or twenty.
pub(super) const MAX_EXPANSION: u64 = 200;
/// Any compressed file may unpack to this size.
const ALWAYS_ALLOWED: u64 = 256 << 20;
/// Unpacking looks at the cancel token after this many bytes, which take some milliseconds.
const BYTES_PER_STEP: u64 = 4 << 20;

/// An IGES line has its section's letter in column 73.
const IGES_SECTION_COLUMN: usize = 72;
/// The last line of an IGES file starts within this many bytes of its end, padding included.
const IGES_TAIL_BYTES: usize = 1024;

/// How many more bytes a compressed file may unpack to, in all its entries and layers together.
#[derive(Clone)]
pub(super) struct Allowance {
    bytes_left: u64,
    cancel: CancelToken,
}

impl Allowance {
    pub fn new(packed_bytes: u64, cancel: &CancelToken) -> Self {
        let bytes = packed_bytes.saturating_mul(MAX_EXPANSION);
        Self {
            bytes_left: bytes.clamp(ALWAYS_ALLOWED, MAX_BYTES),
            cancel: cancel.clone(),
        }
    }

    /// All that a decoder gives.
    pub fn read_all(&mut self, mut decoder: impl Read) -> Result<Vec<u8>, InputError> {
        let mut bytes = Vec::new();
        loop {
            self.cancel.check().map_err(|_| InputError::Cancelled)?;
            // One byte past the limit shows whether there is more.
            let step = BYTES_PER_STEP.min(self.bytes_left.max(1));
            let mut piece = decoder.by_ref().take(step);
            let count = piece
                .read_to_end(&mut bytes)
                .map_err(InputError::DamagedStream)?;
            if count == 0 {
                return Ok(bytes);
            }
            let left = self.bytes_left.checked_sub(count as u64);
            self.bytes_left = left.ok_or(InputError::UnpacksTooLarge)?;
        }
    }

    /// The content of a gzip file, the first entry of a zip file, or any other file as it is.
    pub fn unpack(&mut self, bytes: Vec<u8>) -> Result<Vec<u8>, InputError> {
        match sniff_bytes(&bytes) {
            Ok(Sniffed::Gzip) => self.read_all(MultiGzDecoder::new(&bytes[..])),
            Ok(Sniffed::Zip) => {
                let mut archive = ZipArchive::new(Cursor::new(&bytes))?;
                self.read_all(archive.by_index(0)?)
            }
            _ => Ok(bytes),
        }
    }
}

pub(super) fn size_within_limit(path: &Path) -> Result<u64, InputError> {
    let size = path.metadata()?.len();
    if size > MAX_BYTES {
        return Err(InputError::TooLarge);
    }
    Ok(size)
}

pub fn read_within_limit(path: &Path) -> Result<Vec<u8>, InputError> {
    size_within_limit(path)?;
    Ok(fs::read(path)?)
}

/// A text with a byte-order mark becomes UTF-8 without one.
pub fn without_mark(mut bytes: Vec<u8>) -> Vec<u8> {
    match Encoding::for_bom(&bytes) {
        Some((encoding, length)) if encoding == UTF_8 => _ = bytes.drain(..length),
        Some((encoding, _)) => bytes = encoding.decode(&bytes).0.into_owned().into_bytes(),
        None => {}
    }
    bytes
}

/// The kernel reads some cut files without complaint, and returns what it got.
pub(super) fn check_complete(bytes: &[u8], format: Format) -> Result<(), InputError> {
    let is_complete = match format {
        Format::Step => memmem::rfind(bytes, b"END-ISO-10303-21").is_some(),
        Format::Iges => {
            let tail = &bytes[bytes.len().saturating_sub(IGES_TAIL_BYTES)..];
            tail.windows(IGES_SECTION_COLUMN + 1)
                .any(|line| line[0] == b'S' && line[IGES_SECTION_COLUMN] == b'T')
        }
        _ => true,
    };
    if is_complete {
        Ok(())
    } else {
        Err(InputError::CutShort)
    }
}
