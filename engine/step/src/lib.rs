//! Reads and writes STEP (ISO 10303) without the kernel.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

// Names say enough for most items of an internal crate.
#![allow(missing_docs)]

#[cfg(any(test, fuzzing))]
pub mod fuzzing;
pub mod geometry;
pub mod part21;
pub mod read;
pub mod solid;
pub mod write;
