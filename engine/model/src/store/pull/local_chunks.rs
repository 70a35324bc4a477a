//! The sound chunks that a pull has at hand: those of an older file, and those that it has fetched.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use brepress_base::output::folder_of;
use brepress_base::platform;

use crate::store::chunk::{ContentKey, Location};
use crate::store::source::Source;

/// Chunks are found by their content, so the locations that are passed in may be those of any file.
pub(super) struct LocalChunks {
    /// What was at the output's path when the pull began.
    older_file: Option<Source>,
    in_older_file: HashMap<ContentKey, Location>,
    /// A nameless file, so that a pull needs little memory and leaves nothing behind.
    fetched: File,
    fetched_length: u64,
    fetched_offsets: HashMap<ContentKey, u64>,
}

impl LocalChunks {
    /// Takes what it can from the file at `path`, even if that is damaged or cut short.
    pub fn new(path: &Path) -> io::Result<Self> {
        let older_file = match File::open(path) {
            Ok(file) => Some(Source::from_file(file, path)?),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let mut in_older_file = HashMap::new();
        if let Some(file) = &older_file {
            for location in file.locations() {
                if file.chunk(location).is_ok() {
                    in_older_file.insert(location.content_key(), location);
                }
            }
        }
        Ok(Self {
            older_file,
            in_older_file,
            fetched: tempfile::tempfile_in(folder_of(path))?,
            fetched_length: 0,
            fetched_offsets: HashMap::new(),
        })
    }

    /// An empty file does not count.
    pub fn has_older_file(&self) -> bool {
        self.older_file.as_ref().is_some_and(|file| file.length > 0)
    }

    pub fn is_in_older_file(&self, chunk: &Location) -> bool {
        self.in_older_file.contains_key(&chunk.content_key())
    }

    pub fn contains(&self, chunk: &Location) -> bool {
        self.is_in_older_file(chunk) || self.fetched_offsets.contains_key(&chunk.content_key())
    }

    /// Keeps a chunk that was fetched and has passed its checksum.
    pub fn add(&mut self, chunk: &Location, bytes: &[u8]) -> io::Result<()> {
        platform::write_all_at(&self.fetched, bytes, self.fetched_length)?;
        self.fetched_offsets
            .insert(chunk.content_key(), self.fetched_length);
        self.fetched_length += bytes.len() as u64;
        Ok(())
    }

    pub fn copy(&self, chunk: &Location, out: &mut impl Write) -> io::Result<()> {
        let key = chunk.content_key();
        if let Some(file) = &self.older_file
            && let Some(&location) = self.in_older_file.get(&key)
        {
            return file.copy(location, out);
        }
        let &offset = self
            .fetched_offsets
            .get(&key)
            .ok_or(io::ErrorKind::NotFound)?;
        let mut bytes = vec![0; chunk.length as usize];
        platform::read_exact_at(&self.fetched, &mut bytes, offset)?;
        out.write_all(&bytes)
    }
}
