//! Multi-resolution B-rep models of CAD assemblies.
//!
//! A [`Model`] holds every resolution of an assembly, from the exact original to the coarsest. The
//! engine never prints, and writes each output whole or not at all.
//!
//! ```no_run
//! use brepress_engine::{Detail, Model, Resolution, Settings};
//!
//! fn main() -> Result<(), brepress_engine::Error> {
//!     // Run kernel work in copies of this program, so that a kernel crash costs one part.
//!     let settings = Settings::with_own_workers();
//!
//!     let model = Model::build("gearbox.step", &settings)?;
//!     model.save("gearbox.mra")?;
//!
//!     let mine = Resolution::new(Detail::Coarsest).full("gearbox/input-shaft");
//!     model.select(&mine)?.export("mine.step", &settings)
//! }
//! ```
//!
//! `docs/library.md` in the repository has the lines that a dependent crate needs in its
//! `Cargo.toml` and `build.rs`, and more examples.

mod configuration;
#[doc(hidden)]
pub mod display;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod model;
mod pull;
pub mod report;
#[cfg(test)]
mod tests;

pub use brepress_base::cancel::CancelToken;
pub use brepress_base::error::Error;
pub use brepress_base::output::{Output, check_output};
pub use brepress_base::progress::Progress;
pub use brepress_base::units::parse_length;
pub use brepress_die::{Die, DieSettings, Outline};
pub use brepress_drawing::{Drawing, TidySettings};
pub use brepress_features::recognize::Kind;
pub use brepress_features::rules::Rules;
pub use brepress_mesh::{Mesh, MeshSettings};
pub use brepress_model::assembly::{Detail, Resolution, Schema};
pub use brepress_model::store::{Existing, Pulled, Remote};
pub use brepress_pipeline::build::answer_relayed;
pub use brepress_pipeline::settings::{Reader, Settings};
pub use brepress_similar::{Comparison, Library, Match, PartPrint};
pub use configuration::Configuration;
pub use model::{Model, Selection, convert};
pub use pull::pull;

// A worker must run the same jobs as its parent, those of the tools included.
inventory::submit!(brepress_pipeline::fingerprint::JobSources(env!(
    "BREPRESS_JOB_SOURCES"
)));

/// Has the examples of the guide compiled as doc tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct LibraryGuide;
