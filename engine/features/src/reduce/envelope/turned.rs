//! A region's outer profile, turned about an axis in a few flat steps.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};

use super::voxels::{Region, Voxels, across};
use super::{Polyhedron, polygon};

pub(super) fn about(voxels: &Voxels, region: Region, axis: usize) -> Option<Polyhedron> {
    let ([u, v], tolerance) = (across(axis), super::SLACK * voxels.reach);
    let flat = |point: DVec3| DVec2::new(point[u], point[v]);
    let bounds = voxels.bounds(region);
    let (centre, size) = (
        flat(bounds.low.midpoint(bounds.high)),
        flat(bounds.high - bounds.low),
    );
    if size.min_element() < 0.9 * size.max_element() {
        return None;
    }
    // Points of (radius, height), two for each layer.
    let mut profile = Vec::new();
    for layer in region.low[axis]..region.high[axis] {
        let slab = region.slab(axis, layer, layer + 1);
        let bounds = Some(voxels.bounds(slab)).filter(|bounds| bounds.low.is_finite())?;
        let radius = (flat(bounds.high) - centre)
            .max(centre - flat(bounds.low))
            .max_element();
        let arm = |point: DVec3| flat(point).distance(centre);
        let mut material = slab.cells().filter_map(|cell| voxels.material(cell));
        if material
            .any(|cell| arm(cell.low.midpoint(cell.high)) > (1.1 * radius).min(radius + tolerance))
            || voxels.free_points(slab).any(|point| arm(point) < radius)
        {
            return None;
        }
        let radius = radius.max(0.1 * tolerance);
        profile
            .extend([bounds.low[axis], bounds.high[axis]].map(|height| DVec2::new(radius, height)));
    }
    let mut corners = vec![profile[0]];
    add_corners(&profile, tolerance, &mut corners);
    let is_rising = corners
        .windows(2)
        .all(|pair| pair[0].y <= pair[1].y && pair[0] != pair[1]);
    let ends_upright =
        corners[0].y < corners[1].y && corners[corners.len() - 2].y < corners[corners.len() - 1].y;
    let sides = (4..)
        .step_by(2)
        .find(|&n| size.x / 2.0 * (1.0 - (PI / f64::from(n)).cos()) <= tolerance)?;
    (is_rising && ends_upright).then(|| faceted(&corners, centre, axis, sides))
}

/// Douglas and Peucker's method. The first point is there already.
fn add_corners(points: &[DVec2], tolerance: f64, corners: &mut Vec<DVec2>) {
    match polygon::furthest(points, 0, points.len() - 1) {
        Some((at, error)) if error > tolerance => {
            add_corners(&points[..=at], tolerance, corners);
            add_corners(&points[at..], tolerance, corners);
        }
        _ => corners.extend(points.last()),
    }
}

fn faceted(profile: &[DVec2], centre: DVec2, axis: usize, sides: u32) -> Polyhedron {
    let half_turn = PI / f64::from(sides);
    // With the circle's perimeter, it is as wide as the circle on average.
    let spoke = |i| {
        DVec2::from_angle(TAU * f64::from(i) / f64::from(sides) + half_turn) * half_turn
            / half_turn.sin()
    };
    let mut solid = Polyhedron::default();
    let ring = |corner: &DVec2| {
        solid.add_ring(
            (0..sides).map(|i| centre + spoke(i) * corner.x),
            axis,
            corner.y,
        )
    };
    let rings: Vec<_> = profile.iter().map(ring).collect();
    let backwards = |ring: &[usize]| ring.iter().rev().copied().collect::<Vec<_>>();
    for (pair, corners) in rings.windows(2).zip(profile.windows(2)) {
        if corners[0].y < corners[1].y {
            solid.join_rings(&pair[0], &pair[1]);
        } else {
            let mut shoulder = vec![pair[0].clone(), backwards(&pair[1])];
            shoulder.rotate_left(usize::from(corners[0].x < corners[1].x));
            solid.faces.push(shoulder);
        }
    }
    solid.faces.extend([
        vec![backwards(&rings[0])],
        vec![rings[rings.len() - 1].clone()],
    ]);
    solid
}
