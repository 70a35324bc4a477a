//! Reads a `.mra` file, touching only the chunks that are asked for.
//!
//! Opening decodes the tree, the catalogue and the index, and checks that they fit together. Bodies
//! and records are read, and their checksums checked, when a part is first needed.

use std::collections::HashMap;
use std::fmt::Display;
use std::fs::File;
use std::path::Path;
use std::sync::OnceLock;

use brepress_base::error::Error;
use brepress_brep::Body;
use brepress_features::recover::recover;
use brepress_features::reduce::Record;
use brepress_product::tree::Tree;
use serde::de::DeserializeOwned;

use crate::assembly::catalogue::Catalogue;
use crate::assembly::resolution::Resolution;
use crate::assembly::select::{Choice, choose};
use crate::store::chunk::{self, Location};
use crate::store::error::StoreError;
use crate::store::header::HEADER_LENGTH;
use crate::store::index::{self, Layout, Refinement};
use crate::store::notes::Notes;
use crate::store::packing::{PackedRecord, unpack_records};
use crate::store::source::Source;

/// A fingerprint has 128 bits, as the checksums that it is made of do.
const FINGERPRINT_HEX_DIGITS: usize = 32;

/// An open `.mra` file.
pub struct Archive {
    pub(super) source: Source,
    pub(super) version: u32,
    pub tree: Tree,
    pub catalogue: Catalogue,
    /// All chunks before the records.
    pub(super) base: Vec<Location>,
    /// All that the index lists, in its order. A prefix of a file lacks the last ones.
    pub(super) announced: Vec<Refinement>,
    body_chunks: Vec<BodyChunk>,
    /// For each part, what the STEP numbers in its records count from.
    first_sources: Vec<u32>,
    /// For each part, the refinements that the file holds, coarse first.
    held: Vec<Vec<Refinement>>,
}

/// The coarsest bodies of some consecutive parts.
struct BodyChunk {
    location: Location,
    first_part: usize,
    /// They are decoded when the first of them is needed.
    bodies: OnceLock<Result<Vec<Body>, StoreError>>,
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let file = File::open(path).map_err(|error| Error::read(path, error))?;
        Self::from_file(file, path)
    }

    pub(super) fn from_file(file: File, path: &Path) -> Result<Self, Error> {
        let source = Source::from_file(file, path).map_err(|error| Error::read(path, error))?;
        Self::new(source).map_err(|cause| Error::read(path, cause))
    }

    /// `path` is what messages call it.
    pub fn from_bytes(bytes: Vec<u8>, path: &Path) -> Result<Self, Error> {
        Self::new(Source::from_bytes(bytes, path)).map_err(|cause| Error::read(path, cause))
    }

    fn new(source: Source) -> Result<Self, StoreError> {
        let version = source.version()?;
        let base = source.base()?;

        let (mut tree, parts_per_chunk): (Tree, Vec<usize>) =
            source.decode_first(&base, chunk::TREE)?;
        if base.iter().any(|location| location.tag == chunk::SCHEMA) {
            tree.schema = source.decode_first(&base, chunk::SCHEMA)?;
        }
        let mut catalogue: Catalogue = source.decode_first(&base, chunk::CATALOGUE)?;
        let part_count = catalogue.parts.len();
        tree.check(part_count)?;
        let is_shared_copy = base.iter().any(|location| location.tag == chunk::WITHHELD);
        if is_shared_copy {
            let bounds: Vec<f64> = source.decode_first(&base, chunk::WITHHELD)?;
            for (part, bound) in catalogue.parts.iter_mut().zip(bounds) {
                part.withheld = bound;
            }
        }
        let body_chunks = body_chunks(&base, &parts_per_chunk, part_count)?;
        if !catalogue.is_well_formed() {
            return Err(StoreError::Inconsistent);
        }

        let entries = source.decode_first(&base, chunk::INDEX)?;
        let layout = Layout::new(version, base.last().map_or(0, Location::end));
        let announced = index::refinements(entries, &catalogue, layout)?;
        let first_sources = match version {
            1 => Vec::new(),
            _ => source.decode_first(&base, chunk::FIRST_SOURCES)?,
        };
        let mut held = vec![Vec::new(); part_count];
        for refinement in index::held_by(&announced, source.length)? {
            held[refinement.part].push(*refinement);
        }
        Ok(Self {
            source,
            version,
            tree,
            catalogue,
            base,
            announced,
            body_chunks,
            first_sources,
            held,
        })
    }

    /// An error that blames this file.
    pub fn fault(&self, cause: impl Display) -> Error {
        Error::read(&self.source.path, cause)
    }

    /// The size of the file, in bytes.
    pub fn length(&self) -> u64 {
        self.source.length
    }

    /// Some bytes of the file, unchecked.
    pub fn read(&self, offset: u64, length: u64) -> Result<Vec<u8>, Error> {
        self.source
            .read(offset, length)
            .map_err(|cause| self.fault(cause))
    }

    /// A whole chunk, with its head, once its checksum has passed.
    pub(super) fn chunk(&self, location: Location) -> Result<Vec<u8>, Error> {
        self.source
            .chunk(location)
            .map_err(|cause| self.fault(cause))
    }

    /// A short text that changes whenever the file does.
    pub fn fingerprint(&self) -> String {
        // The index holds the checksums of the records, so those of the base stand for the whole.
        let mut hasher = blake3::Hasher::new();
        for location in &self.base {
            hasher.update(&location.checksum);
        }
        // A prefix of a file has the same base.
        hasher.update(&self.length().to_le_bytes());
        hasher.finalize().to_hex()[..FINGERPRINT_HEX_DIGITS].to_owned()
    }

    pub fn notes(&self) -> Result<Notes, Error> {
        self.source
            .decode_first(&self.base, chunk::NOTES)
            .map_err(|cause| self.fault(cause))
    }

    /// Checks every chunk's checksum.
    pub fn verify(&self) -> Result<(), Error> {
        for &location in &self.base {
            self.chunk(location)?;
        }
        for refinement in self.held.iter().flatten() {
            self.chunk(refinement.location)?;
        }
        Ok(())
    }

    pub fn choose(&self, resolution: &Resolution) -> Result<Choice, Error> {
        choose(&self.tree, &self.catalogue, resolution, |part| {
            self.missing(part)
        })
    }

    /// How many of a part's features this file cannot bring back.
    pub fn missing(&self, part: usize) -> usize {
        match self.held[part].last() {
            Some(finest) => finest.first,
            None => self.catalogue.parts[part].features.len(),
        }
    }

    /// Fails unless the file can bring back all but the first `removed` features of a part.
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
        let records = self
            .announced
            .iter()
            .filter(|refinement| refinement.is_needed_for(removed[refinement.part]))
            .map(|refinement| &refinement.location);
        // Copies of a part share their chunks, which count once.
        let mut length_at_offset = HashMap::new();
        for location in self.base.iter().chain(records) {
            length_at_offset.insert(location.offset, location.length);
        }
        HEADER_LENGTH + length_at_offset.values().sum::<u64>()
    }

    /// The records of a chunk as they are stored. In version 1 they are [`Record`]s in the order of
    /// removal. Since then they are [`PackedRecord`]s in the opposite order.
    pub(super) fn stored_records<T: DeserializeOwned>(
        &self,
        refinement: &Refinement,
    ) -> Result<Vec<T>, Error> {
        let records: Vec<T> = self
            .source
            .decode(refinement.location)
            .map_err(|cause| self.fault(cause))?;
        if records.len() != refinement.end - refinement.first {
            return Err(self.fault(StoreError::Inconsistent));
        }
        Ok(records)
    }

    /// The records of all but the first `removed` features of a part, last removed first.
    pub fn records(&self, part: usize, removed: usize) -> Result<Vec<Record>, Error> {
        self.require(part, removed)?;
        // The last of these may hold more features than are wanted.
        let needed = self.held[part]
            .iter()
            .filter(|refinement| refinement.is_needed_for(removed));

        if self.version == 1 {
            let mut records = Vec::new();
            for refinement in needed {
                let stored: Vec<Record> = self.stored_records(refinement)?;
                records.extend(stored.into_iter().rev().take(refinement.end - removed));
            }
            return Ok(records);
        }

        let mut packed = Vec::new();
        for refinement in needed {
            let stored: Vec<PackedRecord> = self.stored_records(refinement)?;
            packed.extend(stored.into_iter().take(refinement.end - removed));
        }
        let first_source = self.first_sources.get(part).copied().unwrap_or(0);
        for source in packed.iter_mut().flat_map(PackedRecord::sources_mut) {
            *source = source.saturating_add(first_source);
        }
        unpack_records(packed).ok_or_else(|| self.fault(StoreError::Inconsistent))
    }

    /// A part without its first `removed` features.
    pub fn body(&self, part: usize, removed: usize) -> Result<Body, Error> {
        let coarsest = self.coarsest_body(part)?;
        let records = self.records(part, removed)?;
        coarsest
            .and_then(|body| recover(body.clone(), records))
            .ok_or_else(|| self.fault(StoreError::Inconsistent))
    }

    /// `None` if the part's chunk holds fewer bodies than the tree's chunk announced.
    fn coarsest_body(&self, part: usize) -> Result<Option<&Body>, Error> {
        let after = self
            .body_chunks
            .partition_point(|chunk| chunk.first_part <= part);
        let chunk = &self.body_chunks[after - 1];
        match chunk
            .bodies
            .get_or_init(|| self.source.decode(chunk.location))
        {
            Ok(bodies) => Ok(bodies.get(part - chunk.first_part)),
            Err(cause) => Err(self.fault(cause)),
        }
    }
}

/// Finds the chunks of bodies, and checks that together they are said to hold every part.
fn body_chunks(
    base: &[Location],
    parts_per_chunk: &[usize],
    part_count: usize,
) -> Result<Vec<BodyChunk>, StoreError> {
    let locations = base.iter().filter(|location| location.tag == chunk::BODIES);
    let mut chunks = Vec::new();
    let mut first_part = 0_usize;
    for (&location, &parts) in locations.zip(parts_per_chunk) {
        chunks.push(BodyChunk {
            location,
            first_part,
            bodies: OnceLock::new(),
        });
        first_part = first_part.saturating_add(parts);
    }
    if first_part != part_count {
        return Err(StoreError::Inconsistent);
    }
    Ok(chunks)
}
