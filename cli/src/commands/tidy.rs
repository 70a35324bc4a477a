//! `tidy`: removes the curves of a drawing that are drawn over each other, and finds its regions.

use std::path::PathBuf;

use anyhow::Result;
use brepress_engine::report::TidyReport;
use brepress_engine::{Drawing, Settings, TidySettings};
use clap::{Args, ValueHint};
use indicatif::HumanCount;
use serde_json::json;

use crate::common::outcome::Outcome;
use crate::flags::drawing::DrawingFlags;
use crate::flags::printing::PrintFlags;
use crate::flags::schema::SchemaFlag;
use crate::progress::Status;
use crate::text::format::{measure, printable, wrote};
use crate::text::table::{RowLimit, Table, left, right};

#[derive(Args)]
pub struct TidyArgs {
    /// A DXF or IGES file
    #[arg(value_hint = ValueHint::FilePath)]
    drawing: PathBuf,
    /// The drawing as .dxf or .iges, a picture of the changes as .svg, or the regions as .step or
    /// .brep. May be repeated. Without it, nothing is written
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    schema: SchemaFlag,
    /// Divide curves where they cross
    #[arg(long)]
    split: bool,
    /// Split, close small gaps, find the faces and report dangling ends
    #[arg(long)]
    regions: bool,
    /// Treat all layers as one
    #[arg(long)]
    across_layers: bool,
    /// List every region and dangling end
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    print: PrintFlags,
    #[command(flatten)]
    reading: DrawingFlags,
}

impl TidyArgs {
    fn tidy_settings(&self) -> TidySettings {
        let mut settings = self.reading.settings();
        settings.split = self.split;
        settings.across_layers = self.across_layers;
        // `--holes` and `--gap` only bear on regions, so each of them implies `--regions`.
        settings.regions = self.regions || settings.holes || settings.gap.is_some();
        settings
    }
}

pub fn run(args: &TidyArgs, settings: Settings) -> Result<()> {
    let mut settings = args.schema.apply(settings);
    let status = Status::new(args.print.quiet);
    settings.on_progress = Some(status.listener());
    let drawing = Drawing::open(&args.drawing)?;
    let report = drawing.tidy(&args.tidy_settings(), &args.output, &settings)?;
    status.finish(&report.warnings);

    let json = json!(report);
    let mut text = wrote(&args.output);
    text += &format!(
        "Curves that changed: {}\n",
        HumanCount(report.changed as u64)
    );
    text += &curves_section(&report);
    text += &other_entities_line(&report);
    text += &region_sections(&report, RowLimit::from_all_flag(args.all));
    Outcome { json, text }.print(args.print.json)
}

fn curves_section(report: &TidyReport) -> String {
    let mut table = Table::new([
        left("kind"),
        right("before"),
        right("duplicate"),
        right("overlapping"),
        right("merged"),
        right("split"),
        right("moved"),
        right("after"),
    ]);
    for curves in &report.curves {
        let counts = [
            curves.before,
            curves.duplicates,
            curves.overlapping,
            curves.merged,
            curves.split,
            curves.moved,
            curves.after,
        ];
        let mut row = vec![curves.kind.to_owned()];
        row.extend(counts.map(|count| HumanCount(count as u64).to_string()));
        table.push(row);
    }
    table.section("Curves")
}

fn other_entities_line(report: &TidyReport) -> String {
    if report.other_entities.is_empty() {
        return String::new();
    }
    let mut counts = Vec::new();
    for (kind, count) in &report.other_entities {
        counts.push(format!("{count} {}", printable(kind)));
    }
    format!("\nNot curves, and so not changed: {}\n", counts.join(", "))
}

/// The regions and the dangling ends, or nothing if regions were not looked for.
fn region_sections(report: &TidyReport, limit: RowLimit) -> String {
    let Some(regions) = &report.regions else {
        return String::new();
    };
    let unit = report.unit;
    let mut text = format!(
        "\nRegions: {}. Gaps closed: {}. Dangling ends: {}.\n",
        regions.len(),
        report.closed_gaps.len(),
        report.dangling_ends.len()
    );

    let mut areas = Table::new([
        right(&format!("area {unit}²")),
        right("holes"),
        left("layer"),
    ]);
    for region in regions {
        let layer = region.layer.clone().unwrap_or_default();
        areas.push([measure(region.area), region.holes.to_string(), layer]);
    }
    text += &areas.limited_section("Regions", limit);

    let mut ends = Table::new(["x", "y", "z"].map(right));
    for point in &report.dangling_ends {
        ends.push(point.map(|coordinate| format!("{coordinate:.4}")));
    }
    text += &ends.limited_section(&format!("Dangling ends, in {unit}"), limit);
    text
}
