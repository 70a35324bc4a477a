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

mod assembly;
mod brep;
mod build;
mod configure;
mod die;
#[doc(hidden)]
pub mod display;
mod drawing;
mod error;
mod exchange;
mod facets;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod jobs;
mod mating;
mod mesh;
mod model;
mod name_glob;
mod planar;
mod recognize;
mod recover;
mod reduce;
pub mod report;
mod rules;
mod settings;
mod similar;
mod store;
mod summary;
#[cfg(test)]
mod tests;
mod toml_text;
mod units;

pub use assembly::{Detail, Resolution};
pub use build::answer_relayed;
pub use configure::Configuration;
pub use die::{Die, DieSettings, Outline};
pub use drawing::{Drawing, TidySettings};
pub use error::Error;
pub use exchange::{Output, check_output};
pub use mesh::{Mesh, MeshSettings};
pub use model::{Model, Selection};
pub use recognize::Kind;
pub use rules::Rules;
pub use settings::{Progress, Settings};
pub use similar::{Comparison, Library, Match, PartPrint};
pub use store::{Existing, Pulled, Remote, pull};
pub use units::parse_length;
