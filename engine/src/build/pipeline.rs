//! Import, simplify each part, order the features, and lay out the file.

use std::cmp::Reverse;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use rayon::iter::{ParallelBridge, ParallelIterator};

use super::job::{Import, Simplify};
use super::{Pool, Progress, Settings};
use crate::assembly::{Catalogue, Scene};
use crate::brep::Body;
use crate::exchange::{Imported, Sniffed, sniff};
use crate::reduce::{Feature, Reduced};
use crate::rules::{Order, Way};
use crate::store::{self, Archive, Notes};
use crate::{Error, Rules};

/// Reading has hung if it takes this long, plus as long again for each 10 MB. Real files take a
/// second or two for each MB, and compressed ones ten times that.
const READ_PATIENCE: Duration = Duration::from_secs(900);

/// Any model at the finest detail that it has.
pub(super) fn load_scene(path: &Path, pool: &Pool, settings: &Settings) -> Result<Imported, Error> {
    settings.report(Progress::Reading);
    if sniff(path)? == Sniffed::Mra {
        let archive = Archive::open(path)?;
        let parts = archive.catalogue.parts.iter().enumerate();
        let bodies =
            parts.map(|(part, entry)| Ok((archive.body(part, archive.missing(part))?, entry.quality)));
        let scene = Scene { bodies: bodies.collect::<Result<_, Error>>()?, tree: archive.tree };
        return Ok(Imported { scene, warnings: Vec::new() });
    }
    let scratch = tempfile::Builder::new().prefix("brepress-").tempdir();
    let scratch = scratch.map_err(|error| Error::read(path, format!("no scratch folder: {error}")))?;
    let job = Import {
        path: path.into(),
        scratch: scratch.path().into(),
        allow_outside: settings.allow_outside_references,
    };
    let tens_of_megabytes = path.metadata().map_or(0.0, |file| file.len() as f64 / 1e7);
    pool.run(job, READ_PATIENCE.mul_f64(1.0 + tens_of_megabytes)).map_err(|cause| Error::read(path, cause))
}

pub(crate) fn build_archive(path: &Path, settings: &Settings) -> Result<Archive, Error> {
    let pool = Pool::new(settings);
    let Imported { scene, mut warnings } = load_scene(path, &pool, settings)?;
    let (diagonal, Scene { tree, bodies }) =
        (if scene.bodies.len() > 1 { scene.diagonal() } else { 0.0 }, scene);
    let uses = tree.part_uses(bodies.len());
    let named: Vec<_> = uses.iter().zip(&bodies).map(|((name, _), (body, _))| (*name, body)).collect();
    let rules = settings.rules.for_parts(&named)?;
    let work = bodies.into_iter().map(|(body, _)| body).zip(&rules).collect();
    let mut parts = simplify_all(work, diagonal, &pool, settings)?;
    drop(pool);
    settings.report(Progress::Writing);
    warnings.extend(Rules::idle_options(&rules));
    for ((part, rules), (name, _)) in parts.iter().zip(&rules).zip(&uses) {
        let all = part.warnings.iter().cloned().chain(idle_ways(part, rules));
        warnings.extend(all.map(|warning| format!("{name}: {warning}")));
    }
    let mut seen = std::collections::HashSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
    let catalogue =
        Catalogue::new(&mut parts, |part, feature| rank(settings.rules.order, feature, uses[part].1));
    let notes =
        Notes { warnings, kept: parts.iter_mut().map(|part| std::mem::take(&mut part.kept)).collect() };
    let bytes = store::write(&tree, &catalogue, &parts, &notes).map_err(|cause| Error::read(path, cause))?;
    Archive::from_bytes(bytes, path)
}

fn rank(order: Order, feature: &Feature, instances: i64) -> f64 {
    match order {
        Order::Area => feature.area,
        // One that saves nothing counts as saving one facet, since others may be waiting for it.
        Order::Error => feature.deviation / (feature.saves.facets.max(1) as f64 * instances.max(1) as f64),
    }
}

/// A warning for each face that the rules want removed, and that no feature turned out to have.
fn idle_ways(part: &Reduced, rules: &Rules) -> Vec<String> {
    let mut idle = rules.ways.clone();
    idle.retain(|_, way| *way != Way::Keep);
    let removed = part.features.iter().filter(|(feature, _)| !feature.kind.replaces_solid());
    let kept = part.kept.iter().flat_map(|kept| kept.step_faces.iter().copied());
    for face in removed.flat_map(|(_, record)| record.step_faces()).chain(kept) {
        idle.remove(&face);
    }
    let warning =
        |face| format!("the rule for face #{face} does nothing: no feature of the chosen kinds has it");
    idle.into_keys().map(warning).collect()
}

fn simplify_all(
    bodies: Vec<(Body, &Rules)>,
    assembly_diagonal: f64,
    pool: &Pool,
    settings: &Settings,
) -> Result<Vec<Reduced>, Error> {
    let (total, done) = (bodies.iter().map(|(body, _)| body.faces.len() as u64).sum(), AtomicU64::new(0));
    settings.report(Progress::Simplifying { done: 0, total });
    let simplify = |(index, (body, rules)): (usize, (Body, &Rules))| {
        let faces = body.faces.len() as u64;
        let reduced = if rules.kinds.is_empty() {
            Reduced::untouched(body, None)
        } else {
            let job = Simplify { body: body.clone(), rules: rules.clone(), assembly_diagonal };
            let stays = |cause| Reduced::untouched(body, Some(format!("stays as it is: {cause}")));
            pool.run(job, settings.part_timeout).unwrap_or_else(stays)
        };
        settings
            .report(Progress::Simplifying { done: done.fetch_add(faces, Ordering::Relaxed) + faces, total });
        (index, reduced)
    };
    // Largest first, so that no long job is left to run alone at the end.
    let mut queue: Vec<_> = bodies.into_iter().enumerate().collect();
    queue.sort_by_key(|(_, (body, _))| Reverse(body.faces.len()));
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(settings.jobs.clamp(1, queue.len().max(1))).build();
    let threads =
        threads.map_err(|error| Error::Request(format!("cannot start {} jobs: {error}", settings.jobs)))?;
    let mut parts: Vec<_> = threads.install(|| queue.into_iter().par_bridge().map(simplify).collect());
    parts.sort_by_key(|(index, _)| *index);
    Ok(parts.into_iter().map(|(_, reduced)| reduced).collect())
}
