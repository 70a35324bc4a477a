//! A region's convex hull with only its few weightiest corners, for what is slanted or rounded.

use glam::DVec3;

use super::Polyhedron;
use super::voxels::{Region, Voxels};

const MAX_CORNERS: usize = 20;

/// Adds the point that lies furthest outside until the rest are near. Libraries offer only whole hulls.
pub(super) fn around(voxels: &Voxels, region: Region) -> Option<Polyhedron> {
    let tolerance = 0.4 * voxels.reach;
    let mut outside = Vec::new();
    // Corners are left out, so hulls that only met would show cracks.
    let wider = voxels.grown(region);
    for [x, y, _] in wider.columns(2) {
        let column = voxels.bounds(wider.slab(0, x, x + 1).slab(1, y, y + 1));
        let centre = column.low.midpoint(column.high);
        outside.extend(
            [column.low.z, column.high.z]
                .map(|z| centre.with_z(z))
                .into_iter()
                .filter(|p| p.is_finite()),
        );
    }
    let mut hull = Hull::tetrahedron(&outside, 0.05 * tolerance)?;
    loop {
        let planes = hull.planes();
        let height = |point: DVec3| {
            planes
                .iter()
                .map(|&(n, d)| n.dot(point) - d)
                .fold(f64::MIN, f64::max)
        };
        if voxels
            .free_points(region)
            .step_by(7)
            .any(|point| height(point) < 0.0)
        {
            return None;
        }
        // A thin hull is close to all its planes, even from far beyond a sharp edge.
        let skin = brepress_brep::facets::Nearest::new(
            hull.triangles.iter().map(|t| t.map(|i| hull.points[i])),
        );
        outside
            .retain(|&point| height(point) > 1e-3 * tolerance && skin.distance(point) > tolerance);
        let Some(apex) = most(&outside, |point| skin.distance(point)) else {
            let faces = hull
                .triangles
                .iter()
                .map(|triangle| vec![triangle.to_vec()])
                .collect();
            let is_clear = voxels.free_points(region).all(|point| height(point) > 0.0);
            return is_clear.then_some(Polyhedron {
                points: hull.points,
                faces,
            });
        };
        if hull.points.len() == MAX_CORNERS {
            return None;
        }
        hull.add(apex, 1e-6 * tolerance);
    }
}

fn most(points: &[DVec3], measure: impl Fn(DVec3) -> f64) -> Option<DVec3> {
    points
        .iter()
        .map(|&point| (point, measure(point)))
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(point, _)| point)
}

struct Hull {
    points: Vec<DVec3>,
    triangles: Vec<[usize; 3]>,
}

impl Hull {
    fn tetrahedron(points: &[DVec3], thinnest: f64) -> Option<Self> {
        let a = most(points, |point| point.distance(points[0]))?;
        let b = most(points, |point| point.distance(a))?;
        let c = most(points, |point| (point - a).cross(b - a).length())?;
        let normal = (b - a).cross(c - a).try_normalize()?;
        let d = most(points, |point| (point - a).dot(normal).abs())?;
        let height = (d - a).dot(normal);
        let points = if height > 0.0 {
            vec![a, c, b, d]
        } else {
            vec![a, b, c, d]
        };
        (height.abs() > thinnest).then(|| Self {
            points,
            triangles: vec![[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]],
        })
    }

    /// Each triangle's outward normal, and its distance from the origin.
    fn planes(&self) -> Vec<(DVec3, f64)> {
        let plane = |triangle: &[usize; 3]| {
            let [a, b, c] = triangle.map(|i| self.points[i]);
            let normal = (b - a).cross(c - a).normalize_or_zero();
            (normal, normal.dot(a))
        };
        self.triangles.iter().map(plane).collect()
    }

    fn add(&mut self, apex: DVec3, rounding: f64) {
        let mut seen = self
            .planes()
            .into_iter()
            .map(|(normal, offset)| normal.dot(apex) - offset > rounding);
        let mut sides = Vec::new();
        self.triangles.retain(|&[a, b, c]| {
            let is_seen = seen.next() == Some(true);
            sides.extend([(a, b), (b, c), (c, a)].into_iter().filter(|_| is_seen));
            !is_seen
        });
        let horizon = sides.iter().filter(|&&(a, b)| !sides.contains(&(b, a)));
        self.triangles
            .extend(horizon.map(|&(a, b)| [a, b, self.points.len()]));
        self.points.push(apex);
    }
}
