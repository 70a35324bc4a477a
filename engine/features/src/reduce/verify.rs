//! The kernel's checker, on as little of a body as will do.

use std::collections::BTreeMap;

use brepress_brep::facets::Facets;
use brepress_brep::{Bounds, Coedge, Graph, LoopId, Surface, spaced};
use brepress_kernel::{FlatBody, KernelBody, Shape};
use glam::DVec2;

use super::site::changed_faces;
use crate::recognize::Faces;

/// The checker's time grows with the square of a face's edges, and the side of a gear changes with
/// each tooth. So it sees a face with more edges only where their chords cross, and in the audit.
const MAX_EDGES: usize = 40;
/// An edge is tested for crossing others in this many chords.
const CHORDS: usize = 16;
/// Chords only touch if they meet within this share of their lengths from an end of each.
const END_SHARE: f64 = 0.01;

/// The checker's complaint. That the kernel cannot even build the body is one too.
fn defect(flat: &FlatBody) -> Option<String> {
    match Shape::from_flat(flat).and_then(|shape| shape.defect()) {
        Ok(defect) => defect,
        Err(error) => Some(error.to_string()),
    }
}

/// What is wrong with a whole solid, if anything.
pub(super) fn solid_defect(graph: &Graph, faces: &Faces) -> Option<String> {
    defect(&graph.excerpt(&graph.with_loops(faces.clone()), true))
}

/// What is wrong with the faces that have changed since the last commit. Their holes are left out
/// unless they changed too or lie in `regions`, since the checker compares each loop with all
/// others.
pub(super) fn edit_defect(graph: &Graph, facets: &Facets, regions: &[Bounds]) -> Option<String> {
    let changed_loops = Facets::touched_loops(graph, graph.journal());
    let mut to_check = BTreeMap::new();
    for face in changed_faces(graph) {
        let mut rings = graph.loops_of(face).to_vec();
        rings.retain(|ring| {
            graph[*ring].outer
                || changed_loops.contains(ring)
                || reaches_into(graph, facets, *ring, regions)
        });
        let edges: usize = rings.iter().map(|&ring| graph[ring].coedges.len()).sum();
        if edges <= MAX_EDGES || may_cross(graph, facets, &graph[face].surface, &rings) {
            to_check.insert(face, rings);
        }
    }
    defect(&graph.excerpt(&to_check, false))
}

fn reaches_into(graph: &Graph, facets: &Facets, ring: LoopId, regions: &[Bounds]) -> bool {
    graph[ring].coedges.iter().any(|coedge| {
        let bounds = facets.polyline(graph, coedge.edge).bounds;
        regions.iter().any(|region| region.overlaps(&bounds))
    })
}

/// Whether the chords of a changed edge cross those of another in the loops of one face.
fn may_cross(graph: &Graph, facets: &Facets, surface: &Surface, rings: &[LoopId]) -> bool {
    let margin = facets.quality.chord();
    let coedges: Vec<_> = rings
        .iter()
        .flat_map(|&ring| &graph[ring].coedges)
        .map(|coedge| {
            (
                coedge,
                facets.polyline(graph, coedge.edge).bounds.grown(margin),
            )
        })
        .collect();
    for (changed, changed_bounds) in &coedges {
        if !graph.journal().edges.contains_key(&changed.edge) {
            continue;
        }
        let changed_chords = chords(graph, changed, surface);
        for (other, other_bounds) in &coedges {
            if other.edge == changed.edge || !other_bounds.overlaps(changed_bounds) {
                continue;
            }
            for chord in chords(graph, other, surface) {
                if changed_chords.iter().any(|&own| chords_cross(own, chord)) {
                    return true;
                }
            }
        }
    }
    false
}

/// A coedge's chords in its face's parameters.
fn chords(graph: &Graph, coedge: &Coedge, surface: &Surface) -> Vec<[DVec2; 2]> {
    let uvs: Vec<_> = spaced(graph.span(coedge), CHORDS)
        .map(|t| graph.uv_on(coedge, surface, t))
        .collect();
    uvs.windows(2).map(|pair| [pair[0], pair[1]]).collect()
}

/// Chords that only meet at their ends do not cross.
fn chords_cross([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> bool {
    let determinant = (b - a).perp_dot(d - c);
    let along_first = (c - a).perp_dot(d - c) / determinant;
    let along_second = (c - a).perp_dot(b - a) / determinant;
    let whole = 0.0..=1.0;
    let interior = END_SHARE..1.0 - END_SHARE;
    let meet = whole.contains(&along_first) && whole.contains(&along_second);
    meet && (interior.contains(&along_first) || interior.contains(&along_second))
}
