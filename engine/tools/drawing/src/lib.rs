//! Drawings in DXF and IGES, and their tidying. `docs/drawings.md` describes it.
//!
//! ```text
//!     bytes --parse--> Source --read--> Reading --tidy--> Tidied --> report, picture, regions
//!                        ^              (a Figure, and       |
//!                        |              where each of its    |
//!                        |              curves came from)    |
//!                        +--------------- rewrite -----------+
//! ```
//!
//! The geometry of tidying is in `brepress-planar`. This crate gets the curves out of a file, and
//! puts the changes back so that all else in the file stays as it was.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

mod drawing;
mod dxf;
mod error;
mod figure;
mod iges;
mod picture;
mod regions;
mod report;
mod settings;
mod source;
mod unit;
mod writing;

pub use crate::drawing::{Drawing, Outlines};
pub use crate::regions::PlaneRegions;
pub use crate::report::{CurveCounts, Region, TidyReport};
pub use crate::settings::TidySettings;
