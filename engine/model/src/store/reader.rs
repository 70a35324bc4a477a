//! Reads a `.mra` file, touching only the chunks that are asked for.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;
use std::sync::OnceLock;

use serde::de::DeserializeOwned;

use super::index::{self, Layout, Step};
use super::packing::PackedRecord;
use super::source::{Place, Source};
use super::{CUT_SHORT, HEADER_LENGTH, INCONSISTENT, Notes, chunk, unpack_records};
use crate::assembly::Resolution;
use crate::assembly::{Catalogue, Choice, Tree, choose};
use brepress_base::error::Error;
use brepress_brep::Body;
use brepress_features::recover::recover;
use brepress_features::reduce::Record;

struct Batch {
    place: Place,
    first_part: usize,
    bodies: OnceLock<Result<Vec<Body>, String>>,
}

pub struct Archive {
    pub(super) source: Source,
    pub(super) version: u32,
    pub tree: Tree,
    pub catalogue: Catalogue,
    /// All chunks before the records.
    pub(super) base: Vec<Place>,
    /// The chunks of records that the index lists, in file order. A prefix of a file lacks the last ones.
    pub(super) announced: Vec<Step>,
    batches: Vec<Batch>,
    /// For each part, what the STEP numbers in its records count from.
    first_sources: Vec<u32>,
    /// For each part, the chunks that are present, coarse first.
    steps: Vec<Vec<Step>>,
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::from_file(
            File::open(path).map_err(|error| Error::read(path, error))?,
            path,
        )
    }

    pub(super) fn from_file(file: File, path: &Path) -> Result<Self, Error> {
        let source = Source::from_file(file, path).map_err(|error| Error::read(path, error))?;
        Self::new(source).map_err(|cause| Error::read(path, cause))
    }

    /// `path` is what messages call it.
    pub fn from_bytes(bytes: Vec<u8>, path: &Path) -> Result<Self, Error> {
        Self::new(Source::from_bytes(bytes, path)).map_err(|cause| Error::read(path, cause))
    }

    fn new(source: Source) -> Result<Self, String> {
        let (version, base) = (source.version()?, source.base()?);
        let (tree, batch_sizes): (Tree, Vec<usize>) = source.decode_first(&base, chunk::TREE)?;
        let mut catalogue: Catalogue = source.decode_first(&base, chunk::CATALOGUE)?;
        tree.check(catalogue.parts.len())?;
        if base.iter().any(|place| place.tag == chunk::WITHHELD) {
            let bounds: Vec<f64> = source.decode_first(&base, chunk::WITHHELD)?;
            catalogue
                .parts
                .iter_mut()
                .zip(bounds)
                .for_each(|(part, bound)| part.withheld = bound);
        }

        let (mut batches, mut parts) = (Vec::new(), 0_usize);
        for (&place, size) in base
            .iter()
            .filter(|place| place.tag == chunk::BODIES)
            .zip(batch_sizes)
        {
            batches.push(Batch {
                place,
                first_part: parts,
                bodies: OnceLock::new(),
            });
            parts = parts.saturating_add(size);
        }
        if parts != catalogue.parts.len() || !catalogue.is_well_formed() {
            return Err(INCONSISTENT.into());
        }

        let base_end = base.last().map_or(0, Place::end);
        let announced = index::steps(
            source.decode_first(&base, chunk::INDEX)?,
            &catalogue,
            Layout::new(version, base_end),
        )?;
        let first_sources = if version > 1 {
            source.decode_first(&base, chunk::FIRST_SOURCES)?
        } else {
            Vec::new()
        };
        let mut steps = vec![Vec::new(); parts];
        for step in &announced[..index::held_by(&announced, source.length).ok_or(CUT_SHORT)?] {
            steps[step.part].push(*step);
        }
        Ok(Self {
            source,
            version,
            tree,
            catalogue,
            base,
            announced,
            batches,
            first_sources,
            steps,
        })
    }

    pub fn fault(&self, cause: impl std::fmt::Display) -> Error {
        Error::read(&self.source.path, cause)
    }

    pub fn length(&self) -> u64 {
        self.source.length
    }

    pub fn read(&self, offset: u64, length: u64) -> Result<Vec<u8>, Error> {
        self.source
            .read(offset, length)
            .map_err(|cause| self.fault(cause))
    }

    /// The index holds the checksums of the records, so those of the base stand for the whole.
    pub fn fingerprint(&self) -> String {
        let mut hasher = blake3::Hasher::new();
        self.base
            .iter()
            .for_each(|place| _ = hasher.update(&place.checksum));
        hasher
            .update(&self.length().to_le_bytes())
            .finalize()
            .to_hex()[..32]
            .to_owned()
    }

    pub fn notes(&self) -> Result<Notes, Error> {
        self.source
            .decode_first(&self.base, chunk::NOTES)
            .map_err(|cause| self.fault(cause))
    }

    /// Checks every chunk's checksum.
    pub fn verify(&self) -> Result<(), Error> {
        let mut places = self
            .base
            .iter()
            .chain(self.steps.iter().flatten().map(|step| &step.place));
        places
            .try_for_each(|&place| self.source.chunk(place).map(drop))
            .map_err(|cause| self.fault(cause))
    }

    pub fn choose(&self, resolution: &Resolution) -> Result<Choice, Error> {
        choose(&self.tree, &self.catalogue, resolution, |part| {
            self.missing(part)
        })
    }

    /// How many of a part's features this file cannot bring back.
    pub fn missing(&self, part: usize) -> usize {
        self.steps[part]
            .last()
            .map_or(self.catalogue.parts[part].features.len(), |step| step.first)
    }

    pub(super) fn require(&self, part: usize, removed: usize) -> Result<(), Error> {
        if removed < self.missing(part) {
            return Err(
                self.fault("it lacks that much detail; ask for a coarser level, or pull more")
            );
        }
        Ok(())
    }

    /// The bytes that must be read when each part loses so many features.
    pub fn bytes_for(&self, removed: &[usize]) -> u64 {
        let needed = self
            .announced
            .iter()
            .filter(|step| step.end > removed[step.part]);
        let places = self.base.iter().chain(needed.map(|step| &step.place));
        let lengths: HashMap<_, _> = places.map(|place| (place.offset, place.length)).collect();
        HEADER_LENGTH + lengths.values().sum::<u64>()
    }

    /// Whole records in the order of removal in version 1, and packed ones in the opposite order since.
    pub(super) fn step_records<T: DeserializeOwned>(&self, step: &Step) -> Result<Vec<T>, Error> {
        let records: Vec<T> = self
            .source
            .decode(step.place)
            .map_err(|cause| self.fault(cause))?;
        (records.len() == step.end - step.first)
            .then_some(records)
            .ok_or_else(|| self.fault(INCONSISTENT))
    }

    /// The records of all but the first `removed` features of a part, last removed first.
    pub fn records(&self, part: usize, removed: usize) -> Result<Vec<Record>, Error> {
        self.require(part, removed)?;
        let (mut whole, mut packed) = (Vec::new(), Vec::new());
        for step in self.steps[part].iter().filter(|step| step.end > removed) {
            let wanted = step.end - removed;
            if self.version == 1 {
                whole.extend(
                    self.step_records::<Record>(step)?
                        .into_iter()
                        .rev()
                        .take(wanted),
                );
            } else {
                packed.extend(self.step_records(step)?.into_iter().take(wanted));
            }
        }
        let first = self.first_sources.get(part).copied().unwrap_or(0);
        packed
            .iter_mut()
            .flat_map(PackedRecord::sources)
            .for_each(|source| *source = source.saturating_add(first));
        whole.extend(unpack_records(packed).ok_or_else(|| self.fault(INCONSISTENT))?);
        Ok(whole)
    }

    /// A part without its first `removed` features.
    pub fn body(&self, part: usize, removed: usize) -> Result<Body, Error> {
        let batch = &self.batches[self
            .batches
            .partition_point(|batch| batch.first_part <= part)
            - 1];
        let bodies = batch
            .bodies
            .get_or_init(|| self.source.decode(batch.place))
            .as_ref();
        let coarsest = bodies
            .map_err(|cause| self.fault(cause))?
            .get(part - batch.first_part);
        let records = self.records(part, removed)?;
        coarsest
            .and_then(|body| recover(body.clone(), records))
            .ok_or_else(|| self.fault(INCONSISTENT))
    }
}
