//! The kernel's checker, on as little of a body as will do.

use std::collections::BTreeMap;

use brepress_kernel::{FlatBody, Shape};

use super::site::changed_faces;
use crate::brep::{Bounds, Graph, LoopId};
use crate::facets::Facets;
use crate::recognize::Faces;

fn defect(flat: &FlatBody) -> Option<String> {
    Shape::from_flat(flat).and_then(|shape| shape.defect()).unwrap_or_else(|error| Some(error.0))
}

/// What is wrong with a whole solid, if anything.
pub(super) fn solid_defect(graph: &Graph, faces: &Faces) -> Option<String> {
    let loops: BTreeMap<_, _> = faces.iter().map(|&face| (face, graph.loops_of(face).to_vec())).collect();
    defect(&graph.excerpt(&loops, true))
}

/// What is wrong with the faces that have changed since the last commit. Their holes are left out
/// unless they changed too or lie in `regions`, since the checker compares each loop with every other.
pub(super) fn edit_defect(graph: &Graph, facets: &Facets, regions: &[Bounds]) -> Option<String> {
    let changed = Facets::touched_loops(graph, graph.journal());
    let matters = |ring: &LoopId| {
        let near = |bounds: Bounds| regions.iter().any(|region| region.overlaps(&bounds));
        graph[*ring].outer
            || changed.contains(ring)
            || graph[*ring].coedges.iter().any(|coedge| near(facets.polyline(graph, coedge.edge).bounds))
    };
    let loops = |face| (face, graph.loops_of(face).iter().copied().filter(matters).collect());
    defect(&graph.excerpt(&changed_faces(graph).into_iter().map(loops).collect(), false))
}
