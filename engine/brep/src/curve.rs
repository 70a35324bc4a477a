//! Curves, parametrised as the kernel does. A curve in a face's parameter space is one with z = 0.

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

use crate::spline::SplineCurve;

/// The step of numerical derivatives, for offset geometry.
pub(crate) const DERIVATIVE_STEP: f64 = 1e-6;

/// The plane of a conic.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Conic {
    pub centre: DVec3,
    pub x: DVec3,
    pub y: DVec3,
}

impl Conic {
    /// Places a point of the plane and its derivative in space.
    fn jet(&self, at: DVec2, slope: DVec2) -> (DVec3, DVec3) {
        let point = self.centre + self.x * at.x + self.y * at.y;
        let tangent = self.x * slope.x + self.y * slope.y;
        (point, tangent)
    }

    fn ellipse_jet(&self, major: f64, minor: f64, angle: f64) -> (DVec3, DVec3) {
        let (sin, cos) = angle.sin_cos();
        self.jet(
            DVec2::new(major * cos, minor * sin),
            DVec2::new(-major * sin, minor * cos),
        )
    }
}

/// An unbounded curve. A line's parameter is a length, and a circle's or an ellipse's an angle.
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
        #[serde(deserialize_with = "crate::nested::bounded")]
        basis: Box<Curve>,
    },
}

impl Curve {
    /// The line from one point to another, with its range.
    pub fn segment([from, to]: [DVec3; 2]) -> (Self, [f64; 2]) {
        let line = Self::Line {
            origin: from,
            direction: (to - from).normalize_or(DVec3::X),
        };
        (line, [0.0, from.distance(to)])
    }

    pub fn point(&self, t: f64) -> DVec3 {
        self.jet(t).0
    }

    /// The point and the first derivative.
    pub fn jet(&self, t: f64) -> (DVec3, DVec3) {
        match self {
            Self::Line { origin, direction } => (origin + direction * t, *direction),
            Self::Circle { plane, radius } => plane.ellipse_jet(*radius, *radius, t),
            Self::Ellipse {
                plane,
                major,
                minor,
            } => plane.ellipse_jet(*major, *minor, t),
            Self::Hyperbola {
                plane,
                major,
                minor,
            } => {
                let at = DVec2::new(major * t.cosh(), minor * t.sinh());
                let slope = DVec2::new(major * t.sinh(), minor * t.cosh());
                plane.jet(at, slope)
            }
            Self::Parabola { plane, focal } => {
                let at = DVec2::new(t * t / (4.0 * focal), t);
                let slope = DVec2::new(t / (2.0 * focal), 1.0);
                plane.jet(at, slope)
            }
            Self::Spline(spline) => spline.jet(t),
            Self::Offset {
                distance,
                side,
                basis,
            } => {
                // The exact derivative would need the second derivative of the basis.
                let before = basis.offset_point(t - DERIVATIVE_STEP, *side, *distance);
                let after = basis.offset_point(t + DERIVATIVE_STEP, *side, *distance);
                let tangent = (after - before) / (2.0 * DERIVATIVE_STEP);
                (basis.offset_point(t, *side, *distance), tangent)
            }
        }
    }

    /// The point at `t`, moved at right angles to both the curve and `side`.
    fn offset_point(&self, t: f64, side: DVec3, distance: f64) -> DVec3 {
        let (point, tangent) = self.jet(t);
        point + tangent.cross(side).normalize_or_zero() * distance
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
            Self::Spline(spline) => {
                for pole in &mut spline.poles {
                    *pole += by.extend(0.0);
                }
            }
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
