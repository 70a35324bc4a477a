//! The ranges and periods of the parameters of curves and surfaces.

use std::f64::consts::{PI, TAU};

use glam::DVec2;

use crate::curve::Curve;
use crate::math::nearest_turn;
use crate::spline::Basis;
use crate::surface::Surface;

/// How a parameter is bounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Domain {
    Endless,
    Between([f64; 2]),
    /// One period.
    Round([f64; 2]),
}

impl Domain {
    const CIRCLE: Self = Self::Round([0.0, TAU]);
    const LATITUDE: Self = Self::Between([-PI / 2.0, PI / 2.0]);

    fn of(basis: &Basis) -> Self {
        if basis.periodic {
            Self::Round(basis.range())
        } else {
            Self::Between(basis.range())
        }
    }

    pub fn period(self) -> Option<f64> {
        match self {
            Self::Round([low, high]) => Some(high - low),
            Self::Endless | Self::Between(_) => None,
        }
    }
}

impl Curve {
    pub fn domain(&self) -> Domain {
        match self {
            Self::Line { .. } | Self::Hyperbola { .. } | Self::Parabola { .. } => Domain::Endless,
            Self::Circle { .. } | Self::Ellipse { .. } => Domain::CIRCLE,
            Self::Spline(spline) => Domain::of(&spline.basis),
            Self::Offset { basis, .. } => basis.domain(),
        }
    }
}

impl Surface {
    /// The domains of u and v.
    pub fn domains(&self) -> [Domain; 2] {
        match self {
            Self::Plane(_) => [Domain::Endless; 2],
            Self::Cylinder { .. } | Self::Cone { .. } => [Domain::CIRCLE, Domain::Endless],
            Self::Sphere { .. } => [Domain::CIRCLE, Domain::LATITUDE],
            Self::Torus { .. } => [Domain::CIRCLE; 2],
            Self::Spline(spline) => [Domain::of(&spline.u), Domain::of(&spline.v)],
            Self::Extrusion { profile, .. } => [profile.domain(), Domain::Endless],
            Self::Revolution { profile, .. } => [Domain::CIRCLE, profile.domain()],
            Self::Offset { basis, .. } => basis.domains(),
        }
    }

    /// The step of whole periods that is nearest to `step`.
    pub fn whole_periods(&self, step: DVec2) -> DVec2 {
        self.nearest_turn(DVec2::ZERO, step)
    }

    /// The parameters equal to `uv`, up to whole periods, that lie nearest to `target`.
    pub(crate) fn nearest_turn(&self, uv: DVec2, target: DVec2) -> DVec2 {
        let [u, v] = self.domains();
        DVec2::new(
            nearest_turn(uv.x, target.x, u.period()),
            nearest_turn(uv.y, target.y, v.period()),
        )
    }
}
