//! The output of a pull while it is being filled.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use brepress_base::error::Error;
use brepress_base::output::Output;
use brepress_base::progress::Progress;

use crate::store::chunk::{self, Location};
use crate::store::header::header;
use crate::store::index::{Layout, Refinement};
use crate::store::pull::download::Download;
use crate::store::pull::local_chunks::LocalChunks;
use crate::store::reader::Archive;

/// The output is saved this often, so that a pull that is killed loses little.
const SAVE_INTERVAL: Duration = Duration::from_secs(1);
/// Saves are at least this many times as far apart as one takes. Each writes the whole output, so a
/// large one would otherwise take most of the time.
const MIN_INTERVAL_IN_SAVES: u32 = 10;

pub(super) struct Draft<'a> {
    pub output: &'a Path,
    /// The base of the remote file.
    pub remote: &'a Archive,
    /// What the output should hold in the end, in the remote file's order.
    pub wanted: Vec<Refinement>,
    /// For each part, the most features that the output may lack without losing detail that it had.
    pub max_missing: Vec<usize>,
    pub local: LocalChunks,
    /// How many refinements the output held when it was last saved.
    pub saved_count: Option<usize>,
}

impl Draft<'_> {
    /// Fetches the wanted chunks that are not at hand, and saves from time to time.
    pub fn fill(
        &mut self,
        download: &mut Download,
        report: &dyn Fn(Progress),
    ) -> Result<(), Error> {
        let lacking = self.lacking_chunks();
        let lacking_bytes: u64 = lacking.iter().map(|location| location.length).sum();
        let total = download.fetched_bytes + lacking_bytes;

        // The first save is due at once, so that the coarsest model is there early.
        let mut next_save = Instant::now();
        for run in lacking.chunk_by(|before, after| before.end() == after.offset) {
            for (index, location) in run.iter().enumerate() {
                report(Progress::Fetching {
                    done: download.fetched_bytes,
                    total,
                });
                let now = Instant::now();
                if now >= next_save {
                    self.save()?;
                    next_save = now + SAVE_INTERVAL.max(MIN_INTERVAL_IN_SAVES * now.elapsed());
                }
                let bytes = download.fetch_chunk(run, index).map_err(|cause| {
                    let output = self.output.display();
                    download.fault(format!(
                        "{cause}. {output} keeps what has come; pull again to go on"
                    ))
                })?;
                self.local
                    .add(location, &bytes)
                    .map_err(|error| Error::write(self.output, error))?;
            }
        }
        Ok(())
    }

    /// The chunks to fetch. One that several parts share is listed once.
    fn lacking_chunks(&self) -> Vec<Location> {
        let mut listed_offsets = HashSet::new();
        let mut lacking = Vec::new();
        for &Refinement { location, .. } in &self.wanted {
            if !self.local.contains(&location) && listed_offsets.insert(location.offset) {
                lacking.push(location);
            }
        }
        lacking
    }

    /// Replaces the output with all that is at hand, unless that loses detail or adds none.
    pub fn save(&mut self) -> Result<(), Error> {
        // A refinement is of use only if all the coarser ones of its part are at hand too.
        let mut missing = self.remote.catalogue.feature_counts();
        let mut usable = Vec::new();
        for refinement in &self.wanted {
            let is_next = missing[refinement.part] == refinement.end;
            if is_next && self.local.contains(&refinement.location) {
                missing[refinement.part] = refinement.first;
                usable.push(refinement);
            }
        }

        let loses_detail = missing
            .iter()
            .zip(&self.max_missing)
            .any(|(missing, most)| missing > most);
        if loses_detail || self.saved_count == Some(usable.len()) {
            return Ok(());
        }
        Output::write(self.output, |out| self.write(&usable, out))?;
        self.saved_count = Some(usable.len());
        Ok(())
    }

    fn write(&self, refinements: &[&Refinement], out: &mut impl Write) -> io::Result<()> {
        // A prefix keeps the remote file's index, so that a complete pull equals its source.
        let is_prefix = refinements
            .iter()
            .zip(&self.remote.announced)
            .all(|(own, remote)| own.part == remote.part && own.first == remote.first);

        out.write_all(&header(self.remote.version))?;
        for &location in &self.remote.base {
            if location.tag == chunk::INDEX && !is_prefix {
                let index: Vec<_> = refinements
                    .iter()
                    .map(|refinement| refinement.entry())
                    .collect();
                let bytes = chunk::encode(chunk::INDEX, &index).map_err(io::Error::other)?;
                out.write_all(&bytes)?;
            } else {
                self.remote.source.copy(location, out)?;
            }
        }

        let mut layout = Layout::new(self.remote.version, 0);
        for refinement in refinements {
            if layout.stores(&refinement.entry()) {
                self.local.copy(&refinement.location, out)?;
            }
        }
        Ok(())
    }
}
