//! `features`: lists what is recognised, and can write the model coloured by kind of feature.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use brepress_engine::report::{Feature, Swatch};
use brepress_engine::{Settings, check_output};
use clap::Args;
use serde_json::json;

use crate::common::outcome::Outcome;
use crate::common::task::Task;
use crate::flags::model::ModelFlags;
use crate::flags::rules::{RuleFlags, exact_rules};
use crate::flags::schema::SchemaFlag;
use crate::paths::has_extension;
use crate::text::features::{kept_section, removed_section};
use crate::text::format::{count, printable_path, step_faces};
use crate::text::table::{RowLimit, Table, left, right};

#[derive(Args)]
pub struct FeaturesArgs {
    #[command(flatten)]
    input: ModelFlags,
    /// Also write the model with its faces coloured by kind of feature: .glb or .step
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    schema: SchemaFlag,
    #[command(flatten)]
    rules: RuleFlags,
}

pub fn run(args: &FeaturesArgs, settings: Settings) -> Result<()> {
    if let Some(output) = &args.output {
        ensure!(
            has_extension(output, &["glb", "step", "stp"]),
            "cannot write {}: coloured features are written as .glb or .step",
            output.display()
        );
        check_output(output)?;
    }

    let mut task = Task::start(&args.input, args.schema.apply(settings));
    task.settings.rules = args.rules.apply(exact_rules())?;
    // A stored build will do, unless flags ask for other rules than it may have been made with.
    let model = if args.rules.is_given() {
        task.build_model()?
    } else {
        task.open_model()?
    };
    let mut list = model.features()?;
    if !args.rules.is_given() {
        // A stored build has walls and envelopes that nobody asked for here.
        list.features
            .retain(|feature| !feature.kind.replaces_solid());
    }

    let mut json = json!(list);
    let mut text = feature_sections(&list.features);
    if let Some(output) = &args.output {
        let legend = model.export_features(output, &task.settings)?;
        json["output"] = json!(output.to_string_lossy());
        json["legend"] = json!(legend);
        text += &legend_section(output, &legend);
    }
    task.finish(&model.warnings()?, Outcome { json, text })
}

fn feature_sections(features: &[Feature]) -> String {
    let mut text = removed_section(features, RowLimit::All, left("STEP faces"), |feature| {
        step_faces(&feature.step_faces)
    });
    text += &kept_section(features);
    if text.is_empty() {
        return "No features.\n".to_owned();
    }
    // No headline comes first, so the empty line above the first section goes.
    text.trim_start().to_owned()
}

fn legend_section(output: &Path, legend: &[Swatch]) -> String {
    let mut table = Table::new([left("kind"), left("colour"), left("sRGB"), right("faces")]);
    for swatch in legend {
        let meaning = match swatch.kind {
            Some(kind) if swatch.kept => format!("{kind} that stays"),
            Some(kind) => kind.to_string(),
            None => "other".to_owned(),
        };
        table.push([
            meaning,
            swatch.colour_name.clone(),
            swatch.colour.clone(),
            count(swatch.faces),
        ]);
    }
    table.section(&format!(
        "Wrote {}, coloured by kind",
        printable_path(output)
    ))
}
