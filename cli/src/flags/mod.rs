//! The groups of flags that several commands share, and the parsers of their values.
//!
//! The doc comment of a flag is its text in `--help`. A group's heading also covers the flags that
//! follow the group, so commands flatten the groups with headings last.

pub mod comparison;
pub mod drawing;
pub mod model;
pub mod printing;
pub mod resolution;
pub mod rules;
pub mod schema;
pub mod values;
