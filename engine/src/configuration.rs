//! Assemblies from a library of parts with options.

use std::path::Path;

use brepress_base::error::Error;
use brepress_base::progress::Progress;
use brepress_configure::Listing;
use brepress_pipeline::build::{build_scene, export_scene};
use brepress_pipeline::settings::Settings;

use crate::model::Model;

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
pub struct Configuration(brepress_configure::Configuration);

impl Configuration {
    /// Reads a folder that holds an `assembly.toml`, or that file. All values are at their
    /// defaults.
    pub fn open(library: impl AsRef<Path>) -> Result<Self, Error> {
        brepress_configure::Configuration::open(library).map(Self)
    }

    /// Sets an option or a parameter, as a user would type it. Ranges may follow other values, so
    /// they are checked when the configuration is used.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        self.0.set(key, value)
    }

    /// Sets all the values of a TOML file, whose dotted keys or tables are those of [`Self::set`].
    pub fn set_from(&mut self, choices: impl AsRef<Path>) -> Result<(), Error> {
        self.0.set_from(choices)
    }

    /// Every option and parameter. This checks the whole library, short of making its shapes.
    pub fn listing(&self) -> Result<Listing, Error> {
        self.0.listing()
    }

    /// Writes STEP, IGES, BREP, STL or GLB, by the path's ending.
    pub fn export(&self, path: impl AsRef<Path>, settings: &Settings) -> Result<(), Error> {
        let scene = self.0.scene(settings)?;
        settings.report(Progress::Writing);
        export_scene(scene, path.as_ref(), settings)
    }

    /// Makes the assembly, and simplifies it by the settings' rules.
    pub fn build(&self, settings: &Settings) -> Result<Model, Error> {
        let made = self.0.scene(settings)?.into();
        build_scene(made, self.0.root_file(), settings).map(Model::built)
    }
}
