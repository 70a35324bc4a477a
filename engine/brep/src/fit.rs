//! Fitting curves to points and paths: lines and circles where they fit, and otherwise splines.
//!
//! Exact curves are tried first, since they are smaller to store and later steps can recognise
//! them.

use glam::DVec3;

use crate::curve::{Conic, Curve};
use crate::hermite::{self, Node};
use crate::math::spaced;
use crate::tolerance::Tolerances;

/// A trial circle passes the path at these shares of its range. They avoid the far end, which is
/// the same point as the near end on a closed path.
const CIRCLE_SHARES: [f64; 3] = [0.0, 0.3, 0.6];
/// A trial line or circle is compared with the path over this many steps. Their inner ends are
/// none of the points that the circle was made from.
const CHECK_STEPS: usize = 11;
/// A spline has this many spans before it is refined.
const FIRST_SPANS: usize = 4;
/// The step of a path's numerical derivative, as a share of its range.
const DERIVATIVE_SHARE: f64 = 1e-5;

/// A spline over 0 to 1 that passes three or more points at an even pace.
pub fn through_points(points: &[DVec3]) -> Curve {
    let last = points.len() - 1;
    let mut nodes = Vec::with_capacity(points.len());
    for (i, t) in spaced([0.0, 1.0], last).enumerate() {
        // The slope is that of the parabola through the three nearest points.
        let middle = i.clamp(1, last - 1);
        let before = points[middle - 1];
        let after = points[middle + 1];
        let first_difference = (after - before) / 2.0;
        let second_difference = after - 2.0 * points[middle] + before;
        let slope = first_difference + second_difference * (i as f64 - middle as f64);
        nodes.push(Node {
            t,
            point: points[i],
            slope: slope * last as f64,
        });
    }
    hermite::spline_through(&nodes)
}

/// A curve that passes the same points as `path` at the same parameters.
///
/// It aims at `tolerances.fine`. For a path that needs too many nodes, the result is coarser.
pub fn follow(path: impl Fn(f64) -> DVec3, range: [f64; 2], tolerances: Tolerances) -> Curve {
    let line = trial_line(&path, range);
    let circle = trial_circle(&path, range);
    for curve in [line].into_iter().chain(circle) {
        let mut gaps = spaced(range, CHECK_STEPS).map(|t| curve.point(t).distance(path(t)));
        if gaps.all(|gap| gap < tolerances.fine) {
            return curve;
        }
    }

    let coarse = spaced(range, FIRST_SPANS)
        .map(|t| node_on(&path, range, t))
        .collect();
    let nodes = hermite::refine(coarse, |t, on_spline| {
        let is_too_far = on_spline.distance(path(t)) > tolerances.fine;
        is_too_far.then(|| node_on(&path, range, t))
    });
    hermite::spline_through(&nodes)
}

/// The line that the path would be if it were straight and parametrised by length.
fn trial_line(path: &impl Fn(f64) -> DVec3, [from, to]: [f64; 2]) -> Curve {
    let direction = (path(to) - path(from)).normalize_or_zero();
    Curve::Line {
        origin: path(from) - direction * from,
        direction,
    }
}

/// The circle that the path would be if it were round and parametrised by angle.
fn trial_circle(path: &impl Fn(f64) -> DVec3, [from, to]: [f64; 2]) -> Option<Curve> {
    let points = CIRCLE_SHARES.map(|share| path(from + share * (to - from)));
    let (plane, radius) = circle_through(points)?;
    // Turn the axes back, so that the path's start lies at the angle `from` instead of at zero.
    let (sin, cos) = from.sin_cos();
    let plane = Conic {
        centre: plane.centre,
        x: plane.x * cos - plane.y * sin,
        y: plane.x * sin + plane.y * cos,
    };
    Some(Curve::Circle { plane, radius })
}

fn node_on(path: &impl Fn(f64) -> DVec3, [from, to]: [f64; 2], t: f64) -> Node {
    // The difference is one-sided at the ends, since the path may not be defined past them.
    let step = DERIVATIVE_SHARE * (to - from);
    let before = (t - step).max(from);
    let after = (t + step).min(to);
    Node {
        t,
        point: path(t),
        slope: (path(after) - path(before)) / (after - before),
    }
}

/// The plane and radius of the circle from the first point through the second to the third.
///
/// The first point lies at the angle zero. Points on one line have no circle.
pub fn circle_through([a, b, c]: [DVec3; 3]) -> Option<(Conic, f64)> {
    let to_b = b - a;
    let to_c = c - a;
    let normal = to_b.cross(to_c);
    // This is the usual formula for the circumcentre of a triangle, relative to one corner.
    let weighted = to_c * to_b.length_squared() - to_b * to_c.length_squared();
    let to_centre = weighted.cross(normal) / (2.0 * normal.length_squared());
    let x = -to_centre.try_normalize()?;
    let y = normal.try_normalize()?.cross(x);
    let plane = Conic {
        centre: a + to_centre,
        x,
        y,
    };
    Some((plane, to_centre.length()))
}
