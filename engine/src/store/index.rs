//! The index: which chunk of records holds which features.

use serde::{Deserialize, Serialize};

use super::INCONSISTENT;
use super::chunk::{self, Checksum};
use super::source::Place;
use crate::assembly::Catalogue;

/// A chunk of records: some consecutive features of one part.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct IndexEntry {
    pub part: usize,
    /// The chunk holds the features from this one up to those of the part's previous chunk.
    pub first: usize,
    /// Of the whole chunk, in bytes.
    pub length: u64,
    pub checksum: Checksum,
}

/// Records of the features `first..end` of one part.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub place: Place,
    pub part: usize,
    pub first: usize,
    pub end: usize,
}

impl Step {
    pub fn entry(&self) -> IndexEntry {
        let Place { length, checksum, .. } = self.place;
        IndexEntry { part: self.part, first: self.first, length, checksum }
    }
}

/// All that an index announces, in file order, if the first chunk starts at `offset`.
pub(super) fn steps(
    index: Vec<IndexEntry>,
    catalogue: &Catalogue,
    mut offset: u64,
) -> Result<Vec<Step>, String> {
    let mut ends: Vec<_> = catalogue.parts.iter().map(|part| part.features.len()).collect();
    let step = |IndexEntry { part, first, length, checksum }| {
        let end = std::mem::replace(ends.get_mut(part).filter(|end| first < **end)?, first);
        let place = Place { tag: chunk::RECORDS, offset, length, checksum };
        offset = offset.checked_add(length).filter(|_| length > 0)?;
        Some(Step { place, part, first, end })
    };
    index.into_iter().map(step).collect::<Option<_>>().ok_or_else(|| INCONSISTENT.into())
}

/// How many of these steps a file holds. One that ends between two of them is a coarser model.
pub(super) fn held_by(steps: &[Step], file_length: u64) -> Option<usize> {
    let whole = steps.partition_point(|step| step.place.end() <= file_length);
    steps.get(whole).is_none_or(|next| next.place.offset == file_length).then_some(whole)
}
