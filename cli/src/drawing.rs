//! `tidy`, and `mesh` on a drawing.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use brepress_engine::report::{CurveCounts, TidyReport};
use brepress_engine::{Drawing, Rules, Settings, TidySettings, parse_length};
use clap::{Args, ValueHint};
use indicatif::HumanCount;
use serde_json::json;

use crate::arguments::Voice;
use crate::commands::{Run, print_result};
use crate::meshing::{self, MeshFlags, positive};
use crate::progress::Status;
use crate::rules::RuleFlags;
use crate::tables::{measure, printable, section, wrote};

#[derive(Args)]
#[command(next_help_heading = "Drawings")]
pub struct CurveFlags {
    /// Curves this close lie on each other [default: 0.0001]
    #[arg(long, value_name = "LENGTH", value_parser = positive)]
    tolerance: Option<f64>,
    /// The widest gap that is closed to find regions [default: 100 tolerances]
    #[arg(long, value_name = "LENGTH", value_parser = parse_length)]
    gap: Option<f64>,
    /// Work only on the layers that match. May be repeated
    #[arg(long, value_name = "GLOB")]
    layer: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Drawings")]
pub struct DrawingFlags {
    #[command(flatten)]
    curves: CurveFlags,
    /// Take an outline that stands alone within another for a hole, and not for a region
    #[arg(long)]
    holes: bool,
}

#[derive(Args)]
pub struct TidyFlags {
    /// A DXF or IGES file
    #[arg(value_hint = ValueHint::FilePath)]
    drawing: PathBuf,
    /// The drawing as .dxf or .iges, a picture of the changes as .svg, or the regions as .step or .brep.
    /// May be repeated. Without it, nothing is written
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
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
    voice: Voice,
    #[command(flatten)]
    how: DrawingFlags,
}

impl CurveFlags {
    pub fn settings(&self) -> TidySettings {
        let mut how = TidySettings::default();
        (how.tolerance, how.gap, how.layers) = (
            self.tolerance.unwrap_or(how.tolerance),
            self.gap,
            self.layer.clone(),
        );
        how
    }
}

impl DrawingFlags {
    fn settings(&self) -> TidySettings {
        let mut how = self.curves.settings();
        how.holes = self.holes;
        how
    }

    pub fn is_given(&self) -> bool {
        self.holes
            || self.curves.tolerance.or(self.curves.gap).is_some()
            || !self.curves.layer.is_empty()
    }
}

pub fn run(flags: &TidyFlags, mut settings: Settings) -> Result<()> {
    let (status, mut how) = (Status::new(flags.voice.quiet), flags.how.settings());
    settings.on_progress = Some(status.listener());
    (how.split, how.across_layers) = (flags.split, flags.across_layers);
    how.regions = flags.regions || how.holes || how.gap.is_some();
    let report = Drawing::open(&flags.drawing)?.tidy(&how, &flags.output, &settings)?;
    status.finish(&report.warnings);
    print_result(
        flags.voice.json,
        &json!(report),
        &(wrote(&flags.output) + &counts(&report) + &regions(&report, flags.all)),
    )
}

fn counts(report: &TidyReport) -> String {
    let row = |each: &CurveCounts| {
        let numbers = [
            each.before,
            each.duplicates,
            each.overlapping,
            each.merged,
            each.split,
            each.moved,
            each.after,
        ];
        [each.kind.to_owned()]
            .into_iter()
            .chain(numbers.map(|number| HumanCount(number as u64).to_string()))
            .collect()
    };
    let headings = [
        "kind",
        ">before",
        ">duplicate",
        ">overlapping",
        ">merged",
        ">split",
        ">moved",
        ">after",
    ];
    let others = Vec::from_iter(
        report
            .other_entities
            .iter()
            .map(|(kind, count)| format!("{count} {kind}")),
    )
    .join(", ");
    let others = if others.is_empty() {
        others
    } else {
        format!("\nNot curves, and so not changed: {}\n", printable(&others))
    };
    format!(
        "Curves that changed: {}\n",
        HumanCount(report.changed as u64)
    ) + &section(
        "Curves",
        &headings,
        report.curves.iter().map(row).collect(),
        true,
    ) + &others
}

fn regions(report: &TidyReport, all: bool) -> String {
    let Some(regions) = &report.regions else {
        return String::new();
    };
    let rows = regions.iter().map(|region| {
        vec![
            measure(region.area),
            region.holes.to_string(),
            region.layer.clone().unwrap_or_default(),
        ]
    });
    let ends = report
        .dangling_ends
        .iter()
        .map(|end| end.map(|number| format!("{number:.4}")).to_vec());
    let (gaps, dangling) = (report.closed_gaps.len(), report.dangling_ends.len());
    format!(
        "\nRegions: {}. Gaps closed: {gaps}. Dangling ends: {dangling}.\n",
        regions.len()
    ) + &section(
        "Regions",
        &[&format!(">area {}²", report.unit), ">holes", "layer"],
        rows.collect(),
        all,
    ) + &section(
        &format!("Dangling ends, in {}", report.unit),
        &[">x", ">y", ">z"],
        ends.collect(),
        all,
    )
}

impl Run {
    pub fn mesh_drawing(
        self,
        output: &Path,
        elements: &MeshFlags,
        flags: &DrawingFlags,
        rules: &RuleFlags,
    ) -> Result<()> {
        ensure!(
            !rules.names_features(),
            "{} is a drawing, which has no features to remove",
            self.common.model.display()
        );
        let how = elements.settings(rules.apply(Rules::default())?.element_size(), output);
        let (mesh, report) =
            Drawing::open(&self.common.model)?.mesh(&flags.settings(), &how, &self.settings)?;
        mesh.save(output)?;
        let mut warnings = [
            meshing::warnings(output, mesh.report()),
            report.warnings.clone(),
        ]
        .concat();
        if let [[x, y, _], ..] = report.dangling_ends[..] {
            let count = report.dangling_ends.len();
            warnings.push(format!(
                "{count} curve ends meet nothing, the first at ({x:.4}, {y:.4}); 'tidy --regions' lists them"
            ));
        }
        let mut json = json!(mesh.report());
        (json["output"], json["warnings"], json["drawing"]) = (
            json!(output.to_string_lossy()),
            json!(warnings),
            json!(report),
        );
        self.finish(&warnings, json, &meshing::text(output, mesh.report()))
    }
}
