//! Features: the rules that choose them, and their recognition, removal and recovery.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

// Names say enough for most items of an internal crate.
#![allow(missing_docs)]

pub mod recognize;
pub mod recover;
pub mod reduce;
pub mod rules;
