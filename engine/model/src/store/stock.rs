//! The sound chunks that a pull has at hand, by checksum: those of an older file, and those it fetched.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;

use super::chunk::Checksum;
use super::source::{Place, Source};
use brepress_base::output::folder_of;

/// With the length, since an index may claim any.
type Identity = (Checksum, u64);

fn identity(place: &Place) -> Identity {
    (place.checksum, place.length)
}

pub(super) struct Stock {
    older: Option<Source>,
    in_older: HashMap<Identity, Place>,
    /// A nameless file, so that a pull needs little memory and leaves nothing behind.
    fetched: File,
    fetched_length: u64,
    in_fetched: HashMap<Identity, u64>,
}

impl Stock {
    /// Takes what it can from the file at `path`, even if that is damaged or cut short.
    pub fn new(path: &Path) -> io::Result<Self> {
        let older = match File::open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            opened => Some(Source::from_file(opened?, path)?),
        };
        let sound = older
            .iter()
            .flat_map(|file| file.places().filter(|&place| file.chunk(place).is_ok()));
        let in_older = sound.map(|place| (identity(&place), place)).collect();
        let fetched = tempfile::tempfile_in(folder_of(path))?;
        Ok(Self {
            older,
            in_older,
            fetched,
            fetched_length: 0,
            in_fetched: HashMap::new(),
        })
    }

    pub fn has_older_file(&self) -> bool {
        self.older.as_ref().is_some_and(|file| file.length > 0)
    }

    pub fn had(&self, place: &Place) -> bool {
        self.in_older.contains_key(&identity(place))
    }

    pub fn has(&self, place: &Place) -> bool {
        self.had(place) || self.in_fetched.contains_key(&identity(place))
    }

    pub fn add(&mut self, place: &Place, bytes: &[u8]) -> io::Result<()> {
        self.fetched.write_all_at(bytes, self.fetched_length)?;
        self.in_fetched.insert(identity(place), self.fetched_length);
        self.fetched_length += bytes.len() as u64;
        Ok(())
    }

    pub fn copy(&self, place: &Place, out: &mut impl Write) -> io::Result<()> {
        if let Some((file, &there)) = self.older.as_ref().zip(self.in_older.get(&identity(place))) {
            return file.copy(there, out).map_err(io::Error::other);
        }
        let &offset = self
            .in_fetched
            .get(&identity(place))
            .ok_or(io::ErrorKind::NotFound)?;
        let mut bytes = vec![0; place.length as usize];
        self.fetched.read_exact_at(&mut bytes, offset)?;
        out.write_all(&bytes)
    }
}
