//! The steps of a build that look at the assembly as a whole.

use crate::mating::{Layout, Mates, Overlap, hidden, mates};
use crate::summary::{AssemblyReport, Contact, Dropped, Interference};
use brepress_base::error::Error;
use brepress_brep::Graph;
use brepress_features::reduce::Reduced;
use brepress_features::rules::Need;
use brepress_features::rules::Rules;
use brepress_model::assembly::{Scene, Tree};

/// Marks what mates in each part's rules, and then leaves instances out. So the holes of bolts that are
/// dropped still count as holding them.
pub(super) fn prepare(
    scene: &mut Scene,
    whole: &Rules,
    rules: &mut Vec<Rules>,
) -> Result<AssemblyReport, Error> {
    let wants_mates = rules.iter().any(|rules| rules.keep_mating);
    if !wants_mates && !whole.drop_hidden && whole.drop_smaller_than.is_none() {
        return Ok(AssemblyReport::default());
    }
    let (placed, paths) = (scene.tree.placed_parts(), scene.tree.placed_paths());
    let (mut found, mut unseen) = (Mates::default(), vec![false; placed.len()]);
    if placed.len() > 1 && (wants_mates || whole.drop_hidden) {
        let graphs: Vec<_> = scene
            .bodies
            .iter()
            .map(|(body, _)| Graph::new(body.clone()))
            .collect();
        let layout = Layout::new(&graphs, &placed);
        if wants_mates {
            found = mates(&layout);
        }
        if whole.drop_hidden {
            unseen = hidden(&layout);
        }
    }
    for ((rules, faces), (body, _)) in rules
        .iter_mut()
        .zip(found.faces)
        .zip(&scene.bodies)
        .filter(|((rules, _), _)| rules.keep_mating)
    {
        faces
            .into_iter()
            .for_each(|face| rules.require(face, &body[face].sources, Need::Mates));
    }
    let contact = |(pair, touching, coaxial): ([usize; 2], bool, bool)| Contact {
        instances: pair.map(|instance| paths[instance].clone()),
        touching,
        coaxial,
    };
    let contacts = found.pairs.into_iter().map(contact).collect();

    let is_small = |part: usize| {
        whole
            .drop_smaller_than
            .is_some_and(|limit| scene.bodies[part].1.diagonal < limit)
    };
    let reasons = placed.iter().zip(unseen).map(|(placed, unseen)| {
        is_small(placed.part)
            .then_some("small")
            .or(unseen.then_some("hidden"))
    });
    let reasons: Vec<_> = reasons.collect();
    if reasons.iter().any(Option::is_some) {
        let pruned = scene
            .tree
            .without(&Vec::from_iter(reasons.iter().map(Option::is_some)));
        let (tree, parts) = pruned.ok_or_else(|| {
            Error::Request(
                "every part would be left out; choose a lower --drop-smaller-than".into(),
            )
        })?;
        *rules = parts.iter().map(|&part| rules[part].clone()).collect();
        *scene = Scene {
            tree,
            bodies: parts
                .iter()
                .map(|&part| scene.bodies[part].clone())
                .collect(),
        };
    }
    let dropped = paths.into_iter().zip(reasons).filter_map(|(path, reason)| {
        Some(Dropped {
            path,
            reason: reason?,
        })
    });
    Ok(AssemblyReport {
        contacts,
        dropped: dropped.collect(),
        ..AssemblyReport::default()
    })
}

pub(super) fn described(overlaps: &[Overlap], parts: &[Reduced], tree: &Tree) -> Vec<Interference> {
    let names = tree.part_uses(parts.len());
    let describe = |overlap: &Overlap| {
        let (feature, _) = &parts[overlap.part].features[overlap.feature];
        Interference {
            part: names[overlap.part].0.to_owned(),
            kind: feature.kind,
            count: overlap.count,
            size: feature.size,
            step_faces: overlap
                .faces
                .iter()
                .flat_map(|(_, sources)| sources)
                .copied()
                .collect(),
            with: overlap
                .others
                .iter()
                .map(|&other| names[other].0.to_owned())
                .collect(),
        }
    };
    overlaps.iter().map(describe).collect()
}

/// The lists are not stored, so the file says at least this much.
pub(super) fn warnings(
    report: &AssemblyReport,
    were_avoided: bool,
) -> impl Iterator<Item = String> {
    let advice = if were_avoided {
        "they could not be avoided"
    } else {
        "--interference avoid keeps those features"
    };
    let [dropped, overlapping] = [report.dropped.len(), report.interferences.len()];
    let dropped =
        (dropped > 0).then(|| format!("{dropped} of the instances are left out, as asked"));
    dropped.into_iter().chain(
        (overlapping > 0)
            .then(|| format!("{overlapping} of the removals make parts overlap; {advice}")),
    )
}
