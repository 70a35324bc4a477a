//! Assemblies from a part-shape information model: a folder of TOML files that say what can be changed, and
//! how each body is made. `docs/configure.md` describes the format.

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
use crate::assembly::{Scene, Tree};
use crate::brep::Body;
use crate::build::{Job, Pool, build_scene, export_scene};
use crate::exchange::Imported;
use crate::facets::Quality;
use crate::{Error, Model, Progress, Settings};

/// A library with the choices that have been made in it.
///
/// ```no_run
/// use brepress_engine::{Configuration, Settings};
///
/// let mut bicycle = Configuration::open("assemblies/bicycle")?;
/// bicycle.set("crank.chainrings", "3")?;
/// bicycle.export("bicycle.step", &Settings::default())?;
/// # Ok::<(), brepress_engine::Error>(())
/// ```
pub struct Configuration(Library);

/// Makes one body, in a worker.
#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct MakeBody(Vec<Step>);

impl Job for MakeBody {
    const TAG: u8 = 8;
    /// The inner error is about the shape, and names its step.
    type Output = Result<Body, String>;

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
            self.0.set(&key, &value.typed()?).map_err(|cause| value.fault(cause))?;
        }
        Ok(())
    }

    /// Every option and parameter. This checks the whole library, short of making its shapes.
    pub fn listing(&self) -> Result<Listing, Error> {
        let mut values = Values::new(&self.0);
        values.plan()?;
        Ok(values.listing()?)
    }

    /// Writes STEP, IGES, BREP, STL or GLB, by the path's ending.
    pub fn export(&self, path: impl AsRef<Path>, settings: &Settings) -> Result<(), Error> {
        let scene = self.scene(settings)?;
        settings.report(Progress::Writing);
        export_scene(scene, path.as_ref(), settings)
    }

    /// Makes the assembly, and simplifies it by the settings' rules.
    pub fn build(&self, settings: &Settings) -> Result<Model, Error> {
        let made = Imported { scene: self.scene(settings)?, warnings: Vec::new() };
        build_scene(made, &self.0.root.file, settings).map(Model::built)
    }

    fn scene(&self, settings: &Settings) -> Result<Scene, Error> {
        let Plan { products, parts, .. } = Values::new(&self.0).plan()?;
        let tree = Tree { products };
        tree.check(parts.len()).map_err(|cause| Error::read(&self.0.root.file, cause))?;
        settings.report(Progress::Modelling);
        let pool = Pool::new(settings);
        let make = |planned: &PlannedBody| {
            let outcome = pool.run(MakeBody(planned.steps.clone()), settings.part_timeout);
            let mut body = outcome
                .unwrap_or_else(|cause| Err(planned.steps[0].impossible(&cause)))
                .map_err(Error::Request)?;
            body.faces.values_mut().for_each(|face| face.colour = planned.colour);
            Ok::<_, Error>(body)
        };
        let all: Vec<_> = parts.iter().flatten().collect();
        let made: Vec<_> = settings
            .in_jobs(all.len(), || all.par_iter().with_max_len(1).map(|planned| make(planned)).collect())?;
        let (mut made, mut bodies) = (made.into_iter(), Vec::new());
        for part in &parts {
            let mut whole = Body::default();
            made.by_ref().take(part.len()).try_for_each(|body| body.map(|body| whole.absorb(body)))?;
            let quality = Quality::for_body(&whole);
            bodies.push((whole, quality));
        }
        Ok(Scene { tree, bodies })
    }
}
