//! The frame around a command that works on one model.

use std::path::PathBuf;

use anyhow::Result;
use brepress_engine::{Model, Settings};

use crate::common::outcome::Outcome;
use crate::flags::model::ModelFlags;
use crate::progress::Status;

/// One run of a command on one model. It shows the engine's progress until it is finished.
pub struct Task {
    pub model_path: PathBuf,
    pub settings: Settings,
    pub prints_json: bool,
    status: Status,
}

impl Task {
    pub fn start(flags: &ModelFlags, settings: Settings) -> Self {
        let status = Status::new(flags.print.quiet);
        let mut settings = flags.apply(settings);
        settings.on_progress = Some(status.listener());
        Self {
            model_path: flags.model.clone(),
            settings,
            prints_json: flags.print.json,
            status,
        }
    }

    /// Takes a .mra file as it is stored, and builds any other file by the rules in the settings.
    pub fn open_model(&self) -> Result<Model> {
        Ok(Model::open(&self.model_path, &self.settings)?)
    }

    /// Builds the model by the rules in the settings, even if it is a .mra file.
    pub fn build_model(&self) -> Result<Model> {
        Ok(Model::build(&self.model_path, &self.settings)?)
    }

    /// Clears the progress bar, and prints the warnings and then the result.
    pub fn finish(self, warnings: &[String], outcome: Outcome) -> Result<()> {
        self.status.finish(warnings);
        outcome.print(self.prints_json)
    }
}
