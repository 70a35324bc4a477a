//! How far a removal moves the surface, estimated from samples.

use glam::DVec3;

use crate::brep::{FaceId, Graph};
use crate::facets::Nearest;

const SAMPLES: usize = 24;

/// At most a few dozen of the points, evenly spread.
pub(super) fn thin_out(points: &[DVec3]) -> impl Iterator<Item = DVec3> + Clone {
    points.iter().copied().step_by(points.len().div_ceil(SAMPLES).max(1))
}

/// The greatest distance from the original surface of the area that a face gained. `rim` holds
/// points around that area.
pub(super) fn of_growth(graph: &Graph, original: &Nearest, face: FaceId, rim: &[DVec3]) -> f64 {
    let surface = &graph[face].surface;
    let centre = rim.iter().sum::<DVec3>() / rim.len() as f64;
    let inwards = thin_out(rim).flat_map(|point| [point, point.lerp(centre, 0.5)]).chain([centre]);
    let hint = rim.first().map(|&point| surface.project(point, None));
    inwards.map(|point| original.distance(surface.point(surface.project(point, hint)))).fold(0.0, f64::max)
}

/// The greatest distance of new edges from the original surface.
pub(super) fn of_edges(original: &Nearest, points: &[DVec3]) -> f64 {
    let spread = points.iter().step_by(points.len().div_ceil(16 * SAMPLES).max(1));
    spread.map(|&point| original.distance(point)).fold(0.0, f64::max)
}

/// How far the removed faces stood out from the nearest of the faces that close the gap.
pub(super) fn of_loss(graph: &Graph, removed: &[DVec3], hosts: &[FaceId]) -> f64 {
    let distance = |point: DVec3| {
        let to_host = |&host: &FaceId| graph[host].surface.foot(point, None).1.distance(point);
        hosts.iter().map(to_host).reduce(f64::min).unwrap_or(0.0)
    };
    let extremes = [DVec3::X, DVec3::Y, DVec3::Z]
        .into_iter()
        .flat_map(|axis| [axis, -axis])
        .filter_map(|axis| removed.iter().copied().max_by(|a, b| a.dot(axis).total_cmp(&b.dot(axis))));
    thin_out(removed).chain(extremes).map(distance).fold(0.0, f64::max)
}
