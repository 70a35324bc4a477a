//! Whether two faces lie on one surface, however each is parametrised.

use glam::DVec2;

use crate::body::Face;
use crate::surface::{Frame, Surface};
use crate::tolerance::PARALLEL;

impl Face {
    /// Whether both have the same surface, to within `gap`, and the same outside.
    pub fn coincides(&self, other: &Self, gap: f64) -> bool {
        use Surface::{Cone, Cylinder, Plane, Sphere, Torus};

        let close = |a: f64, b: f64| (a - b).abs() < gap;
        let is_same_surface = match (&*self.surface, &*other.surface) {
            (Plane(a), Plane(b)) => are_parallel(a, b) && close(a.local(b.origin).z, 0.0),
            (
                Cylinder {
                    frame: a,
                    radius: radius_a,
                },
                Cylinder {
                    frame: b,
                    radius: radius_b,
                },
            ) => close(*radius_a, *radius_b) && are_coaxial(a, b, gap),
            (
                Sphere {
                    frame: a,
                    radius: radius_a,
                },
                Sphere {
                    frame: b,
                    radius: radius_b,
                },
            ) => close(*radius_a, *radius_b) && are_concentric(a, b, gap),
            (
                Torus {
                    frame: a,
                    major: major_a,
                    minor: minor_a,
                },
                Torus {
                    frame: b,
                    major: major_b,
                    minor: minor_b,
                },
            ) => {
                close(*major_a, *major_b)
                    && close(*minor_a, *minor_b)
                    && are_parallel(a, b)
                    && are_concentric(a, b, gap)
            }
            (
                Cone {
                    frame: a,
                    radius: radius_a,
                    angle: angle_a,
                },
                Cone {
                    frame: b,
                    radius: radius_b,
                    angle: angle_b,
                },
            ) => {
                // Both slopes are taken along the first axis, and both radii at the second origin.
                let slope_a = angle_a.tan();
                let slope_b = angle_b.tan() * a.z.dot(b.z).signum();
                let radius_a_at_b = radius_a + a.local(b.origin).z * slope_a;
                are_coaxial(a, b, gap)
                    && (slope_a - slope_b).abs() < PARALLEL
                    && close(radius_a_at_b, *radius_b)
            }
            // Other surfaces count as one only if their data are equal.
            (a, b) => return a == b && self.reversed == other.reversed,
        };
        is_same_surface && self.faces_same_way(other)
    }

    /// Compares the outward normals of two faces at one point of the surface that they share.
    fn faces_same_way(&self, other: &Self) -> bool {
        let uv = match &*self.surface {
            // A cone's origin may be its apex, which has no normal.
            Surface::Cone { angle, .. } => DVec2::Y * angle.signum(),
            _ => DVec2::ZERO,
        };
        let other_uv = other.surface.project(self.surface.point(uv), None);
        self.normal(uv).dot(other.normal(other_uv)) > 0.0
    }
}

fn are_parallel(a: &Frame, b: &Frame) -> bool {
    a.z.cross(b.z).length() < PARALLEL
}

fn are_coaxial(a: &Frame, b: &Frame, gap: f64) -> bool {
    are_parallel(a, b) && a.local(b.origin).truncate().length() < gap
}

fn are_concentric(a: &Frame, b: &Frame, gap: f64) -> bool {
    a.origin.distance(b.origin) < gap
}
