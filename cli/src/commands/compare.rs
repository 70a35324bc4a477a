//! `compare`: tells how the second of two parts differs from the first.

use std::path::PathBuf;

use anyhow::Result;
use brepress_engine::Settings;
use clap::{Args, ValueHint};
use serde_json::json;

use crate::common::comparison_page::{self, Card};
use crate::common::outcome::Outcome;
use crate::common::query::describe_part;
use crate::common::task::Task;
use crate::flags::comparison::ComparisonFlags;
use crate::flags::model::ModelFlags;
use crate::text::format::printable_path;

#[derive(Args)]
pub struct CompareArgs {
    #[command(flatten)]
    input: ModelFlags,
    /// The second model
    #[arg(value_hint = ValueHint::FilePath)]
    other: PathBuf,
    /// The part of the first model [default: the largest]
    #[arg(long, value_name = "NAME")]
    part: Option<String>,
    /// The part of the second model [default: the largest]
    #[arg(long, value_name = "NAME")]
    other_part: Option<String>,
    #[command(flatten)]
    comparison: ComparisonFlags,
}

pub fn run(args: &CompareArgs, settings: Settings) -> Result<()> {
    if let Some(page) = &args.comparison.html {
        comparison_page::check_path(page)?;
    }
    let task = Task::start(&args.input, settings);
    let mut warnings = Vec::new();
    let first = describe_part(
        &task.model_path,
        args.part.as_deref(),
        &task.settings,
        &mut warnings,
    )?;
    let second = describe_part(
        &args.other,
        args.other_part.as_deref(),
        &task.settings,
        &mut warnings,
    )?;
    let comparison = first.compare(&second, args.comparison.any_scale);

    if let Some(page) = &args.comparison.html {
        let title = format!("{} beside {}", second.name(), first.name());
        let cards = vec![
            Card::of_part(&first, &task.model_path, None),
            Card::of_part(&second, &args.other, Some(&comparison)),
        ];
        comparison_page::write(page, &title, &[cards])?;
    }

    let mut json = json!(comparison);
    json["parts"] = json!([first.name(), second.name()]);
    let text = format!(
        "{} beside {}: score {:.3}\n{}\n",
        printable_path(&args.other),
        printable_path(&task.model_path),
        comparison.score,
        comparison.explanation
    );
    task.finish(&warnings, Outcome { json, text })
}
