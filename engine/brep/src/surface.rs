//! Surfaces, parametrised as the kernel does. They are unbounded: loops do the trimming.

use glam::{DQuat, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use crate::curve::{Curve, DERIVATIVE_STEP};
use crate::math::mean;
use crate::spline::SplineSurface;

/// A point is a pole if the cross product of its derivatives is at most this share of their squared
/// lengths. The direction of so short a product is not to be trusted.
const POLE_SHARE: f64 = 1e-9;
/// The normal at a pole is taken this share of the way towards a regular part of the surface.
const STEP_OFF_POLE: f64 = 1e-4;

/// Unit axes at right angles. They may be left-handed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    pub origin: DVec3,
    pub x: DVec3,
    pub y: DVec3,
    pub z: DVec3,
}

impl Frame {
    pub fn local(&self, point: DVec3) -> DVec3 {
        let offset = point - self.origin;
        DVec3::new(offset.dot(self.x), offset.dot(self.y), offset.dot(self.z))
    }

    /// The jet of a surface of revolution about z. `at` is the radius and height of a point of its
    /// profile, and `slope` is their derivative in v.
    fn revolved_jet(&self, angle: f64, at: DVec2, slope: DVec2) -> [DVec3; 3] {
        let (sin, cos) = angle.sin_cos();
        let outwards = self.x * cos + self.y * sin;
        let around = self.y * cos - self.x * sin;
        let point = self.origin + outwards * at.x + self.z * at.y;
        [point, around * at.x, outwards * slope.x + self.z * slope.y]
    }

    fn torus_jet(&self, major: f64, minor: f64, uv: DVec2) -> [DVec3; 3] {
        let (sin, cos) = uv.y.sin_cos();
        let at = DVec2::new(major + minor * cos, minor * sin);
        let slope = DVec2::new(-minor * sin, minor * cos);
        self.revolved_jet(uv.x, at, slope)
    }
}

/// An unbounded surface. On those that have an axis, u is the angle about it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Surface {
    Plane(Frame),
    Cylinder {
        frame: Frame,
        radius: f64,
    },
    Cone {
        frame: Frame,
        radius: f64,
        angle: f64,
    },
    Sphere {
        frame: Frame,
        radius: f64,
    },
    Torus {
        frame: Frame,
        major: f64,
        minor: f64,
    },
    Spline(SplineSurface),
    Extrusion {
        direction: DVec3,
        profile: Curve,
    },
    Revolution {
        origin: DVec3,
        axis: DVec3,
        profile: Curve,
    },
    Offset {
        distance: f64,
        #[serde(deserialize_with = "crate::nested::bounded")]
        basis: Box<Surface>,
    },
}

impl Surface {
    pub fn point(&self, uv: DVec2) -> DVec3 {
        self.jet(uv)[0]
    }

    /// The point and its derivatives in u and v.
    pub fn jet(&self, uv: DVec2) -> [DVec3; 3] {
        let DVec2 { x: u, y: v } = uv;
        match self {
            Self::Plane(frame) => [frame.origin + frame.x * u + frame.y * v, frame.x, frame.y],
            Self::Cylinder { frame, radius } => {
                frame.revolved_jet(u, DVec2::new(*radius, v), DVec2::Y)
            }
            Self::Cone {
                frame,
                radius,
                angle,
            } => {
                let (sin, cos) = angle.sin_cos();
                let at = DVec2::new(radius + v * sin, v * cos);
                frame.revolved_jet(u, at, DVec2::new(sin, cos))
            }
            Self::Sphere { frame, radius } => frame.torus_jet(0.0, *radius, uv),
            Self::Torus {
                frame,
                major,
                minor,
            } => frame.torus_jet(*major, *minor, uv),
            Self::Spline(spline) => spline.jet(uv),
            Self::Extrusion { direction, profile } => {
                let (point, tangent) = profile.jet(u);
                [point + direction * v, tangent, *direction]
            }
            Self::Revolution {
                origin,
                axis,
                profile,
            } => {
                let turn = DQuat::from_axis_angle(*axis, u);
                let (point, tangent) = profile.jet(v);
                let arm = turn * (point - origin);
                [origin + arm, axis.cross(arm), turn * tangent]
            }
            Self::Offset { distance, basis } => {
                // The exact derivatives would need the second derivatives of the basis.
                let [du, dv] = [DVec2::X, DVec2::Y].map(|axis| {
                    let before = basis.offset_point(uv - axis * DERIVATIVE_STEP, *distance);
                    let after = basis.offset_point(uv + axis * DERIVATIVE_STEP, *distance);
                    (after - before) / (2.0 * DERIVATIVE_STEP)
                });
                [basis.offset_point(uv, *distance), du, dv]
            }
        }
    }

    fn offset_point(&self, uv: DVec2, distance: f64) -> DVec3 {
        self.point(uv) + self.normal(uv) * distance
    }

    /// The unit normal. At a pole or an apex it is that of a point close by.
    pub fn normal(&self, uv: DVec2) -> DVec3 {
        if let Some(normal) = self.regular_normal(uv) {
            return normal;
        }
        let inwards = match self {
            Self::Spline(spline) => DVec2::new(mean(spline.u.range()), mean(spline.v.range())) - uv,
            // This is the way in which the cone widens.
            Self::Cone { angle, .. } => DVec2::Y * angle.signum(),
            _ => -uv,
        };
        self.regular_normal(uv + inwards * STEP_OFF_POLE)
            .unwrap_or(DVec3::Z)
    }

    /// The unit normal, except at a pole.
    fn regular_normal(&self, uv: DVec2) -> Option<DVec3> {
        let [_, du, dv] = self.jet(uv);
        let normal = du.cross(dv);
        let is_regular = normal.length() > POLE_SHARE * (du.length_squared() + dv.length_squared());
        is_regular.then(|| normal.normalize())
    }

    /// The axis of a surface of revolution: a point on it and its direction.
    pub fn axis(&self) -> Option<(DVec3, DVec3)> {
        match self {
            Self::Cylinder { frame, .. } | Self::Cone { frame, .. } | Self::Torus { frame, .. } => {
                Some((frame.origin, frame.z))
            }
            Self::Revolution { origin, axis, .. } => Some((*origin, *axis)),
            _ => None,
        }
    }

    pub fn is_plane(&self) -> bool {
        matches!(self, Self::Plane(_))
    }

    /// Whether projection onto it needs iteration.
    pub fn is_free_form(&self) -> bool {
        matches!(
            self,
            Self::Spline(_)
                | Self::Extrusion { .. }
                | Self::Revolution { .. }
                | Self::Offset { .. }
        )
    }

    pub fn is_well_formed(&self) -> bool {
        match self {
            Self::Spline(spline) => spline.is_well_formed(),
            Self::Extrusion { profile, .. } | Self::Revolution { profile, .. } => {
                profile.is_well_formed()
            }
            Self::Offset { basis, .. } => basis.is_well_formed(),
            _ => true,
        }
    }
}
