//! Boundary representation as plain data: geometry, topology, and edits that can be undone.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

// Names say enough for most items of an internal crate.
#![allow(missing_docs)]

mod absorb;
mod append;
mod body;
mod bounds;
mod coincide;
mod curve;
mod extend;
pub mod facets;
mod fit;
mod graph;
mod interpolate;
mod meet;
mod nested;
mod offset;
mod patch;
mod project;
mod ring;
mod splice;
mod spline;
mod surface;
pub mod tolerance;

use glam::{DMat3, DVec2, DVec3};

pub use body::*;
pub use bounds::Bounds;
pub use curve::{Conic, Curve};
pub use fit::{circle_through, follow, intersection, pcurve, straight, through_points};
pub use graph::{Convexity, Graph};
pub use interpolate::{Ends, parameters};
pub use meet::{Projector, meet};
pub use patch::Patch;
pub use project::Domain;
pub use spline::{Basis, SplineCurve, SplineSurface};
pub use surface::{Frame, Surface, mean};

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

/// The value equal to `value`, up to whole periods, that lies nearest to `target`.
pub fn nearest_turn(value: f64, target: f64, period: Option<f64>) -> f64 {
    period.map_or(value, |period| {
        value + ((target - value) / period).round() * period
    })
}
