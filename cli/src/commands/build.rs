//! `build`: stores every resolution of a model in one .mra file.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use brepress_engine::{Rules, Settings, check_output};
use clap::Args;
use serde_json::json;

use crate::common::outcome::Outcome;
use crate::common::task::Task;
use crate::flags::model::ModelFlags;
use crate::flags::rules::RuleFlags;
use crate::paths::is_mra;
use crate::text::assembly::assembly_sections;
use crate::text::summary::{headline, levels_section, reduction_section};

#[derive(Args)]
pub struct BuildArgs {
    #[command(flatten)]
    input: ModelFlags,
    /// The .mra file to write [default: the model's name with .mra]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    rules: RuleFlags,
}

pub fn run(args: &BuildArgs, settings: Settings) -> Result<()> {
    let output = match &args.output {
        Some(output) => output.clone(),
        None => args.input.model.with_extension("mra"),
    };
    ensure!(
        is_mra(&output),
        "cannot write {}: a build is written as .mra; 'export' writes other formats",
        output.display()
    );
    check_output(&output)?;

    let mut task = Task::start(&args.input, settings);
    task.settings.rules = args.rules.apply(Rules::default())?;
    let model = task.build_model()?;
    model.save(&output)?;

    let summary = model.summary()?;
    let mut json = json!(summary);
    json["assembly"] = json!(model.assembly_report());
    let mut text = headline(&format!("Wrote {}", output.display()), &summary);
    text += &levels_section(&summary);
    text += &reduction_section(&summary);
    text += &assembly_sections(model.assembly_report());
    task.finish(&summary.warnings, Outcome { json, text })
}
