//! Coedges in the parameter space of their face.

use std::sync::Arc;

use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{Coedge, Edge, Graph, Surface, VertexId, spaced, straight};
use glam::DVec2;

pub(super) fn start_uv(graph: &Graph, coedge: &Coedge, surface: &Surface) -> DVec2 {
    let [start, _] = graph.span(coedge);
    graph.uv_on(coedge, surface, start)
}

pub(super) fn finish_uv(graph: &Graph, coedge: &Coedge, surface: &Surface) -> DVec2 {
    let [_, finish] = graph.span(coedge);
    graph.uv_on(coedge, surface, finish)
}

/// The lowest and the highest parameters of some coedges, each sampled in so many chords.
pub(super) fn uv_extent<'a>(
    graph: &Graph,
    coedges: impl IntoIterator<Item = &'a Coedge>,
    surface: &Surface,
    chords: usize,
) -> [DVec2; 2] {
    let mut low = DVec2::INFINITY;
    let mut high = DVec2::NEG_INFINITY;
    for coedge in coedges {
        for t in spaced(graph.span(coedge), chords) {
            let uv = graph.uv_on(coedge, surface, t);
            low = low.min(uv);
            high = high.max(uv);
        }
    }
    [low, high]
}

/// Adds a degenerate edge at a pole: it has no length, but crosses parameter space.
pub(super) fn add_pole_edge(graph: &mut Graph, pole: VertexId, from: DVec2, to: DVec2) -> Coedge {
    let range = [0.0, from.distance(to)];
    let edge = graph.add_edge(Edge {
        curve: None,
        range,
        start: pole,
        end: pole,
        tolerance: RESOLUTION,
    });
    Coedge {
        edge,
        forward: true,
        pcurve: Some(Arc::new(straight(from, to, range))),
    }
}
