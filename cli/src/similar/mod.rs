//! The `similar` and `compare` commands.

mod page;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, anyhow, ensure};
use brepress_engine::{Library, Match, Output, PartPrint, Settings};
use clap::{Args, ValueHint};
use serde_json::json;

use self::page::Card;
use crate::commands::{Run, ends_in};
use crate::tables::{printable, section};

#[derive(Args)]
pub struct SimilarFlags {
    /// The folder of STEP, IGES, BREP and .mra files to search, or one assembly
    #[arg(long = "in", value_name = "LIBRARY", value_hint = ValueHint::AnyPath, required_unless_present = "duplicates")]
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
    #[arg(long, value_name = "0..1", value_parser = score)]
    min_score: Option<f64>,
    #[command(flatten)]
    how: CompareFlags,
}

#[derive(Args)]
pub struct CompareFlags {
    /// Ignore size
    #[arg(long)]
    any_scale: bool,
    /// Also write a self-contained page with pictures
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    html: Option<PathBuf>,
}

const NEAR_IDENTICAL: f64 = 0.95;

fn score(text: &str) -> Result<f64, &'static str> {
    text.trim()
        .parse()
        .ok()
        .filter(|score| (0.0..=1.0).contains(score))
        .ok_or("write a number from 0 to 1, such as 0.9")
}

fn caches() -> Result<PathBuf> {
    crate::cache_folder()
        .ok_or_else(|| anyhow!("there is no folder for the index: set XDG_CACHE_HOME"))
}

fn described(
    path: &Path,
    part: Option<&str>,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<PartPrint> {
    let (print, parts) = PartPrint::of(path, part, settings)?;
    if parts > 1 && part.is_none() {
        warnings.push(format!(
            "{} has {parts} parts, and the largest is taken: '{}'",
            path.display(),
            print.name()
        ));
    }
    Ok(print)
}

fn table(title: &str, matches: &[Match]) -> String {
    let row = |found: &Match| {
        vec![
            format!("{:.3}", found.comparison.score),
            found.part.clone(),
            found.file.clone(),
            found.comparison.explanation.clone(),
        ]
    };
    section(
        &printable(title),
        &[">score", "part", "file", "how it differs"],
        matches.iter().map(row).collect(),
        true,
    )
}

impl CompareFlags {
    fn check(&self) -> Result<()> {
        let Some(path) = &self.html else {
            return Ok(());
        };
        ensure!(
            ends_in(path, &["html", "htm"]),
            "cannot write {}: a page is written as .html",
            path.display()
        );
        Ok(Output::create(path).map(drop)?)
    }

    fn write(&self, title: &str, groups: &[Vec<Card>]) -> Result<()> {
        self.html
            .as_ref()
            .map_or(Ok(()), |path| page::write(path, title, groups))
    }
}

impl Run {
    pub fn similar(self, flags: &SimilarFlags) -> Result<()> {
        flags.how.check()?;
        let (model, mut warnings) = (&self.common.model, Vec::new());
        let query = (!flags.duplicates)
            .then(|| described(model, flags.part.as_deref(), &self.settings, &mut warnings))
            .transpose()?;
        let (root, start) = (flags.library.as_ref().unwrap_or(model), Instant::now());
        let library = Library::open(root, caches()?, &self.settings)?;
        let skipped = Vec::from_iter(library.skipped().iter().map(ToString::to_string));
        warnings.extend(
            skipped
                .iter()
                .map(|error| format!("{error}; it is skipped")),
        );
        warnings
            .extend((library.parts() == 0).then(|| format!("{} holds no parts", root.display())));
        let mut json = json!({"parts": library.parts(), "files_read": library.files_read(), "skipped": skipped, "index_seconds": start.elapsed().as_secs_f64()});

        let start = Instant::now();
        let text = if let Some(query) = query {
            let mut matches = library.search(&query, flags.top, flags.how.any_scale)?;
            matches.retain(|found| found.comparison.score >= flags.min_score.unwrap_or(0.0));
            (json["search_seconds"], json["part"], json["matches"]) = (
                json!(start.elapsed().as_secs_f64()),
                json!(query.name()),
                json!(matches),
            );
            let title = format!("Parts like {}", query.name());
            flags.how.write(
                &title,
                &[[Card::query(&query, model)]
                    .into_iter()
                    .chain(matches.iter().map(Card::of))
                    .collect()],
            )?;
            format!(
                "Parts searched: {}. Matches: {}.\n{}",
                library.parts(),
                matches.len(),
                table(&title, &matches)
            )
        } else {
            let groups = library.duplicates(
                flags.min_score.unwrap_or(NEAR_IDENTICAL),
                flags.how.any_scale,
            )?;
            json["groups"] = json!(groups);
            flags.how.write(
                "Duplicates",
                &Vec::from_iter(
                    groups
                        .iter()
                        .map(|group| group.iter().map(Card::of).collect()),
                ),
            )?;
            let tables = groups
                .iter()
                .map(|group| table(&format!("Like {}", group[0].part), group));
            format!(
                "Parts searched: {}. Groups: {}.\n{}",
                library.parts(),
                groups.len(),
                tables.collect::<String>()
            )
        };
        self.finish(&warnings, json, &text)
    }

    pub fn compare(self, other: &Path, parts: [Option<&str>; 2], how: &CompareFlags) -> Result<()> {
        how.check()?;
        let mut warnings = Vec::new();
        let first = described(&self.common.model, parts[0], &self.settings, &mut warnings)?;
        let second = described(other, parts[1], &self.settings, &mut warnings)?;
        let comparison = first.compare(&second, how.any_scale);
        let cards = vec![
            Card::query(&first, &self.common.model),
            Card {
                comparison: Some(&comparison),
                ..Card::query(&second, other)
            },
        ];
        how.write(
            &format!("{} beside {}", second.name(), first.name()),
            &[cards],
        )?;
        let mut json = json!(comparison);
        json["parts"] = json!([first.name(), second.name()]);
        let heading = printable(&format!(
            "{} beside {}",
            other.display(),
            self.common.model.display()
        ));
        self.finish(
            &warnings,
            json,
            &format!(
                "{heading}: score {:.3}\n{}\n",
                comparison.score, comparison.explanation
            ),
        )
    }
}
