//! Cuts that turn a junction in the middle of a face into a border.
//!
//! A rib that ends within a plate leaves a line on it that parts nothing. Files cannot hold such a line,
//! and a mesher would not follow it. So it is drawn on to the plate's outline.

use std::collections::BTreeMap;

use glam::DVec2;

use brepress_brep::facets::{Quality, Skin};
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, Curve, EdgeId, FaceId, Graph, VertexId, follow, mean};

/// The cuts, as loose edges.
pub(super) fn cuts(graph: &Graph, quality: Quality) -> Graph {
    let (skin, tolerances) = (
        Skin::whole(graph, quality),
        Tolerances::for_part(quality.diagonal),
    );
    let chart = |face: FaceId, outer_only: bool| {
        let rings: Vec<_> = graph
            .loops_of(face)
            .iter()
            .copied()
            .filter(|&ring| graph[ring].outer || !outer_only)
            .collect();
        skin.facets.chart(graph, face, &rings)
    };
    let mut ends = BTreeMap::<(FaceId, VertexId), Vec<EdgeId>>::new();
    for (&id, edge) in graph.edges.iter().filter(|(_, edge)| edge.curve.is_some()) {
        let hosts = skin.touching(
            graph.point_on(id, mean(edge.range)),
            tolerances.loose + edge.tolerance,
        );
        for spot in hosts.filter(|spot| graph.coedge_in(spot.face, id).is_none()) {
            let chart = chart(spot.face, false);
            if chart.contains(chart.bring_near(&graph[spot.face].surface, spot.uv)) {
                [edge.start, edge.end]
                    .into_iter()
                    .for_each(|end| ends.entry((spot.face, end)).or_default().push(id));
            }
        }
    }
    let mut cuts = Graph::new(Body::default());
    for ((host, vertex), edges) in ends {
        let on_outline = graph
            .edges_at(vertex)
            .iter()
            .any(|&edge| graph.coedge_in(host, edge).is_some());
        let (&[edge], false) = (&edges[..], on_outline) else {
            continue;
        };
        let (edge, surface, outline) = (&graph[edge], &graph[host].surface, chart(host, true));
        let (at, sense) = if edge.end == vertex {
            (edge.range[1], 1.0)
        } else {
            (edge.range[0], -1.0)
        };
        let Some((point, tangent)) = edge.curve.as_ref().map(|curve| curve.jet(at)) else {
            continue;
        };
        let from = outline.bring_near(surface, surface.project(point, None));
        let Some(pace) = surface.uv_slope(from, sense * tangent.normalize_or_zero()) else {
            continue;
        };
        let way = pace.normalize_or_zero();
        let to_side = |[a, b]: [DVec2; 2]| {
            let [length, share] =
                [b - a, way].map(|across| (a - from).perp_dot(across) / way.perp_dot(b - a));
            (length > 0.0 && (0.0..=1.0).contains(&share)).then_some(length)
        };
        let Some(length) = outline
            .sides()
            .filter_map(|side| to_side(side.map(|node| node.uv)))
            .reduce(f64::min)
        else {
            continue;
        };
        // The outline is made of chords, and the true one may lie a little farther out.
        let range = [
            0.0,
            length + 4.0 * skin.facets.quality.chord() * pace.length(),
        ];
        let curve: Curve = follow(|t| surface.point(from + way * t), range, tolerances);
        cuts.add_loose_edge(curve, range);
    }
    cuts
}
