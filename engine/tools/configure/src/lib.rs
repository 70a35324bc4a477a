//! The product configurator: assemblies from a library of parts with options.
//!
//! A library is a folder of TOML files that say what can be changed and how each body is made.
//! `docs/configure.md` describes the format. A library becomes an assembly in three stages:
//!
//! ```text
//! TOML files --read--> Library --evaluate--> Plan --make--> Scene
//!                      (formulas)            (numbers)      (solids)
//! ```
//!
//! 1. `library` reads the files into tables of parameters, options, frames, shapes and bodies.
//! 2. `plan` works out the formulas, with `evaluator`, and decides which bodies are switched on.
//! 3. `shape` makes each body. Only this stage calls the kernel, and it runs in workers.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

mod evaluator;
mod fault;
mod formula;
mod key;
mod library;
mod listing;
mod node;
mod option;
mod parameter;
mod placement;
mod plan;
mod read_profile;
mod read_step;
mod scene;
mod shape;
#[cfg(test)]
mod tests;

use std::path::Path;

use brepress_base::error::Error;
use brepress_model::assembly::Scene;
use brepress_pipeline::settings::Settings;

use crate::evaluator::Evaluator;
use crate::library::Library;
pub use crate::listing::{ListedOption, ListedParameter, Listing};
use crate::node::Node;

/// A library with the choices that have been made in it.
pub struct Configuration {
    library: Library,
}

impl Configuration {
    /// Reads a folder that holds an `assembly.toml`, or that file. All values are at their
    /// defaults.
    pub fn open(library: impl AsRef<Path>) -> Result<Self, Error> {
        let library = Library::open(library.as_ref())?;
        Ok(Self { library })
    }

    /// Sets an option or a parameter, as a user would type it. Ranges may follow other values, so
    /// they are checked when the configuration is used.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        self.library
            .set(key.trim(), value)
            .map_err(|error| Error::Request(error.to_string()))
    }

    /// Sets all the values of a TOML file, whose dotted keys or tables are those of [`Self::set`].
    pub fn set_from(&mut self, choices: impl AsRef<Path>) -> Result<(), Error> {
        let file = Node::read(choices.as_ref())?;
        for (key, value) in file.leaves()? {
            self.library
                .set(&key, &value.as_typed()?)
                .map_err(|error| value.fault(error))?;
        }
        Ok(())
    }

    /// Every option and parameter. This checks the whole library, short of making its shapes.
    pub fn listing(&self) -> Result<Listing, Error> {
        let mut evaluator = Evaluator::new(&self.library);
        // Planning visits every definition, and so finds the faults.
        evaluator.plan()?;
        Ok(evaluator.listing()?)
    }

    /// The file that describes the assembly.
    pub fn root_file(&self) -> &Path {
        &self.library.root.file
    }

    /// Makes the assembly's bodies.
    pub fn scene(&self, settings: &Settings) -> Result<Scene, Error> {
        let plan = Evaluator::new(&self.library).plan()?;
        plan.tree
            .check(plan.parts.len())
            .map_err(|cause| Error::read(self.root_file(), cause))?;
        scene::make_scene(plan, settings)
    }
}
