//! The index: which chunk of records holds which features.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::INCONSISTENT;
use super::chunk::{self, Checksum};
use super::source::Place;
use crate::assembly::Catalogue;

/// One stored chunk serves this many entries at most, so that a small file cannot unpack without bound.
const MOST_USES: usize = 64;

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
        let Place {
            length, checksum, ..
        } = self.place;
        IndexEntry {
            part: self.part,
            first: self.first,
            length,
            checksum,
        }
    }
}

/// Where chunks stand, as an index lists them one by one. Since version 2, equal parts share their chunks.
pub(super) struct Layout {
    shares: bool,
    end: u64,
    /// Where each chunk was last stored, and how often it has been listed.
    known: HashMap<(Checksum, u64), (u64, usize)>,
}

impl Layout {
    pub fn new(version: u32, start: u64) -> Self {
        Self {
            shares: version > 1,
            end: start,
            known: HashMap::new(),
        }
    }

    fn offset(&mut self, entry: &IndexEntry) -> u64 {
        let (offset, uses) = self
            .known
            .entry((entry.checksum, entry.length))
            .or_default();
        if !self.shares || uses.is_multiple_of(MOST_USES) {
            (*offset, self.end) = (self.end, self.end.saturating_add(entry.length));
        }
        *uses += 1;
        *offset
    }

    /// Whether the next entry's chunk must be written.
    pub fn stores(&mut self, entry: &IndexEntry) -> bool {
        let end = self.end;
        self.offset(entry) == end
    }
}

/// All that an index announces, in its order.
pub(super) fn steps(
    index: Vec<IndexEntry>,
    catalogue: &Catalogue,
    mut layout: Layout,
) -> Result<Vec<Step>, String> {
    let mut ends: Vec<_> = catalogue
        .parts
        .iter()
        .map(|part| part.features.len())
        .collect();
    let step = |entry @ IndexEntry {
                    part,
                    first,
                    length,
                    checksum,
                }| {
        let end = std::mem::replace(ends.get_mut(part).filter(|end| first < **end)?, first);
        let place = Place {
            tag: chunk::RECORDS,
            offset: layout.offset(&entry),
            length,
            checksum,
        };
        (length > 0 && layout.end < u64::MAX).then_some(Step {
            place,
            part,
            first,
            end,
        })
    };
    index
        .into_iter()
        .map(step)
        .collect::<Option<_>>()
        .ok_or_else(|| INCONSISTENT.into())
}

/// How many of these steps a file holds. One that ends between two of them is a coarser model.
pub(super) fn held_by(steps: &[Step], file_length: u64) -> Option<usize> {
    let whole = steps
        .iter()
        .take_while(|step| step.place.end() <= file_length)
        .count();
    steps
        .get(whole)
        .is_none_or(|next| next.place.offset == file_length)
        .then_some(whole)
}

#[test]
fn a_chunk_is_stored_again_after_so_many_uses_and_always_in_version_1() {
    let entry = IndexEntry {
        part: 0,
        first: 0,
        length: 30,
        checksum: [7; 16],
    };
    let stored = |version| {
        let mut layout = Layout::new(version, 0);
        Vec::from_iter((0..130).filter(|_| layout.stores(&entry)))
    };
    assert_eq!((stored(1).len(), stored(2)), (130, vec![0, 64, 128]));
}
