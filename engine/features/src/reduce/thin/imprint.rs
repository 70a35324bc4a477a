//! Cuts that turn a junction in the middle of a face into a border.
//!
//! A rib that ends within a plate leaves a line on it that parts nothing. Files cannot hold such a
//! line, and a mesher would not follow it. So it is drawn on to the plate's outline:
//!
//! ```text
//!   +---------------------------+
//!   |  cut      rib       cut   |
//!   |.......o=========o.........|
//!   |                           |
//!   +---------------------------+
//! ```

use std::collections::BTreeMap;

use brepress_brep::facets::{Chart, Quality, Skin};
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, Curve, EdgeId, FaceId, Graph, VertexId, follow, mean};
use glam::DVec2;

/// An outline is made of chords, and the true one may lie a little farther out. So a cut runs on
/// for this many times the chords' error.
const OVERSHOOT: f64 = 4.0;

/// The cuts, as loose edges.
pub(super) fn cuts(graph: &Graph, quality: Quality) -> Graph {
    let skin = Skin::whole(graph, quality);
    let tolerances = Tolerances::for_part(quality.diagonal);
    let mut cuts = Graph::new(Body::default());
    for ((host, vertex), edges) in edges_within_faces(&skin, tolerances) {
        // A line needs no cut where it goes on in another edge, or has reached the face's border.
        let [edge] = edges[..] else { continue };
        let is_on_border = graph
            .edges_at(vertex)
            .iter()
            .any(|&edge| graph.coedge_in(host, edge).is_some());
        if !is_on_border
            && let Some((curve, range)) = cut_from(&skin, host, edge, vertex, tolerances)
        {
            cuts.add_loose_edge(curve, range);
        }
    }
    cuts
}

/// The edges that lie within a face without bounding it, by that face and by each of their ends.
fn edges_within_faces(
    skin: &Skin,
    tolerances: Tolerances,
) -> BTreeMap<(FaceId, VertexId), Vec<EdgeId>> {
    let graph = skin.graph;
    let mut found = BTreeMap::<_, Vec<_>>::new();
    for (&id, edge) in graph.edges.iter().filter(|(_, edge)| edge.curve.is_some()) {
        let middle = graph.point_on(id, mean(edge.range));
        for spot in skin.touching(middle, tolerances.loose + edge.tolerance) {
            if graph.coedge_in(spot.face, id).is_some() {
                continue;
            }
            let chart = skin
                .facets
                .chart(graph, spot.face, graph.loops_of(spot.face));
            if chart.contains(chart.bring_near(&graph[spot.face].surface, spot.uv)) {
                for vertex in [edge.start, edge.end] {
                    found.entry((spot.face, vertex)).or_default().push(id);
                }
            }
        }
    }
    found
}

/// Continues an edge from one of its vertices to the host's outer loop, straight in parameters.
fn cut_from(
    skin: &Skin,
    host: FaceId,
    edge: EdgeId,
    vertex: VertexId,
    tolerances: Tolerances,
) -> Option<(Curve, [f64; 2])> {
    let graph = skin.graph;
    let edge = &graph[edge];
    let surface = &graph[host].surface;
    let outer_loops: Vec<_> = graph
        .loops_of(host)
        .iter()
        .copied()
        .filter(|&ring| graph[ring].outer)
        .collect();
    let outline = skin.facets.chart(graph, host, &outer_loops);

    let [low, high] = edge.range;
    let (t, sense) = if edge.end == vertex {
        (high, 1.0)
    } else {
        (low, -1.0)
    };
    let (point, tangent) = edge.curve.as_ref()?.jet(t);
    let start = outline.bring_near(surface, surface.project(point, None));
    let uv_per_length = surface.uv_slope(start, sense * tangent.normalize_or_zero())?;
    let direction = uv_per_length.normalize_or_zero();

    let length = distance_to_outline(&outline, start, direction)?;
    let overshoot = OVERSHOOT * skin.facets.quality.chord() * uv_per_length.length();
    let range = [0.0, length + overshoot];
    let curve = follow(|t| surface.point(start + direction * t), range, tolerances);
    Some((curve, range))
}

/// How far a ray in parameter space goes before it meets a side of the outline.
fn distance_to_outline(outline: &Chart, start: DVec2, direction: DVec2) -> Option<f64> {
    let distances = outline.sides().filter_map(|[from, to]| {
        let side = to.uv - from.uv;
        let offset = from.uv - start;
        let determinant = direction.perp_dot(side);
        let along_ray = offset.perp_dot(side) / determinant;
        let along_side = offset.perp_dot(direction) / determinant;
        (along_ray > 0.0 && (0.0..=1.0).contains(&along_side)).then_some(along_ray)
    });
    distances.reduce(f64::min)
}
