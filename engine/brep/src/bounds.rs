//! Axis-aligned boxes.

use glam::{BVec3, DAffine3, DVec3};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub low: DVec3,
    pub high: DVec3,
}

impl Bounds {
    pub const EMPTY: Self = Self {
        low: DVec3::INFINITY,
        high: DVec3::NEG_INFINITY,
    };

    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, point| {
            all.union(Self {
                low: point,
                high: point,
            })
        })
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    pub fn grown(self, margin: f64) -> Self {
        Self {
            low: self.low - margin,
            high: self.high + margin,
        }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.low.cmple(other.high).all() && other.low.cmple(self.high).all()
    }

    pub fn contains(&self, point: DVec3) -> bool {
        self.low.cmple(point).all() && point.cmple(self.high).all()
    }

    /// The box around this one in another place.
    pub fn moved(self, by: DAffine3) -> Self {
        Self::of(self.corners().map(|corner| by.transform_point3(corner)))
    }

    /// Zero for a point inside.
    pub fn distance(&self, point: DVec3) -> f64 {
        point.distance(point.max(self.low).min(self.high))
    }

    /// Zero for an empty box.
    pub fn diagonal(&self) -> f64 {
        (self.high - self.low).max(DVec3::ZERO).length()
    }

    /// An empty box has none.
    pub fn corners(self) -> impl Iterator<Item = DVec3> {
        let has_points = self.low.cmple(self.high).all();
        let count: u8 = if has_points { 8 } else { 0 };
        (0..count).map(move |corner| {
            // Each bit of the corner's number chooses the side along one axis.
            let is_high = BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0);
            DVec3::select(is_high, self.high, self.low)
        })
    }
}
