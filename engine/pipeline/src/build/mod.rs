//! The pipeline from a CAD file to a model, and the worker processes that run it.

mod cache;
mod exporting;
mod fitting;
mod gauges;
mod job;
mod pipeline;
mod relay;
mod restoring;
mod simplifying;
mod weighing;
mod worker;

pub use exporting::export_scene;
pub use gauges::gauges;
pub use job::{Export, Import, Job, JobKind, Restore, Simplify, Weigh, answer};
pub use pipeline::{build_archive, build_scene, load_scene};
pub use relay::answer_relayed;
pub use restoring::restore_parts;
pub use weighing::mass_changes;
pub use worker::{Pool, serve_if_asked};

use crate::settings::Settings;
use brepress_base::progress::Progress;

/// Changes with the code that simplifies a part, so that no cache and no cluster mixes two versions.
const ENGINE: &str = env!("BREPRESS_ENGINE");
