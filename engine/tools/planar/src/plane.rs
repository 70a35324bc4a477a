//! Finds the plane of a drawing whose curves lie anywhere in space.
//!
//! Each trial normal sorts the strokes that are level across it by their height, and the height
//! with the most length of curve is its best plane. Nearly all drawings are settled by the normal
//! Z.

use std::collections::BTreeMap;

use brepress_brep::spaced;
use glam::{DAffine3, DMat3, DVec3};

use crate::stroke::Stroke;

/// No other normal is tried if a plane of constant z holds this share of all length.
const MAJORITY: f64 = 0.5;
/// Trial normals come from at most this many strokes.
const SAMPLED_STROKES: usize = 16;
/// A trial plane passes a stroke at its start and at these shares. They are distinct points even if
/// the stroke is closed.
const SPANNING_SHARES: [f64; 2] = [0.3, 0.7];
/// A later normal must hold this multiple of the length, so that rounding does not displace an
/// axis.
const MIN_GAIN: f64 = 1.001;
/// Heights within this many tolerances are one plane.
const THICKNESS_TOLERANCES: f64 = 4.0;
/// A curve is tested for being level over this many steps. For a line its two ends are enough.
const CURVE_STEPS: usize = 7;
/// The plane's x axis follows X, unless the sine between X and the normal is this or less (6°).
const MIN_AXIS_SINE: f64 = 0.1;

#[derive(Clone, Copy)]
struct Plane {
    normal: DVec3,
    /// From the origin, along the normal.
    height: f64,
    /// Of the strokes that lie in it.
    length: f64,
}

/// The placement of the plane that holds the most length of curve, and which strokes lie in it.
pub fn plane_of(strokes: &[&Stroke], tolerance: f64) -> (DAffine3, Vec<bool>) {
    let mut best = fullest_plane(strokes, DVec3::Z, tolerance);
    let total_length: f64 = strokes.iter().map(|stroke| stroke.length()).sum();
    if best.length < MAJORITY * total_length {
        for normal in trial_normals(strokes) {
            let plane = fullest_plane(strokes, normal, tolerance);
            if plane.length > MIN_GAIN * best.length {
                best = plane;
            }
        }
    }
    let lie_in_it = strokes
        .iter()
        .map(|stroke| best.holds(stroke, tolerance))
        .collect();
    (best.placement(), lie_in_it)
}

impl Plane {
    fn holds(&self, stroke: &Stroke, tolerance: f64) -> bool {
        level_height(stroke, self.normal, tolerance)
            .is_some_and(|height| (height - self.height).abs() <= THICKNESS_TOLERANCES * tolerance)
    }

    fn placement(&self) -> DAffine3 {
        let mut x = DVec3::X.reject_from_normalized(self.normal);
        if x.length() <= MIN_AXIS_SINE {
            x = DVec3::Y.reject_from_normalized(self.normal);
        }
        let x = x.normalize();
        let axes = DMat3::from_cols(x, self.normal.cross(x), self.normal);
        DAffine3::from_mat3_translation(axes, self.normal * self.height)
    }
}

/// The other two axes, and the normals of planes through some strokes.
fn trial_normals(strokes: &[&Stroke]) -> Vec<DVec3> {
    let mut normals = vec![DVec3::Y, DVec3::X];
    let step = strokes.len().div_ceil(SAMPLED_STROKES);
    for [stroke, next] in strokes.array_windows().step_by(step) {
        let start = stroke.at(0.0);
        let [near, far] = SPANNING_SHARES.map(|share| stroke.at(share) - start);
        normals.extend(near.cross(far).try_normalize());
        // A line spans a plane only together with another stroke.
        normals.extend(far.cross(next.at(0.5) - start).try_normalize());
    }
    normals
}

/// Of the planes with this normal, the one that holds the most length.
fn fullest_plane(strokes: &[&Stroke], normal: DVec3, tolerance: f64) -> Plane {
    let empty = Plane {
        normal,
        height: 0.0,
        length: 0.0,
    };
    let mut planes = BTreeMap::new();
    for stroke in strokes {
        if let Some(height) = level_height(stroke, normal, tolerance) {
            let slice = (height / (THICKNESS_TOLERANCES * tolerance)).round() as i64;
            let plane = planes.entry(slice).or_insert(Plane { height, ..empty });
            plane.length += stroke.length();
        }
    }
    let fullest = planes
        .into_values()
        .max_by(|a, b| a.length.total_cmp(&b.length));
    fullest.unwrap_or(empty)
}

/// A stroke's height along a normal, if that is the same all along it.
fn level_height(stroke: &Stroke, normal: DVec3, tolerance: f64) -> Option<f64> {
    let height = stroke.at(0.0).dot(normal);
    let steps = if stroke.is_line() { 1 } else { CURVE_STEPS };
    let is_level = spaced([0.0, 1.0], steps)
        .all(|share| (stroke.at(share).dot(normal) - height).abs() <= tolerance);
    is_level.then_some(height)
}
