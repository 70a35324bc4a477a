//! How far a removal moves the surface, estimated from samples.

use brepress_brep::facets::Nearest;
use brepress_brep::{Graph, Surface};
use glam::DVec3;

use super::dependence::Effect;
use super::limits::is_protrusion;
use super::site::{Site, changed_faces};
use crate::recognize::{Faces, Kind};

/// At most this many points of a rim or a feature are measured, since each needs a projection.
const SURFACE_SAMPLES: usize = 24;
/// Points on new edges need none, so more of them are measured.
const EDGE_SAMPLES: usize = 16 * SURFACE_SAMPLES;

pub(super) struct Deviation {
    /// How far new surface lies from the original.
    pub gained: f64,
    /// How far what was cut off stood out.
    pub lost: f64,
}

impl Deviation {
    /// For the edits since the last commit. `new_points` lie on the edges that they made.
    pub fn of_edit(
        graph: &Graph,
        original: &Nearest,
        kind: Kind,
        site: &Site,
        new_points: &[DVec3],
        effect: Effect,
    ) -> Self {
        let mut gained = sample(new_points, EDGE_SAMPLES)
            .map(|point| original.distance(point))
            .fold(0.0, f64::max);
        // The sharp edge is the farthest that anything gets from a blend.
        if matches!(kind, Kind::Fillet | Kind::Chamfer) {
            return Self { gained, lost: 0.0 };
        }

        let hosts = changed_faces(graph);
        for (&host, rim) in site.rims.iter().filter(|(host, _)| hosts.contains(host)) {
            gained = gained.max(of_grown_area(original, &graph[host].surface, rim));
        }
        // Unless lids in the hosts close it, the feature's own middle is measured too. A void has
        // no rim, and nothing else to measure.
        let removed = site.points();
        if site.rims.is_empty() || effect == Effect::Reshapes {
            gained = gained.max(original.distance(centroid(&removed)));
        }
        let lost = if is_protrusion(kind) {
            height_above(graph, &removed, &hosts)
        } else {
            0.0
        };
        Self { gained, lost }
    }

    pub fn largest(&self) -> f64 {
        self.gained.max(self.lost)
    }
}

/// At most `count` of the points, evenly spread.
fn sample(points: &[DVec3], count: usize) -> impl Iterator<Item = DVec3> {
    let stride = points.len().div_ceil(count).max(1);
    points.iter().copied().step_by(stride)
}

fn centroid(points: &[DVec3]) -> DVec3 {
    points.iter().sum::<DVec3>() / points.len() as f64
}

/// The greatest distance from the original surface of the area that a face gained. `rim` holds
/// points around that area.
fn of_grown_area(original: &Nearest, surface: &Surface, rim: &[DVec3]) -> f64 {
    let centre = centroid(rim);
    let hint = rim.first().map(|&point| surface.project(point, None));
    sample(rim, SURFACE_SAMPLES)
        .flat_map(|point| [point, point.lerp(centre, 0.5)])
        .chain([centre])
        .map(|point| surface.point(surface.project(point, hint)))
        .map(|on_face| original.distance(on_face))
        .fold(0.0, f64::max)
}

/// How far the removed faces stood out from the nearest of the faces that close the gap.
fn height_above(graph: &Graph, removed: &[DVec3], hosts: &Faces) -> f64 {
    // An even sample can miss a tip, so the farthest point in each direction is added.
    let extremes = [DVec3::X, DVec3::Y, DVec3::Z]
        .into_iter()
        .flat_map(|axis| [axis, -axis])
        .filter_map(|direction| farthest_along(removed, direction));
    sample(removed, SURFACE_SAMPLES)
        .chain(extremes)
        .map(|point| distance_to_surfaces(graph, hosts, point))
        .fold(0.0, f64::max)
}

fn farthest_along(points: &[DVec3], direction: DVec3) -> Option<DVec3> {
    points
        .iter()
        .copied()
        .max_by(|a, b| a.dot(direction).total_cmp(&b.dot(direction)))
}

fn distance_to_surfaces(graph: &Graph, faces: &Faces, point: DVec3) -> f64 {
    let distances = faces.iter().map(|&face| {
        let (_, foot, _) = graph[face].surface.foot(point, None);
        foot.distance(point)
    });
    distances.reduce(f64::min).unwrap_or(0.0)
}
