//! Fetches a `.mra` file, or some of its detail, by byte ranges.
//!
//! Chunks are known by their checksums, so only those that the output lacks are fetched. The output
//! is replaced whole from time to time, and is always a model with at least the detail that it had.
//!
//! 1. The sound chunks of the file at the output's path, if there is one, are listed.
//! 2. The base of the remote file is fetched. It tells where every other chunk stands.
//! 3. Each part is wanted at the finer of the detail that is asked for and the detail that it had.
//! 4. The lacking chunks are fetched, with one request for each run of adjacent ones.
//!
//! Throughout, a part's detail is the number of its features that are *missing*, so less is finer.

pub(super) mod download;
mod draft;
mod local_chunks;

use std::path::Path;

use brepress_base::error::Error;
use brepress_base::output::Output;
use brepress_base::progress::Progress;
use serde::Serialize;

use crate::assembly::resolution::Resolution;
use crate::assembly::select::choose;
use crate::store::chunk::{self, Checksum};
use crate::store::index::{self, Refinement};
use crate::store::pull::download::{Download, Remote};
use crate::store::pull::draft::Draft;
use crate::store::pull::local_chunks::LocalChunks;
use crate::store::reader::Archive;

/// What [`pull`] does with an output that is already there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Existing {
    /// Adds detail to it, and fails if it is another model or has detail that the remote file
    /// lacks.
    Refine,
    /// Overwrites it. Chunks that it holds are still not fetched again.
    Replace,
}

/// What a [`pull`] did.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Pulled {
    /// The bytes that were fetched.
    pub fetched: u64,
    /// The size of the remote file.
    pub remote_bytes: u64,
    /// Whether the output holds all that the remote file does.
    pub complete: bool,
}

/// Why an existing output cannot be refined.
#[derive(Debug, thiserror::Error)]
enum Conflict {
    #[error("it is not a copy of that model")]
    NotACopy,
    #[error("it holds another model, or another build of it")]
    OtherModel,
    #[error("it has detail that the remote file lacks")]
    FinerThanRemote,
}

/// Makes `output` a `.mra` file that holds at least this resolution of the remote one. If the
/// transfer fails after the coarsest model has come, the output holds all whole chunks up to the
/// failure.
pub fn pull(
    remote: &mut dyn Remote,
    output: impl AsRef<Path>,
    resolution: &Resolution,
    existing: Existing,
    report: &dyn Fn(Progress),
) -> Result<Pulled, Error> {
    let output = output.as_ref();
    // An output that cannot be written should fail before anything is fetched.
    drop(Output::create(output)?);
    let local = LocalChunks::new(output).map_err(|error| Error::write(output, error))?;

    report(Progress::Reading);
    let mut download = Download::new(remote);
    let base_bytes = download
        .fetch_base(&local)
        .map_err(|cause| download.fault(cause))?;
    let base = Archive::from_bytes(base_bytes, Path::new(&download.name()))?;
    // The remote file may itself be a prefix, which holds less than its index announces.
    let offered = index::held_by(&base.announced, download.remote_length)
        .map_err(|cause| download.fault(cause))?;
    let remote_missing = missing_with(&base, offered);

    let max_missing = if existing == Existing::Refine && local.has_older_file() {
        missing_in_older_file(output, &local, &base, &remote_missing).map_err(|conflict| {
            let advice = "choose another name, or ask to replace it";
            Error::write(output, format!("{conflict}; {advice}"))
        })?
    } else {
        base.catalogue.feature_counts()
    };
    let choice = choose(&base.tree, &base.catalogue, resolution, |part| {
        remote_missing[part]
    })?;
    let asked = choice.finest(&base.catalogue);
    let asks_too_much = asked
        .iter()
        .zip(&remote_missing)
        .any(|(asked, missing)| asked < missing);
    if asks_too_much {
        return Err(download.fault("it lacks that much detail; ask for a coarser level"));
    }

    let mut wanted = offered.to_vec();
    wanted.retain(|refinement| {
        let part = refinement.part;
        refinement.is_needed_for(asked[part].min(max_missing[part]))
    });
    let complete = wanted.len() == offered.len();
    let mut draft = Draft {
        output,
        remote: &base,
        wanted,
        max_missing,
        local,
        saved_count: None,
    };
    // What has come is saved even if the transfer fails, and then the transfer's error is told.
    let filled = draft.fill(&mut download, report);
    let saved = draft.save();
    filled.and(saved)?;
    Ok(Pulled {
        fetched: download.fetched_bytes,
        remote_bytes: download.remote_length,
        complete,
    })
}

/// For each part, how many features these refinements cannot bring back.
fn missing_with<'a>(
    base: &Archive,
    refinements: impl IntoIterator<Item = &'a Refinement>,
) -> Vec<usize> {
    let mut missing = base.catalogue.feature_counts();
    for refinement in refinements {
        missing[refinement.part] = missing[refinement.part].min(refinement.first);
    }
    missing
}

/// For each part, how many of the remote file's features the file at `output` cannot bring back.
fn missing_in_older_file(
    output: &Path,
    local: &LocalChunks,
    base: &Archive,
    remote_missing: &[usize],
) -> Result<Vec<usize>, Conflict> {
    let Ok(older) = Archive::open(output) else {
        return missing_in_broken_file(local, base, remote_missing);
    };
    if coarsest_checksums(&older) != coarsest_checksums(base) {
        return Err(Conflict::OtherModel);
    }

    // A shared copy numbers its features differently. But it has the same tree and bodies, and the
    // same features when they are counted from the coarse end.
    let parts = older.catalogue.parts.iter().zip(&base.catalogue.parts);
    let mut all_missing = Vec::new();
    for (part, (older_entry, remote_entry)) in parts.enumerate() {
        let held = older_entry.features.len() - older.missing(part);
        match remote_entry.features.len().checked_sub(held) {
            Some(missing) if missing >= remote_missing[part] => all_missing.push(missing),
            _ => return Err(Conflict::FinerThanRemote),
        }
    }
    Ok(all_missing)
}

/// The same for a file that does not open. A download that another program left unfinished is still
/// of use, and is known by its first chunk, the tree.
fn missing_in_broken_file(
    local: &LocalChunks,
    base: &Archive,
    remote_missing: &[usize],
) -> Result<Vec<usize>, Conflict> {
    let has_same_tree = base
        .base
        .first()
        .is_some_and(|tree| local.is_in_older_file(tree));
    if !has_same_tree {
        return Err(Conflict::NotACopy);
    }
    let sound = base.announced.iter().filter(|refinement| {
        local.is_in_older_file(&refinement.location)
            && refinement.first >= remote_missing[refinement.part]
    });
    Ok(missing_with(base, sound))
}

/// The checksums of the tree and the coarsest bodies, which all copies of one build have in common.
fn coarsest_checksums(archive: &Archive) -> Vec<Checksum> {
    archive
        .base
        .iter()
        .filter(|location| matches!(location.tag, chunk::TREE | chunk::BODIES))
        .map(|location| location.checksum)
        .collect()
}
