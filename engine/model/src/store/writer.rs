//! Lays a model out from coarse to fine. The same model always gives the same bytes.
//!
//! Each part's records are cut into chunks that grow towards the fine end. So a coarse level needs
//! few bytes beyond its own, and the bulk of the records still compresses well. The chunks of all
//! parts then stand in the order in which falling levels first need them.

use std::ops::Range;

use brepress_features::reduce::Reduced;
use brepress_product::tree::{Schema, Tree};
use rayon::prelude::*;

use crate::assembly::catalogue::Catalogue;
use crate::store::chunk::{self, Head};
use crate::store::error::StoreError;
use crate::store::header::{VERSION, header};
use crate::store::index::{IndexEntry, Layout};
use crate::store::notes::Notes;
use crate::store::packing::{PackedRecord, pack_records};

/// Small parts share a chunk, which compresses better, up to about this many faces.
const FACES_PER_BODY_CHUNK: usize = 2000;
/// A part's first chunk of records restores about this many faces, and each next one twice as many.
const FACES_IN_FIRST_REFINEMENT: usize = 32;
/// Chunks of records stop growing after this many doublings, at about 8,192 faces.
const MAX_DOUBLINGS: usize = 8;

/// The bytes of a whole `.mra` file.
pub fn write(
    tree: &Tree,
    catalogue: &Catalogue,
    parts: &[Reduced],
    notes: &Notes,
) -> Result<Vec<u8>, StoreError> {
    let face_counts = parts.iter().map(|part| part.coarsest.faces.len());
    let batches = cut_into_runs(face_counts, |_| FACES_PER_BODY_CHUNK);
    let parts_per_chunk: Vec<_> = batches.iter().map(Range::len).collect();
    let body_chunks: Vec<_> = batches
        .into_par_iter()
        .map(|batch| body_chunk(&parts[batch]))
        .collect::<Result<_, _>>()?;

    let packed_parts: Vec<_> = parts.par_iter().map(PackedPart::new).collect();
    let first_sources: Vec<_> = packed_parts.iter().map(|part| part.first_source).collect();
    let record_chunks: Vec<_> = feature_runs(catalogue, parts)
        .par_iter()
        .map(|run| RecordChunk::new(run, &packed_parts[run.part]))
        .collect::<Result<_, _>>()?;
    let index: Vec<_> = record_chunks.iter().map(|chunk| &chunk.entry).collect();

    let mut file = header(VERSION);
    file.extend(chunk::encode(chunk::TREE, &(tree, parts_per_chunk))?);
    if tree.schema != Schema::default() {
        file.extend(chunk::encode(chunk::SCHEMA, &tree.schema)?);
    }
    for chunk in body_chunks {
        file.extend(chunk);
    }
    file.extend(chunk::encode(chunk::FIRST_SOURCES, &first_sources)?);
    file.extend(chunk::encode(chunk::CATALOGUE, catalogue)?);
    file.extend(chunk::encode(chunk::NOTES, notes)?);
    file.extend(chunk::encode(chunk::INDEX, &index)?);
    let mut layout = Layout::new(VERSION, 0);
    for chunk in &record_chunks {
        if layout.stores(&chunk.entry) {
            file.extend(&chunk.bytes);
        }
    }
    Ok(file)
}

fn body_chunk(parts: &[Reduced]) -> Result<Vec<u8>, StoreError> {
    let bodies: Vec<_> = parts.iter().map(|part| &part.coarsest).collect();
    chunk::encode(chunk::BODIES, &bodies)
}

/// A part's records as they are stored.
struct PackedPart {
    /// The last removed comes first.
    records: Vec<PackedRecord>,
    /// The lowest STEP number, which the others are counted from. Copies of a part then have equal
    /// records, and can share their chunks.
    first_source: u32,
}

impl PackedPart {
    fn new(part: &Reduced) -> Self {
        let mut records = pack_records(part.features.iter().rev().map(|(_, record)| record));
        let sources: Vec<_> = records
            .iter_mut()
            .flat_map(PackedRecord::sources_mut)
            .collect();
        let first_source = sources.iter().map(|source| **source).min().unwrap_or(0);
        for source in sources {
            *source -= first_source;
        }
        Self {
            records,
            first_source,
        }
    }
}

/// Consecutive features of one part, whose records make one chunk.
struct FeatureRun {
    part: usize,
    features: Range<usize>,
}

struct RecordChunk {
    entry: IndexEntry,
    bytes: Vec<u8>,
}

impl RecordChunk {
    fn new(run: &FeatureRun, part: &PackedPart) -> Result<Self, StoreError> {
        let records = &part.records[mirrored(&run.features, part.records.len())];
        let bytes = chunk::encode(chunk::RECORDS, &records)?;
        let head = Head::parse(&bytes).ok_or(StoreError::Inconsistent)?;
        let entry = IndexEntry {
            part: run.part,
            first: run.features.start,
            length: head.length(),
            checksum: head.checksum,
        };
        Ok(Self { entry, bytes })
    }
}

/// The runs of all parts, in the order in which falling levels first need them.
fn feature_runs(catalogue: &Catalogue, parts: &[Reduced]) -> Vec<FeatureRun> {
    // Falling levels first need a run at the level that removes its last feature. The catalogue is
    // walked the other way, so each part's runs are taken from their fine end.
    let mut remaining: Vec<_> = parts.iter().map(runs_from_coarse_to_fine).collect();
    let mut runs = Vec::new();
    for (part, feature) in catalogue.steps() {
        if let Some(features) = remaining[part].pop_if(|run| run.end == feature + 1) {
            runs.push(FeatureRun { part, features });
        }
    }
    runs.reverse();
    runs
}

/// Cuts a part's features into ranges, starting with those that are removed last.
fn runs_from_coarse_to_fine(part: &Reduced) -> Vec<Range<usize>> {
    let face_counts = part
        .features
        .iter()
        .rev()
        .map(|(_, record)| record.undo.faces.len());
    let runs = cut_into_runs(face_counts, |run| {
        FACES_IN_FIRST_REFINEMENT << run.min(MAX_DOUBLINGS)
    });
    runs.iter()
        .map(|run| mirrored(run, part.features.len()))
        .collect()
}

/// Where the items of a range stand once their list is reversed.
fn mirrored(range: &Range<usize>, list_length: usize) -> Range<usize> {
    list_length - range.end..list_length - range.start
}

/// Cuts a list into runs. Each ends once its sizes reach the limit for a run of that number.
fn cut_into_runs(
    sizes: impl ExactSizeIterator<Item = usize>,
    limit: impl Fn(usize) -> usize,
) -> Vec<Range<usize>> {
    let count = sizes.len();
    let mut runs = Vec::new();
    let mut start = 0;
    let mut total = 0;
    for (index, size) in sizes.enumerate() {
        total += size;
        let end = index + 1;
        if total >= limit(runs.len()) || end == count {
            runs.push(start..end);
            start = end;
            total = 0;
        }
    }
    runs
}
