//! Rays, and where they pass through boxes and triangles.

use glam::{DVec2, DVec3};
use rstar::primitives::GeomWithData;
use rstar::{AABB, SelectionFunction};

use crate::body::FaceId;
use crate::facets::nearest::Triangle;

/// Boxes grow by this many millimetres, so that rounding does not let a ray miss a flat one.
const BOX_MARGIN: f64 = 1e-9;
/// Triangles grow by this share, so that a ray cannot slip between two that have a side in common.
const TRIANGLE_MARGIN: f64 = 1e-9;

/// Where on a body a triangle comes from.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub face: FaceId,
    /// The parameters of its first corner.
    pub uv: DVec2,
}

pub(super) type FaceTriangle = GeomWithData<Triangle, Source>;

/// Where a ray passes through the mesh.
#[derive(Clone, Copy)]
pub struct Hit {
    pub distance: f64,
    /// Whether it passes from the inside out.
    pub leaves: bool,
    pub face: FaceId,
    /// Parameters close by.
    pub uv: DVec2,
}

pub struct Ray {
    pub origin: DVec3,
    pub direction: DVec3,
    pub range: [f64; 2],
}

impl SelectionFunction<FaceTriangle> for &Ray {
    fn should_unpack_parent(&self, bounds: &AABB<[f64; 3]>) -> bool {
        self.crosses(bounds)
    }
}

impl Ray {
    /// Whether some stretch of the ray lies between the box's sides along all three axes at once.
    pub fn crosses(&self, bounds: &AABB<[f64; 3]>) -> bool {
        let to_low = (DVec3::from(bounds.lower()) - BOX_MARGIN - self.origin) / self.direction;
        let to_high = (DVec3::from(bounds.upper()) + BOX_MARGIN - self.origin) / self.direction;
        let enters = to_low.min(to_high).max_element().max(self.range[0]);
        let leaves = to_low.max(to_high).min_element().min(self.range[1]);
        enters <= leaves
    }

    pub(super) fn hit(&self, triangle: &FaceTriangle) -> Option<Hit> {
        let [a, b, c] = triangle.geom().0.map(|corner| corner - self.origin);
        // Divided by their sum, these are the barycentric coordinates of the crossing.
        let weights = [a.cross(b), b.cross(c), c.cross(a)].map(|side| side.dot(self.direction));
        let facing: f64 = weights.iter().sum();
        let distance = a.dot(b.cross(c)) / facing;
        let is_inside = weights
            .iter()
            .all(|weight| weight / facing > -TRIANGLE_MARGIN);
        let is_in_range = (self.range[0]..=self.range[1]).contains(&distance);
        (is_inside && is_in_range).then_some(Hit {
            distance,
            leaves: facing > 0.0,
            face: triangle.data.face,
            uv: triangle.data.uv,
        })
    }
}
