//! The steps of a build, from a CAD file to the bytes of a `.mra` file.
//!
//! 1. Import the file as a scene.
//! 2. Work out each part's rules, protect the faces that mate, and drop instances if asked.
//! 3. Simplify each part on its own.
//! 4. Look for removals that make parts overlap. If the rules say so, keep those features and
//!    simplify their parts again.
//! 5. Put the features of all parts in one order, and lay out the file.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use brepress_base::cancel::CancelToken;
use brepress_base::error::Error;
use brepress_base::progress::Progress;
use brepress_brep::Body;
use brepress_features::recover::recover;
use brepress_features::reduce::{Feature, Reduced};
use brepress_features::rules::{ELEMENT_SIZE_SHARE, Interference, Need, Order, Rules, Way};
use brepress_model::assembly::{Catalogue, Placed, Scene, Tree};
use brepress_model::store::{self, Archive, Notes};

use crate::build::fitting;
use crate::build::importing::load_scene;
use crate::build::pool::Pool;
use crate::build::simplifying::Simplifier;
use crate::exchange::Imported;
use crate::mating::interference::{Overlap, overlaps};
use crate::settings::Settings;
use crate::summary::assembly::AssemblyReport;
use crate::summary::import::ImportReport;

/// How often parts are simplified again to avoid overlaps. Once is not always enough: a feature
/// that is kept for room can uncover another removal that takes the same room.
const MAX_RETRIES: usize = 4;

/// A new model, and what its build has found that the model does not store.
pub struct Built {
    pub archive: Archive,
    pub assembly: AssemblyReport,
    pub import: Option<ImportReport>,
}

pub fn build_archive(path: &Path, settings: &Settings) -> Result<Built, Error> {
    // Any workers that help to read the file end here, and give back their memory.
    let source = load_scene(path, &Pool::new(settings), settings)?;
    build_scene(source, path, settings)
}

/// Builds a model of a scene. `path` names the model in messages.
pub fn build_scene(source: Imported, path: &Path, settings: &Settings) -> Result<Built, Error> {
    let Imported {
        mut scene,
        mut warnings,
        report: import,
    } = source;
    let diagonal = scene.diagonal();
    let mut rules = rules_of_parts(&scene, &settings.rules, diagonal)?;
    let mut report = fitting::prepare(&mut scene, &mut rules, settings)?;

    let Scene { tree, bodies } = scene;
    let assembly_diagonal = if bodies.len() > 1 { diagonal } else { 0.0 };
    let simplifier = Simplifier::new(assembly_diagonal, settings);
    let bodies = bodies.into_iter().map(|(body, _)| body);
    let mut parts = simplifier.simplify_all(bodies.zip(&rules).collect())?;

    let interference = settings.rules.interference;
    if interference != Interference::Ignore && instance_count(&tree, parts.len()) > 1 {
        let placed = tree.placed_parts();
        let cancel = &settings.cancel;
        let found = if interference == Interference::Avoid {
            avoid_overlaps(&mut parts, &mut rules, &placed, &simplifier, cancel)?
        } else {
            overlaps(&parts, &placed, cancel)?
        };
        report.interferences = fitting::describe_overlaps(&found, &parts, &tree);
    }
    report.simplified_parts = simplifier.finish();

    settings.report(Progress::Writing);
    settings.cancel.check()?;
    warnings.extend(fitting::warnings(&report, interference));
    warnings.extend(Rules::idle_options(&rules));
    warnings.extend(warnings_of_parts(&parts, &rules, &tree));
    let archive = lay_out(&tree, parts, warnings, settings.rules.order, path)?;
    settings.cancel.check()?;
    Ok(Built {
        archive,
        assembly: report,
        import,
    })
}

fn rules_of_parts(scene: &Scene, rules: &Rules, diagonal: f64) -> Result<Vec<Rules>, Error> {
    let uses = scene.tree.part_uses(scene.bodies.len());
    let mut named_bodies = Vec::new();
    for ((name, _), (body, _)) in uses.into_iter().zip(&scene.bodies) {
        named_bodies.push((name, body));
    }
    rules.for_parts(&named_bodies, ELEMENT_SIZE_SHARE * diagonal)
}

fn instance_count(tree: &Tree, parts: usize) -> i64 {
    tree.part_uses(parts).iter().map(|(_, count)| count).sum()
}

/// Simplifies the parts that overlap others again, with the features at fault kept. Returns what
/// still overlaps.
fn avoid_overlaps(
    parts: &mut [Reduced],
    rules: &mut [Rules],
    placed: &[Placed],
    simplifier: &Simplifier,
    cancel: &CancelToken,
) -> Result<Vec<Overlap>, Error> {
    let mut found = overlaps(parts, placed, cancel)?;
    for _ in 0..MAX_RETRIES {
        if found.is_empty() {
            break;
        }
        let mut at_fault = BTreeSet::new();
        for overlap in &found {
            at_fault.insert(overlap.part);
            for (face, sources) in &overlap.faces {
                rules[overlap.part].require(*face, sources, Need::Room);
            }
        }
        let mut work = Vec::new();
        for &part in &at_fault {
            let Some(original) = original_body(&parts[part]) else {
                return Ok(found);
            };
            work.push((original, &rules[part]));
        }
        for (part, reduced) in at_fault.into_iter().zip(simplifier.simplify_all(work)?) {
            parts[part] = reduced;
        }
        found = overlaps(parts, placed, cancel)?;
    }
    Ok(found)
}

/// The originals are not kept in memory, since the records give them back.
fn original_body(part: &Reduced) -> Option<Body> {
    let records = part.features.iter().rev().map(|(_, record)| record.clone());
    recover(part.coarsest.clone(), records)
}

fn warnings_of_parts(parts: &[Reduced], rules: &[Rules], tree: &Tree) -> Vec<String> {
    let uses = tree.part_uses(parts.len());
    let mut warnings = Vec::new();
    for ((part, rules), (name, _)) in parts.iter().zip(rules).zip(uses) {
        for warning in &part.warnings {
            warnings.push(format!("{name}: {warning}"));
        }
        for face in faces_with_idle_rules(part, rules) {
            warnings.push(format!(
                "{name}: the rule for face #{face} does nothing: \
                 no feature of the chosen kinds has it"
            ));
        }
    }
    warnings
}

/// The STEP faces that the rules want removed, and that no feature turned out to have.
fn faces_with_idle_rules(part: &Reduced, rules: &Rules) -> Vec<u32> {
    let mut idle = rules.ways.clone();
    idle.retain(|_, way| *way != Way::Keep);
    for (feature, record) in &part.features {
        if feature.kind.replaces_solid() {
            continue;
        }
        for face in record.step_faces() {
            idle.remove(&face);
        }
    }
    for face in part.kept.iter().flat_map(|kept| &kept.step_faces) {
        idle.remove(face);
    }
    idle.into_keys().collect()
}

/// Orders the features of all parts, and makes the file in memory.
fn lay_out(
    tree: &Tree,
    mut parts: Vec<Reduced>,
    mut warnings: Vec<String>,
    order: Order,
    path: &Path,
) -> Result<Archive, Error> {
    let uses = tree.part_uses(parts.len());
    let catalogue = Catalogue::new(&mut parts, |part, feature| {
        let (_, instances) = uses[part];
        rank(order, feature, instances)
    });
    let mut seen = HashSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
    let kept = parts.iter_mut().map(|part| std::mem::take(&mut part.kept));
    let notes = Notes {
        warnings,
        kept: kept.collect(),
    };
    let bytes =
        store::write(tree, &catalogue, &parts, &notes).map_err(|cause| Error::read(path, cause))?;
    Archive::from_bytes(bytes, path)
}

/// Features of a lower rank are removed first.
fn rank(order: Order, feature: &Feature, instances: i64) -> f64 {
    match order {
        Order::Area => feature.area,
        Order::Error => {
            // One that saves nothing counts as saving one facet, since others may wait for it.
            let facets_saved = feature.saves.facets.max(1) as f64 * instances.max(1) as f64;
            feature.deviation / facets_saved
        }
    }
}
