//! A closed polyline.

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

/// Places on it are lengths from its first point.
pub struct Ring {
    /// The first is repeated at the end.
    pub points: Vec<DVec2>,
    passed: Vec<f64>,
    index: std::sync::OnceLock<RTree<GeomWithData<Line<[f64; 2]>, usize>>>,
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
        points.resize(points.len().max(2), points[0]);
        let mut passed = vec![0.0];
        points
            .array_windows()
            .for_each(|[a, b]| passed.push(passed[passed.len() - 1] + a.distance(*b)));
        Self {
            points,
            passed,
            index: Default::default(),
        }
    }

    /// Within `sag` of strokes that follow each other.
    pub fn along(strokes: &[super::Stroke], sag: f64) -> Self {
        Self::new(strokes.iter().flat_map(|stroke| {
            let mut points = stroke.points(sag);
            points.pop();
            points.into_iter().map(|point| point.truncate())
        }))
    }

    pub fn length(&self) -> f64 {
        self.passed[self.passed.len() - 1]
    }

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
        self.points[0]
            + self
                .fan()
                .map(|[a, b]| (a + b) * a.perp_dot(b))
                .sum::<DVec2>()
                / (6.0 * self.area())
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

    pub fn contains(&self, point: DVec2) -> bool {
        let passes = |[a, b]: &&[DVec2; 2]| {
            (a.y > point.y) != (b.y > point.y)
                && ((*b - *a).perp_dot(point - *a) > 0.0) == (b.y > a.y)
        };
        self.points.array_windows().filter(passes).count() % 2 == 1
    }

    pub fn at(&self, place: f64) -> DVec2 {
        let place = place.rem_euclid(self.length());
        let side = self
            .passed
            .partition_point(|&passed| passed <= place)
            .clamp(1, self.points.len() - 1)
            - 1;
        self.points[side]
            + (self.points[side + 1] - self.points[side]).normalize_or_zero()
                * (place - self.passed[side])
    }

    fn index(&self) -> &RTree<GeomWithData<Line<[f64; 2]>, usize>> {
        let entry = |(id, [a, b]): (usize, &[DVec2; 2])| {
            GeomWithData::new(Line::new(a.to_array(), b.to_array()), id)
        };
        let has_length = |(_, [a, b]): &(usize, &[DVec2; 2])| a.distance_squared(*b) > 0.0;
        self.index.get_or_init(|| {
            RTree::bulk_load(
                self.points
                    .array_windows()
                    .enumerate()
                    .filter(has_length)
                    .map(entry)
                    .collect(),
            )
        })
    }

    /// The place of the nearest point, and the distance to it.
    pub fn nearest(&self, point: DVec2) -> (f64, f64) {
        let side = point
            .is_finite()
            .then(|| self.index().nearest_neighbor(&point.to_array()))
            .flatten();
        side.map_or((0.0, f64::INFINITY), |side| {
            let foot = DVec2::from(side.geom().nearest_point(&point.to_array()));
            (
                self.passed[side.data] + foot.distance(self.points[side.data]),
                foot.distance(point),
            )
        })
    }

    /// A point where it crosses a ring, which may be itself.
    pub fn crossing(&self, other: &Self) -> Option<DVec2> {
        self.index()
            .intersection_candidates_with_other_tree(other.index())
            .find_map(|(here, there)| {
                let [a, b, c, d] = [
                    here.geom().from,
                    here.geom().to,
                    there.geom().from,
                    there.geom().to,
                ]
                .map(DVec2::from);
                let [from, to] = [a, b].map(|end| (d - c).perp_dot(end - c));
                // Sides along one line are on both sides of each other, by rounding.
                let noise = 1e-24 * (a.distance_squared(b) * c.distance_squared(d));
                let crosses = from * to < -noise
                    && (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < -noise;
                crosses.then(|| a.lerp(b, from / (from - to)))
            })
    }
}
