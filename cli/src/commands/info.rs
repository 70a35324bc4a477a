//! `info`: shows a model's tree, its features and its levels.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::Result;
use brepress_engine::report::{Feature, Node, Summary};
use brepress_engine::{Kind, Settings};
use clap::Args;
use serde::Serialize;
use serde_json::json;

use crate::common::outcome::Outcome;
use crate::common::task::Task;
use crate::flags::model::ModelFlags;
use crate::flags::resolution::{FULL_DETAIL, ResolutionFlags};
use crate::text::features::{kept_section, removed_section};
use crate::text::format::{count, extent, measure, repeated};
use crate::text::summary::{headline, levels_section, reduction_section};
use crate::text::table::{RowLimit, Table, left, right};

#[derive(Args)]
pub struct InfoArgs {
    #[command(flatten)]
    input: ModelFlags,
    /// List every part and feature, and each one that stayed with its reason
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    resolution: ResolutionFlags,
}

pub fn run(args: &InfoArgs, settings: Settings) -> Result<()> {
    let mut task = Task::start(&args.input, settings);
    let model = task.open_model()?;
    let summary = model.summary()?;
    let features = model.features()?.features;
    let reasons = count_reasons(&features);

    let mut json = json!(summary);
    json["features"] = json!(features);
    json["kept"] = json!(reasons);

    let limit = RowLimit::from_all_flag(args.all);
    let mut text = headline(&summary.tree.name, &summary);
    text += &tree_section(&summary, limit);
    text += &removal_order_section(&features, limit);
    if args.all {
        text += &kept_section(&features);
    }
    text += &reasons_section(&reasons, limit);
    text += &warnings_section(&summary.warnings, limit);
    text += &levels_section(&summary);
    text += &reduction_section(&summary);

    if args.resolution.is_given() {
        let resolution = args.resolution.resolution(FULL_DETAIL);
        let selected = model.select(&resolution)?.extent();
        let finest = &summary.levels[0].extent;
        json["selection"] = json!(selected);
        text += &format!("\nSelected: {}\n", extent(&selected, finest));
    }
    // The model's warnings are part of the result here, so they are not repeated on stderr.
    task.finish(&[], Outcome { json, text })
}

fn tree_section(summary: &Summary, limit: RowLimit) -> String {
    let mut table = Table::new([
        left("name"),
        right("faces"),
        right("coarsest"),
        right("features"),
    ]);
    table.push(node_row(&summary.tree, "", summary));
    push_descendants(&mut table, &summary.tree, "", summary);
    table.limited_section("Tree", limit)
}

/// Adds the rows below a node. `indent` holds the lines of the ancestors that have more children:
///
/// ```text
/// gearbox
/// ├─ input-shaft
/// │  └─ bearing ×2
/// └─ housing
/// ```
fn push_descendants(table: &mut Table, parent: &Node, indent: &str, summary: &Summary) {
    for (index, child) in parent.children.iter().enumerate() {
        let is_last = index + 1 == parent.children.len();
        let branch = if is_last { "└─ " } else { "├─ " };
        let below_branch = if is_last { "   " } else { "│  " };
        table.push(node_row(child, &format!("{indent}{branch}"), summary));
        push_descendants(table, child, &format!("{indent}{below_branch}"), summary);
    }
}

/// A subassembly has only its name, and a part has its counts too.
fn node_row(node: &Node, prefix: &str, summary: &Summary) -> Vec<String> {
    let mut row = vec![format!("{prefix}{}", repeated(&node.name, node.count))];
    if let Some(index) = node.part {
        let part = &summary.parts[index];
        row.push(count(part.faces));
        row.push(count(part.coarsest_faces));
        row.push(part.features.to_string());
    }
    row
}

fn removal_order_section(features: &[Feature], limit: RowLimit) -> String {
    // A level is as far from the original as the worst removal so far.
    let mut worst_deviation = 0.0_f64;
    removed_section(features, limit, right("level's deviation mm"), |feature| {
        worst_deviation = worst_deviation.max(feature.deviation.unwrap_or(0.0));
        measure(worst_deviation)
    })
}

fn warnings_section(warnings: &[String], limit: RowLimit) -> String {
    let mut table = Table::new([left("part: warning")]);
    for warning in warnings {
        table.push([warning.clone()]);
    }
    table.limited_section("Warnings", limit)
}

/// How many features of one kind stayed for one reason.
#[derive(Serialize)]
struct ReasonCount {
    kind: Kind,
    code: String,
    text: String,
    count: usize,
}

/// Counts the features that stayed by their kind and reason, the commonest first.
fn count_reasons(features: &[Feature]) -> Vec<ReasonCount> {
    let mut texts_by_reason: BTreeMap<(Kind, &str), Vec<&str>> = BTreeMap::new();
    for feature in features {
        if let Some(reason) = &feature.kept {
            let key = (feature.kind, reason.code.as_str());
            texts_by_reason.entry(key).or_default().push(&reason.text);
        }
    }

    let mut counts = Vec::new();
    for ((kind, code), texts) in texts_by_reason {
        // Texts of one code differ in their measurements, so the first stands for them all.
        let mut text = texts[0].to_owned();
        if texts.iter().any(|other| *other != text) {
            text += ", or the like";
        }
        counts.push(ReasonCount {
            kind,
            code: code.to_owned(),
            text,
            count: texts.len(),
        });
    }
    counts.sort_by_key(|reason| Reverse(reason.count));
    counts
}

fn reasons_section(reasons: &[ReasonCount], limit: RowLimit) -> String {
    let mut table = Table::new([right("count"), left("feature"), left("because")]);
    for reason in reasons {
        table.push([
            reason.count.to_string(),
            reason.kind.label().to_owned(),
            reason.text.clone(),
        ]);
    }
    let title = match limit {
        RowLimit::All => "Why features stay",
        RowLimit::Short => "Why features stay (--all lists each one)",
    };
    table.limited_section(title, limit)
}
