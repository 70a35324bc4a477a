//! Curves, parametrised as the kernel does. A curve in a face's parameter space is one with z = 0.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::SplineCurve;

/// The step of numerical derivatives, for offset geometry.
pub(super) const NUDGE: f64 = 1e-6;

/// The plane of a conic.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Conic {
    pub centre: DVec3,
    pub x: DVec3,
    pub y: DVec3,
}

impl Conic {
    fn jet(&self, at: (f64, f64), slope: (f64, f64)) -> (DVec3, DVec3) {
        (
            self.centre + self.x * at.0 + self.y * at.1,
            self.x * slope.0 + self.y * slope.1,
        )
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Curve {
    Line {
        origin: DVec3,
        direction: DVec3,
    },
    Circle {
        plane: Conic,
        radius: f64,
    },
    Ellipse {
        plane: Conic,
        major: f64,
        minor: f64,
    },
    Hyperbola {
        plane: Conic,
        major: f64,
        minor: f64,
    },
    Parabola {
        plane: Conic,
        focal: f64,
    },
    Spline(SplineCurve),
    Offset {
        distance: f64,
        side: DVec3,
        #[serde(deserialize_with = "super::nested::bounded")]
        basis: Box<Curve>,
    },
}

impl Curve {
    /// The line from one point to another, with its range.
    pub fn segment([from, to]: [DVec3; 2]) -> (Self, [f64; 2]) {
        (
            Self::Line {
                origin: from,
                direction: (to - from).normalize_or(DVec3::X),
            },
            [0.0, from.distance(to)],
        )
    }

    pub fn point(&self, t: f64) -> DVec3 {
        self.jet(t).0
    }

    /// The point and the first derivative.
    pub fn jet(&self, t: f64) -> (DVec3, DVec3) {
        let oval = |plane: &Conic, a: f64, b: f64| {
            let (sin, cos) = t.sin_cos();
            plane.jet((a * cos, b * sin), (-a * sin, b * cos))
        };
        match self {
            Self::Line { origin, direction } => (origin + direction * t, *direction),
            Self::Circle { plane, radius } => oval(plane, *radius, *radius),
            Self::Ellipse {
                plane,
                major,
                minor,
            } => oval(plane, *major, *minor),
            Self::Hyperbola {
                plane,
                major,
                minor,
            } => plane.jet(
                (major * t.cosh(), minor * t.sinh()),
                (major * t.sinh(), minor * t.cosh()),
            ),
            Self::Parabola { plane, focal } => {
                plane.jet((t * t / (4.0 * focal), t), (t / (2.0 * focal), 1.0))
            }
            Self::Spline(spline) => spline.jet(t),
            Self::Offset {
                distance,
                side,
                basis,
            } => {
                let at = |t| {
                    let (point, tangent) = basis.jet(t);
                    point + tangent.cross(*side).normalize_or_zero() * *distance
                };
                (at(t), (at(t + NUDGE) - at(t - NUDGE)) / (2.0 * NUDGE))
            }
        }
    }

    #[must_use]
    pub fn shifted(&self, by: DVec3) -> Self {
        let mut curve = self.clone();
        match &mut curve {
            Self::Line { origin, .. } => *origin += by,
            Self::Circle { plane, .. }
            | Self::Ellipse { plane, .. }
            | Self::Hyperbola { plane, .. }
            | Self::Parabola { plane, .. } => plane.centre += by,
            Self::Spline(spline) => spline
                .poles
                .iter_mut()
                .for_each(|pole| *pole += by.extend(0.0)),
            Self::Offset { basis, .. } => **basis = basis.shifted(by),
        }
        curve
    }

    pub fn is_well_formed(&self) -> bool {
        match self {
            Self::Spline(spline) => spline.is_well_formed(),
            Self::Offset { basis, .. } => basis.is_well_formed(),
            _ => true,
        }
    }
}
