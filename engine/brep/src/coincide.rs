//! Whether two faces lie on one surface, however each is parametrised.

use glam::{DVec2, DVec3};

use super::tolerance::PARALLEL;
use super::{Face, Frame, Surface};

impl Face {
    /// Whether both have the same surface, to within `gap`, and the same outside.
    pub fn coincides(&self, other: &Self, gap: f64) -> bool {
        use Surface::*;
        let close = |a: f64, b: f64| (a - b).abs() < gap;
        let parallel = |a: &Frame, b: &Frame| a.z.cross(b.z).length() < PARALLEL;
        let coaxial =
            |a: &Frame, b: &Frame| parallel(a, b) && a.local(b.origin).truncate().length() < gap;
        let concentric = |a: &Frame, b: &Frame| a.origin.distance(b.origin) < gap;
        let same = match (&*self.surface, &*other.surface) {
            (Plane(a), Plane(b)) => parallel(a, b) && close(a.local(b.origin).z, 0.0),
            (
                Cylinder {
                    frame: a,
                    radius: r,
                },
                Cylinder {
                    frame: b,
                    radius: s,
                },
            ) => close(*r, *s) && coaxial(a, b),
            (
                Sphere {
                    frame: a,
                    radius: r,
                },
                Sphere {
                    frame: b,
                    radius: s,
                },
            ) => close(*r, *s) && concentric(a, b),
            (
                Torus {
                    frame: a,
                    major: r,
                    minor: m,
                },
                Torus {
                    frame: b,
                    major: s,
                    minor: n,
                },
            ) => close(*r, *s) && close(*m, *n) && parallel(a, b) && concentric(a, b),
            (
                Cone {
                    frame: a,
                    radius: r,
                    angle: m,
                },
                Cone {
                    frame: b,
                    radius: s,
                    angle: n,
                },
            ) => {
                let slope = n.tan() * a.z.dot(b.z).signum();
                coaxial(a, b)
                    && (m.tan() - slope).abs() < PARALLEL
                    && close(r + a.local(b.origin).z * m.tan(), *s)
            }
            (a, b) => return a == b && self.reversed == other.reversed,
        };
        let uv = match &*self.surface {
            Cone { angle, .. } => DVec2::Y * angle.signum(),
            _ => DVec2::ZERO,
        };
        let normal_there = |point: DVec3| other.normal(other.surface.project(point, None));
        same && self.normal(uv).dot(normal_there(self.surface.point(uv))) > 0.0
    }
}
