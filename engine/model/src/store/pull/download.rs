//! Reading chunks from a remote file, by byte ranges.

use std::fmt::Display;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use brepress_base::error::Error;

use crate::store::chunk::{self, HEAD_LENGTH, Head, Location};
use crate::store::error::StoreError;
use crate::store::header::{HEADER_LENGTH, parse_version};
use crate::store::pull::local_chunks::LocalChunks;

/// A file somewhere else. Reading gives the bytes of the range that was last requested.
pub trait Remote: Read {
    /// What messages call it.
    fn name(&self) -> String;

    /// Asks for some bytes, and returns the length of the whole file.
    fn request(&mut self, range: Range<u64>) -> io::Result<u64>;
}

/// A remote file, and how much of it has come.
pub(super) struct Download<'a> {
    remote: &'a mut dyn Remote,
    pub fetched_bytes: u64,
    /// The length of the remote file. It is 0 until the first request is answered.
    pub remote_length: u64,
}

impl<'a> Download<'a> {
    pub fn new(remote: &'a mut dyn Remote) -> Self {
        Self {
            remote,
            fetched_bytes: 0,
            remote_length: 0,
        }
    }

    pub fn name(&self) -> String {
        self.remote.name()
    }

    /// An error that blames the remote file.
    pub fn fault(&self, cause: impl Display) -> Error {
        Error::read(Path::new(&self.name()), cause)
    }

    /// The file up to the end of its index. Chunks that the older file has are not fetched.
    pub fn fetch_base(&mut self, local: &LocalChunks) -> Result<Vec<u8>, StoreError> {
        // Each request also takes the head of the next chunk, which tells what to ask for next. So
        // at the start of each round, `bytes` ends with a head.
        let mut bytes = self.fetch_header_and_first_head()?;
        loop {
            let offset = bytes.len() - HEAD_LENGTH;
            let head = Head::parse(&bytes[offset..]).ok_or(StoreError::CutShort)?;
            let location = Location::new(head, offset as u64);
            if local.is_in_older_file(&location) {
                bytes.truncate(offset);
                local.copy(&location, &mut bytes)?;
            }

            let is_last = location.tag == chunk::INDEX;
            let next_head_length = if is_last { 0 } else { HEAD_LENGTH as u64 };
            let rest = bytes.len() as u64..location.end() + next_head_length;
            if !rest.is_empty() {
                self.request(rest.clone())?;
                self.receive(rest.end - rest.start, &mut bytes)?;
            }
            location.verify(&bytes[offset..location.end() as usize])?;
            if is_last {
                return Ok(bytes);
            }
        }
    }

    fn fetch_header_and_first_head(&mut self) -> Result<Vec<u8>, StoreError> {
        let length = HEADER_LENGTH + HEAD_LENGTH as u64;
        let mut bytes = Vec::new();
        self.request(0..length)?;
        let received = self.receive(length, &mut bytes);
        // A tiny file of another kind should be called that, and not cut short. But if the transfer
        // broke off, the bytes that came say nothing about the file.
        if received.is_ok() || self.remote_length < length {
            parse_version(&bytes)?;
        }
        received?;
        Ok(bytes)
    }

    /// The bytes of one of some adjacent chunks, which must be asked for in their order. One
    /// request serves the whole run.
    pub fn fetch_chunk(&mut self, run: &[Location], index: usize) -> Result<Vec<u8>, StoreError> {
        let location = run[index];
        if index == 0 {
            let last = run[run.len() - 1];
            self.request(location.offset..last.end())?;
        }
        let mut bytes = Vec::new();
        self.receive(location.length, &mut bytes)?;
        location.verify(&bytes)?;
        Ok(bytes)
    }

    fn request(&mut self, range: Range<u64>) -> Result<(), StoreError> {
        if self.remote_length > 0 && range.end > self.remote_length {
            return Err(StoreError::CutShort);
        }
        self.remote_length = self.remote.request(range)?;
        Ok(())
    }

    /// Appends the next bytes. Memory grows with what arrives, not with what a head announces.
    fn receive(&mut self, length: u64, bytes: &mut Vec<u8>) -> Result<(), StoreError> {
        let received = (&mut self.remote).take(length).read_to_end(bytes)? as u64;
        self.fetched_bytes += received;
        if received != length {
            return Err(StoreError::CutShort);
        }
        Ok(())
    }
}
