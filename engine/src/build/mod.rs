//! The pipeline from a CAD file to a model, and the worker processes that run it.

mod job;
mod pipeline;
mod restoring;
mod settings;
mod worker;

pub(crate) use job::Export;
pub(crate) use pipeline::build_archive;
pub(crate) use restoring::restore_parts;
pub use settings::{Progress, Settings};
pub(crate) use worker::Pool;
