//! The mesh of a whole scene. Each part is meshed once, however often it is placed.

use std::path::Path;

use brepress_base::error::Error;
use brepress_features::reduce::Gauges;
use brepress_model::assembly::Scene;
use glam::DAffine3;
use rayon::prelude::*;

use crate::estimate::estimate_elements;
use crate::groups::GroupedPart;
use crate::part::mesh_part;
use crate::report::MeshReport;
use crate::settings::MeshSettings;
use crate::sizing::Sizing;
use crate::write;

/// No setting allows more elements than this. Nodes and half-edges are numbered in 32 bits, and
/// there are several to an element.
const MAX_ELEMENTS: u64 = (u32::MAX / 8) as u64;

/// Triangles for the faces of a model, and segments for its wires.
pub struct Mesh {
    pub(crate) parts: Vec<GroupedPart>,
    pub(crate) instances: Vec<Instance>,
    pub(crate) report: MeshReport,
    pub(crate) for_abaqus: bool,
}

/// A part where it stands in the whole.
pub(crate) struct Instance {
    pub path: String,
    pub part: usize,
    pub placement: DAffine3,
}

impl Mesh {
    #[doc(hidden)]
    pub fn new(scene: &Scene, gauges: &[Gauges], settings: &MeshSettings) -> Result<Self, Error> {
        let sizing = settings.sizing(scene.diagonal())?;
        let uses = scene.tree.part_uses(scene.bodies.len());
        check_element_count(scene, &uses, sizing, settings.max_elements)?;

        let order = settings.element_order(gauges);
        let parts: Vec<_> = scene
            .bodies
            .par_iter()
            .zip(gauges)
            .map(|((body, _), gauges)| {
                let mesh = mesh_part(body, sizing, order);
                GroupedPart::new(body, mesh, gauges, settings.thickness)
            })
            .collect();

        let mut instances = Vec::new();
        for (placed, path) in scene
            .tree
            .placed_parts()
            .iter()
            .zip(scene.tree.placed_paths())
        {
            instances.push(Instance {
                path,
                part: placed.part,
                placement: placed.placement,
            });
        }
        let report = MeshReport::new(&parts, &uses, &instances, sizing);
        Ok(Self {
            parts,
            instances,
            report,
            for_abaqus: settings.for_abaqus,
        })
    }

    /// Counts, quality, and the faces that need a look.
    pub fn report(&self) -> &MeshReport {
        &self.report
    }

    /// Writes STL, Gmsh 4.1 (`.msh`), VTK (`.vtu`) or Abaqus and CalculiX input (`.inp`), by the
    /// path's ending.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write::save(self, path.as_ref())
    }

    /// Fails now if a mesh could not be saved there later.
    pub fn check_output(path: impl AsRef<Path>) -> Result<(), Error> {
        write::check(path.as_ref())
    }
}

/// Refuses a mesh that is estimated to be too large. `uses` has each part's name and count.
fn check_element_count(
    scene: &Scene,
    uses: &[(&str, i64)],
    sizing: Sizing,
    max_elements: u64,
) -> Result<(), Error> {
    // The sum is taken in order, so that it does not depend on the threads.
    let estimates: Vec<_> = scene
        .bodies
        .par_iter()
        .zip(uses)
        .map(|((body, quality), &(_, uses))| {
            estimate_elements(body, *quality, sizing) * uses as f64
        })
        .collect();
    let estimate: f64 = estimates.iter().sum();
    let limit = max_elements.min(MAX_ELEMENTS);
    if estimate > limit as f64 || estimate.is_nan() {
        let size = sizing.size as f32;
        return Err(Error::Request(format!(
            "a size of {size} mm would make about {estimate:.2e} elements, \
             and the limit is {limit}; choose a larger size"
        )));
    }
    Ok(())
}
