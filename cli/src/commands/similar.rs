//! `similar`: finds the parts of a library that are like one, or groups its duplicates.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use brepress_engine::{Library, Match, PartPrint, Settings};
use clap::{Arg, Args, ValueHint};
use serde_json::json;

use crate::common::comparison_page::{self, Card};
use crate::common::outcome::Outcome;
use crate::common::query::describe_part;
use crate::common::task::Task;
use crate::flags::comparison::ComparisonFlags;
use crate::flags::model::ModelFlags;
use crate::paths::cache_folder;
use crate::text::format::printable;
use crate::text::table::{Table, left, right};

/// The score from which parts count as duplicates, unless `--min-score` says otherwise. The help of
/// that flag states it too.
const NEAR_IDENTICAL_SCORE: f64 = 0.95;

#[derive(Args)]
#[command(mut_arg("model", optional_with_duplicates))]
pub struct SimilarArgs {
    /// The folder of STEP, IGES, BREP and .mra files to search, or one assembly
    #[arg(
        long = "in",
        value_name = "LIBRARY",
        value_hint = ValueHint::AnyPath,
        required_unless_present = "duplicates"
    )]
    library: Option<PathBuf>,
    /// The part of the model to look for [default: the largest]
    #[arg(long, value_name = "NAME", conflicts_with = "duplicates")]
    part: Option<String>,
    /// How many matches to list
    #[arg(
        long,
        value_name = "N",
        default_value_t = 10,
        conflicts_with = "duplicates"
    )]
    top: usize,
    /// Group the identical and near-identical parts of the folder or assembly, instead of searching
    #[arg(long)]
    duplicates: bool,
    /// Leave out what scores less [default: 0, or 0.95 with --duplicates]
    #[arg(long, value_name = "0..1", value_parser = parse_score)]
    min_score: Option<f64>,
    #[command(flatten)]
    comparison: ComparisonFlags,
    #[command(flatten)]
    input: ModelFlags,
}

/// With `--duplicates` the library may stand in the model's place or after `--in`. In the second
/// case the model is not read, and its default only fills the field.
fn optional_with_duplicates(model: Arg) -> Arg {
    model
        .required(false)
        .required_unless_present_all(["duplicates", "library"])
        .default_value_if("duplicates", "true", ".")
}

#[derive(Debug, thiserror::Error)]
#[error("write a number from 0 to 1, such as 0.9")]
struct InvalidScore;

fn parse_score(text: &str) -> Result<f64, InvalidScore> {
    match text.trim().parse() {
        Ok(score) if (0.0..=1.0).contains(&score) => Ok(score),
        _ => Err(InvalidScore),
    }
}

pub fn run(args: &SimilarArgs, settings: Settings) -> Result<()> {
    if let Some(page) = &args.comparison.html {
        comparison_page::check_path(page)?;
    }
    let task = Task::start(&args.input, settings);
    let mut warnings = Vec::new();

    // The query is read first, so that a mistake in it shows before a long wait for the index.
    let query = if args.duplicates {
        None
    } else {
        let part = args.part.as_deref();
        Some(describe_part(
            &task.model_path,
            part,
            &task.settings,
            &mut warnings,
        )?)
    };

    let root = args.library.as_ref().unwrap_or(&task.model_path);
    let (library, mut outcome) = open_library(root, &task.settings, &mut warnings)?;
    match &query {
        Some(query) => search(args, &library, query, &mut outcome)?,
        None => group_duplicates(args, &library, &mut outcome)?,
    }
    task.finish(&warnings, outcome)
}

/// Brings a library's index up to date, and returns it with the start of the command's result.
fn open_library(
    root: &Path,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<(Library, Outcome)> {
    let start = Instant::now();
    let index_folder =
        cache_folder().context("there is no folder for the index: set XDG_CACHE_HOME")?;
    let library = Library::open(root, index_folder, settings)?;

    let skipped: Vec<_> = library.skipped().iter().map(ToString::to_string).collect();
    for error in &skipped {
        warnings.push(format!("{error}; it is skipped"));
    }
    if library.parts() == 0 {
        warnings.push(format!("{} holds no parts", root.display()));
    }
    let json = json!({
        "parts": library.parts(),
        "files_read": library.files_read(),
        "skipped": skipped,
        "index_seconds": start.elapsed().as_secs_f64(),
    });
    let text = format!("Parts searched: {}.", library.parts());
    Ok((library, Outcome { json, text }))
}

fn search(
    args: &SimilarArgs,
    library: &Library,
    query: &PartPrint,
    outcome: &mut Outcome,
) -> Result<()> {
    let start = Instant::now();
    let min_score = args.min_score.unwrap_or(0.0);
    let mut matches = library.search(query, args.top, args.comparison.any_scale)?;
    matches.retain(|found| found.comparison.score >= min_score);

    outcome.json["search_seconds"] = json!(start.elapsed().as_secs_f64());
    outcome.json["part"] = json!(query.name());
    outcome.json["matches"] = json!(matches);
    let title = format!("Parts like {}", query.name());
    outcome.text += &format!(" Matches: {}.\n", matches.len());
    outcome.text += &matches_section(&title, &matches);

    if let Some(page) = &args.comparison.html {
        let mut cards = vec![Card::of_part(query, &args.input.model, None)];
        cards.extend(matches.iter().map(Card::of_match));
        comparison_page::write(page, &title, &[cards])?;
    }
    Ok(())
}

fn group_duplicates(args: &SimilarArgs, library: &Library, outcome: &mut Outcome) -> Result<()> {
    let min_score = args.min_score.unwrap_or(NEAR_IDENTICAL_SCORE);
    let groups = library.duplicates(min_score, args.comparison.any_scale)?;

    outcome.json["groups"] = json!(groups);
    outcome.text += &format!(" Groups: {}.\n", groups.len());
    for group in &groups {
        outcome.text += &matches_section(&format!("Like {}", group[0].part), group);
    }

    if let Some(page) = &args.comparison.html {
        let mut cards = Vec::new();
        for group in &groups {
            cards.push(group.iter().map(Card::of_match).collect());
        }
        comparison_page::write(page, "Duplicates", &cards)?;
    }
    Ok(())
}

fn matches_section(title: &str, matches: &[Match]) -> String {
    let mut table = Table::new([
        right("score"),
        left("part"),
        left("file"),
        left("how it differs"),
    ]);
    for found in matches {
        table.push([
            format!("{:.3}", found.comparison.score),
            found.part.clone(),
            found.file.clone(),
            found.comparison.explanation.clone(),
        ]);
    }
    table.section(&printable(title))
}
