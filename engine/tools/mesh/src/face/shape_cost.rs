//! What a triangle's shape costs, and which way a node should move to lower that.

use glam::{DMat2, DVec2, DVec3};

use crate::face::mapped_face::Node;

/// Below this quality a triangle's cost rises in a line, so that folded ones can be compared.
const POOR_QUALITY: f64 = 0.01;
/// A triangle is flat in the plane if twice its area is at most this share of the squares of two
/// sides. It only has to stay above rounding.
const FLAT_AREA_SHARE: f64 = 1e-9;
/// The cost of a triangle that is flat or folded in the plane. No other costs more than 10,200.
const FOLDED_COST: f64 = 1e9;
/// A step takes twice a triangle's area to be at least this share of its squared sides, which is a
/// quality of about 0.1. A flat or folded triangle would otherwise pull without bound.
const MIN_AREA_SHARE: f64 = 0.03;
/// A node has settled once its step is below this share of the size there.
const SETTLED_STEP_SHARE: f64 = 0.01;

/// The inverse of a triangle's quality, as seen along the surface's normal: 1 if it is equilateral.
pub(super) fn triangle_cost([a, b, c]: [&Node; 3]) -> f64 {
    let planar_u = b.planar - a.planar;
    let planar_v = c.planar - a.planar;
    let flat_limit = FLAT_AREA_SHARE * (planar_u.length_squared() + planar_v.length_squared());
    if planar_u.perp_dot(planar_v) <= flat_limit {
        return FOLDED_COST;
    }

    let u = b.point - a.point;
    let v = c.point - a.point;
    let normal = (a.normal + b.normal + c.normal).normalize_or_zero();
    let double_area = u.cross(v).dot(normal);
    let quality = 12_f64.sqrt() * double_area / squared_sides(u, v);
    if quality > POOR_QUALITY {
        1.0 / quality
    } else {
        // This is the tangent to 1 / quality.
        (2.0 - quality.max(-1.0) / POOR_QUALITY) / POOR_QUALITY
    }
}

/// The sum of the squared sides of the triangle that two vectors span.
fn squared_sides(u: DVec3, v: DVec3) -> f64 {
    u.length_squared() + v.length_squared() + u.distance_squared(v)
}

/// A step in the plane that should lower the cost of the triangles around a node, unless it has
/// settled. `opposite_sides` has the other two corners of each of those triangles.
pub(super) fn descent_step(node: &Node, opposite_sides: &[[&Node; 2]]) -> Option<DVec2> {
    let step = step_in_space(node, opposite_sides);
    let planar_step = to_planar_step(step, node, opposite_sides);
    let is_worthwhile = step.length() > SETTLED_STEP_SHARE * node.size;
    (planar_step.is_finite() && is_worthwhile).then_some(planar_step)
}

/// The negative gradient of the cost, divided by an estimate of its second derivative.
fn step_in_space(node: &Node, opposite_sides: &[[&Node; 2]]) -> DVec3 {
    let mut pull = DVec3::ZERO;
    let mut stiffness = 0.0;
    for [b, c] in opposite_sides {
        let u = b.point - node.point;
        let v = c.point - node.point;
        // Apart from a constant factor, the triangle costs `squares / area`.
        let squares = squared_sides(u, v);
        let area = u.cross(v).dot(node.normal).max(MIN_AREA_SHARE * squares);
        pull += (2.0 * (u + v) + node.normal.cross(v - u) * (squares / area)) / area;
        stiffness += (4.0 + squares * u.distance_squared(v) / (4.0 * area * area)) / area;
    }
    pull / stiffness
}

/// The step in the plane that comes nearest to a step in space.
fn to_planar_step(step: DVec3, node: &Node, opposite_sides: &[[&Node; 2]]) -> DVec2 {
    // The neighbours tell how the plane lies on the surface here. A least-squares fit to them gives
    // the images of the plane's two axes.
    let mut spread = DMat2::ZERO;
    let mut weighted_by_x = DVec3::ZERO;
    let mut weighted_by_y = DVec3::ZERO;
    for [neighbour, _] in opposite_sides {
        let in_space = neighbour.point - node.point;
        let in_plane = neighbour.planar - node.planar;
        spread += DMat2::from_cols(in_plane * in_plane.x, in_plane * in_plane.y);
        weighted_by_x += in_space * in_plane.x;
        weighted_by_y += in_space * in_plane.y;
    }
    let inverse = spread.inverse();
    let x = weighted_by_x * inverse.x_axis.x + weighted_by_y * inverse.x_axis.y;
    let y = weighted_by_x * inverse.y_axis.x + weighted_by_y * inverse.y_axis.y;

    let metric = DMat2::from_cols_array(&[x.dot(x), x.dot(y), x.dot(y), y.dot(y)]);
    metric.inverse() * DVec2::new(x.dot(step), y.dot(step))
}
