//! The geometry of drawings: curves that overlap, cross and enclose regions.
//!
//! Overlaps and crossings are found in space, so wireframes work too. Regions lie in one plane. Every
//! search goes through a spatial index, and nothing compares all pairs.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

// Names say enough for most items of an internal crate.
#![allow(missing_docs)]

mod crossing;
mod faces;
mod gaps;
mod index;
mod overlap;
mod regions;
mod ring;
mod rounded;
mod stroke;
#[cfg(test)]
mod tests;
mod tidy;

pub use faces::faces;
pub use regions::{Regions, plane_of};
pub use ring::Ring;
pub use rounded::rounded;
pub use stroke::Stroke;
pub use tidy::{Fate, Mark, Pen, Recipe, Tidied, tidy};
