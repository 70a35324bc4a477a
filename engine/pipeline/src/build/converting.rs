//! Writes a CAD file in another format, without making a model of it in between.

use std::collections::HashSet;
use std::path::Path;

use brepress_base::error::Error;
use brepress_base::progress::Progress;
use brepress_brep::Graph;
use brepress_brep::facets::Facets;
use brepress_features::reduce::Counts;
use brepress_model::assembly::Scene;
use rayon::prelude::*;

use crate::build::exporting::export_scene;
use crate::build::importing::load_scene;
use crate::build::pool::Pool;
use crate::exchange::Imported;
use crate::settings::Settings;
use crate::summary::import::Conversion;
use crate::summary::overview::Extent;

pub fn convert(input: &Path, output: &Path, settings: &Settings) -> Result<Conversion, Error> {
    let Imported {
        mut scene,
        mut warnings,
        report,
    } = load_scene(input, &Pool::new(settings), settings)?;
    let mut seen = HashSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));

    settings.report(Progress::Writing);
    let counts = settings.on_threads(|| count(&mut scene, settings))??;
    settings.on_threads(|| export_scene(scene, output, settings))??;
    Ok(Conversion {
        extent: Extent {
            faces: counts.faces,
            facets: counts.facets,
            bytes: 0,
            deviation: 0.0,
        },
        import: report,
        warnings,
    })
}

/// The faces and facets of all instances, as a model states them for level 0.
fn count(scene: &mut Scene, settings: &Settings) -> Result<Counts, Error> {
    let uses = scene.tree.part_uses(scene.bodies.len());
    let parts = scene.bodies.par_iter_mut().zip(uses);
    parts
        .with_max_len(1)
        .map(|((body, quality), (_, instances))| {
            settings.cancel.check()?;
            let graph = Graph::new(std::mem::take(body));
            let counts = Counts::of(&graph, &Facets::new(*quality));
            *body = graph.into_body();
            Ok(Counts::default().plus(counts, instances))
        })
        .try_reduce(Counts::default, |sum, part| Ok(sum.plus(part, 1)))
}
