//! The product structure: parts, assemblies and their instances.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

// Names say enough for most items of an internal crate.
#![allow(missing_docs)]

mod prune;
pub mod scene;
pub mod tree;
