//! Finds the edited part and its stored features, and has a worker put them back.

use std::path::Path;

use super::job::Restore;
use super::pipeline::load_scene;
use super::{Pool, Settings};
use crate::assembly::Scene;
use crate::error::suggestion;
use crate::recover::Stored;
use crate::report::{Restoration, Skipped};
use crate::store::Archive;
use crate::{Error, Progress};

/// The edited file's scene with that part restored.
pub(crate) fn restore_part(
    archive: &Archive,
    path: &Path,
    name: Option<&str>,
    settings: &Settings,
) -> Result<(Scene, Restoration), Error> {
    let uses = archive.tree.part_uses(archive.catalogue.parts.len());
    let name = match (name, &uses[..]) {
        (Some(name), _) | (None, &[(name, _)]) => name.trim(),
        _ => {
            return Err(Error::Request(format!(
                "the stored model has {} parts: name one with --part",
                uses.len()
            )));
        }
    };
    let candidates = named(&uses, name);
    if candidates.is_empty() {
        let hint = suggestion(name, uses.iter().map(|(name, _)| *name));
        return Err(Error::Request(format!("the stored model has no part named '{name}'{hint}")));
    }
    let pool = Pool::new(settings);
    let mut scene = load_scene(path, &pool, settings)?.scene;
    let edited = if scene.bodies.len() == 1 {
        vec![0]
    } else {
        named(&scene.tree.part_uses(scene.bodies.len()), name)
    };
    if edited.is_empty() {
        return Err(Error::read(path, format!("it has several parts, and none is named '{name}'")));
    }
    let mut report = Restoration { part: name.to_owned(), restored: 0, skipped: Vec::new() };
    for (done, &target) in edited.iter().enumerate() {
        settings.report(Progress::Simplifying { done: done as u64, total: edited.len() as u64 });
        // Distinct parts may share a name. Each is tried, starting with the one in the same place.
        let mut outcome = Err(String::new());
        for &part in candidates.iter().cycle().skip(done).take(candidates.len()) {
            let stored = stored(archive, part)?;
            let job = Restore { stored: stored.clone(), edited: scene.bodies[target].0.clone() };
            outcome = pool.run(job, settings.part_timeout).map(|restored| (stored, restored));
            if outcome.is_ok() {
                break;
            }
        }
        let (stored, restored) =
            outcome.map_err(|cause| Error::read(path, format!("'{name}' cannot be restored: {cause}")))?;
        report.restored +=
            stored.features[..restored.lacked].iter().map(|(feature, _)| feature.count).sum::<u32>();
        for (index, count, reason) in restored.skipped {
            let (feature, record) = &stored.features[index];
            report.restored -= count;
            report.skipped.push(Skipped {
                kind: feature.kind,
                count,
                size: feature.size,
                step_faces: record.step_faces(),
                reason: reason.to_string(),
            });
        }
        scene.bodies[target].0 = restored.body;
    }
    Ok((scene, report))
}

fn named(uses: &[(&str, i64)], name: &str) -> Vec<usize> {
    (0..uses.len()).filter(|&part| uses[part].0.trim().replace('/', "_") == name.replace('/', "_")).collect()
}

/// A file that was cut short gives the features that it holds.
fn stored(archive: &Archive, part: usize) -> Result<Stored, Error> {
    let (entry, missing) = (&archive.catalogue.parts[part], archive.missing(part));
    let mut features = entry.features[missing..].to_vec();
    for feature in &mut features {
        feature.after =
            feature.after.iter().filter_map(|earlier| earlier.checked_sub(missing as u32)).collect();
    }
    let features = features.into_iter().zip(archive.records(part, missing)?.into_iter().rev()).collect();
    Ok(Stored { coarsest: archive.body(part, entry.features.len())?, quality: entry.quality, features })
}
