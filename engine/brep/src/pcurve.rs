//! Pcurves: curves on a surface, expressed in that surface's parameters.
//!
//! A pcurve shares its parameter with the curve in space. It is fitted in three steps:
//!
//! 1. Points of the curve are projected onto the surface, from the middle outwards. Each projection
//!    starts from its neighbour's result, so the pcurve does not jump by a period at a seam.
//! 2. If these lie on a straight line at an even pace, as a cylinder's circles do, that is the
//!    result.
//! 3. Otherwise a spline through them is refined.
//!
//! Errors are measured in space, since distances in parameter space have no common scale.

use glam::{DVec2, DVec3};

use crate::curve::Curve;
use crate::hermite::{self, Node};
use crate::math::{mean, spaced};
use crate::spline::SplineCurve;
use crate::surface::Surface;
use crate::tolerance::Tolerances;

/// There are at first this many spans on each side of the middle.
const HALF_SPANS: usize = 4;
/// The step of the numerical derivative at a pole, as a share of the curve's range.
const POLE_STEP_SHARE: f64 = 1e-4;
/// A slope whose length or components are this close to 1 or 0 differs from them only by rounding.
const SLOPE_ROUNDING: f64 = 1e-9;

/// A curve that lies on a surface, in that surface's parameters.
///
/// `hint` is about where its middle is.
pub fn pcurve(
    surface: &Surface,
    curve: &Curve,
    range: [f64; 2],
    hint: Option<DVec2>,
    tolerances: Tolerances,
) -> Option<Curve> {
    let source = CurveOnSurface {
        surface,
        curve,
        range,
    };
    let coarse = source.first_nodes(hint);

    let first = coarse[0];
    let last = coarse[coarse.len() - 1];
    let slope = (last.point - first.point) / (last.t - first.t);
    let is_straight = coarse.iter().all(|node| {
        let on_line = first.point + slope * (node.t - first.t);
        source.distance_in_space(on_line, node.point) < tolerances.fine
    });
    if is_straight {
        if !slope.is_finite() {
            return None;
        }
        return Some(straight(
            first.point.truncate(),
            last.point.truncate(),
            range,
        ));
    }

    let nodes = hermite::refine(coarse, |t, on_spline| {
        let node = source.node(t, Some(on_spline.truncate()));
        let error = source.distance_in_space(on_spline, node.point);
        (error > tolerances.fine).then_some(node)
    });
    let is_finite = nodes
        .iter()
        .all(|node| node.point.is_finite() && node.slope.is_finite());
    let is_rising = nodes.is_sorted_by(|a, b| a.t < b.t);
    (is_finite && is_rising).then(|| hermite::spline_through(&nodes))
}

/// What a pcurve is fitted to. Its nodes hold u and v as x and y, with z = 0.
struct CurveOnSurface<'a> {
    surface: &'a Surface,
    curve: &'a Curve,
    range: [f64; 2],
}

impl CurveOnSurface<'_> {
    fn first_nodes(&self, hint: Option<DVec2>) -> Vec<Node> {
        let parameters: Vec<_> = spaced(self.range, 2 * HALF_SPANS).collect();
        let middle = self.node(parameters[HALF_SPANS], hint);
        let mut nodes = vec![middle; parameters.len()];
        for offset in 1..=HALF_SPANS {
            let up = HALF_SPANS + offset;
            nodes[up] = self.node(parameters[up], Some(nodes[up - 1].point.truncate()));
            let down = HALF_SPANS - offset;
            nodes[down] = self.node(parameters[down], Some(nodes[down + 1].point.truncate()));
        }
        nodes
    }

    fn node(&self, t: f64, hint: Option<DVec2>) -> Node {
        let (point, tangent) = self.curve.jet(t);
        let uv = self.surface.project(point, hint);
        let slope = match self.surface.uv_slope(uv, tangent) {
            Some(slope) => slope,
            None => self.slope_at_pole(t, uv),
        };
        Node {
            t,
            point: uv.extend(0.0),
            slope: slope.extend(0.0),
        }
    }

    /// The surface's derivatives give no slope at a pole. The difference between two points beside
    /// it, towards the middle of the curve, stays finite.
    fn slope_at_pole(&self, t: f64, uv: DVec2) -> DVec2 {
        let [from, to] = self.range;
        let inwards = (mean(self.range) - t).signum();
        let step = inwards * POLE_STEP_SHARE * (to - from);
        let near = self.surface.project(self.curve.point(t + step), Some(uv));
        let far = self
            .surface
            .project(self.curve.point(t + 2.0 * step), Some(uv));
        (far - near) / step
    }

    fn distance_in_space(&self, a: DVec3, b: DVec3) -> f64 {
        let a = self.surface.point(a.truncate());
        let b = self.surface.point(b.truncate());
        a.distance(b)
    }
}

/// The straight way between two points of parameter space, passed at an even pace over `range`.
pub fn straight(from: DVec2, to: DVec2, range: [f64; 2]) -> Curve {
    let [start, end] = range;
    let slope = (to - from) / (end - start);
    // A line always runs at unit speed. Any other pace needs a spline of degree one.
    if (slope.length() - 1.0).abs() < SLOPE_ROUNDING {
        // Rounding must not tilt a line off the grid of the parameters.
        let direction = if slope.abs().min_element() < SLOPE_ROUNDING {
            slope.round()
        } else {
            slope.normalize()
        };
        return Curve::Line {
            origin: (from - direction * start).extend(0.0),
            direction: direction.extend(0.0),
        };
    }
    let poles = [from, to].map(|uv| uv.extend(0.0).extend(1.0));
    Curve::Spline(SplineCurve::open(
        1,
        vec![start, start, end, end],
        poles.into(),
    ))
}
