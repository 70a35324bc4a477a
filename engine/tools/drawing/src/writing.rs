//! What the writers of both formats share.

use brepress_planar::Stroke;
use glam::DVec3;

/// Numbers keep this many decimals, less one for each digit before the point after the first. An
/// `f64` holds almost 16 digits, so that leaves about two for the noise of the arithmetic.
const MAX_DECIMALS: i32 = 13;
/// A unit normal points down if its z is below this. It is not 0, so that noise does not turn round
/// an arc in a vertical plane.
const DOWNWARD_Z: f64 = -1e-9;
/// A unit normal that leans less than this is the z axis, with noise from the arithmetic.
pub(crate) const NORMAL_NOISE: f64 = 1e-12;
/// A spline's weight this close to 1 is 1, with noise from trimming.
pub(crate) const WEIGHT_NOISE: f64 = 1e-12;

/// A number for a file. Rounding takes off the noise of the arithmetic, and leaves what was typed.
pub(crate) fn decimal(number: f64) -> String {
    let magnitude = number.abs().log10().max(0.0) as i32;
    let scale = 10_f64.powi(MAX_DECIMALS - magnitude.min(MAX_DECIMALS));
    // Adding zero turns -0 into 0.
    let rounded = (number * scale).round() / scale + 0.0;
    let text = rounded.to_string();
    if text.contains('.') {
        text
    } else {
        text + ".0"
    }
}

/// The normal about which a circle or an ellipse runs anticlockwise. None for other curves.
pub(crate) fn conic_normal(stroke: &Stroke) -> Option<DVec3> {
    stroke.conic().map(|plane| plane.x.cross(plane.y))
}

/// Whether a circle or an ellipse runs clockwise, as seen from above. Many programs ignore an arc's
/// normal, so such a curve is written in reverse.
pub(crate) fn is_clockwise(stroke: &Stroke) -> bool {
    conic_normal(stroke).is_some_and(|normal| normal.z < DOWNWARD_Z)
}
