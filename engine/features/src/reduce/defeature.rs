//! The kernel's own defeaturing: the last resort.
//!
//! Its time grows steeply with the solid, and with free-form neighbours it can run for minutes. So
//! it only gets small jobs, chosen by size and not by the clock, which keeps results repeatable.

use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, Graph, Surface};
use brepress_kernel::{KernelBody, Shape};

use super::kept::Kept;
use crate::recognize::Faces;

/// How often the kernel is asked about one solid.
pub(super) const MAX_TRIES: usize = 4;
/// A job is small if the shell and the feature have at most this many faces.
const MAX_SHELL_FACES: usize = 120;
const MAX_FEATURE_FACES: usize = 6;

/// All faces of the shell that a feature is in.
fn shell_of(graph: &Graph, feature: &Faces) -> Faces {
    let shell = feature.first().and_then(|&face| graph[face].shell);
    graph
        .faces
        .iter()
        .filter(|(_, face)| face.shell == shell)
        .map(|(&id, _)| id)
        .collect()
}

/// Whether the job is small, and failed for a reason that the kernel's method might not meet.
pub(super) fn is_worth_trying(graph: &Graph, feature: &Faces, failure: &Kept) -> bool {
    let may_differ = matches!(
        failure,
        Kept::NeighboursDoNotClose | Kept::EdgeVanishes | Kept::FaceVanishes | Kept::Invalid(_)
    );
    let mut neighbours = feature.iter().flat_map(|&face| graph.neighbours(face));
    may_differ
        && feature.len() <= MAX_FEATURE_FACES
        && neighbours.all(|(_, face)| is_quick_to_extend(&graph[face].surface))
        && shell_of(graph, feature).len() <= MAX_SHELL_FACES
}

fn is_quick_to_extend(surface: &Surface) -> bool {
    matches!(
        surface,
        Surface::Plane(_) | Surface::Cylinder { .. } | Surface::Cone { .. }
    )
}

/// Edits the graph. After an error the caller must roll it back.
pub fn defeature(graph: &mut Graph, feature: &Faces, tolerances: Tolerances) -> Result<(), Kept> {
    let shell = shell_of(graph, feature);
    let input = graph.excerpt(&graph.with_loops(shell.clone()), true);
    // The kernel knows faces by their positions in the excerpt.
    let positions: Vec<_> = (0..)
        .zip(&shell)
        .filter(|(_, face)| feature.contains(face))
        .map(|(position, _)| position)
        .collect();
    let output = Shape::defeatured(&input, &positions)
        .and_then(|shape| shape.to_flat())
        .map_err(|_| Kept::NeighboursDoNotClose)?;
    let result = Body::from_flat(&output);
    // Where the kernel fails, it only warns and hands the solid back.
    if result.shells.len() != 1 || result.faces.len() >= shell.len() {
        return Err(Kept::NeighboursDoNotClose);
    }

    // It also hides gaps by widening tolerances.
    let gap_before = input
        .vertices
        .iter()
        .map(|vertex| vertex.tolerance)
        .fold(0.0, f64::max);
    let gap = result
        .vertices
        .values()
        .map(|vertex| vertex.tolerance)
        .fold(0.0, f64::max);
    if gap > tolerances.allowing(gap_before).loose {
        return Err(Kept::Inexact { gap });
    }

    graph.splice(&shell, &result);
    if feature.iter().any(|face| graph.faces.contains_key(face)) {
        return Err(Kept::NeighboursDoNotClose);
    }
    Ok(())
}
