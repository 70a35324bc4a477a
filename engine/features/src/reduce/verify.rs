//! The kernel's checker, on as little of a body as will do.

use std::collections::BTreeMap;

use brepress_kernel::KernelBody;
use brepress_kernel::{FlatBody, Shape};
use glam::DVec2;

use super::site::changed_faces;
use crate::recognize::Faces;
use brepress_brep::facets::Facets;
use brepress_brep::{Bounds, Coedge, FaceId, Graph, LoopId, spaced};

/// The checker's time grows with the square of a face's edges, and the side of a gear changes with each
/// tooth. So it sees a face with more edges only where their chords cross, and in the final audit.
const MOST_EDGES: usize = 40;

fn defect(flat: &FlatBody) -> Option<String> {
    Shape::from_flat(flat)
        .and_then(|shape| shape.defect())
        .unwrap_or_else(|error| Some(error.0))
}

/// What is wrong with a whole solid, if anything.
pub(super) fn solid_defect(graph: &Graph, faces: &Faces) -> Option<String> {
    defect(&graph.excerpt(&graph.with_loops(faces.clone()), true))
}

/// What is wrong with the faces that have changed since the last commit. Their holes are left out
/// unless they changed too or lie in `regions`, since the checker compares each loop with every other.
pub(super) fn edit_defect(graph: &Graph, facets: &Facets, regions: &[Bounds]) -> Option<String> {
    let changed = Facets::touched_loops(graph, graph.journal());
    let matters = |ring: &LoopId| {
        let near = |bounds: Bounds| regions.iter().any(|region| region.overlaps(&bounds));
        graph[*ring].outer
            || changed.contains(ring)
            || graph[*ring]
                .coedges
                .iter()
                .any(|coedge| near(facets.polyline(graph, coedge.edge).bounds))
    };
    let loops = |face| {
        (
            face,
            graph
                .loops_of(face)
                .iter()
                .copied()
                .filter(matters)
                .collect(),
        )
    };
    let mut faces: BTreeMap<FaceId, Vec<LoopId>> =
        changed_faces(graph).into_iter().map(loops).collect();
    faces.retain(|_, rings| {
        rings
            .iter()
            .map(|&ring| graph[ring].coedges.len())
            .sum::<usize>()
            <= MOST_EDGES
            || may_cross(graph, facets, rings)
    });
    defect(&graph.excerpt(&faces, false))
}

/// Whether the chords of a changed edge cross those of another in the loops of one face.
fn may_cross(graph: &Graph, facets: &Facets, rings: &[LoopId]) -> bool {
    const CHORDS: usize = 16;
    let surface = &graph[graph[rings[0]].face].surface;
    let chords = |coedge: &Coedge| {
        let uvs: Vec<_> = spaced(graph.span(coedge), CHORDS)
            .map(|t| graph.uv_on(coedge, surface, t))
            .collect();
        uvs.windows(2)
            .map(|pair| [pair[0], pair[1]])
            .collect::<Vec<_>>()
    };
    let room = |coedge: &Coedge| {
        facets
            .polyline(graph, coedge.edge)
            .bounds
            .grown(facets.quality.chord())
    };
    let all: Vec<_> = rings
        .iter()
        .flat_map(|&ring| &graph[ring].coedges)
        .map(|coedge| (coedge, room(coedge)))
        .collect();
    all.iter()
        .filter(|(coedge, _)| graph.journal().edges.contains_key(&coedge.edge))
        .any(|(changed, around)| {
            let own = chords(changed);
            let near = all
                .iter()
                .filter(|(other, room)| other.edge != changed.edge && room.overlaps(around));
            near.flat_map(|(other, _)| chords(other))
                .any(|chord| own.iter().any(|&mine| cross(mine, chord)))
        })
}

/// Chords that only meet at their ends do not cross.
fn cross([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> bool {
    let shares = [(c - a).perp_dot(d - c), (c - a).perp_dot(b - a)]
        .map(|area| area / (b - a).perp_dot(d - c));
    shares.iter().all(|share| (0.0..=1.0).contains(share))
        && shares.iter().any(|share| (0.01..0.99).contains(share))
}
