//! Finds the edited part and its stored features, and has a worker put them back.
//!
//! Parts of the edited file are matched to stored parts by name. Only a file of one part may call
//! it anything, if it is clear which stored part is meant.

use std::path::Path;

use brepress_base::error::{Error, suggestion};
use brepress_base::progress::Progress;
use brepress_brep::Body;
use brepress_features::recover::{Restored, Stored, restore};
use brepress_model::assembly::{Scene, Tree};
use brepress_model::store::Archive;
use serde::{Deserialize, Serialize};

use crate::build::importing::load_scene;
use crate::build::job::{Job, JobError, JobKind};
use crate::build::pool::Pool;
use crate::settings::Settings;
use crate::summary::restoration::{Restoration, Skipped};

/// A part of the edited file that is to be restored.
struct Target<'a> {
    /// Its index in the edited file.
    part: usize,
    /// The name that it has in the stored model.
    name: &'a str,
    /// The stored parts of that name, in the order in which to try them. There is at least one.
    candidates: Vec<usize>,
}

/// The edited file's scene with one part restored, or with all that the stored model has too.
pub fn restore_parts(
    archive: &Archive,
    path: &Path,
    name: Option<&str>,
    settings: &Settings,
) -> Result<(Scene, Restoration), Error> {
    let stored_names = part_names(&archive.tree, archive.catalogue.parts.len());
    if let Some(name) = name
        && parts_named(&stored_names, name).is_empty()
    {
        let hint = suggestion(name, stored_names.iter().copied());
        return Err(Error::Request(format!(
            "the stored model has no part named '{name}'{hint}"
        )));
    }
    let pool = Pool::new(settings);
    let edited = load_scene(path, &pool, settings)?;
    let Scene { tree, mut bodies } = edited.scene;
    let edited_names = part_names(&tree, bodies.len());
    let targets = find_targets(&stored_names, &edited_names, name);
    if targets.is_empty() {
        let cause = match name {
            Some(name) => format!("it has several parts, and none is named '{name}'"),
            None => "the stored model has no part of its name: give one with --part".to_owned(),
        };
        return Err(Error::read(path, cause));
    }

    let mut report = Restoration {
        restored: 0,
        skipped: Vec::new(),
        import: edited.report,
        warnings: edited.warnings,
    };
    for (done, target) in targets.iter().enumerate() {
        settings.report(Progress::Simplifying {
            done: done as u64,
            total: targets.len() as u64,
        });
        let (body, _) = &mut bodies[target.part];
        let (stored, restored) = restore_target(archive, target, body, path, &pool, settings)?;
        add_to_report(&mut report, target.name, &stored, &restored);
        *body = restored.body;
    }
    Ok((Scene { tree, bodies }, report))
}

fn find_targets<'a>(
    stored_names: &[&'a str],
    edited_names: &[&'a str],
    wanted: Option<&'a str>,
) -> Vec<Target<'a>> {
    // The stored name of the file's only part, whatever the file calls it.
    let alias = match (edited_names, stored_names) {
        ([_], [only]) => wanted.or(Some(*only)),
        ([_], _) => wanted,
        _ => None,
    };
    let parts = match wanted {
        Some(name) if alias.is_none() => parts_named(edited_names, name),
        _ => (0..edited_names.len()).collect(),
    };
    let mut targets = Vec::new();
    for part in parts {
        let name = alias.unwrap_or(edited_names[part]).trim();
        let mut candidates = parts_named(stored_names, name);
        if candidates.is_empty() {
            continue;
        }
        // Distinct parts may share a name. The one in the same place among them is tried first.
        let place = parts_named(&edited_names[..part], name).len() % candidates.len();
        candidates.rotate_left(place);
        targets.push(Target {
            part,
            name,
            candidates,
        });
    }
    targets
}

/// Restores the first candidate that fits. If none does, the error is that of the last.
fn restore_target(
    archive: &Archive,
    target: &Target,
    edited: &Body,
    path: &Path,
    pool: &Pool,
    settings: &Settings,
) -> Result<(Stored, Restored), Error> {
    let mut last_cause = String::new();
    for &candidate in &target.candidates {
        let stored = stored_part(archive, candidate)?;
        let job = Restore {
            stored: stored.clone(),
            edited: edited.clone(),
        };
        match pool.execute(job, settings.part_timeout) {
            Ok(restored) => return Ok((stored, restored)),
            Err(cause) => match cause.fatal() {
                Some(error) => return Err(error),
                None => last_cause = cause.to_string(),
            },
        }
    }
    let cause = format!("'{}' cannot be restored: {last_cause}", target.name);
    Err(Error::read(path, cause))
}

fn add_to_report(report: &mut Restoration, part: &str, stored: &Stored, restored: &Restored) {
    for (feature, _) in &stored.features[..restored.lacked] {
        report.restored += feature.count;
    }
    for &(index, count, reason) in &restored.skipped {
        let (feature, record) = &stored.features[index];
        report.restored = report.restored.saturating_sub(count);
        report.skipped.push(Skipped {
            kind: feature.kind,
            part: part.to_owned(),
            count,
            size: feature.size,
            step_faces: record.step_faces(),
            reason: reason.to_string(),
        });
    }
}

fn part_names(tree: &Tree, parts: usize) -> Vec<&str> {
    let uses = tree.part_uses(parts);
    uses.into_iter().map(|(name, _)| name).collect()
}

/// The indices of the parts of a name, which may be given as it is written in instance paths.
fn parts_named(names: &[&str], name: &str) -> Vec<usize> {
    let wanted = path_label(name);
    (0..names.len())
        .filter(|&part| path_label(names[part]) == wanted)
        .collect()
}

fn path_label(name: &str) -> String {
    name.trim().replace('/', "_")
}

/// A file that was cut short gives the features that it holds.
fn stored_part(archive: &Archive, part: usize) -> Result<Stored, Error> {
    let entry = &archive.catalogue.parts[part];
    let missing = archive.missing(part);
    let mut features = entry.features[missing..].to_vec();
    for feature in &mut features {
        // Features name each other by index, and the list now starts later.
        let earlier = feature.after.iter();
        feature.after = earlier
            .filter_map(|index| index.checked_sub(missing as u32))
            .collect();
    }
    let records = archive.records(part, missing)?.into_iter().rev();
    Ok(Stored {
        coarsest: archive.body(part, entry.features.len())?,
        quality: entry.quality,
        features: features.into_iter().zip(records).collect(),
    })
}

#[derive(Serialize, Deserialize)]
struct Restore {
    stored: Stored,
    edited: Body,
}

inventory::submit!(JobKind::of::<Restore>());

impl Job for Restore {
    const TAG: u8 = 4;
    type Output = Restored;
    type Failure = JobError;

    fn run(self) -> Result<Restored, JobError> {
        restore(&self.stored, self.edited).map_err(JobError::failed)
    }
}
