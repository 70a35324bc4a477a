//! Divides each edge once, so that all the faces along it share its nodes.
//!
//! 1. Each edge is sampled. A sample's size is the least that the edge's curvature, its length and
//!    the curvature of its faces allow.
//! 2. The samples of all edges make one size field, so a fine edge refines those near it.
//! 3. Each edge is walked through that field to count its elements, and then cut evenly.

use std::collections::BTreeMap;

use brepress_brep::{Body, Coedge, Curve, EdgeId, Surface, spaced};
use glam::DVec3;
use rayon::prelude::*;

use crate::size_field::{SizeField, SizeSource};
use crate::sizing::{MAX_CHORD_TURN, Sizing};
use crate::spacing::Spacing;

/// Sizes are looked up this many times for each element.
const LOOKUPS_PER_ELEMENT: f64 = 2.0;
/// An edge's elements are rounded up only once they pass a whole number by this much. Equal edges
/// that hold a whole number then get equal counts, whatever the rounding.
const COUNT_SLACK: f64 = 0.05;
/// An arc that turns by less than this many radians is as long as its chord. The formula for their
/// ratio would divide by zero.
const STRAIGHT_TURN: f64 = 1e-6;

/// The intervals between the samples of a line. The curvature of its faces may vary along it.
const LINE_INTERVALS: usize = 8;
const CIRCLE_INTERVALS: usize = 16;
const OTHER_CURVE_INTERVALS: usize = 32;
/// A spline has two intervals for each control point, within these bounds.
const MIN_SPLINE_INTERVALS: usize = 16;
const MAX_SPLINE_INTERVALS: usize = 2048;

/// A closed edge needs three segments to enclose anything.
const MIN_SEGMENTS_OF_CLOSED_EDGE: usize = 3;
/// Two edges between the same vertices need an inner node each, or they would be the same segment.
const MIN_SEGMENTS_OF_PARALLEL_EDGES: usize = 2;

/// How an edge is divided.
pub(crate) struct Division {
    spacing: Spacing,
    pub segments: usize,
}

impl Division {
    /// The parameters of its nodes, from the edge's start to its end.
    pub fn parameters(&self) -> Vec<f64> {
        let mut parameters = vec![self.spacing.start()];
        parameters.extend(self.spacing.even_cuts(self.segments));
        parameters.push(self.spacing.end());
        parameters
    }
}

pub(crate) fn divide_edges(body: &Body, sizing: Sizing) -> BTreeMap<EdgeId, Division> {
    let sampled: Vec<_> = edge_uses(body)
        .par_iter()
        .map(|(&id, uses)| SampledEdge::new(body, id, uses, sizing))
        .collect();

    // A pole has no length, and would ask for the least size.
    let sources = sampled
        .iter()
        .filter(|edge| body[edge.id].curve.is_some())
        .flat_map(|edge| &edge.samples)
        .map(|sample| SizeSource {
            point: sample.point,
            size: sample.size,
        });
    let size_field = SizeField::new(sources, sizing);

    let mut divisions = sampled
        .par_iter()
        .map(|edge| (edge.id, edge.divide(&size_field)))
        .collect();
    keep_edges_apart(body, &mut divisions);
    divisions
}

/// One side of an edge.
struct EdgeUse<'a> {
    coedge: &'a Coedge,
    surface: &'a Surface,
}

/// Every edge has an entry, which for a wire is empty.
fn edge_uses(body: &Body) -> BTreeMap<EdgeId, Vec<EdgeUse<'_>>> {
    let mut uses: BTreeMap<_, Vec<_>> = body.edges.keys().map(|&id| (id, Vec::new())).collect();
    for ring in body.loops.values() {
        for coedge in &ring.coedges {
            let surface = &*body[ring.face].surface;
            uses.entry(coedge.edge)
                .or_default()
                .push(EdgeUse { coedge, surface });
        }
    }
    uses
}

/// Adds segments where too few would lay an edge on itself or on another.
fn keep_edges_apart(body: &Body, divisions: &mut BTreeMap<EdgeId, Division>) {
    let mut edges_between = BTreeMap::<_, Vec<_>>::new();
    for (&id, edge) in &body.edges {
        if edge.curve.is_some() {
            let ends = [edge.start.min(edge.end), edge.start.max(edge.end)];
            edges_between.entry(ends).or_default().push(id);
        }
    }
    for ([start, end], edges) in edges_between {
        let least = if start == end {
            MIN_SEGMENTS_OF_CLOSED_EDGE
        } else if edges.len() > 1 {
            MIN_SEGMENTS_OF_PARALLEL_EDGES
        } else {
            1
        };
        for id in edges {
            if let Some(division) = divisions.get_mut(&id) {
                division.segments = division.segments.max(least);
            }
        }
    }
}

struct CurvePoint {
    parameter: f64,
    point: DVec3,
    tangent: DVec3,
}

/// Points along an edge at even parameters, with both of its ends.
fn curve_points(body: &Body, id: EdgeId) -> Vec<CurvePoint> {
    let edge = &body[id];
    let intervals = match edge.curve.as_deref() {
        None => 1,
        Some(Curve::Spline(spline)) => {
            (2 * spline.poles.len()).clamp(MIN_SPLINE_INTERVALS, MAX_SPLINE_INTERVALS)
        }
        Some(Curve::Line { .. }) => LINE_INTERVALS,
        Some(Curve::Circle { .. }) => CIRCLE_INTERVALS,
        Some(_) => OTHER_CURVE_INTERVALS,
    };
    let mut points = Vec::new();
    for parameter in spaced(edge.range, intervals) {
        let (point, tangent) = match &edge.curve {
            Some(curve) => curve.jet(parameter),
            None => (body[edge.start].point, DVec3::ZERO),
        };
        points.push(CurvePoint {
            parameter,
            point,
            tangent,
        });
    }
    points
}

/// The curve between two points, taken to be an arc of a circle.
struct Interval {
    length: f64,
    /// In radians.
    turn: f64,
}

impl Interval {
    fn new([from, to]: &[CurvePoint; 2]) -> Self {
        let turn = from
            .tangent
            .cross(to.tangent)
            .length()
            .atan2(from.tangent.dot(to.tangent));
        let arc_over_chord = if turn > STRAIGHT_TURN {
            turn / (2.0 * (turn / 2.0).sin())
        } else {
            1.0
        };
        Self {
            length: from.point.distance(to.point) * arc_over_chord,
            turn,
        }
    }
}

struct EdgeSample {
    parameter: f64,
    point: DVec3,
    /// The size that the geometry allows here.
    size: f64,
    /// Along the curve.
    length_to_next: f64,
}

struct SampledEdge {
    id: EdgeId,
    samples: Vec<EdgeSample>,
    /// How far its tangent turns from end to end, in radians.
    total_turn: f64,
}

impl SampledEdge {
    fn new(body: &Body, id: EdgeId, uses: &[EdgeUse], sizing: Sizing) -> Self {
        let points = curve_points(body, id);
        let intervals: Vec<_> = points.array_windows().map(Interval::new).collect();
        let mut total_length = 0.0_f64;
        let mut total_turn = 0.0;
        for interval in &intervals {
            total_length += interval.length;
            total_turn += interval.turn;
        }
        // A short edge is a source of its own length, so that its neighbours shrink towards it.
        let size_by_length = total_length.max(sizing.least);

        let mut samples = Vec::with_capacity(points.len());
        for (
            index,
            &CurvePoint {
                parameter, point, ..
            },
        ) in points.iter().enumerate()
        {
            // The last point has no interval after it, and takes the one before.
            let interval = &intervals[index.min(intervals.len() - 1)];
            let mut size = sizing
                .for_curvature(interval.turn / interval.length)
                .min(size_by_length);
            for &EdgeUse { coedge, surface } in uses {
                let uv = body.uv_on(coedge, surface, parameter);
                size = size.min(sizing.on_surface(surface, uv));
            }
            samples.push(EdgeSample {
                parameter,
                point,
                size,
                length_to_next: interval.length,
            });
        }
        Self {
            id,
            samples,
            total_turn,
        }
    }

    fn divide(&self, size_field: &SizeField) -> Division {
        let mut spacing = Spacing::starting_at(self.samples[0].parameter);
        for [from, to] in self.samples.array_windows() {
            let length = from.length_to_next;
            let mut share = 0.0_f64;
            while share < 1.0 {
                let stride =
                    size_between(from, to, share, size_field) / (LOOKUPS_PER_ELEMENT * length);
                let next = (share + stride).min(1.0);
                let size = size_between(from, to, share.midpoint(next), size_field);
                let parameter = from.parameter + (to.parameter - from.parameter) * next;
                spacing.extend_to(parameter, (next - share) * length / size);
                share = next;
            }
        }
        // Rounding up holds the sizes as bounds.
        let elements = spacing
            .total_elements()
            .max(self.total_turn / MAX_CHORD_TURN);
        let segments = (elements - COUNT_SLACK).ceil().max(1.0) as usize;
        Division { spacing, segments }
    }
}

/// The size at a share of the way from one sample to the next.
fn size_between(from: &EdgeSample, to: &EdgeSample, share: f64, size_field: &SizeField) -> f64 {
    let own_size = from.size + (to.size - from.size) * share;
    size_field.size_at(from.point.lerp(to.point, share), own_size)
}
