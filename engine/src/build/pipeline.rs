//! Import, simplify each part, order the features, and lay out the file.

use std::cmp::Reverse;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use rayon::iter::{ParallelBridge, ParallelIterator};

use super::job::{Import, Simplify};
use super::{Pool, Progress, Settings};
use crate::Error;
use crate::assembly::{Catalogue, Scene};
use crate::brep::Body;
use crate::exchange::{Imported, Sniffed, sniff};
use crate::reduce::Reduced;
use crate::store::{self, Archive, Notes};

/// Reading has hung if it takes this long, plus as long again for each 10 MB. Real files take a
/// second or two for each MB, and compressed ones ten times that.
const READ_PATIENCE: Duration = Duration::from_secs(900);

/// Any model at the finest detail that it has.
fn load_scene(path: &Path, pool: &Pool, settings: &Settings) -> Result<Imported, Error> {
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
    let (diagonal, Scene { tree, bodies }) = (scene.diagonal(), scene);
    let mut parts =
        simplify_all(bodies.into_iter().map(|(body, _)| body).collect(), diagonal, &pool, settings)?;
    drop(pool);
    settings.report(Progress::Writing);
    for (part, (name, _)) in parts.iter().zip(tree.part_uses(parts.len())) {
        warnings.extend(part.warnings.iter().map(|warning| format!("{name}: {warning}")));
    }
    let mut seen = std::collections::HashSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
    let catalogue = Catalogue::new(&mut parts, |_, feature| feature.area);
    let notes =
        Notes { warnings, kept: parts.iter_mut().map(|part| std::mem::take(&mut part.kept)).collect() };
    let bytes = store::write(&tree, &catalogue, &parts, &notes).map_err(|cause| Error::read(path, cause))?;
    Archive::from_bytes(bytes, path)
}

fn simplify_all(
    bodies: Vec<Body>,
    assembly_diagonal: f64,
    pool: &Pool,
    settings: &Settings,
) -> Result<Vec<Reduced>, Error> {
    let (total, done) = (bodies.iter().map(|body| body.faces.len() as u64).sum(), AtomicU64::new(0));
    settings.report(Progress::Simplifying { done: 0, total });
    let simplify = |(index, body): (usize, Body)| {
        let faces = body.faces.len() as u64;
        let reduced = if settings.rules.kinds.is_empty() {
            Reduced::untouched(body, None)
        } else {
            let job = Simplify { body: body.clone(), rules: settings.rules.clone(), assembly_diagonal };
            let stays = |cause| Reduced::untouched(body, Some(format!("stays as it is: {cause}")));
            pool.run(job, settings.part_timeout).unwrap_or_else(stays)
        };
        settings
            .report(Progress::Simplifying { done: done.fetch_add(faces, Ordering::Relaxed) + faces, total });
        (index, reduced)
    };
    // Largest first, so that no long job is left to run alone at the end.
    let mut queue: Vec<_> = bodies.into_iter().enumerate().collect();
    queue.sort_by_key(|(_, body)| Reverse(body.faces.len()));
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(settings.jobs.clamp(1, queue.len().max(1))).build();
    let threads =
        threads.map_err(|error| Error::Request(format!("cannot start {} jobs: {error}", settings.jobs)))?;
    let mut parts: Vec<_> = threads.install(|| queue.into_iter().par_bridge().map(simplify).collect());
    parts.sort_by_key(|(index, _)| *index);
    Ok(parts.into_iter().map(|(_, reduced)| reduced).collect())
}
