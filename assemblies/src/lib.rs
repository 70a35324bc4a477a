//! Sample models, and the modelling helpers that the tests share.
//!
//! The shapes are fixed by the code, so a failing kernel call is a bug here, and panics.

mod document;
mod families;
mod random;
mod solid;
mod tyre;

pub use document::{Document, Placement};
pub use families::{FAMILIES, Family};
pub use random::Random;
pub use solid::Solid;
pub use tyre::{TYRE_REGIONS, tyre_section};
