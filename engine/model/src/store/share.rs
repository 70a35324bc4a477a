//! A copy of a file that holds nothing of its finer features: no record, no entry and no note.

use std::io::{BufWriter, Write};

use rayon::prelude::*;

use super::chunk::{self, Head, pack};
use super::index::{IndexEntry, Layout, Step};
use super::packing::PackedRecord;
use super::source::Place;
use super::{Archive, INCONSISTENT, Notes, header};
use brepress_base::error::Error;
use brepress_features::reduce::Record;

const NOTICE: &str = "this copy was shared with less detail, so its level 0 is not the original";

impl Archive {
    /// The copy lacks the first `withheld[part]` features of each part. It lives in a nameless file.
    pub fn shared(&self, withheld: &[usize]) -> Result<Self, Error> {
        withheld
            .iter()
            .enumerate()
            .try_for_each(|(part, &count)| self.require(part, count))?;
        let scratch = |error: &dyn std::fmt::Display| Error::write(&std::env::temp_dir(), error);
        let file = tempfile::tempfile().map_err(|error| scratch(&error))?;
        let mut out = BufWriter::new(&file);
        let mut put = |bytes: &[u8]| out.write_all(bytes).map_err(|error| scratch(&error));
        let original = |place| self.source.chunk(place).map_err(|cause| self.fault(cause));

        let steps = self
            .announced
            .iter()
            .filter(|step| step.end > withheld[step.part]);
        let cut = |step: &Step| self.cut(step, withheld[step.part]);
        let steps: Vec<_> = steps
            .collect::<Vec<_>>()
            .into_par_iter()
            .map(cut)
            .collect::<Result<_, _>>()?;
        put(&header(self.version))?;
        if withheld.iter().all(|&count| count == 0) {
            self.base
                .iter()
                .try_for_each(|&place| put(&original(place)?))?;
        } else {
            // Chunks of an unknown kind might hold anything, so they stay behind.
            let coarse = self.base.iter().filter(|place| {
                matches!(
                    place.tag,
                    chunk::TREE | chunk::BODIES | chunk::FIRST_SOURCES
                )
            });
            coarse
                .into_iter()
                .try_for_each(|&place| put(&original(place)?))?;
            let index: Vec<_> = steps.iter().map(|(step, _)| step.entry()).collect();
            put(&self
                .lists(withheld, self.notes()?, &index)
                .map_err(|cause| self.fault(cause))?)?;
        }
        let mut layout = Layout::new(self.version, 0);
        for (step, repacked) in steps
            .into_iter()
            .filter(|(step, _)| layout.stores(&step.entry()))
        {
            put(&repacked.map_or_else(|| original(step.place), Ok)?)?;
        }
        out.into_inner().map_err(|error| scratch(&error))?;
        Self::from_file(file, &self.source.path)
    }

    /// A step in the copy's numbering, with new bytes if it held some of the withheld records.
    fn cut(&self, step: &Step, withheld: usize) -> Result<(Step, Option<Vec<u8>>), Error> {
        let renumbered = Step {
            first: step.first.saturating_sub(withheld),
            end: step.end - withheld,
            ..*step
        };
        if step.first >= withheld {
            return Ok((renumbered, None));
        }
        let bytes = if self.version == 1 {
            pack(
                chunk::RECORDS,
                &&self.step_records::<Record>(step)?[withheld - step.first..],
            )
        } else {
            pack(
                chunk::RECORDS,
                &&self.step_records::<PackedRecord>(step)?[..step.end - withheld],
            )
        };
        let bytes = bytes.map_err(|cause| self.fault(cause))?;
        let head = Head::parse(&bytes).ok_or_else(|| self.fault(INCONSISTENT))?;
        Ok((
            Step {
                place: Place::new(head, 0),
                ..renumbered
            },
            Some(bytes),
        ))
    }

    /// The chunks between the bodies and the records.
    fn lists(
        &self,
        withheld: &[usize],
        mut notes: Notes,
        index: &[IndexEntry],
    ) -> Result<Vec<u8>, String> {
        let catalogue = self.catalogue.without(withheld);
        let bounds: Vec<_> = catalogue.parts.iter().map(|part| part.withheld).collect();
        // Features that stayed may lie under a withheld envelope, and warnings may quote anything.
        notes
            .kept
            .iter_mut()
            .zip(withheld)
            .filter(|(_, count)| **count > 0)
            .for_each(|(kept, _)| kept.clear());
        notes.warnings = vec![NOTICE.into()];
        let chunks = [
            pack(chunk::CATALOGUE, &catalogue)?,
            pack(chunk::WITHHELD, &bounds)?,
            pack(chunk::NOTES, &notes)?,
            pack(chunk::INDEX, &index)?,
        ];
        Ok(chunks.concat())
    }
}
