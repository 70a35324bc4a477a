//! The index: which chunk of records holds which features, and where it stands.
//!
//! The index stores no offsets. Chunks follow each other in its order, except that since version 2
//! an entry that repeats an earlier one takes no room. Readers and writers both find the offsets
//! with a [`Layout`], so they cannot disagree.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::assembly::catalogue::Catalogue;
use crate::store::chunk::{self, Checksum, ContentKey, Location};
use crate::store::error::StoreError;

/// One stored chunk serves this many entries at most, so that a small file cannot unpack without
/// bound. It is a part of the format.
const MAX_USES_OF_CHUNK: usize = 64;

/// A chunk of records, as the index lists it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct IndexEntry {
    pub part: usize,
    /// The chunk holds the features from this one up to those of the part's previous chunk.
    pub first: usize,
    /// The length of the whole chunk, in bytes.
    pub length: u64,
    pub checksum: Checksum,
}

/// A chunk of records that brings back the features `first..end` of one part.
#[derive(Clone, Copy)]
pub(super) struct Refinement {
    pub location: Location,
    pub part: usize,
    pub first: usize,
    pub end: usize,
}

impl Refinement {
    pub fn entry(&self) -> IndexEntry {
        IndexEntry {
            part: self.part,
            first: self.first,
            length: self.location.length,
            checksum: self.location.checksum,
        }
    }

    /// Whether its part needs it in order to lack only its first `removed` features.
    pub fn is_needed_for(&self, removed: usize) -> bool {
        self.end > removed
    }
}

/// Gives the chunks their offsets, as an index lists them one by one.
pub(super) struct Layout {
    shares_chunks: bool,
    /// Where the next stored chunk starts.
    end: u64,
    listed: HashMap<ContentKey, ListedChunk>,
}

#[derive(Default)]
struct ListedChunk {
    /// Where it was last stored.
    offset: u64,
    uses: usize,
}

impl Layout {
    /// `start` is the offset of the first chunk of records.
    pub fn new(version: u32, start: u64) -> Self {
        Self {
            shares_chunks: version > 1,
            end: start,
            listed: HashMap::new(),
        }
    }

    /// Takes the next entry, and returns the offset of its chunk.
    fn place(&mut self, entry: &IndexEntry) -> u64 {
        let key = ContentKey {
            checksum: entry.checksum,
            length: entry.length,
        };
        let listed = self.listed.entry(key).or_default();
        if !self.shares_chunks || listed.uses.is_multiple_of(MAX_USES_OF_CHUNK) {
            listed.offset = self.end;
            self.end = self.end.saturating_add(entry.length);
        }
        listed.uses += 1;
        listed.offset
    }

    /// Takes the next entry, and returns whether its chunk must be written.
    pub fn stores(&mut self, entry: &IndexEntry) -> bool {
        let end = self.end;
        self.place(entry) == end
    }
}

/// All that an index announces, in its order.
pub(super) fn refinements(
    index: Vec<IndexEntry>,
    catalogue: &Catalogue,
    mut layout: Layout,
) -> Result<Vec<Refinement>, StoreError> {
    // A part's chunks run from its last feature to its first, each ending where the last began.
    let mut next_ends = catalogue.feature_counts();
    let mut refinements = Vec::with_capacity(index.len());
    for entry in index {
        let IndexEntry {
            part,
            first,
            length,
            checksum,
        } = entry;
        let end = match next_ends.get(part) {
            Some(&end) if first < end => end,
            _ => return Err(StoreError::Inconsistent),
        };
        next_ends[part] = first;

        let offset = layout.place(&entry);
        let has_overflowed = layout.end == u64::MAX;
        if length == 0 || has_overflowed {
            return Err(StoreError::Inconsistent);
        }
        let location = Location {
            tag: chunk::RECORDS,
            offset,
            length,
            checksum,
        };
        refinements.push(Refinement {
            location,
            part,
            first,
            end,
        });
    }
    Ok(refinements)
}

/// The first few refinements, which a file of this length holds. A file that ends between two
/// chunks is a coarser model, and one that ends within a chunk is an error.
pub(super) fn held_by(
    announced: &[Refinement],
    file_length: u64,
) -> Result<&[Refinement], StoreError> {
    let whole = announced
        .iter()
        .take_while(|refinement| refinement.location.end() <= file_length)
        .count();
    match announced.get(whole) {
        Some(next) if next.location.offset != file_length => Err(StoreError::CutShort),
        _ => Ok(&announced[..whole]),
    }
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
    assert_eq!(stored(1).len(), 130);
    assert_eq!(stored(2), [0, 64, 128]);
}
