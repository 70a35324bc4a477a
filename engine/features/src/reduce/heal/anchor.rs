//! Chooses the meridian that a seam follows, and finds where it meets the loops that it joins.

use std::f64::consts::{PI, TAU};

use brepress_brep::tolerance::removal::{ON_SEAM, SEAM_CLEARANCE};
use brepress_brep::{Coedge, EdgeId, Graph, LoopId, Surface, VertexId, nearest_turn, spaced};

use super::uv::start_uv;

/// A seam keeps this many radians from a hole, whose extent is known only from samples.
const HOLE_CLEARANCE: f64 = 0.02;
/// A gear has hundreds of vertices, and each try walks its whole rim. So only this many vertices
/// are tried, and only the first few seams that work are compared.
const MAX_VERTICES_TRIED: usize = 64;
const MAX_SEAMS_COMPARED: usize = 6;
/// If no vertex will do, this range of angles is tried in so many steps. Both are uneven, which
/// avoids the round angles at which designed features lie.
const FALLBACK_ANGLES: [f64; 2] = [0.1, TAU];
const FALLBACK_STEPS: usize = 47;
/// An edge is searched for crossings with a meridian in this many chords.
const CROSSING_CHORDS: usize = 17;
/// This many halvings of a chord come close to the precision of an `f64`.
const BISECTIONS: usize = 48;

/// Where a seam leaves a loop.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Vertex(VertexId),
    /// At a parameter within an edge, which must be split there.
    Within(EdgeId, f64),
}

fn count_splits(anchors: &[Anchor]) -> usize {
    anchors
        .iter()
        .filter(|anchor| matches!(anchor, Anchor::Within(..)))
        .count()
}

pub(super) struct AnchorSearch<'a> {
    pub graph: &'a Graph,
    pub surface: &'a Surface,
    /// The loops that go round the surface.
    pub winding: &'a [LoopId],
    /// The ranges of angles that holes cover.
    pub blocked: Vec<[f64; 2]>,
    /// The index of the surface's parameter that is the angle.
    pub around: usize,
}

impl AnchorSearch<'_> {
    /// An anchor on each winding loop, for the seam that misses all holes and splits fewest edges.
    pub fn best_anchors(&self) -> Option<Vec<Anchor>> {
        let through_vertices = self
            .winding
            .iter()
            .flat_map(|&ring| &self.graph[ring].coedges)
            .take(MAX_VERTICES_TRIED)
            .map(|coedge| start_uv(self.graph, coedge, self.surface)[self.around])
            .filter_map(|angle| self.anchors_at(angle));

        let mut best: Option<Vec<Anchor>> = None;
        for anchors in through_vertices.take(MAX_SEAMS_COMPARED) {
            let splits = count_splits(&anchors);
            if splits == 0 {
                return Some(anchors);
            }
            if best.as_ref().is_none_or(|best| splits < count_splits(best)) {
                best = Some(anchors);
            }
        }
        best.or_else(|| {
            spaced(FALLBACK_ANGLES, FALLBACK_STEPS).find_map(|angle| self.anchors_at(angle))
        })
    }

    /// The anchors of a seam at one angle, if there can be one.
    fn anchors_at(&self, angle: f64) -> Option<Vec<Anchor>> {
        let misses_holes = self.blocked.iter().all(|[low, high]| {
            let past_start = (angle - low + HOLE_CLEARANCE).rem_euclid(TAU);
            past_start > high - low + 2.0 * HOLE_CLEARANCE
        });
        if !misses_holes {
            return None;
        }
        self.winding
            .iter()
            .map(|&ring| self.anchor(ring, angle))
            .collect()
    }

    /// Where a loop passes an angle, if it does so exactly once and not just beside a vertex.
    fn anchor(&self, ring: LoopId, angle: f64) -> Option<Anchor> {
        let mut found = Vec::new();
        for coedge in &self.graph[ring].coedges {
            let span = self.graph.span(coedge);
            let angle_past = |t: f64| self.angle_past(coedge, t, angle);
            let vertex_offset = angle_past(span[0]).abs();
            if vertex_offset < ON_SEAM {
                let [start, _] = self.graph.ends(coedge);
                found.push(Anchor::Vertex(start));
            } else if vertex_offset < SEAM_CLEARANCE {
                return None;
            }
            for t in crossings(span, angle_past) {
                found.push(Anchor::Within(coedge.edge, t));
            }
        }
        match found[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// How far a coedge is past an angle at `t`, between -π and π.
    fn angle_past(&self, coedge: &Coedge, t: f64, angle: f64) -> f64 {
        let uv = self.graph.uv_on(coedge, self.surface, t);
        nearest_turn(uv[self.around] - angle, 0.0, Some(TAU))
    }
}

/// The parameters within `span` at which an angle between -π and π passes through zero.
fn crossings(span: [f64; 2], angle: impl Fn(f64) -> f64) -> Vec<f64> {
    let samples: Vec<_> = spaced(span, CROSSING_CHORDS)
        .map(|t| (t, angle(t)))
        .collect();
    let mut found = Vec::new();
    for chord in 0..CROSSING_CHORDS {
        let (mut before, from) = samples[chord];
        let (mut after, to) = samples[chord + 1];
        // The sign also changes on the far side of the surface, where the angle jumps by a turn.
        let crosses = (from < 0.0) != (to < 0.0) && (from - to).abs() < PI;
        // A crossing at either end belongs to the vertex there.
        let is_at_vertex = (chord == 0 && from.abs() < SEAM_CLEARANCE)
            || (chord == CROSSING_CHORDS - 1 && to.abs() < SEAM_CLEARANCE);
        if !crosses || is_at_vertex {
            continue;
        }
        for _ in 0..BISECTIONS {
            let middle = before.midpoint(after);
            if (angle(middle) < 0.0) == (from < 0.0) {
                before = middle;
            } else {
                after = middle;
            }
        }
        found.push(before);
    }
    found
}
