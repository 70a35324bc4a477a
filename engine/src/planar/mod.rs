//! The geometry of drawings: curves that overlap, cross and enclose regions.
//!
//! Overlaps and crossings are found in space, so wireframes work too. Regions lie in one plane. Every
//! search goes through a spatial index, and nothing compares all pairs.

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

pub(crate) use faces::faces;
pub(crate) use regions::{Regions, plane_of};
pub(crate) use ring::Ring;
pub(crate) use rounded::rounded;
pub(crate) use stroke::Stroke;
pub(crate) use tidy::{Fate, Mark, Pen, Recipe, Tidied, tidy};
