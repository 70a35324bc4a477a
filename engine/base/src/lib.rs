//! What every layer needs: the error type, progress and cancelling, output files, the calls to the
//! operating system, and the parsing of typed values.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

// Names say enough for most items of an internal crate.
#![allow(missing_docs)]

pub mod cancel;
pub mod error;
pub mod name_glob;
pub mod output;
pub mod platform;
pub mod progress;
pub mod scratch;
pub mod toml_text;
pub mod units;
