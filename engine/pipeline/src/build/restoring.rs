//! Finds the edited part and its stored features, and has a worker put them back.

use std::path::Path;

use super::job::Restore;
use super::pipeline::load_scene;
use super::{Pool, Settings};
use crate::summary::{Restoration, Skipped};
use brepress_base::error::Error;
use brepress_base::error::suggestion;
use brepress_base::progress::Progress;
use brepress_features::recover::{Restored, Stored};
use brepress_model::assembly::Scene;
use brepress_model::store::Archive;

/// The edited file's scene with one part restored, or with all that the stored model has too.
pub fn restore_parts(
    archive: &Archive,
    path: &Path,
    name: Option<&str>,
    settings: &Settings,
) -> Result<(Scene, Restoration), Error> {
    let uses = archive.tree.part_uses(archive.catalogue.parts.len());
    if let Some(name) = name.filter(|name| named(&uses, name).is_empty()) {
        let hint = suggestion(name, uses.iter().map(|(name, _)| *name));
        return Err(Error::Request(format!(
            "the stored model has no part named '{name}'{hint}"
        )));
    }
    let pool = Pool::new(settings);
    let Scene { tree, mut bodies } = load_scene(path, &pool, settings)?.scene;
    let own = tree.part_uses(bodies.len());
    // A file of one part may call it anything.
    let alias = name
        .or((uses.len() == 1).then(|| uses[0].0))
        .filter(|_| own.len() == 1);
    let mut targets = name
        .filter(|_| alias.is_none())
        .map_or_else(|| (0..own.len()).collect(), |name| named(&own, name));
    targets.retain(|&target| !named(&uses, alias.unwrap_or(own[target].0)).is_empty());
    if targets.is_empty() {
        return Err(Error::read(
            path,
            name.map_or_else(
                || "the stored model has no part of its name: give one with --part".to_owned(),
                |name| format!("it has several parts, and none is named '{name}'"),
            ),
        ));
    }
    let mut report = Restoration {
        restored: 0,
        skipped: Vec::new(),
    };
    for (done, &target) in targets.iter().enumerate() {
        settings.report(Progress::Simplifying {
            done: done as u64,
            total: targets.len() as u64,
        });
        let name = alias.unwrap_or(own[target].0).trim();
        // Distinct parts may share a name. Each is tried, starting with the one in the same place.
        let (candidates, mut outcome) = (named(&uses, name), Err(String::new()));
        for &part in candidates
            .iter()
            .cycle()
            .skip(named(&own[..target], name).len())
            .take(candidates.len())
        {
            let stored = stored(archive, part)?;
            let job = Restore {
                stored: stored.clone(),
                edited: bodies[target].0.clone(),
            };
            outcome = pool
                .run(job, settings.part_timeout)
                .map(|restored| (stored, restored));
            if outcome.is_ok() {
                break;
            }
        }
        let (stored, restored) = outcome
            .map_err(|cause| Error::read(path, format!("'{name}' cannot be restored: {cause}")))?;
        add_to_report(&mut report, name, &stored, &restored);
        bodies[target].0 = restored.body;
    }
    Ok((Scene { tree, bodies }, report))
}

fn add_to_report(report: &mut Restoration, part: &str, stored: &Stored, restored: &Restored) {
    report.restored += stored.features[..restored.lacked]
        .iter()
        .map(|(feature, _)| feature.count)
        .sum::<u32>();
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

fn named(uses: &[(&str, i64)], name: &str) -> Vec<usize> {
    let label = |name: &str| name.trim().replace('/', "_");
    (0..uses.len())
        .filter(|&part| label(uses[part].0) == label(name))
        .collect()
}

/// A file that was cut short gives the features that it holds.
fn stored(archive: &Archive, part: usize) -> Result<Stored, Error> {
    let (entry, missing) = (&archive.catalogue.parts[part], archive.missing(part));
    let mut features = entry.features[missing..].to_vec();
    for feature in &mut features {
        feature.after = feature
            .after
            .iter()
            .filter_map(|earlier| earlier.checked_sub(missing as u32))
            .collect();
    }
    let features = features
        .into_iter()
        .zip(archive.records(part, missing)?.into_iter().rev())
        .collect();
    Ok(Stored {
        coarsest: archive.body(part, entry.features.len())?,
        quality: entry.quality,
        features,
    })
}
