//! A copy of a file that holds nothing of its finer features: no record, no entry and no note.
//!
//! The tree and the coarsest bodies are copied as they are. The catalogue, the notes and the index
//! are written anew, and number each part's features from the first that is not withheld. A chunk
//! of records is copied, left out, or cut where the withheld features begin:
//!
//! ```text
//! features of a part:    0  1  2  3  4  5  6  7     with 3 withheld
//! its chunks:           [0  1][2  3  4][5  6  7]
//! those of the copy:             [0  1][2  3  4]
//! ```

use std::fs::File;
use std::io::{self, BufWriter, Write};

use brepress_base::error::Error;
use brepress_features::reduce::Record;
use rayon::prelude::*;

use crate::store::chunk::{self, Head, Location};
use crate::store::error::StoreError;
use crate::store::header::header;
use crate::store::index::{IndexEntry, Layout, Refinement};
use crate::store::notes::Notes;
use crate::store::packing::PackedRecord;
use crate::store::reader::Archive;

const NOTICE: &str = "this copy was shared with less detail, so its level 0 is not the original";

/// A chunk of records for the copy.
struct SharedRefinement {
    /// Its features have the copy's numbers.
    refinement: Refinement,
    /// The new chunk, if the original also held withheld records.
    cut_chunk: Option<Vec<u8>>,
}

impl Archive {
    /// A copy that lacks the first `withheld[part]` features of each part. It lives in a nameless
    /// file.
    pub fn shared(&self, withheld: &[usize]) -> Result<Self, Error> {
        for (part, &count) in withheld.iter().enumerate() {
            self.require(part, count)?;
        }
        let file = tempfile::tempfile().map_err(temporary_file_error)?;

        let needed: Vec<_> = self
            .announced
            .iter()
            .filter(|refinement| refinement.is_needed_for(withheld[refinement.part]))
            .collect();
        let refinements: Vec<_> = needed
            .into_par_iter()
            .map(|refinement| self.share_refinement(refinement, withheld[refinement.part]))
            .collect::<Result<_, _>>()?;

        let mut out = BufWriter::new(&file);
        append(&mut out, &header(self.version))?;
        self.write_shared_base(withheld, &refinements, &mut out)?;
        self.write_shared_records(refinements, &mut out)?;
        out.into_inner()
            .map_err(|error| temporary_file_error(error.into_error()))?;
        Self::from_file(file, &self.source.path)
    }

    /// Takes the first `withheld` features of its part out of a refinement.
    fn share_refinement(
        &self,
        original: &Refinement,
        withheld: usize,
    ) -> Result<SharedRefinement, Error> {
        let mut refinement = Refinement {
            first: original.first.saturating_sub(withheld),
            end: original.end - withheld,
            ..*original
        };
        if original.first >= withheld {
            return Ok(SharedRefinement {
                refinement,
                cut_chunk: None,
            });
        }

        // The two versions store a chunk's records in opposite orders.
        let encoded = if self.version == 1 {
            let records: Vec<Record> = self.stored_records(original)?;
            chunk::encode(chunk::RECORDS, &&records[withheld - original.first..])
        } else {
            let records: Vec<PackedRecord> = self.stored_records(original)?;
            chunk::encode(chunk::RECORDS, &&records[..original.end - withheld])
        };
        let bytes = encoded.map_err(|cause| self.fault(cause))?;
        let head = Head::parse(&bytes).ok_or_else(|| self.fault(StoreError::Inconsistent))?;
        // The offset is never read, since this chunk is written from memory.
        refinement.location = Location::new(head, 0);
        Ok(SharedRefinement {
            refinement,
            cut_chunk: Some(bytes),
        })
    }

    fn write_shared_base(
        &self,
        withheld: &[usize],
        refinements: &[SharedRefinement],
        out: &mut BufWriter<&File>,
    ) -> Result<(), Error> {
        if withheld.iter().all(|&count| count == 0) {
            for &location in &self.base {
                append(out, &self.chunk(location)?)?;
            }
            return Ok(());
        }

        // Chunks of an unknown kind might hold anything, so they stay behind.
        for &location in &self.base {
            if matches!(
                location.tag,
                chunk::TREE | chunk::SCHEMA | chunk::BODIES | chunk::FIRST_SOURCES
            ) {
                append(out, &self.chunk(location)?)?;
            }
        }
        let notes = shared_notes(self.notes()?, withheld);
        let index: Vec<_> = refinements
            .iter()
            .map(|shared| shared.refinement.entry())
            .collect();
        let chunks = self
            .rewritten_chunks(withheld, &notes, &index)
            .map_err(|cause| self.fault(cause))?;
        append(out, &chunks)
    }

    /// The chunks between the bodies and the records.
    fn rewritten_chunks(
        &self,
        withheld: &[usize],
        notes: &Notes,
        index: &[IndexEntry],
    ) -> Result<Vec<u8>, StoreError> {
        let catalogue = self.catalogue.without(withheld);
        let bounds: Vec<_> = catalogue.parts.iter().map(|part| part.withheld).collect();
        let chunks = [
            chunk::encode(chunk::CATALOGUE, &catalogue)?,
            chunk::encode(chunk::WITHHELD, &bounds)?,
            chunk::encode(chunk::NOTES, notes)?,
            chunk::encode(chunk::INDEX, &index)?,
        ];
        Ok(chunks.concat())
    }

    fn write_shared_records(
        &self,
        refinements: Vec<SharedRefinement>,
        out: &mut BufWriter<&File>,
    ) -> Result<(), Error> {
        let mut layout = Layout::new(self.version, 0);
        for SharedRefinement {
            refinement,
            cut_chunk,
        } in refinements
        {
            if !layout.stores(&refinement.entry()) {
                continue;
            }
            let bytes = match cut_chunk {
                Some(bytes) => bytes,
                None => self.chunk(refinement.location)?,
            };
            append(out, &bytes)?;
        }
        Ok(())
    }
}

fn shared_notes(mut notes: Notes, withheld: &[usize]) -> Notes {
    // Features that stayed may lie under a withheld envelope.
    for (kept, &count) in notes.kept.iter_mut().zip(withheld) {
        if count > 0 {
            kept.clear();
        }
    }
    // Warnings may quote anything.
    notes.warnings = vec![NOTICE.into()];
    notes
}

fn append(out: &mut BufWriter<&File>, bytes: &[u8]) -> Result<(), Error> {
    out.write_all(bytes).map_err(temporary_file_error)
}

/// The file has no name, so its folder is blamed.
fn temporary_file_error(error: io::Error) -> Error {
    Error::write(&std::env::temp_dir(), error)
}
