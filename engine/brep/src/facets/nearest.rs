//! Distances from points to a set of triangles.

use glam::DVec3;
use rstar::{AABB, PointDistance, RTree, RTreeObject};

pub(super) struct Triangle(pub [DVec3; 3]);

impl RTreeObject for Triangle {
    type Envelope = AABB<[f64; 3]>;
    fn envelope(&self) -> Self::Envelope {
        AABB::from_points(&self.0.map(<[f64; 3]>::from))
    }
}

impl PointDistance for Triangle {
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        let point = DVec3::from(*point);
        let [a, b, c] = self.0;
        let normal = (b - a).cross(c - a);
        let sides = [[a, b], [b, c], [c, a]];
        // Over the triangle the nearest point is in its plane, and elsewhere it is on a side.
        let is_over_triangle = sides
            .iter()
            .all(|&[from, to]| (to - from).cross(point - from).dot(normal) > 0.0);
        if is_over_triangle {
            return (point - a).dot(normal).powi(2) / normal.length_squared();
        }
        let to_sides = sides.map(|side| distance_squared_to_side(point, side));
        to_sides.into_iter().fold(f64::INFINITY, f64::min)
    }
}

fn distance_squared_to_side(point: DVec3, [from, to]: [DVec3; 2]) -> f64 {
    let length_squared = from.distance_squared(to).max(f64::MIN_POSITIVE);
    let share = (point - from).dot(to - from) / length_squared;
    point.distance_squared(from.lerp(to, share.clamp(0.0, 1.0)))
}

pub struct Nearest(RTree<Triangle>);

impl Nearest {
    pub fn new(triangles: impl Iterator<Item = [DVec3; 3]>) -> Self {
        let finite = triangles.filter(|corners| corners.iter().all(|corner| corner.is_finite()));
        Self(RTree::bulk_load(finite.map(Triangle).collect()))
    }

    /// Zero where there is nothing to measure to.
    pub fn distance(&self, point: DVec3) -> f64 {
        if !point.is_finite() {
            return 0.0;
        }
        let point = point.to_array();
        match self.0.nearest_neighbor(&point) {
            Some(triangle) => triangle.distance_2(&point).sqrt(),
            None => 0.0,
        }
    }
}
