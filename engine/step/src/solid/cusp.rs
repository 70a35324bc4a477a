//! Edges that meet at a sharp angle.
//!
//! Two edges that miss their vertex by a rounding error cross a little way from it. The sharper the
//! angle, the farther away that is, and at a cusp it is thousands of times the error:
//!
//! ```text
//!     a ---___           ___--- b
//!             ---__ __---
//!     vertex  o     X                 the vertex's tolerance must reach X
//! ```
//!
//! So one edge is followed away from the vertex in growing steps, noting on which side of the other
//! it lies, until the two have clearly parted.

use brepress_brep::VertexId;
use glam::DVec2;

use super::outline::{Arc, Chart};

/// Edges whose first chords are more than 84° apart cross within their vertex's tolerance, if at all.
const LEAST_COSINE: f64 = 0.1;

/// The first point lies this share of a tolerance from the vertex, where it is still on the wrong side.
const FIRST_STEP: f64 = 0.1;

/// Each step is this much longer than the last, and a tolerance is at most this much too wide.
const GROWTH: f64 = 1.3;

/// Edges that are this many tolerances apart have parted.
const PARTED: f64 = 2.0;

/// Nearer than this share of a tolerance, the side is a matter of rounding.
const NOISE: f64 = 1e-5;

/// Steps of the secant method towards the nearest point of the other edge.
const PROJECTION_STEPS: usize = 3;

/// The vertices of a loop whose edges cross beyond their tolerance, with the tolerances that they need.
pub(super) fn needed_tolerances(chart: &Chart, arcs: &[Arc]) -> Vec<(VertexId, f64)> {
    let mut needed = Vec::new();
    for (arriving, leaving) in arcs.iter().zip(arcs.iter().cycle().skip(1)) {
        let cosine = (arriving.start - arriving.end)
            .normalize()
            .dot((leaving.end - leaving.start).normalize());
        if std::ptr::eq(arriving.coedge, leaving.coedge) || cosine < LEAST_COSINE {
            continue;
        }
        let [vertex, _] = chart.body.ends(leaving.coedge);
        let Some(crossing) = last_crossing(chart, arriving, leaving) else {
            continue;
        };
        let distance = chart
            .surface
            .point(crossing / chart.scale)
            .distance(chart.body[vertex].point);
        needed.push((vertex, distance));
    }
    needed
}

/// A point of the leaving edge just past where it last crosses the arriving one.
fn last_crossing(chart: &Chart, arriving: &Arc, leaving: &Arc) -> Option<DVec2> {
    let tolerance = arriving.tolerance.max(leaving.tolerance);
    // Both are followed by their distance from the vertex, as their first chords measure it.
    let arriving_length = arriving.start.distance(arriving.end);
    let leaving_length = leaving.start.distance(leaving.end);
    let back = |distance: f64| chart.along(arriving, 1.0 - distance / arriving_length);
    let mut crossing = None;
    let mut side = None;
    let mut distance = tolerance * FIRST_STEP;
    while distance < arriving_length.min(leaving_length) {
        let point = chart.along(leaving, distance / leaving_length);
        let offset = signed_distance(point, back, distance);
        if offset.abs() > NOISE * tolerance && side.replace(offset > 0.0) == Some(offset < 0.0) {
            crossing = Some(point);
        }
        if offset.abs() > PARTED * tolerance {
            break;
        }
        distance *= GROWTH;
    }
    crossing
}

/// How far a point is to the left of a curve, near the curve's parameter `start`, which is a length.
fn signed_distance(point: DVec2, curve: impl Fn(f64) -> DVec2, start: f64) -> f64 {
    /// The share of `start` over which the curve's direction is measured.
    const CHORD: f64 = 0.05;
    let mut at = start;
    let mut offset = 0.0;
    for _ in 0..PROJECTION_STEPS {
        let foot = curve(at);
        let slope = (curve(at + CHORD * start) - foot) / (CHORD * start);
        offset = slope.normalize_or_zero().perp_dot(point - foot);
        at += (point - foot).dot(slope) / slope.length_squared();
    }
    offset
}
