//! Results as text for people.

use std::path::Path;

use brepress_engine::report::{
    Extent, Feature, Node, Restoration, Saving, Skipped, Summary, Swatch,
};
use console::{Alignment, measure_text_width, pad_str};
use indicatif::{DecimalBytes, HumanCount};

use crate::tally::tally;

/// Longer lists are cut unless all is asked for.
const SHORT_LIST: usize = 40;

/// Names come from files, and must not be able to steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A line for each output.
pub fn wrote(outputs: &[std::path::PathBuf]) -> String {
    outputs
        .iter()
        .map(|output| format!("Wrote {}\n", printable(&output.to_string_lossy())))
        .collect()
}

fn count(number: i64) -> String {
    format!(
        "{}{}",
        if number < 0 { "-" } else { "" },
        HumanCount(number.unsigned_abs())
    )
}

fn share(part: i64, whole: i64) -> String {
    format!(
        "{:.1}%",
        if whole == 0 {
            100.0
        } else {
            100.0 * part as f64 / whole as f64
        }
    )
}

/// Three significant digits, without an exponent.
pub fn measure(value: f64) -> String {
    let decimals = if value > 0.0 {
        (2.0 - value.log10().floor()).clamp(0.0, 6.0)
    } else {
        0.0
    };
    format!("{value:.*}", decimals as usize)
}

/// Columns whose heading starts with `>` are aligned right.
pub fn table(headings: &[&str], rows: Vec<Vec<String>>) -> String {
    let titles = headings
        .iter()
        .map(|heading| heading.trim_start_matches('>').to_owned())
        .collect();
    let rows: Vec<Vec<String>> = [titles]
        .into_iter()
        .chain(rows)
        .map(|row: Vec<String>| row.iter().map(|cell| printable(cell)).collect())
        .collect();
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| measure_text_width(cell))
            .max()
    };
    let widths: Vec<_> = (0..headings.len()).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(headings)
            .zip(&widths)
            .map(|((cell, heading), &width)| {
                pad_str(
                    cell,
                    width,
                    if heading.starts_with('>') {
                        Alignment::Right
                    } else {
                        Alignment::Left
                    },
                    None,
                )
            });
        format!("  {}\n", cells.collect::<Vec<_>>().join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

pub fn section(title: &str, headings: &[&str], mut rows: Vec<Vec<String>>, all: bool) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let hidden = if all {
        0
    } else {
        rows.len().saturating_sub(SHORT_LIST)
    };
    rows.truncate(rows.len() - hidden);
    let more = if hidden > 0 {
        format!("  ... and {hidden} more (--all lists them)\n")
    } else {
        String::new()
    };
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

pub fn over_budget(extent: &Extent) -> String {
    format!(
        "the budget of facets cannot be met: the fewest is {}",
        extent.facets
    )
}

fn headline(name: &str, summary: &Summary) -> String {
    let instances = count(summary.parts.iter().map(|part| part.instances).sum());
    let (parts, bytes) = (summary.parts.len(), DecimalBytes(summary.bytes));
    let levels = format!("levels {} to {}", summary.min_level, summary.max_level);
    format!(
        "{}: parts {parts}, instances {instances}, {levels}, {bytes}\n",
        printable(name)
    )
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
        &[
            ">level",
            ">faces",
            ">facets",
            ">share",
            ">bytes",
            ">deviation mm",
        ],
        rows.collect(),
        true,
    )
}

pub fn built(output: &Path, summary: &Summary) -> String {
    headline(&format!("Wrote {}", output.display()), summary)
        + &levels(summary)
        + &reduction(summary)
}

fn tree_rows(
    node: &Node,
    [lead, indent]: [&str; 2],
    summary: &Summary,
    rows: &mut Vec<Vec<String>>,
) {
    let times = if node.count > 1 {
        format!(" ×{}", node.count)
    } else {
        String::new()
    };
    let mut row = vec![format!("{lead}{}{times}", node.name)];
    if let Some(part) = node.part.map(|part| &summary.parts[part]) {
        row.extend([
            count(part.faces),
            count(part.coarsest_faces),
            part.features.to_string(),
        ]);
    }
    rows.push(row);
    for (index, child) in node.children.iter().enumerate() {
        let [branch, stem] = if index + 1 == node.children.len() {
            ["└─ ", "   "]
        } else {
            ["├─ ", "│  "]
        };
        tree_rows(
            child,
            [&format!("{indent}{branch}"), &format!("{indent}{stem}")],
            summary,
            rows,
        );
    }
}

fn reduction(summary: &Summary) -> String {
    let whole = &summary.reduction;
    let row = |name: &str, levels: String, faces: i64, facets: i64| {
        let [of_faces, of_facets] = [
            share(faces, whole.original_faces),
            share(facets, whole.original_facets),
        ];
        vec![
            name.to_owned(),
            levels,
            count(faces),
            of_faces,
            count(facets),
            of_facets,
        ]
    };
    let saved =
        |name, saving: &Saving| row(name, saving.levels.to_string(), saving.faces, saving.facets);
    let coarsest = summary.levels.last().filter(|_| summary.max_level > 0);
    let rows = coarsest.map(|coarsest| {
        vec![
            row(
                "original",
                String::new(),
                whole.original_faces,
                whole.original_facets,
            ),
            saved("saved by features", &whole.features),
            saved("saved by envelopes", &whole.envelopes),
            row(
                "coarsest",
                String::new(),
                coarsest.extent.faces,
                coarsest.extent.facets,
            ),
        ]
    });
    let headings = ["", ">levels", ">faces", ">share", ">facets", ">share"];
    section(
        "Reduction, over all instances",
        &headings,
        rows.unwrap_or_default(),
        true,
    )
}

fn feature_cells(feature: &Feature) -> Vec<String> {
    let times = if feature.count > 1 {
        format!(" ×{}", feature.count)
    } else {
        String::new()
    };
    let name = format!("{}{times}", feature.kind.label());
    vec![
        name,
        feature.part.clone(),
        measure(feature.area),
        measure(feature.size),
    ]
}

/// One row for each level, with a last column from `detail`.
fn removed(
    features: &[Feature],
    all: bool,
    last: &str,
    mut detail: impl FnMut(&Feature) -> String,
) -> String {
    let row = |feature: &Feature| {
        Some(
            [
                vec![feature.level?.to_string()],
                feature_cells(feature),
                vec![detail(feature)],
            ]
            .concat(),
        )
    };
    let headings = [">level", "feature", "part", ">area mm²", ">size mm", last];
    section(
        "Features, in order of removal",
        &headings,
        features.iter().filter_map(row).collect(),
        all,
    )
}

fn stayed(features: &[Feature]) -> String {
    let row = |feature: &Feature| {
        Some(
            [
                feature_cells(feature),
                vec![
                    feature.kept.as_ref()?.text.clone(),
                    faces(&feature.step_faces),
                ],
            ]
            .concat(),
        )
    };
    let headings = [
        "feature",
        "part",
        ">area mm²",
        ">size mm",
        "because",
        "STEP faces",
    ];
    section(
        "Features that stay",
        &headings,
        features.iter().filter_map(row).collect(),
        true,
    )
}

fn reasons(features: &[Feature], all: bool) -> String {
    let rows = tally(features).into_iter();
    let rows = rows.map(|row| vec![row.count.to_string(), row.kind.label().to_owned(), row.text]);
    let title = if all {
        "Why features stay"
    } else {
        "Why features stay (--all lists each one)"
    };
    section(
        title,
        &[">count", "feature", "because"],
        rows.collect(),
        all,
    )
}

pub fn faces(step_faces: &[u32]) -> String {
    const SHOWN: usize = 6;
    let numbers = step_faces
        .iter()
        .take(SHOWN)
        .map(|number| format!("#{number}"));
    let more = (step_faces.len() > SHOWN).then(|| format!("and {} more", step_faces.len() - SHOWN));
    numbers.chain(more).collect::<Vec<_>>().join(" ")
}

pub fn info(summary: &Summary, features: &[Feature], all: bool) -> String {
    let mut tree = Vec::new();
    tree_rows(&summary.tree, ["", ""], summary, &mut tree);
    let warnings = summary
        .warnings
        .iter()
        .map(|warning| vec![warning.clone()])
        .collect();
    // A level is as far from the original as the worst removal so far.
    let mut worst = 0.0_f64;
    let deviation = |feature: &Feature| {
        worst = worst.max(feature.deviation.unwrap_or(0.0));
        measure(worst)
    };
    headline(&summary.tree.name, summary)
        + &section(
            "Tree",
            &["name", ">faces", ">coarsest", ">features"],
            tree,
            all,
        )
        + &removed(features, all, ">level's deviation mm", deviation)
        + &stayed(if all { features } else { &[] })
        + &reasons(features, all)
        + &section("Warnings", &["part: warning"], warnings, all)
        + &levels(summary)
        + &reduction(summary)
}

pub fn features_with_faces(features: &[Feature]) -> String {
    let sections = removed(features, true, "STEP faces", |feature| {
        faces(&feature.step_faces)
    }) + &stayed(features);
    if sections.is_empty() {
        "No features.\n".to_owned()
    } else {
        sections.trim_start().to_owned()
    }
}

pub fn legend(output: &Path, legend: &[Swatch]) -> String {
    let row = |swatch: &Swatch| {
        let what = match swatch.kind {
            Some(kind) if swatch.kept => format!("{kind} that stays"),
            Some(kind) => kind.to_string(),
            None => "other".to_owned(),
        };
        vec![
            what,
            swatch.colour_name.clone(),
            swatch.colour.clone(),
            count(swatch.faces),
        ]
    };
    let title = format!(
        "Wrote {}, coloured by kind",
        printable(&output.to_string_lossy())
    );
    section(
        &title,
        &["kind", "colour", "sRGB", ">faces"],
        legend.iter().map(row).collect(),
        true,
    )
}

/// Sheets of one thickness and side are one row. `--json` lists each.
pub fn walls(walls: &[Feature]) -> String {
    let (mut sheets, mut beams) = (Vec::new(), Vec::new());
    for wall in walls {
        let mut alike = std::collections::BTreeMap::<_, (usize, f64)>::new();
        for sheet in &wall.sheets {
            let (faces, area) = alike
                .entry((measure(sheet.thickness), sheet.side))
                .or_default();
            (*faces, *area) = (*faces + 1, *area + sheet.area);
        }
        sheets.extend(alike.into_iter().map(|((thickness, side), (faces, area))| {
            vec![
                wall.part.clone(),
                thickness,
                side.to_owned(),
                faces.to_string(),
                measure(area),
            ]
        }));
        beams.extend(wall.beams.iter().map(|beam| {
            vec![
                wall.part.clone(),
                measure(beam.area),
                measure(beam.moments[0]),
                measure(beam.moments[1]),
            ]
        }));
    }
    section(
        "Sheets",
        &["part", ">thickness mm", "side", ">faces", ">area mm²"],
        sheets,
        true,
    ) + &section(
        "Beams",
        &["part", ">area mm²", ">I1 mm⁴", ">I2 mm⁴"],
        beams,
        true,
    )
}

pub fn restored(output: &Path, outcome: &Restoration) -> String {
    let row = |each: &Skipped| {
        vec![
            each.count.to_string(),
            each.kind.label().to_owned(),
            each.part.clone(),
            measure(each.size),
            each.reason.clone(),
            faces(&each.step_faces),
        ]
    };
    let headings = [
        ">count",
        "feature",
        "part",
        ">size mm",
        "because",
        "STEP faces",
    ];
    printable(&format!(
        "Wrote {}: features put back: {}",
        output.display(),
        outcome.restored
    )) + "\n"
        + &section(
            "Skipped",
            &headings,
            outcome.skipped.iter().map(row).collect(),
            true,
        )
}
