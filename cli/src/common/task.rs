//! The frame around a command that works on one model.

use std::path::PathBuf;

use anyhow::Result;
use brepress_engine::report::ImportReport;
use brepress_engine::{Model, Reader, Settings};
use serde_json::json;

use crate::common::outcome::Outcome;
use crate::flags::model::ModelFlags;
use crate::progress::Status;
use crate::text::format::count;

/// One run of a command on one model. It shows the engine's progress until it is finished.
pub struct Task {
    pub model_path: PathBuf,
    pub settings: Settings,
    pub prints_json: bool,
    /// How the model was read, if it is STEP. The result ends with it.
    pub import: Option<ImportReport>,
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
            import: None,
            status,
        }
    }

    /// Takes a .mra file as it is stored, and builds any other file by the rules in the settings.
    pub fn open_model(&mut self) -> Result<Model> {
        let model = Model::open(&self.model_path, &self.settings)?;
        self.import = model.import_report();
        Ok(model)
    }

    /// Builds the model by the rules in the settings, even if it is a .mra file.
    pub fn build_model(&mut self) -> Result<Model> {
        let model = Model::build(&self.model_path, &self.settings)?;
        self.import = model.import_report();
        Ok(model)
    }

    /// Clears the progress bar, and prints the warnings and then the result.
    pub fn finish(self, warnings: &[String], mut outcome: Outcome) -> Result<()> {
        if let Some(report) = self.import {
            outcome.json["import"] = json!(report);
            outcome.text += &import_line(report);
        }
        self.status.finish(warnings);
        outcome.print(self.prints_json)
    }
}

fn import_line(report: ImportReport) -> String {
    let solids = count(report.solids as i64);
    if report.reader == Reader::Kernel {
        return format!("\nSolids read by the kernel: {solids}.\n");
    }
    let healed = count(report.healed_solids as i64);
    format!("\nSolids read: {solids}. Healed by the kernel: {healed}.\n")
}
