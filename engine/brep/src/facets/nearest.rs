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
        let (point, [a, b, c]) = (DVec3::from(*point), self.0);
        let (normal, sides) = ((b - a).cross(c - a), [(a, b), (b, c), (c, a)]);
        if sides
            .iter()
            .all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0)
        {
            return (point - a).dot(normal).powi(2) / normal.length_squared();
        }
        let to_side = |(from, to): (DVec3, DVec3)| {
            let share =
                (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
            point.distance_squared(from.lerp(to, share.clamp(0.0, 1.0)))
        };
        sides.map(to_side).into_iter().fold(f64::INFINITY, f64::min)
    }
}

pub struct Nearest(RTree<Triangle>);

impl Nearest {
    pub fn new(triangles: impl Iterator<Item = [DVec3; 3]>) -> Self {
        let finite = triangles.filter(|corners| corners.iter().all(|corner| corner.is_finite()));
        Self(RTree::bulk_load(finite.map(Triangle).collect()))
    }

    /// Zero where there is nothing to measure to.
    pub fn distance(&self, point: DVec3) -> f64 {
        let nearest = point
            .is_finite()
            .then(|| self.0.nearest_neighbor(&point.into()))
            .flatten();
        nearest.map_or(0.0, |triangle| triangle.distance_2(&point.into()).sqrt())
    }
}
