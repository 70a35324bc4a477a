//! The kernel's own defeaturing: the last resort.
//!
//! Its time grows steeply with the solid, and with free-form neighbours it can run for minutes. So it
//! only gets small jobs, chosen by size and not by the clock, which keeps results repeatable.

use brepress_kernel::KernelBody;
use brepress_kernel::Shape;

use super::Kept;
use crate::recognize::Faces;
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, FaceId, Graph, Surface};

/// For each solid.
pub(super) const MOST_TRIES: usize = 4;
const LARGEST_SHELL: usize = 120;
const LARGEST_FEATURE: usize = 6;

fn shell_of(graph: &Graph, feature: &Faces) -> Faces {
    let shell = feature.first().and_then(|&face| graph[face].shell);
    graph
        .faces
        .iter()
        .filter(|(_, face)| face.shell == shell)
        .map(|(&id, _)| id)
        .collect()
}

/// Whether the job is small, and failed for a reason that another way of extending faces might not meet.
pub(super) fn is_worth_trying(graph: &Graph, feature: &Faces, failure: &Kept) -> bool {
    let is_simple = |face: FaceId| {
        matches!(
            *graph[face].surface,
            Surface::Plane(_) | Surface::Cylinder { .. } | Surface::Cone { .. }
        )
    };
    matches!(
        failure,
        Kept::NeighboursDoNotClose | Kept::EdgeVanishes | Kept::FaceVanishes | Kept::Invalid(_)
    ) && feature.len() <= LARGEST_FEATURE
        && feature
            .iter()
            .flat_map(|&face| graph.neighbours(face))
            .all(|(_, face)| is_simple(face))
        && shell_of(graph, feature).len() <= LARGEST_SHELL
}

pub fn defeature(graph: &mut Graph, feature: &Faces, tolerances: Tolerances) -> Result<(), Kept> {
    let shell = shell_of(graph, feature);
    let flat = graph.excerpt(&graph.with_loops(shell.clone()), true);
    let places: Vec<_> = (0..)
        .zip(&shell)
        .filter(|(_, face)| feature.contains(face))
        .map(|(at, _)| at)
        .collect();
    let result = Shape::defeatured(&flat, &places).and_then(|shape| shape.to_flat());
    let result = Body::from_flat(&result.map_err(|_| Kept::NeighboursDoNotClose)?);
    // Where it fails, it only warns and hands the solid back.
    if result.shells.len() != 1 || result.faces.len() >= shell.len() {
        return Err(Kept::NeighboursDoNotClose);
    }
    let gap = result
        .vertices
        .values()
        .map(|vertex| vertex.tolerance)
        .fold(0.0, f64::max);
    if gap
        > tolerances
            .allowing(
                flat.vertices
                    .iter()
                    .map(|vertex| vertex.tolerance)
                    .fold(0.0, f64::max),
            )
            .loose
    {
        return Err(Kept::Inexact { gap });
    }
    graph.splice(&shell, &result);
    if feature.iter().any(|face| graph.faces.contains_key(face)) {
        Err(Kept::NeighboursDoNotClose)
    } else {
        Ok(())
    }
}
