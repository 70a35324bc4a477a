//! The pipeline from a CAD file to a model and back: import, export, workers, the cache, mating and
//! reports.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

// Names say enough for most items of an internal crate.
#![allow(missing_docs)]

pub mod build;
pub mod exchange;
pub mod fingerprint;
mod mating;
pub mod settings;
pub mod summary;
