//! How large elements may be where the geometry is curved.

use brepress_brep::Surface;
use glam::{DVec2, DVec3};

/// A chord never turns further than this many radians, whatever the least size. It is just over a
/// fifth of a circle, so five make a hole.
pub(crate) const MAX_CHORD_TURN: f64 = 1.27;
/// The wrinkles of a spline are followed only down to this share of the least size.
const WRINKLE_SHARE: f64 = 0.25;
/// Curvature is measured over this share of the least size, which is small against any element.
const CURVATURE_STEP_SHARE: f64 = 1e-3;
/// A point is a pole if the surface moves along one parameter at less than this share of its speed
/// along the other.
const POLE_SPEED_SHARE: f64 = 1e-6;

/// The settings of a mesh with their defaults filled in. Lengths are in millimetres.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sizing {
    /// The side of an element where nothing asks for less.
    pub size: f64,
    /// The chord and short edges refine no further than this.
    pub least: f64,
    /// How far an element's side may lie from the geometry.
    pub chord: f64,
    /// By how much sizes may grow over a unit of distance.
    pub growth: f64,
}

impl Sizing {
    pub fn for_curvature(&self, curvature: f64) -> f64 {
        let radius = 1.0 / curvature;
        // A chord of length L lies about L² / 8r from its arc.
        let by_chord = (8.0 * self.chord * radius).sqrt().max(self.least);
        let by_turn = (MAX_CHORD_TURN * radius).max(WRINKLE_SHARE * self.least);
        by_chord.min(by_turn).min(self.size)
    }

    pub fn on_surface(&self, surface: &Surface, uv: DVec2) -> f64 {
        match surface {
            Surface::Plane(_) => self.size,
            Surface::Cylinder { radius, .. } | Surface::Sphere { radius, .. } => {
                self.for_curvature(1.0 / radius)
            }
            _ => self.for_curvature(curvature(surface, uv, CURVATURE_STEP_SHARE * self.least)),
        }
    }
}

/// The greater turn of the normal along the two parameters, for each unit of length. It is measured
/// over the length `step`, and is zero at a pole.
fn curvature(surface: &Surface, uv: DVec2, step: f64) -> f64 {
    let [_, du, dv] = surface.jet(uv);
    let normal = du.cross(dv).normalize_or_zero();
    let u_speed = du.length();
    let v_speed = dv.length();
    if u_speed.min(v_speed) < POLE_SPEED_SHARE * u_speed.max(v_speed) || normal == DVec3::ZERO {
        return 0.0;
    }
    let along_u = turn_from(normal, surface, uv + DVec2::X * (step / u_speed)) / step;
    let along_v = turn_from(normal, surface, uv + DVec2::Y * (step / v_speed)) / step;
    along_u.max(along_v)
}

/// The sine of the angle between `normal` and the surface's normal at `uv`.
fn turn_from(normal: DVec3, surface: &Surface, uv: DVec2) -> f64 {
    let [_, du, dv] = surface.jet(uv);
    du.cross(dv).normalize_or_zero().cross(normal).length()
}
