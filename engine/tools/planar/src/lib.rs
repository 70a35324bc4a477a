//! The geometry of drawings: curves that overlap, cross and enclose regions.
//!
//! Overlaps and crossings are found in space, so wireframes work too. Regions lie in one plane.
//! Every search goes through a spatial index, and nothing compares all pairs.
//!
//! A [`Stroke`] is a bounded curve, and a [`Mark`] is a stroke drawn with a [`Pen`]. [`tidy`]
//! merges, splits and connects marks. [`Regions`] finds what the results enclose, and [`faces`]
//! makes a body of that.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

// Names say enough for most items of an internal crate.
#![allow(missing_docs)]

mod carrier;
mod chords;
mod crossing;
mod end;
mod faces;
mod gaps;
mod index;
mod meet;
mod overlap;
mod plane;
mod regions;
mod reshape;
mod ring;
mod rounded;
mod stroke;
#[cfg(test)]
mod tests;
mod tidy;

pub use faces::faces;
pub use plane::plane_of;
pub use regions::Regions;
pub use ring::Ring;
pub use rounded::rounded;
pub use stroke::Stroke;
pub use tidy::{Fate, Mark, Pen, Recipe, Tidied, tidy};
