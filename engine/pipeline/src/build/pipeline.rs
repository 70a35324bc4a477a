//! Import, simplify each part, order the features, and lay out the file.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use super::job::Import;
use super::simplifying::Simplifier;
use super::{Pool, Progress, Settings, fitting};
use crate::exchange::{Imported, Sniffed, sniff};
use crate::mating::{Overlap, overlaps};
use crate::summary::AssemblyReport;
use brepress_base::error::Error;
use brepress_base::scratch::Scratch;
use brepress_brep::Body;
use brepress_features::recover::recover;
use brepress_features::reduce::{Feature, Reduced};
use brepress_features::rules::ELEMENT_SIZE_SHARE;
use brepress_features::rules::Rules;
use brepress_features::rules::{Interference, Need, Order, Way};
use brepress_model::assembly::{Catalogue, Placed, Scene};
use brepress_model::store::{self, Archive, Notes};

/// Reading has hung if it takes this long, plus as long again for each 10 MB. Real files take a
/// second or two for each MB, and compressed ones ten times that.
const READ_PATIENCE: Duration = Duration::from_secs(900);

/// A feature that is kept for room can uncover another removal that takes the same room.
const RETRIES: usize = 4;

/// Any model at the finest detail that it has.
pub fn load_scene(path: &Path, pool: &Pool, settings: &Settings) -> Result<Imported, Error> {
    settings.report(Progress::Reading);
    if sniff(path)? == Sniffed::Mra {
        let archive = Archive::open(path)?;
        let parts = archive.catalogue.parts.iter().enumerate();
        let bodies = parts
            .map(|(part, entry)| Ok((archive.body(part, archive.missing(part))?, entry.quality)));
        let scene = Scene {
            bodies: bodies.collect::<Result<_, Error>>()?,
            tree: archive.tree,
        };
        return Ok(Imported {
            scene,
            warnings: Vec::new(),
        });
    }
    let scratch =
        Scratch::new().map_err(|error| Error::read(path, format!("no scratch folder: {error}")))?;
    let job = Import {
        path: path.into(),
        scratch: scratch.path().into(),
        allow_outside: settings.allow_outside_references,
        // Only a worker may fork, since it has no other threads at work.
        processes: if settings.worker_program.is_some() {
            settings.jobs.clamp(1, crate::settings::cores())
        } else {
            1
        },
    };
    let tens_of_megabytes = path.metadata().map_or(0.0, |file| file.len() as f64 / 1e7);
    pool.run(job, READ_PATIENCE.mul_f64(1.0 + tens_of_megabytes))
        .map_err(|cause| Error::read(path, cause))
}

pub fn build_archive(path: &Path, settings: &Settings) -> Result<(Archive, AssemblyReport), Error> {
    // The worker that reads the file ends here, and gives back its memory.
    let source = load_scene(path, &Pool::new(settings), settings)?;
    build_scene(source, path, settings)
}

/// `path` names the model in messages.
pub fn build_scene(
    source: Imported,
    path: &Path,
    settings: &Settings,
) -> Result<(Archive, AssemblyReport), Error> {
    let Imported {
        mut scene,
        mut warnings,
    } = source;
    let (diagonal, uses) = (scene.diagonal(), scene.tree.part_uses(scene.bodies.len()));
    let named: Vec<_> = uses
        .iter()
        .zip(&scene.bodies)
        .map(|((name, _), (body, _))| (*name, body))
        .collect();
    let mut rules = settings
        .rules
        .for_parts(&named, ELEMENT_SIZE_SHARE * diagonal)?;
    let mut report = fitting::prepare(&mut scene, &settings.rules, &mut rules)?;
    let Scene { tree, bodies } = scene;
    let (uses, diagonal) = (
        tree.part_uses(bodies.len()),
        if bodies.len() > 1 { diagonal } else { 0.0 },
    );
    let simplifier = Simplifier::new(diagonal, settings);
    let simplify = |work: Vec<(Body, &Rules)>| simplifier.all(work);
    let mut parts = simplify(
        bodies
            .into_iter()
            .map(|(body, _)| body)
            .zip(&rules)
            .collect(),
    )?;
    let avoids = settings.rules.interference == Interference::Avoid;
    if settings.rules.interference != Interference::Ignore
        && uses.iter().map(|(_, count)| count).sum::<i64>() > 1
    {
        let found = make_room(
            &mut parts,
            &mut rules,
            &tree.placed_parts(),
            if avoids { RETRIES } else { 0 },
            simplify,
        )?;
        report.interferences = fitting::described(&found, &parts, &tree);
    }
    warnings.extend(fitting::warnings(&report, avoids));
    report.simplified_parts = simplifier.into_count();
    settings.report(Progress::Writing);
    warnings.extend(Rules::idle_options(&rules));
    for ((part, rules), (name, _)) in parts.iter().zip(&rules).zip(&uses) {
        let all = part.warnings.iter().cloned().chain(idle_ways(part, rules));
        warnings.extend(all.map(|warning| format!("{name}: {warning}")));
    }
    let mut seen = std::collections::HashSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
    let catalogue = Catalogue::new(&mut parts, |part, feature| {
        rank(settings.rules.order, feature, uses[part].1)
    });
    let notes = Notes {
        warnings,
        kept: parts
            .iter_mut()
            .map(|part| std::mem::take(&mut part.kept))
            .collect(),
    };
    let bytes = store::write(&tree, &catalogue, &parts, &notes)
        .map_err(|cause| Error::read(path, cause))?;
    Ok((Archive::from_bytes(bytes, path)?, report))
}

/// Simplifies the parts that overlap others again, with those features kept. Returns what still overlaps.
fn make_room(
    parts: &mut [Reduced],
    rules: &mut [Rules],
    placed: &[Placed],
    retries: usize,
    simplify: impl Fn(Vec<(Body, &Rules)>) -> Result<Vec<Reduced>, Error>,
) -> Result<Vec<Overlap>, Error> {
    let mut found = overlaps(parts, placed);
    for _ in 0..retries {
        let again: BTreeSet<_> = found.iter().map(|overlap| overlap.part).collect();
        if again.is_empty() {
            break;
        }
        for overlap in &found {
            overlap.faces.iter().for_each(|(face, sources)| {
                rules[overlap.part].require(*face, sources, Need::Room)
            });
        }
        let original = |part: &Reduced| {
            recover(
                part.coarsest.clone(),
                part.features.iter().rev().map(|(_, record)| record.clone()),
            )
        };
        let Some(work) = again
            .iter()
            .map(|&part| Some((original(&parts[part])?, &rules[part])))
            .collect()
        else {
            break;
        };
        again
            .iter()
            .zip(simplify(work)?)
            .for_each(|(&part, reduced)| parts[part] = reduced);
        found = overlaps(parts, placed);
    }
    Ok(found)
}

fn rank(order: Order, feature: &Feature, instances: i64) -> f64 {
    match order {
        Order::Area => feature.area,
        // One that saves nothing counts as saving one facet, since others may be waiting for it.
        Order::Error => {
            feature.deviation / (feature.saves.facets.max(1) as f64 * instances.max(1) as f64)
        }
    }
}

/// A warning for each face that the rules want removed, and that no feature turned out to have.
fn idle_ways(part: &Reduced, rules: &Rules) -> Vec<String> {
    let mut idle = rules.ways.clone();
    idle.retain(|_, way| *way != Way::Keep);
    let removed = part
        .features
        .iter()
        .filter(|(feature, _)| !feature.kind.replaces_solid());
    let kept = part
        .kept
        .iter()
        .flat_map(|kept| kept.step_faces.iter().copied());
    for face in removed
        .flat_map(|(_, record)| record.step_faces())
        .chain(kept)
    {
        idle.remove(&face);
    }
    let warning = |face| {
        format!("the rule for face #{face} does nothing: no feature of the chosen kinds has it")
    };
    idle.into_keys().map(warning).collect()
}
