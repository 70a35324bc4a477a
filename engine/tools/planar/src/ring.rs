//! A closed polyline.

use std::sync::OnceLock;

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use crate::stroke::Stroke;

/// Sides along one line are on both sides of each other, by rounding. So a crossing needs two cross
/// products that multiply to more than this share of the squared lengths, or about 1e-12 each.
const COLLINEAR_SHARE: f64 = 1e-24;

/// A side, with the index of its first point.
type Side = GeomWithData<Line<[f64; 2]>, usize>;

/// Places on it are lengths from its first point.
pub struct Ring {
    /// The first is repeated at the end.
    pub points: Vec<DVec2>,
    /// The place of each point.
    passed: Vec<f64>,
    /// Built when it is first needed.
    index: OnceLock<RTree<Side>>,
}

impl Ring {
    /// Points that are not finite are dropped.
    pub fn new(points: impl IntoIterator<Item = DVec2>) -> Self {
        let mut points: Vec<_> = points
            .into_iter()
            .filter(|point| point.is_finite())
            .collect();
        points.push(points.first().copied().unwrap_or_default());
        points.dedup();
        // Even an empty ring has one side.
        points.resize(points.len().max(2), points[0]);
        let mut passed = vec![0.0];
        let mut length = 0.0;
        for [from, to] in points.array_windows() {
            length += from.distance(*to);
            passed.push(length);
        }
        Self {
            points,
            passed,
            index: Default::default(),
        }
    }

    /// Within `sag` of strokes that follow each other.
    pub fn along(strokes: &[Stroke], sag: f64) -> Self {
        Self::new(strokes.iter().flat_map(|stroke| {
            let mut points = stroke.points(sag);
            points.pop();
            points.into_iter().map(|point| point.truncate())
        }))
    }

    pub fn length(&self) -> f64 {
        self.passed[self.passed.len() - 1]
    }

    /// The triangles from the first point to each side, relative to that point.
    fn fan(&self) -> impl Iterator<Item = [DVec2; 2]> {
        self.points
            .array_windows()
            .map(|side| side.map(|point| point - self.points[0]))
    }

    /// Positive if it runs anticlockwise.
    pub fn area(&self) -> f64 {
        self.fan().map(|[a, b]| a.perp_dot(b)).sum::<f64>() / 2.0
    }

    pub fn centroid(&self) -> DVec2 {
        let moment: DVec2 = self.fan().map(|[a, b]| (a + b) * a.perp_dot(b)).sum();
        self.points[0] + moment / (6.0 * self.area())
    }

    /// The corners of its box.
    pub fn extent(&self) -> [DVec2; 2] {
        self.points
            .iter()
            .fold([self.points[0]; 2], |[low, high], &point| {
                [low.min(point), high.max(point)]
            })
    }

    /// The longer side of its box.
    pub fn size(&self) -> f64 {
        let [low, high] = self.extent();
        (high - low).max_element()
    }

    /// Whether a ray from the point towards higher x crosses an odd number of sides.
    pub fn contains(&self, point: DVec2) -> bool {
        let mut is_inside = false;
        for &[a, b] in self.points.array_windows() {
            let straddles = (a.y > point.y) != (b.y > point.y);
            let is_on_left = (b - a).perp_dot(point - a) > 0.0;
            let rises = b.y > a.y;
            is_inside ^= straddles && is_on_left == rises;
        }
        is_inside
    }

    pub fn at(&self, place: f64) -> DVec2 {
        let place = place.rem_euclid(self.length());
        let points_passed = self.passed.partition_point(|&passed| passed <= place);
        let side = points_passed.clamp(1, self.points.len() - 1) - 1;
        let direction = (self.points[side + 1] - self.points[side]).normalize_or_zero();
        self.points[side] + direction * (place - self.passed[side])
    }

    fn index(&self) -> &RTree<Side> {
        self.index.get_or_init(|| {
            let mut sides = Vec::new();
            for (id, &[from, to]) in self.points.array_windows().enumerate() {
                if from.distance_squared(to) > 0.0 {
                    sides.push(Side::new(Line::new(from.to_array(), to.to_array()), id));
                }
            }
            RTree::bulk_load(sides)
        })
    }

    /// The place of the nearest point, and the distance to it.
    pub fn nearest(&self, point: DVec2) -> (f64, f64) {
        if point.is_finite()
            && let Some(side) = self.index().nearest_neighbor(&point.to_array())
        {
            let foot = DVec2::from(side.geom().nearest_point(&point.to_array()));
            let place = self.passed[side.data] + foot.distance(self.points[side.data]);
            (place, foot.distance(point))
        } else {
            (0.0, f64::INFINITY)
        }
    }

    /// A point where it crosses a ring, which may be itself.
    pub fn crossing(&self, other: &Self) -> Option<DVec2> {
        self.index()
            .intersection_candidates_with_other_tree(other.index())
            .find_map(|(here, there)| sides_crossing(here, there))
    }
}

/// Two sides cross if each has its ends on opposite sides of the other. Touching does not count.
fn sides_crossing(first: &Side, second: &Side) -> Option<DVec2> {
    let [a, b] = [first.geom().from, first.geom().to].map(DVec2::from);
    let [c, d] = [second.geom().from, second.geom().to].map(DVec2::from);
    let [a_height, b_height] = [a, b].map(|end| (d - c).perp_dot(end - c));
    let [c_height, d_height] = [c, d].map(|end| (b - a).perp_dot(end - a));
    let noise = COLLINEAR_SHARE * (a.distance_squared(b) * c.distance_squared(d));
    let crosses = a_height * b_height < -noise && c_height * d_height < -noise;
    crosses.then(|| a.lerp(b, a_height / (a_height - b_height)))
}
