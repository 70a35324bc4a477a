//! Assemblies from a part-shape information model: a folder of TOML files that say what can be changed, and
//! how each body is made. `docs/configure.md` describes the format.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

mod assembling;
mod formula;
mod library;
mod listing;
mod node;
mod option;
mod parameter;
mod placing;
mod planning;
mod shape;
#[cfg(test)]
mod tests;
mod values;

use std::path::Path;

use rayon::prelude::*;

use self::assembling::{Plan, PlannedBody};
use self::library::{Library, leaves};
pub use self::listing::{ListedOption, ListedParameter, Listing};
use self::node::Node;
use self::shape::{Step, make_body};
use self::values::Values;
use brepress_base::error::Error;
use brepress_base::progress::Progress;
use brepress_brep::Body;
use brepress_brep::facets::Quality;
use brepress_model::assembly::{Scene, Tree};
use brepress_pipeline::build::{Job, Pool};
use brepress_pipeline::settings::Settings;

/// A library with the choices that have been made in it.
pub struct Configuration(Library);

/// Makes one body, in a worker.
#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct MakeBody(Vec<Step>);

inventory::submit!(brepress_pipeline::build::JobKind::of::<MakeBody>());

impl Job for MakeBody {
    const TAG: u8 = 8;
    /// The inner error is about the shape, and names its step.
    type Output = Result<Body, String>;
    type Failure = String;

    fn run(self) -> Result<Self::Output, String> {
        Ok(make_body(&self.0))
    }
}

impl Configuration {
    /// Reads a folder that holds an `assembly.toml`, or that file. All values are at their defaults.
    pub fn open(library: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self(Library::open(library.as_ref())?))
    }

    /// Sets an option or a parameter, as a user would type it. Ranges may follow other values, so they
    /// are checked when the configuration is used.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        self.0.set(key.trim(), value).map_err(Error::Request)
    }

    /// Sets all the values of a TOML file, whose dotted keys or tables are those of [`Self::set`].
    pub fn set_from(&mut self, choices: impl AsRef<Path>) -> Result<(), Error> {
        for (key, value) in leaves(&Node::read(choices.as_ref())?)? {
            self.0
                .set(&key, &value.typed()?)
                .map_err(|cause| value.fault(cause))?;
        }
        Ok(())
    }

    /// Every option and parameter. This checks the whole library, short of making its shapes.
    pub fn listing(&self) -> Result<Listing, Error> {
        let mut values = Values::new(&self.0);
        values.plan()?;
        Ok(values.listing()?)
    }

    /// The file that describes the assembly.
    pub fn root_file(&self) -> &Path {
        &self.0.root.file
    }

    /// Makes the assembly's bodies.
    pub fn scene(&self, settings: &Settings) -> Result<Scene, Error> {
        let Plan {
            products, parts, ..
        } = Values::new(&self.0).plan()?;
        let tree = Tree { products };
        tree.check(parts.len())
            .map_err(|cause| Error::read(&self.0.root.file, cause))?;
        settings.report(Progress::Modelling);
        let pool = Pool::new(settings);
        let make = |planned: &PlannedBody| {
            let outcome = pool.run(MakeBody(planned.steps.clone()), settings.part_timeout);
            let mut body = outcome
                .unwrap_or_else(|cause| Err(planned.steps[0].impossible(&cause)))
                .map_err(Error::Request)?;
            body.faces
                .values_mut()
                .for_each(|face| face.colour = planned.colour);
            Ok::<_, Error>(body)
        };
        let all: Vec<_> = parts.iter().flatten().collect();
        let made: Vec<_> = settings.in_jobs(all.len(), || {
            all.par_iter()
                .with_max_len(1)
                .map(|planned| make(planned))
                .collect()
        })?;
        let (mut made, mut bodies) = (made.into_iter(), Vec::new());
        for part in &parts {
            let mut whole = Body::default();
            made.by_ref()
                .take(part.len())
                .try_for_each(|body| body.map(|body| whole.absorb(body)))?;
            let quality = Quality::for_body(&whole);
            bodies.push((whole, quality));
        }
        Ok(Scene { tree, bodies })
    }
}
