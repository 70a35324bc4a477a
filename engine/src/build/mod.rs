//! The pipeline from a CAD file to a model, and the worker processes that run it.

mod cache;
mod exporting;
mod fitting;
mod job;
mod meshing;
mod pipeline;
mod relay;
mod restoring;
mod simplifying;
mod weighing;
mod worker;

pub(crate) use exporting::export_scene;
pub(crate) use job::{Export, Import, Job, Restore, Sew, Simplify, Weigh};
pub(crate) use meshing::{gauges, mesh_scene};
pub(crate) use pipeline::{build_archive, build_scene, load_scene};
pub use relay::answer_relayed;
pub(crate) use restoring::restore_parts;
pub(crate) use weighing::mass_changes;
pub(crate) use worker::{Pool, serve_if_asked};

use crate::{Progress, Settings};

/// Changes with the code that simplifies a part, so that no cache and no cluster mixes two versions.
const ENGINE: &str = env!("BREPRESS_ENGINE");
