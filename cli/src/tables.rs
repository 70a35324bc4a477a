//! Results as text for people.

use std::path::Path;

use brepress_engine::report::{Extent, Feature, Node, Summary};
use console::{Alignment, measure_text_width, pad_str};
use indicatif::{DecimalBytes, HumanCount};

/// Longer lists are cut unless all is asked for.
const SHORT_LIST: usize = 40;

/// Names come from files, and must not be able to steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn count(number: i64) -> String {
    HumanCount(number.max(0) as u64).to_string()
}

fn share(part: i64, whole: i64) -> String {
    format!("{:.1}%", if whole == 0 { 100.0 } else { 100.0 * part as f64 / whole as f64 })
}

/// Three significant digits, without an exponent.
fn measure(value: f64) -> String {
    let decimals = if value > 0.0 { (2.0 - value.log10().floor()).clamp(0.0, 6.0) } else { 0.0 };
    format!("{value:.*}", decimals as usize)
}

/// Columns whose heading starts with `>` are aligned right.
fn table(headings: &[&str], rows: Vec<Vec<String>>) -> String {
    let titles = headings.iter().map(|heading| heading.trim_start_matches('>').to_owned()).collect();
    let rows: Vec<Vec<String>> = [titles]
        .into_iter()
        .chain(rows)
        .map(|row: Vec<String>| row.iter().map(|cell| printable(cell)).collect())
        .collect();
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| measure_text_width(cell)).max()
    };
    let widths: Vec<_> = (0..headings.len()).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(headings).zip(&widths).map(|((cell, heading), &width)| {
            pad_str(
                cell,
                width,
                if heading.starts_with('>') { Alignment::Right } else { Alignment::Left },
                None,
            )
        });
        format!("  {}\n", cells.collect::<Vec<_>>().join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

fn section(title: &str, headings: &[&str], mut rows: Vec<Vec<String>>, all: bool) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let hidden = if all { 0 } else { rows.len().saturating_sub(SHORT_LIST) };
    rows.truncate(rows.len() - hidden);
    let more =
        if hidden > 0 { format!("  ... and {hidden} more (--all lists them)\n") } else { String::new() };
    format!("\n{title}\n{}{more}", table(headings, rows))
}

pub fn extent(extent: &Extent, original: &Extent) -> String {
    format!(
        "{} faces ({}), {} facets ({}), within {} mm",
        count(extent.faces),
        share(extent.faces, original.faces),
        count(extent.facets),
        share(extent.facets, original.facets),
        measure(extent.deviation),
    )
}

fn headline(name: &str, summary: &Summary) -> String {
    let instances = count(summary.parts.iter().map(|part| part.instances).sum());
    let (parts, bytes) = (summary.parts.len(), DecimalBytes(summary.bytes));
    let levels = format!("levels {} to {}", summary.min_level, summary.max_level);
    format!("{}: parts {parts}, instances {instances}, {levels}, {bytes}\n", printable(name))
}

fn levels(summary: &Summary) -> String {
    let rows = summary.levels.iter().map(|row| {
        let (extent, finest) = (&row.extent, &summary.levels[0].extent);
        vec![
            row.level.to_string(),
            count(extent.faces),
            count(extent.facets),
            share(extent.facets, finest.facets),
            DecimalBytes(extent.bytes).to_string(),
            measure(extent.deviation),
        ]
    });
    section(
        "Levels",
        &[">level", ">faces", ">facets", ">share", ">bytes", ">deviation mm"],
        rows.collect(),
        true,
    )
}

pub fn built(output: &Path, summary: &Summary) -> String {
    headline(&format!("Wrote {}", output.display()), summary) + &levels(summary)
}

fn tree_rows(node: &Node, [lead, indent]: [&str; 2], summary: &Summary, rows: &mut Vec<Vec<String>>) {
    let times = if node.count > 1 { format!(" ×{}", node.count) } else { String::new() };
    let mut row = vec![format!("{lead}{}{times}", node.name)];
    if let Some(part) = node.part.map(|part| &summary.parts[part]) {
        row.extend([count(part.faces), count(part.coarsest_faces), part.features.to_string()]);
    }
    rows.push(row);
    for (index, child) in node.children.iter().enumerate() {
        let [branch, stem] =
            if index + 1 == node.children.len() { ["└─ ", "   "] } else { ["├─ ", "│  "] };
        tree_rows(child, [&format!("{indent}{branch}"), &format!("{indent}{stem}")], summary, rows);
    }
}

/// The removed features and those that stayed, each with a last column from `detail`.
fn feature_sections(
    features: &[Feature],
    all: bool,
    last: &str,
    detail: impl Fn(&Feature) -> String,
) -> String {
    let (mut removed, mut stayed) = (Vec::new(), Vec::new());
    for feature in features {
        let times = if feature.count > 1 { format!(" ×{}", feature.count) } else { String::new() };
        let what = [
            format!("{}{times}", feature.kind.label()),
            feature.part.clone(),
            measure(feature.area),
            measure(feature.size),
        ];
        match (feature.level, &feature.kept) {
            (Some(level), _) => removed.push([&[level.to_string()][..], &what, &[detail(feature)]].concat()),
            (_, reason) => {
                let reason = reason.as_ref().map(|reason| reason.text.clone()).unwrap_or_default();
                stayed.push([&what[..], &[reason, detail(feature)]].concat());
            }
        }
    }
    section(
        "Features, in order of removal",
        &[">level", "feature", "part", ">area mm²", ">size mm", last],
        removed,
        all,
    ) + &section(
        "Features that stay",
        &["feature", "part", ">area mm²", ">size mm", "because", last],
        stayed,
        all,
    )
}

pub fn info(summary: &Summary, features: &[Feature], all: bool) -> String {
    let mut tree = Vec::new();
    tree_rows(&summary.tree, ["", ""], summary, &mut tree);
    let warnings = summary.warnings.iter().map(|warning| vec![warning.clone()]).collect();
    headline(&summary.tree.name, summary)
        + &section("Tree", &["name", ">faces", ">coarsest", ">features"], tree, all)
        + &feature_sections(features, all, "", |_| String::new())
        + &section("Warnings", &["part: warning"], warnings, all)
        + &levels(summary)
}

pub fn features_with_faces(features: &[Feature]) -> String {
    const SHOWN: usize = 6;
    let faces = |feature: &Feature| {
        let numbers = feature.step_faces.iter().take(SHOWN).map(|number| format!("#{number}"));
        let more = (feature.step_faces.len() > SHOWN)
            .then(|| format!("and {} more", feature.step_faces.len() - SHOWN));
        numbers.chain(more).collect::<Vec<_>>().join(" ")
    };
    let sections = feature_sections(features, true, "STEP faces", faces);
    if sections.is_empty() { "No features.\n".to_owned() } else { sections.trim_start().to_owned() }
}
