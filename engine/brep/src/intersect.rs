//! Surface intersection: the curve in which two unbounded surfaces meet, near a known route.
//!
//! The caller knows roughly where the curve runs, such as along the middle of a fillet that is
//! being removed. So there is no search for branches and no marching. The route is pulled onto
//! both surfaces and then subdivided.
//!
//! ```text
//!   x     x        x     1. `meet` moves each rough point (x) onto both surfaces (o).
//!   |     |        |
//!   o-----o--------o     2. The tangent at each point is the cross product of the two
//!                           normals. Points and tangents define a cubic for each span.
//!   o--?--o---?----o     3. The middle of each span (?) is moved onto both surfaces too.
//!
//!   o-----o---o----o     4. If it had to move far, it becomes a point. Repeat from 2.
//! ```
//!
//! In the first rounds the points are also tried against a line, a circle, and an ellipse on a
//! cylinder. One that fits is returned in place of the spline.
//!
//! # Guarantees
//!
//! The curve runs in the direction of the route, between the places to which the route's ends were
//! moved. Every point that defines it lies within `tolerances.loose` of both surfaces. Spans are
//! split until their middles move by no more than `tolerances.fine`.
//!
//! # Limits
//!
//! - Only the branch near the route is found.
//! - Spans no longer than `tolerances.loose` are not split, and splitting ends at [`MAX_ROUNDS`]
//!   and [`MAX_NODES`]. The curve may then be coarser than was asked for, so callers measure its
//!   gaps.
//! - Where the surfaces are tangent, the normals give no direction and neighbouring points give it.
//! - There is no result if the surfaces do not meet along the route, or if the curve doubles back.

use std::f64::consts::TAU;

use glam::DVec3;

use crate::curve::{Conic, Curve};
use crate::fit::circle_through;
use crate::hermite::{self, MAX_NODES, MAX_ROUNDS, Node};
use crate::meet::{Projector, meet};
use crate::surface::Surface;
use crate::tolerance::{PARALLEL, TANGENT, Tolerances};

/// Every span is split until there are this many points. Any three points lie on a circle, so a
/// conic needs several more to confirm it.
const MIN_POINTS: usize = 7;
/// Conics are tried in this many rounds. A route of two points has enough in the last of them.
const CONIC_ROUNDS: usize = 4;
/// A plane cuts an ellipse from a cylinder if the sine of its angle with the axis is above this.
/// The major radius is the cylinder's divided by that sine, so it grows to a thousand times at
/// most.
const MIN_SECTION_SINE: f64 = 100.0 * PARALLEL;

/// The curve in which two surfaces meet, with its range.
///
/// `via` holds rough points along it, from end to end.
pub fn intersection(
    sides: [&Projector; 2],
    via: &[DVec3],
    tolerances: Tolerances,
) -> Option<(Curve, [f64; 2])> {
    let pair = SurfacePair { sides, tolerances };
    let mut points = Vec::with_capacity(via.len());
    for &rough in via {
        points.push(pair.snap(rough)?);
    }
    points.dedup_by(|later, earlier| later.distance(*earlier) < tolerances.fine);
    if points.len() < 2 {
        return None;
    }

    for round in 0..MAX_ROUNDS {
        // This comes first because it also proves that the surfaces meet between the points.
        let finer = pair.subdivide(&points)?;
        if points.len() >= MIN_POINTS
            && round < CONIC_ROUNDS
            && let Some(exact) = pair.exact_curve(&points)
        {
            return Some(exact);
        }
        let is_settled = finer.len() == points.len();
        if is_settled || finer.len() > MAX_NODES {
            break;
        }
        points = finer;
    }

    let nodes = pair.nodes_at(&points);
    let runs_forwards = nodes
        .array_windows()
        .all(|[from, to]| from.t < to.t && from.slope.dot(to.slope) > 0.0);
    if !runs_forwards {
        return None;
    }
    let length = nodes[nodes.len() - 1].t;
    Some((hermite::spline_through(&nodes), [0.0, length]))
}

/// The two surfaces that are being intersected.
struct SurfacePair<'a> {
    sides: [&'a Projector; 2],
    tolerances: Tolerances,
}

impl SurfacePair<'_> {
    /// The point near `guess` that lies on both surfaces.
    fn snap(&self, guess: DVec3) -> Option<DVec3> {
        let (point, gap) = meet(&self.sides, guess);
        (gap < self.tolerances.loose).then_some(point)
    }

    /// The same points, with a new one in the middle of each span that needs it.
    fn subdivide(&self, points: &[DVec3]) -> Option<Vec<DVec3>> {
        let mut finer = vec![points[0]];
        for &[from, to] in self.nodes_at(points).array_windows() {
            let guess = from.halfway_to(to);
            let middle = self.snap(guess)?;
            let error = middle.distance(guess);
            let length = to.t - from.t;
            // A point that lands this far away is not on the branch that joins the span's ends.
            if error > length {
                return None;
            }
            let is_coarse = error > self.tolerances.fine && length > self.tolerances.loose;
            if is_coarse || points.len() < MIN_POINTS {
                finer.push(middle);
            }
            finer.push(to.point);
        }
        Some(finer)
    }

    /// Gives each point a unit tangent, and a parameter that is nearly the arc length.
    fn nodes_at(&self, points: &[DVec3]) -> Vec<Node> {
        let chords: Vec<_> = points.array_windows().map(|[from, to]| to - from).collect();
        let mut nodes: Vec<Node> = Vec::with_capacity(points.len());
        for (i, &point) in points.iter().enumerate() {
            let slope = self.tangent_at(point, tangent_from_chords(&chords, i));
            let t = match nodes.last() {
                None => 0.0,
                Some(last) => {
                    // An arc that turns by a small angle a is 1 + a²/24 times as long as its chord.
                    let stretch = 1.0 + last.slope.distance_squared(slope) / 24.0;
                    last.t + last.point.distance(point) * stretch
                }
            };
            nodes.push(Node { t, point, slope });
        }
        nodes
    }

    /// The unit tangent at a point of the curve, in the same sense as `estimate`.
    fn tangent_at(&self, point: DVec3, estimate: DVec3) -> DVec3 {
        let [first, second] = self.sides.map(|side| side.foot(point).normal);
        let along = first.cross(second);
        if along.length() > TANGENT {
            along.normalize() * along.dot(estimate).signum()
        } else {
            estimate
        }
    }

    /// The simplest line or conic that passes all the points in order, with its range.
    fn exact_curve(&self, points: &[DVec3]) -> Option<(Curve, [f64; 2])> {
        let first = points[0];
        let last = points[points.len() - 1];
        let mut candidates = Vec::new();
        if let Some(direction) = (last - first).try_normalize() {
            candidates.push(Curve::Line {
                origin: first,
                direction,
            });
        }
        // Points a third of the way apart are distinct even if the curve is closed.
        let thirds = [0, 1, 2].map(|third| points[third * points.len() / 3]);
        if let Some((plane, radius)) = circle_through(thirds) {
            candidates.push(Curve::Circle { plane, radius });
            for side in self.sides {
                candidates.extend(cylinder_section(side.surface(), &plane));
            }
        }
        candidates.into_iter().find_map(|curve| {
            let range = range_through(&curve, points, self.tolerances.fine)?;
            Some((curve, range))
        })
    }
}

/// Estimates the unit tangent at point `i` of a polyline, from the circle through it and the two
/// points next to it.
fn tangent_from_chords(chords: &[DVec3], i: usize) -> DVec3 {
    // An end borrows the chords of the inner point next to it. A single chord serves as both.
    let inner = i.clamp(1, chords.len().max(2) - 1);
    let before = chords[inner - 1];
    let after = *chords.get(inner).unwrap_or(&chords[0]);
    let own_chord = if i == 0 { before } else { after };
    let own_direction = own_chord.normalize();

    let weighted = before.normalize() * after.length() + after.normalize() * before.length();
    let inner_tangent = weighted.normalize_or(own_direction);
    if i == inner {
        inner_tangent
    } else {
        // An arc makes the same angle with its chord at both ends.
        -inner_tangent.reflect(own_direction)
    }
}

/// The range over which a curve passes within `gap` of each point in turn, if it does.
fn range_through(curve: &Curve, points: &[DVec3], gap: f64) -> Option<[f64; 2]> {
    let start = curve.project(points[0], Some(0.0));
    let mut end = start;
    for &point in &points[1..] {
        let t = curve.project(point, Some(end));
        let passes = t > end && curve.point(t).distance(point) < gap;
        if !passes {
            return None;
        }
        end = t;
    }
    // Rounding must not take a closed curve past a whole turn.
    if curve.domain().period().is_some() {
        end = end.min(start + TAU);
    }
    Some([start, end])
}

/// The ellipse that a plane cuts from a surface, if that is a cylinder.
fn cylinder_section(surface: &Surface, plane: &Conic) -> Option<Curve> {
    let Surface::Cylinder { frame, radius } = surface else {
        return None;
    };
    let normal = plane.x.cross(plane.y);
    let sine = normal.dot(frame.z);
    let crosses_axis = sine.abs() > MIN_SECTION_SINE;
    if !crosses_axis {
        return None;
    }
    let centre = frame.origin + frame.z * (plane.centre - frame.origin).dot(normal) / sine;
    let minor_axis = normal.cross(frame.z).try_normalize()?;
    Some(Curve::Ellipse {
        plane: Conic {
            centre,
            x: minor_axis.cross(normal),
            y: minor_axis,
        },
        major: (radius / sine.abs()).max(*radius),
        minor: *radius,
    })
}
