//! Random numbers that are the same on every run and every machine.

use glam::{DAffine3, DQuat, DVec3};

/// The constants of Knuth's 64-bit linear congruential generator.
const MULTIPLIER: u64 = 6_364_136_223_846_793_005;
const INCREMENT: u64 = 1_442_695_040_888_963_407;

/// The side of the cube, around the origin, within which a random placement moves. In millimetres.
const PLACEMENT_SPAN: f64 = 200.0;

/// A generator of random numbers. What it returns depends on the order of the calls, so a change
/// to that order changes every sample part.
pub struct Random {
    state: u64,
}

impl Random {
    /// The same seed gives the same numbers.
    pub fn with_seed(seed: u64) -> Self {
        Self { state: seed }
    }

    /// A number from 0 up to, but not including, 1.
    fn fraction(&mut self) -> f64 {
        self.state = self.state.wrapping_mul(MULTIPLIER).wrapping_add(INCREMENT);
        // The low bits of such a generator repeat soonest, so the high ones fill the mantissa.
        let high_bits = self.state >> (u64::BITS - f64::MANTISSA_DIGITS);
        high_bits as f64 / (1_u64 << f64::MANTISSA_DIGITS) as f64
    }

    /// A number within a quarter of the value, either way.
    pub(crate) fn about(&mut self, value: f64) -> f64 {
        value * (0.75 + 0.5 * self.fraction())
    }

    /// A whole number from `least` to `most`, both included.
    pub(crate) fn count(&mut self, least: u32, most: u32) -> u32 {
        let possibilities = f64::from(most - least + 1);
        least + (self.fraction() * possibilities) as u32
    }

    /// True half of the time.
    pub(crate) fn coin_toss(&mut self) -> bool {
        self.count(0, 1) == 0
    }

    /// Any turn, and a move of up to 100 mm along each axis.
    pub fn placement(&mut self) -> DAffine3 {
        let [x, y, z, w] = std::array::from_fn(|_| self.fraction() - 0.5);
        let rotation = DQuat::from_xyzw(x, y, z, w).normalize();
        let translation = PLACEMENT_SPAN * DVec3::new(y, z, w);
        DAffine3::from_rotation_translation(rotation, translation)
    }
}
