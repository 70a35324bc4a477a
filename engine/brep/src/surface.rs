//! Surfaces, parametrised as the kernel does. They are unbounded: loops do the trimming.

use glam::{DQuat, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::curve::NUDGE;
use super::{Curve, SplineSurface};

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

    /// A profile point (radius, height) with its slope, turned about z.
    fn turned(&self, angle: f64, at: (f64, f64), slope: (f64, f64)) -> [DVec3; 3] {
        let (sin, cos) = angle.sin_cos();
        let (out, around) = (self.x * cos + self.y * sin, self.y * cos - self.x * sin);
        [
            self.origin + out * at.0 + self.z * at.1,
            around * at.0,
            out * slope.0 + self.z * slope.1,
        ]
    }
}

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
        #[serde(deserialize_with = "super::nested::bounded")]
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
        let tube = |frame: &Frame, major: f64, minor: f64| {
            let (sin, cos) = v.sin_cos();
            frame.turned(
                u,
                (major + minor * cos, minor * sin),
                (-minor * sin, minor * cos),
            )
        };
        match self {
            Self::Plane(frame) => [frame.origin + frame.x * u + frame.y * v, frame.x, frame.y],
            Self::Cylinder { frame, radius } => frame.turned(u, (*radius, v), (0.0, 1.0)),
            Self::Cone {
                frame,
                radius,
                angle,
            } => {
                let (sin, cos) = angle.sin_cos();
                frame.turned(u, (radius + v * sin, v * cos), (sin, cos))
            }
            Self::Sphere { frame, radius } => tube(frame, 0.0, *radius),
            Self::Torus {
                frame,
                major,
                minor,
            } => tube(frame, *major, *minor),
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
                let (turn, (point, tangent)) = (DQuat::from_axis_angle(*axis, u), profile.jet(v));
                let arm = turn * (point - origin);
                [origin + arm, axis.cross(arm), turn * tangent]
            }
            Self::Offset { distance, basis } => {
                let at = |uv| basis.point(uv) + basis.normal(uv) * *distance;
                let slope =
                    |step: DVec2| (at(uv + step * NUDGE) - at(uv - step * NUDGE)) / (2.0 * NUDGE);
                [at(uv), slope(DVec2::X), slope(DVec2::Y)]
            }
        }
    }

    /// The unit normal. At a pole or an apex it is that of a point close by.
    pub fn normal(&self, uv: DVec2) -> DVec3 {
        const POLE: f64 = 1e-9;
        let regular = |uv| {
            let [_, du, dv] = self.jet(uv);
            let normal = du.cross(dv);
            (normal.length() > POLE * (du.length_squared() + dv.length_squared()))
                .then(|| normal.normalize())
        };
        let inwards = || match self {
            Self::Spline(spline) => DVec2::new(mean(spline.u.range()), mean(spline.v.range())) - uv,
            Self::Cone { angle, .. } => DVec2::Y * angle.signum(),
            _ => -uv,
        };
        regular(uv)
            .or_else(|| regular(uv + inwards() * 1e-4))
            .unwrap_or(DVec3::Z)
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

pub fn mean(range: [f64; 2]) -> f64 {
    range[0].midpoint(range[1])
}
