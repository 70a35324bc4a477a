//! Sets the tolerances of healed edges and their vertices from the gaps that they really have.

use std::collections::BTreeSet;

use brepress_brep::tolerance::Tolerances;
use brepress_brep::tolerance::removal::{GAP_MARGIN, LARGEST_GAP};
use brepress_brep::{Edge, EdgeId, Graph, Vertex, spaced};
use glam::DVec3;

use crate::reduce::kept::{Failure, Kept};

/// An edge is measured at the ends of this many chords.
const CHORDS: usize = 44;

/// Tolerances only grow. Fails at the first gap that is too wide to be covered.
pub(super) fn update_tolerances(
    graph: &mut Graph,
    edges: &BTreeSet<EdgeId>,
    tolerances: Tolerances,
) -> Result<(), Failure> {
    for &id in edges {
        let Some(edge) = graph.edges.get(&id).cloned() else {
            continue;
        };
        let edge_gap = spaced(edge.range, CHORDS)
            .map(|t| gap_at(graph, id, t, graph.point_on(id, t)))
            .fold(0.0, f64::max);

        let mut vertex_gaps = Vec::new();
        for (vertex, t) in [edge.start, edge.end].into_iter().zip(edge.range) {
            let point = graph[vertex].point;
            let gap = gap_at(graph, id, t, point).max(edge_gap);
            if gap > LARGEST_GAP * tolerances.loose {
                return Err(Kept::Inexact { gap }.at([point]));
            }
            vertex_gaps.push((vertex, gap));
        }

        let edge_tolerance = edge.tolerance.max(GAP_MARGIN * edge_gap);
        graph.put_edge(
            id,
            Some(Edge {
                tolerance: edge_tolerance,
                ..edge
            }),
        );
        for (vertex, gap) in vertex_gaps {
            // The kernel wants a vertex to be at least as tolerant as its edges.
            let tolerance = edge_tolerance.max(GAP_MARGIN * gap);
            if graph[vertex].tolerance < tolerance {
                let point = graph[vertex].point;
                graph.put_vertex(vertex, Some(Vertex { point, tolerance }));
            }
        }
    }
    Ok(())
}

/// The greatest distance from `point` to where the edge's curve and its pcurves are at `t`.
fn gap_at(graph: &Graph, edge: EdgeId, t: f64, point: DVec3) -> f64 {
    let mut gap: f64 = 0.0;
    for &ring in graph.uses(edge) {
        let surface = &*graph[graph[ring].face].surface;
        for coedge in graph[ring]
            .coedges
            .iter()
            .filter(|coedge| coedge.edge == edge)
        {
            let on_face = surface.point(graph.uv_on(coedge, surface, t));
            gap = gap.max(on_face.distance(point));
        }
    }
    gap.max(graph.point_on(edge, t).distance(point))
}
