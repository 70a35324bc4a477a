//! The steps of a build that look at the assembly as a whole.

use brepress_base::error::Error;
use brepress_brep::Graph;
use brepress_features::reduce::Reduced;
use brepress_features::rules::{self, Need, Rules};
use brepress_model::assembly::{Placed, Scene, Tree};

use crate::mating::contacts::{Mates, mates};
use crate::mating::hidden::hidden;
use crate::mating::interference::Overlap;
use crate::mating::layout::Layout;
use crate::settings::Settings;
use crate::summary::assembly::{AssemblyReport, Contact, Dropped, Interference};

/// What the geometry says about the instances. What the rules do not ask for is left empty.
struct Findings {
    mates: Mates,
    /// For each instance.
    is_hidden: Vec<bool>,
}

/// Marks what mates in each part's rules, and then leaves instances out. In that order, the holes
/// of bolts that are dropped still count as holding them.
///
/// `rules` has an entry for each part of the scene, before and after.
pub(super) fn prepare(
    scene: &mut Scene,
    rules: &mut Vec<Rules>,
    settings: &Settings,
) -> Result<AssemblyReport, Error> {
    let mut report = AssemblyReport::default();
    let whole = &settings.rules;
    if !wants_mates(rules) && !whole.drop_hidden && whole.drop_smaller_than.is_none() {
        return Ok(report);
    }
    let placed = scene.tree.placed_parts();
    let paths = scene.tree.placed_paths();
    let findings = examine(scene, &placed, rules, settings)?;

    protect_mating_faces(scene, &findings.mates, rules);
    for pair in &findings.mates.pairs {
        report.contacts.push(Contact {
            instances: pair.instances.map(|instance| paths[instance].clone()),
            touching: pair.touching,
            coaxial: pair.coaxial,
        });
    }

    let mut is_dropped = vec![false; placed.len()];
    for (instance, (placed, path)) in placed.iter().zip(paths).enumerate() {
        let (_, quality) = &scene.bodies[placed.part];
        let reason = match whole.drop_smaller_than {
            Some(limit) if quality.diagonal < limit => "small",
            _ if findings.is_hidden[instance] => "hidden",
            _ => continue,
        };
        is_dropped[instance] = true;
        report.dropped.push(Dropped { path, reason });
    }
    if !report.dropped.is_empty() {
        drop_instances(scene, rules, &is_dropped)?;
    }
    Ok(report)
}

fn wants_mates(rules: &[Rules]) -> bool {
    rules.iter().any(|rules| rules.keep_mating)
}

fn examine(
    scene: &Scene,
    placed: &[Placed],
    rules: &[Rules],
    settings: &Settings,
) -> Result<Findings, Error> {
    let mut findings = Findings {
        mates: Mates::default(),
        is_hidden: vec![false; placed.len()],
    };
    let is_asked = wants_mates(rules) || settings.rules.drop_hidden;
    if placed.len() <= 1 || !is_asked {
        return Ok(findings);
    }
    let bodies = scene.bodies.iter();
    let graphs: Vec<_> = bodies.map(|(body, _)| Graph::new(body.clone())).collect();
    let layout = Layout::new(&graphs, placed, &settings.cancel)?;
    if wants_mates(rules) {
        findings.mates = mates(&layout, &settings.cancel)?;
    }
    if settings.rules.drop_hidden {
        findings.is_hidden = hidden(&layout, &settings.cancel)?;
    }
    Ok(findings)
}

fn protect_mating_faces(scene: &Scene, mates: &Mates, rules: &mut [Rules]) {
    for (part, faces) in mates.faces.iter().enumerate() {
        if !rules[part].keep_mating {
            continue;
        }
        let (body, _) = &scene.bodies[part];
        for &face in faces {
            rules[part].require(face, &body[face].sources, Need::Mates);
        }
    }
}

/// Parts that lose their last instance go too, with their rules.
fn drop_instances(
    scene: &mut Scene,
    rules: &mut Vec<Rules>,
    is_dropped: &[bool],
) -> Result<(), Error> {
    let Some((tree, remaining)) = scene.tree.without(is_dropped) else {
        return Err(Error::Request(
            "every part would be left out; choose a lower --drop-smaller-than".into(),
        ));
    };
    *rules = remaining.iter().map(|&part| rules[part].clone()).collect();
    let bodies = remaining.iter().map(|&part| scene.bodies[part].clone());
    *scene = Scene {
        tree,
        bodies: bodies.collect(),
    };
    Ok(())
}

/// The overlaps as they are reported, with names in place of indices.
pub(super) fn describe_overlaps(
    overlaps: &[Overlap],
    parts: &[Reduced],
    tree: &Tree,
) -> Vec<Interference> {
    let uses = tree.part_uses(parts.len());
    let names: Vec<&str> = uses.into_iter().map(|(name, _)| name).collect();
    let mut described = Vec::new();
    for overlap in overlaps {
        let (feature, _) = &parts[overlap.part].features[overlap.feature];
        let step_faces = overlap.faces.iter().flat_map(|(_, sources)| sources);
        let others = overlap.others.iter().map(|&other| names[other].to_owned());
        described.push(Interference {
            part: names[overlap.part].to_owned(),
            kind: feature.kind,
            count: overlap.count,
            size: feature.size,
            step_faces: step_faces.copied().collect(),
            with: others.collect(),
        });
    }
    described
}

/// The report's lists are not stored, so the file says at least this much.
pub(super) fn warnings(report: &AssemblyReport, interference: rules::Interference) -> Vec<String> {
    let mut warnings = Vec::new();
    let dropped = report.dropped.len();
    if dropped > 0 {
        warnings.push(format!("{dropped} of the instances are left out, as asked"));
    }
    let overlapping = report.interferences.len();
    if overlapping > 0 {
        let advice = if interference == rules::Interference::Avoid {
            "they could not be avoided"
        } else {
            "--interference avoid keeps those features"
        };
        warnings.push(format!(
            "{overlapping} of the removals make parts overlap; {advice}"
        ));
    }
    warnings
}
