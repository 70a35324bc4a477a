//! The pipeline from a CAD file to a model, and the worker processes that run it.

mod exporting;
mod fitting;
mod job;
mod meshing;
mod pipeline;
mod restoring;
mod settings;
mod weighing;
mod worker;

pub(crate) use exporting::export_scene;
pub(crate) use job::{Export, Import, Job, Restore, Sew, Simplify, Weigh};
pub(crate) use meshing::{gauges, mesh_scene};
pub(crate) use pipeline::{build_archive, build_scene, load_scene};
pub(crate) use restoring::restore_parts;
pub use settings::{Progress, Settings};
pub(crate) use weighing::mass_changes;
pub(crate) use worker::{Pool, serve_if_asked};
