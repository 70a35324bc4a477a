//! Streamlined extrusion dies, from the isotherms and streamlines of a Laplace field.
//!
//! The method is that of Im, Kim, Yoo and Yang (2003), and `docs/dies.md` describes it.
//!
//! 1. `contour` turns the outlet and the billet into closed outlines in one plane.
//! 2. `field` solves Laplace's equation between them, as if heat flowed from billet to outlet.
//! 3. `levels` chooses the isotherms that become the die's sections.
//! 4. `net` traces streamlines from the outlet, and finds where they cross those isotherms.
//! 5. `wall` lifts each section to its height, and interpolates one surface through them all.
//! 6. `solid`, `triangles` and `picture` turn the result into the content of output files.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

mod contour;
mod die;
mod drawn;
mod error;
mod field;
mod levels;
mod net;
mod picture;
mod report;
mod sections;
mod seeds;
mod settings;
mod solid;
#[cfg(test)]
mod tests;
mod triangles;
mod wall;

pub use crate::contour::Outline;
pub use crate::die::Die;
pub use crate::report::{DieReport, DieSection};
pub use crate::settings::DieSettings;
