//! Small numerical functions that the geometry shares.

use glam::{DMat3, DVec2, DVec3};

/// Steps of the plastic number's sequence, whose fractions fill a square evenly.
pub const EVEN_STEP: DVec2 = DVec2::new(0.754_877_666, 0.569_840_291);

/// A vector times its own transpose.
pub fn square(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

/// `count + 1` evenly spaced values from `range[0]` to `range[1]`.
pub fn spaced(range: [f64; 2], count: usize) -> impl DoubleEndedIterator<Item = f64> + Clone {
    (0..=count).map(move |i| range[0] + (range[1] - range[0]) * i as f64 / count.max(1) as f64)
}

/// The middle of a range.
pub fn mean(range: [f64; 2]) -> f64 {
    range[0].midpoint(range[1])
}

/// The value equal to `value`, up to whole periods, that lies nearest to `target`.
pub fn nearest_turn(value: f64, target: f64, period: Option<f64>) -> f64 {
    match period {
        Some(period) => value + ((target - value) / period).round() * period,
        None => value,
    }
}
