//! Readies a scene for the mesher, by joining its loose faces, and meshes it.

use brepress_base::error::Error;
use brepress_base::progress::Progress;
use brepress_brep::tolerance::Tolerances;
use brepress_features::reduce::Gauges;
use brepress_model::assembly::Scene;
use brepress_pipeline::build::Pool;
use brepress_pipeline::settings::Settings;

use crate::join::{Sew, gather_loose_faces, is_loose};
use crate::mesh::Mesh;
use crate::settings::MeshSettings;
use crate::weld::weld_junctions;

/// Meshes a scene. `gauges` has the thicknesses and sections of each of its parts.
pub fn mesh_scene(
    mut scene: Scene,
    gauges: &[Gauges],
    how: &MeshSettings,
    settings: &Settings,
) -> Result<Mesh, Error> {
    settings.report(Progress::Meshing);
    // Gauges name faces and edges by their ids, which joining would change.
    let may_join = |part: usize| gauges[part].is_empty();
    gather_loose_faces(&mut scene, may_join);

    let pool = Pool::new(settings);
    let uses = scene.tree.part_uses(scene.bodies.len());
    let mut warnings = Vec::new();
    for (part, (body, quality)) in scene.bodies.iter_mut().enumerate() {
        if !may_join(part) {
            continue;
        }
        if body.faces.len() > 1 && is_loose(body) {
            match pool.execute(Sew(body.clone()), settings.part_timeout) {
                Ok(sewn) => *body = sewn,
                Err(cause) => {
                    if let Some(fatal) = cause.fatal() {
                        return Err(fatal);
                    }
                    let (name, _) = uses[part];
                    warnings.push(format!("{name}: its loose faces are not joined: {cause}"));
                }
            }
        }
        weld_junctions(body, Tolerances::for_part(quality.diagonal));
    }

    let faces = scene.bodies.iter().map(|(body, _)| body.faces.len()).sum();
    let mut mesh = settings.in_jobs(faces, || Mesh::new(&scene, gauges, how))??;
    mesh.report.warnings.extend(warnings);
    Ok(mesh)
}
