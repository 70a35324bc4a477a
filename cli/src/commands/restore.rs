//! `restore`: puts stored features back on a coarse part that someone has edited.

use std::path::PathBuf;

use anyhow::Result;
use brepress_engine::report::Skipped;
use brepress_engine::{Model, Settings};
use clap::{Args, ValueHint};
use serde_json::json;

use crate::common::outcome::Outcome;
use crate::common::selection::check_export_path;
use crate::common::task::Task;
use crate::flags::model::ModelFlags;
use crate::flags::schema::SchemaFlag;
use crate::text::format::{measure, printable_path, step_faces};
use crate::text::table::{Table, left, right};

#[derive(Args)]
pub struct RestoreArgs {
    #[command(flatten)]
    edited: ModelFlags,
    /// The .mra file that the coarse part was exported from
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    from: PathBuf,
    /// The part's name there [default: every part that both files have]
    #[arg(long, value_name = "NAME")]
    part: Option<String>,
    /// The file to write: .step, .iges, .brep, .stl or .glb
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    schema: SchemaFlag,
}

pub fn run(args: &RestoreArgs, settings: Settings) -> Result<()> {
    check_export_path(&args.output)?;
    let mut task = Task::start(&args.edited, args.schema.apply(settings));
    let stored = Model::open(&args.from, &task.settings)?;
    let part = args.part.as_deref();
    let restoration = stored.restore(&task.model_path, part, &args.output, &task.settings)?;
    task.import = restoration.import;

    let mut json = json!(restoration);
    json["output"] = json!(args.output.to_string_lossy());
    let mut text = format!(
        "Wrote {}: features put back: {}\n",
        printable_path(&args.output),
        restoration.restored
    );
    text += &skipped_section(&restoration.skipped);
    task.finish(&restoration.warnings, Outcome { json, text })
}

fn skipped_section(skipped: &[Skipped]) -> String {
    let mut table = Table::new([
        right("count"),
        left("feature"),
        left("part"),
        right("size mm"),
        left("because"),
        left("STEP faces"),
    ]);
    for feature in skipped {
        table.push([
            feature.count.to_string(),
            feature.kind.label().to_owned(),
            feature.part.clone(),
            measure(feature.size),
            feature.reason.clone(),
            step_faces(&feature.step_faces),
        ]);
    }
    table.section("Skipped")
}
