//! Lays a model out from coarse to fine. The same model always gives the same bytes.

use std::ops::Range;

use rayon::prelude::*;

use super::chunk::{self, Head, pack};
use super::index::{IndexEntry, Layout};
use super::packing::PackedRecord;
use super::{Notes, VERSION, header, pack_records};
use crate::assembly::{Catalogue, Tree};
use brepress_features::reduce::Reduced;

/// Small parts share a chunk, which compresses better, up to about this many faces.
const FACES_PER_CHUNK: usize = 2000;
/// A part's first chunk of records restores about this many faces, and each next one twice as many.
const FIRST_STEP_FACES: usize = 32;

pub fn write(
    tree: &Tree,
    catalogue: &Catalogue,
    parts: &[Reduced],
    notes: &Notes,
) -> Result<Vec<u8>, String> {
    let pack_bodies = |range: Range<usize>| {
        pack(
            chunk::BODIES,
            &parts[range]
                .iter()
                .map(|part| &part.coarsest)
                .collect::<Vec<_>>(),
        )
    };
    let batches = runs(parts.iter().map(|part| part.coarsest.faces.len()), |_| {
        FACES_PER_CHUNK
    });
    let batch_sizes: Vec<_> = batches.iter().map(Range::len).collect();
    let bodies: Vec<_> = batches
        .into_par_iter()
        .map(pack_bodies)
        .collect::<Result<_, _>>()?;

    let steps = record_steps(catalogue, parts);
    let (packed, first_sources): (Vec<_>, Vec<_>) = parts.par_iter().map(packed_from_zero).unzip();
    let pack_step = |(part, range): &(usize, Range<usize>)| {
        let all = &packed[*part];
        pack(
            chunk::RECORDS,
            &&all[all.len() - range.end..all.len() - range.start],
        )
    };
    let records: Vec<_> = steps.par_iter().map(pack_step).collect::<Result<_, _>>()?;
    let entry = |((part, range), bytes): (&(usize, Range<usize>), &Vec<u8>)| {
        let head = Head::parse(bytes)?;
        Some(IndexEntry {
            part: *part,
            first: range.start,
            length: head.length(),
            checksum: head.checksum,
        })
    };
    let index: Vec<_> = steps.iter().zip(&records).filter_map(entry).collect();

    let mut file = [header(VERSION), pack(chunk::TREE, &(tree, batch_sizes))?].concat();
    let middle = [
        pack(chunk::FIRST_SOURCES, &first_sources)?,
        pack(chunk::CATALOGUE, catalogue)?,
        pack(chunk::NOTES, notes)?,
        pack(chunk::INDEX, &index)?,
    ];
    let mut layout = Layout::new(VERSION, 0);
    let stored = records
        .iter()
        .zip(&index)
        .filter(|(_, entry)| layout.stores(entry))
        .map(|(chunk, _)| chunk);
    bodies
        .iter()
        .chain(&middle)
        .chain(stored)
        .for_each(|chunk| file.extend(chunk));
    Ok(file)
}

/// With its STEP numbers counted from the lowest, which is returned too. Then copies of a part have equal records.
fn packed_from_zero(part: &Reduced) -> (Vec<PackedRecord>, u32) {
    let mut packed = pack_records(part.features.iter().rev().map(|(_, record)| record));
    let sources: Vec<_> = packed.iter_mut().flat_map(PackedRecord::sources).collect();
    let first = sources.iter().map(|source| **source).min().unwrap_or(0);
    sources.into_iter().for_each(|source| *source -= first);
    (packed, first)
}

/// Each part's features in runs, ordered by the level at which a run is first needed.
fn record_steps(catalogue: &Catalogue, parts: &[Reduced]) -> Vec<(usize, Range<usize>)> {
    let runs_of = |part: &Reduced| {
        let sizes = part
            .features
            .iter()
            .rev()
            .map(|(_, record)| record.undo.faces.len());
        let (count, from_coarse) = (
            part.features.len(),
            runs(sizes, |run| FIRST_STEP_FACES << run.min(8)),
        );
        from_coarse
            .into_iter()
            .map(|run| count - run.end..count - run.start)
            .collect::<Vec<_>>()
    };
    let mut runs: Vec<_> = parts.iter().map(runs_of).collect();
    let ending_here = |(part, index): (usize, usize)| {
        Some((part, runs[part].pop_if(|run| run.end == index + 1)?))
    };
    let mut steps: Vec<_> = catalogue.steps().filter_map(ending_here).collect();
    steps.reverse();
    steps
}

/// Cuts a list into runs. Each ends once its sizes reach the limit for a run of that number.
fn runs(
    sizes: impl ExactSizeIterator<Item = usize>,
    limit: impl Fn(usize) -> usize,
) -> Vec<Range<usize>> {
    let (count, mut runs, mut start, mut total) = (sizes.len(), Vec::new(), 0, 0);
    for (index, size) in sizes.enumerate() {
        total += size;
        if total >= limit(runs.len()) || index + 1 == count {
            runs.push(start..index + 1);
            (start, total) = (index + 1, 0);
        }
    }
    runs
}
