//! How far a removal moves the surface, estimated from samples.

use glam::DVec3;

use super::site::{Site, changed_faces};
use crate::recognize::Kind;
use brepress_brep::facets::Nearest;
use brepress_brep::{FaceId, Graph};

const SAMPLES: usize = 24;

pub(super) struct Shift {
    /// How far new surface lies from the original.
    pub gained: f64,
    /// How far what was cut off stood out.
    pub lost: f64,
}

impl Shift {
    /// For the edits since the last commit. `new_points` lie on the edges that they made.
    pub fn of_edit(
        graph: &Graph,
        original: &Nearest,
        kind: Kind,
        site: &Site,
        new_points: &[DVec3],
        capped: bool,
    ) -> Self {
        let edges = of_edges(original, new_points);
        if matches!(kind, Kind::Fillet | Kind::Chamfer) {
            return Self {
                gained: edges,
                lost: 0.0,
            };
        }
        let (points, hosts) = (site.points(), Vec::from_iter(changed_faces(graph)));
        let rims = site.rims.iter().filter(|(host, _)| hosts.contains(host));
        let lids = rims.map(|(&host, rim)| of_growth(graph, original, host, rim));
        let centre = points.iter().sum::<DVec3>() / points.len() as f64;
        let inside = (site.rims.is_empty() || !capped).then(|| original.distance(centre));
        let lost = if matches!(kind, Kind::Boss | Kind::Rib) {
            of_loss(graph, &points, &hosts)
        } else {
            0.0
        };
        Self {
            gained: lids.chain(inside).fold(edges, f64::max),
            lost,
        }
    }
}

/// At most a few dozen of the points, evenly spread.
fn thin_out(points: &[DVec3]) -> impl Iterator<Item = DVec3> + Clone {
    points
        .iter()
        .copied()
        .step_by(points.len().div_ceil(SAMPLES).max(1))
}

/// The greatest distance from the original surface of the area that a face gained. `rim` holds
/// points around that area.
fn of_growth(graph: &Graph, original: &Nearest, face: FaceId, rim: &[DVec3]) -> f64 {
    let surface = &graph[face].surface;
    let centre = rim.iter().sum::<DVec3>() / rim.len() as f64;
    let inwards = thin_out(rim)
        .flat_map(|point| [point, point.lerp(centre, 0.5)])
        .chain([centre]);
    let hint = rim.first().map(|&point| surface.project(point, None));
    inwards
        .map(|point| original.distance(surface.point(surface.project(point, hint))))
        .fold(0.0, f64::max)
}

/// The greatest distance of new edges from the original surface.
fn of_edges(original: &Nearest, points: &[DVec3]) -> f64 {
    let spread = points
        .iter()
        .step_by(points.len().div_ceil(16 * SAMPLES).max(1));
    spread
        .map(|&point| original.distance(point))
        .fold(0.0, f64::max)
}

/// How far the removed faces stood out from the nearest of the faces that close the gap.
fn of_loss(graph: &Graph, removed: &[DVec3], hosts: &[FaceId]) -> f64 {
    let distance = |point: DVec3| {
        let to_host = |&host: &FaceId| graph[host].surface.foot(point, None).1.distance(point);
        hosts.iter().map(to_host).reduce(f64::min).unwrap_or(0.0)
    };
    let extremes = [DVec3::X, DVec3::Y, DVec3::Z]
        .into_iter()
        .flat_map(|axis| [axis, -axis])
        .filter_map(|axis| {
            removed
                .iter()
                .copied()
                .max_by(|a, b| a.dot(axis).total_cmp(&b.dot(axis)))
        });
    thin_out(removed)
        .chain(extremes)
        .map(distance)
        .fold(0.0, f64::max)
}
