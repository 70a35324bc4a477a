//! Readies a scene for the mesher, by joining its loose faces, and meshes it.

use brepress_base::error::Error;
use brepress_base::progress::Progress;
use brepress_brep::tolerance::Tolerances;
use brepress_features::reduce::Gauges;
use brepress_model::assembly::Scene;
use brepress_pipeline::build::Pool;
use brepress_pipeline::settings::Settings;

use crate::join::{Sew, gather_loose_faces, is_loose};
use crate::weld::weld_junctions;
use crate::{Mesh, MeshSettings};

pub fn mesh_scene(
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
    for (part, (body, quality)) in scene
        .bodies
        .iter_mut()
        .enumerate()
        .filter(|(part, _)| may_join(*part))
    {
        if body.faces.len() > 1 && is_loose(body) {
            match pool.run(Sew(body.clone()), settings.part_timeout) {
                Ok(sewn) => *body = sewn,
                Err(cause) => warnings.push(format!(
                    "{}: its loose faces are not joined: {cause}",
                    names[part].0
                )),
            }
        }
        weld_junctions(body, Tolerances::for_part(quality.diagonal));
    }
    let faces = scene.bodies.iter().map(|(body, _)| body.faces.len()).sum();
    Ok(settings
        .in_jobs(faces, || Mesh::new(&scene, gauges, how))??
        .with_warnings(warnings))
}
