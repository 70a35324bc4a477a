//! Reads a `.mra` file, touching only the chunks that are asked for.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde::de::DeserializeOwned;

use super::chunk::{self, Checksum, HEAD_LENGTH, Head, Tag};
use super::{HEADER_LENGTH, IndexEntry, MAGIC, Notes, VERSION};
use crate::Error;
use crate::assembly::{Catalogue, Tree};
use crate::brep::Body;
use crate::recover::recover;
use crate::reduce::Record;

const CUT_SHORT: &str = "it is cut short";
const INCONSISTENT: &str = "it is damaged: its chunks do not fit together";

enum Bytes {
    Memory(Vec<u8>),
    File(File),
}

struct Source {
    path: PathBuf,
    bytes: Bytes,
    length: u64,
}

#[derive(Clone, Copy)]
struct Place {
    tag: Tag,
    offset: u64,
    length: u64,
    checksum: Checksum,
}

struct Batch {
    place: Place,
    first_part: usize,
    bodies: OnceLock<Result<Vec<Body>, String>>,
}

/// Records of the features `first..end` of one part.
struct Step {
    place: Place,
    first: usize,
    end: usize,
}

pub(crate) struct Archive {
    source: Source,
    pub tree: Tree,
    pub catalogue: Catalogue,
    /// All chunks before the records.
    base: Vec<Place>,
    batches: Vec<Batch>,
    /// For each part, the chunks that are present, coarse first.
    steps: Vec<Vec<Step>>,
}

impl Source {
    fn read(&self, offset: u64, length: u64) -> Result<Vec<u8>, String> {
        let end = offset.checked_add(length).filter(|&end| end <= self.length).ok_or(CUT_SHORT)?;
        match &self.bytes {
            Bytes::Memory(bytes) => Ok(bytes[offset as usize..end as usize].to_vec()),
            Bytes::File(file) => {
                let mut bytes = vec![0; length as usize];
                file.read_exact_at(&mut bytes, offset).map(|()| bytes).map_err(|error| error.to_string())
            }
        }
    }

    fn with_payload<T>(
        &self,
        place: Place,
        work: impl FnOnce(&[u8]) -> Result<T, String>,
    ) -> Result<T, String> {
        let bytes = self.read(place.offset, place.length)?;
        chunk::verify(&bytes, place.tag, &place.checksum).and_then(work).map_err(|cause| {
            format!("the {} chunk at byte {} is damaged: {cause}", place.tag.escape_ascii(), place.offset)
        })
    }

    fn decode<T: DeserializeOwned>(&self, place: Place) -> Result<T, String> {
        self.with_payload(place, chunk::unpack)
    }

    fn decode_first<T: DeserializeOwned>(&self, places: &[Place], tag: Tag) -> Result<T, String> {
        self.decode(*places.iter().find(|place| place.tag == tag).ok_or(INCONSISTENT)?)
    }

    /// Checks the header, and lists the chunks up to and including the index.
    fn base(&self) -> Result<Vec<Place>, String> {
        let header = self.read(0, HEADER_LENGTH)?;
        let version =
            header.strip_prefix(&MAGIC).and_then(<[u8]>::first_chunk).ok_or("it is not a .mra file")?;
        match u32::from_le_bytes(*version) {
            VERSION => {}
            0 => return Err("it is damaged: its format version is 0".into()),
            newer => {
                return Err(format!(
                    "it has format version {newer}, which needs a newer brepress than this one"
                ));
            }
        }
        let (mut places, mut offset) = (Vec::<Place>::new(), HEADER_LENGTH);
        while places.last().is_none_or(|place| place.tag != chunk::INDEX) {
            let head = Head::parse(&self.read(offset, HEAD_LENGTH as u64)?).ok_or(CUT_SHORT)?;
            places.push(Place { tag: head.tag, offset, length: head.length(), checksum: head.checksum });
            offset += head.length();
        }
        Ok(places)
    }
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?.len(), file)));
        let (length, file) = opened.map_err(|error| Error::read(path, error))?;
        Self::new(Source { path: path.to_owned(), bytes: Bytes::File(file), length })
            .map_err(|cause| Error::read(path, cause))
    }

    /// `path` is what messages call it.
    pub fn from_bytes(bytes: Vec<u8>, path: &Path) -> Result<Self, Error> {
        let source =
            Source { path: path.to_owned(), length: bytes.len() as u64, bytes: Bytes::Memory(bytes) };
        Self::new(source).map_err(|cause| Error::read(path, cause))
    }

    fn new(source: Source) -> Result<Self, String> {
        let base = source.base()?;
        let (tree, batch_sizes): (Tree, Vec<usize>) = source.decode_first(&base, chunk::TREE)?;
        let catalogue: Catalogue = source.decode_first(&base, chunk::CATALOGUE)?;
        let index: Vec<IndexEntry> = source.decode_first(&base, chunk::INDEX)?;
        tree.check(catalogue.parts.len())?;

        let (mut batches, mut parts) = (Vec::new(), 0_usize);
        for (&place, size) in base.iter().filter(|place| place.tag == chunk::BODIES).zip(batch_sizes) {
            batches.push(Batch { place, first_part: parts, bodies: OnceLock::new() });
            parts = parts.saturating_add(size);
        }
        if parts != catalogue.parts.len() || !catalogue.is_well_formed() {
            return Err(INCONSISTENT.into());
        }

        let mut steps: Vec<Vec<Step>> = catalogue.parts.iter().map(|_| Vec::new()).collect();
        let mut offset = base.last().map_or(0, |place| place.offset + place.length);
        // A file that ends between two chunks of records is a coarser model.
        for IndexEntry { part, first, length, checksum } in index {
            if offset == source.length {
                break;
            }
            let entry = catalogue.parts.get(part).ok_or(INCONSISTENT)?;
            let end = steps[part].last().map_or(entry.features.len(), |step| step.first);
            if first >= end {
                return Err(INCONSISTENT.into());
            }
            steps[part].push(Step {
                place: Place { tag: chunk::RECORDS, offset, length, checksum },
                first,
                end,
            });
            offset = offset.checked_add(length).filter(|&end| end <= source.length).ok_or(CUT_SHORT)?;
        }
        Ok(Self { source, tree, catalogue, base, batches, steps })
    }

    fn fault(&self, cause: impl std::fmt::Display) -> Error {
        Error::read(&self.source.path, cause)
    }

    pub fn length(&self) -> u64 {
        self.source.length
    }

    pub fn bytes(&self) -> Result<Vec<u8>, Error> {
        self.source.read(0, self.source.length).map_err(|cause| self.fault(cause))
    }

    pub fn notes(&self) -> Result<Notes, Error> {
        self.source.decode_first(&self.base, chunk::NOTES).map_err(|cause| self.fault(cause))
    }

    /// Checks every chunk's checksum.
    pub fn verify(&self) -> Result<(), Error> {
        let mut places = self.base.iter().chain(self.steps.iter().flatten().map(|step| &step.place));
        places
            .try_for_each(|&place| self.source.with_payload(place, |_| Ok(())))
            .map_err(|cause| self.fault(cause))
    }

    /// How many of a part's features this file cannot bring back.
    pub fn missing(&self, part: usize) -> usize {
        self.steps[part].last().map_or(self.catalogue.parts[part].features.len(), |step| step.first)
    }

    /// The bytes that must be read when each part loses so many features.
    pub fn bytes_for(&self, removed: &[usize]) -> u64 {
        let needed = self
            .steps
            .iter()
            .zip(removed)
            .flat_map(|(steps, &removed)| steps.iter().filter(move |s| s.end > removed));
        HEADER_LENGTH
            + self.base.iter().chain(needed.map(|step| &step.place)).map(|place| place.length).sum::<u64>()
    }

    /// The records of all but the first `removed` features of a part, last removed first.
    pub fn records(&self, part: usize, removed: usize) -> Result<Vec<Record>, Error> {
        if removed < self.missing(part) {
            return Err(self.fault("it ends before that much detail; ask for a coarser level"));
        }
        let mut all = Vec::new();
        for step in self.steps[part].iter().filter(|step| step.end > removed) {
            let records: Vec<Record> = self.source.decode(step.place).map_err(|cause| self.fault(cause))?;
            if records.len() != step.end - step.first {
                return Err(self.fault(INCONSISTENT));
            }
            all.extend(records.into_iter().skip(removed.saturating_sub(step.first)).rev());
        }
        Ok(all)
    }

    /// A part without its first `removed` features.
    pub fn body(&self, part: usize, removed: usize) -> Result<Body, Error> {
        let batch = &self.batches[self.batches.partition_point(|batch| batch.first_part <= part) - 1];
        let bodies = batch.bodies.get_or_init(|| self.source.decode(batch.place)).as_ref();
        let coarsest = bodies.map_err(|cause| self.fault(cause))?.get(part - batch.first_part);
        let records = self.records(part, removed)?;
        coarsest.and_then(|body| recover(body.clone(), records)).ok_or_else(|| self.fault(INCONSISTENT))
    }
}
