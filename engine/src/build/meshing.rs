//! Readies a resolution of a model for the mesher: its thicknesses, and its loose faces joined.

use super::job::Sew;
use super::{Pool, Progress, Settings};
use crate::Error;
use crate::assembly::{Choice, Scene};
use crate::brep::tolerance::Slack;
use crate::mesh::{Gauges, Mesh, MeshSettings, gather_loose_faces, is_loose, weld_junctions};
use crate::store::Archive;

/// What thinning has left on each variant of a choice.
pub(crate) fn gauges(archive: &Archive, choice: &Choice) -> Result<Vec<Gauges>, Error> {
    let gauges = |&(part, removed): &(usize, usize)| {
        let features = &archive.catalogue.parts[part].features[..removed];
        let Some(first) = features.iter().position(|feature| feature.kind == crate::Kind::Wall) else {
            return Ok(Gauges::default());
        };
        let first = first.max(archive.missing(part));
        let records = archive.records(part, first)?;
        Ok(Gauges::of(records.iter().rev().take(removed - first).flat_map(|record| &record.recipes)))
    };
    choice.variants.iter().map(gauges).collect()
}

pub(crate) fn mesh_scene(
    mut scene: Scene,
    gauges: &[Gauges],
    how: &MeshSettings,
    settings: &Settings,
) -> Result<Mesh, Error> {
    settings.report(Progress::Meshing);
    let may_join = |part: usize| gauges[part].is_empty();
    gather_loose_faces(&mut scene, may_join);
    let (pool, mut warnings) = (Pool::new(settings), Vec::new());
    let names = scene.tree.part_uses(scene.bodies.len());
    for (part, (body, quality)) in scene.bodies.iter_mut().enumerate().filter(|(part, _)| may_join(*part)) {
        if body.faces.len() > 1 && is_loose(body) {
            match pool.run(Sew(body.clone()), settings.part_timeout) {
                Ok(sewn) => *body = sewn,
                Err(cause) => {
                    warnings.push(format!("{}: its loose faces are not joined: {cause}", names[part].0))
                }
            }
        }
        weld_junctions(body, Slack::for_part(quality.diagonal));
    }
    let faces = scene.bodies.iter().map(|(body, _)| body.faces.len()).sum();
    Ok(settings.in_jobs(faces, || Mesh::new(&scene, gauges, how))??.with_warnings(warnings))
}
