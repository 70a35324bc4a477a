//! The pipeline from a CAD file to a model, and the worker processes that run it.
//!
//! `pipeline` has the steps of a build. Whatever calls the kernel is a [`Job`], which a [`Pool`]
//! gives to a worker process, or `relay` to a cluster.

mod cache;
mod converting;
mod exporting;
mod fitting;
mod gauges;
mod healing;
mod importing;
mod job;
mod pipeline;
mod pool;
mod relay;
mod restoring;
mod simplify_job;
mod simplifying;
mod weighing;
pub(crate) mod worker;

pub use converting::convert;
pub use exporting::export_scene;
pub use gauges::gauges;
pub use importing::load_scene;
pub use job::{Job, JobError, JobKind};
pub use pipeline::{Built, build_archive, build_scene};
pub use pool::Pool;
pub use relay::answer_relayed;
pub use restoring::restore_parts;
pub use weighing::mass_changes;
