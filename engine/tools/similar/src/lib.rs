//! Finding similar parts, from coarse to fine. `docs/similar.md` describes it.
//!
//! Parts are shortlisted by a few numbers for their shape, then laid over each other, and ranked with
//! their features. Nothing depends on placement, on units, or on how faces were split.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

mod align;
mod cache;
mod compare;
mod describe;
mod explain;
mod form;
mod library;
mod moments;
mod print;
mod thumbnail;

pub use compare::Comparison;
use describe::Describe;
pub use library::{Library, Match};
pub use print::PartPrint;
