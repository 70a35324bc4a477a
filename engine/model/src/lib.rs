//! The assembly tree, its levels and their selection, and the `.mra` file.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

// Names say enough for most items of an internal crate.
#![allow(missing_docs)]

pub mod assembly;
pub mod store;
