//! The flags of `mesh`, and its report as text.

use std::path::Path;

use brepress_engine::report::MeshReport;
use brepress_engine::{MeshSettings, parse_length};
use clap::Args;
use indicatif::HumanCount;

use crate::commands::ends_in;
use crate::tables::{printable, table};

const BAR_WIDTH: u64 = 40;

#[derive(Args)]
#[command(next_help_heading = "Elements")]
pub struct MeshFlags {
    /// Curvature and short edges refine no further than this [default: a quarter of --size]
    #[arg(long, value_name = "LENGTH", value_parser = positive)]
    min_size: Option<f64>,
    /// How far an element's side may lie from the geometry [default: a twentieth of --size]
    #[arg(long, value_name = "LENGTH", value_parser = positive)]
    chord: Option<f64>,
    /// By what factor sizes may grow from one element to the next [default: 1.3]
    #[arg(long, value_name = "FACTOR")]
    grading: Option<f64>,
    /// 2 gives each side a middle node [default: 2 for shells and beams in .inp, and otherwise 1]
    #[arg(long, value_name = "1|2", value_parser = clap::value_parser!(u8).range(1..=2))]
    element_order: Option<u8>,
    /// Whose names the elements of the second order get in an .inp file
    #[arg(long, value_parser = ["calculix", "abaqus"], default_value = "calculix")]
    solver: String,
    /// The shell thickness of faces that thinning has given none
    #[arg(long, value_name = "LENGTH", value_parser = positive)]
    thickness: Option<f64>,
    /// Refuse a mesh that is estimated to be larger [default: 20000000]
    #[arg(long, value_name = "N")]
    max_elements: Option<u64>,
}

pub fn positive(text: &str) -> Result<f64, String> {
    let length = parse_length(text).map_err(|error| error.to_string())?;
    (length > 0.0)
        .then_some(length)
        .ok_or_else(|| "write a length above 0".into())
}

impl MeshFlags {
    pub fn settings(&self, size: Option<f64>, output: &Path) -> MeshSettings {
        let mut settings = MeshSettings::default();
        (settings.size, settings.min_size, settings.chord) = (size, self.min_size, self.chord);
        settings.grading = self.grading.unwrap_or(settings.grading);
        settings.quadratic =
            self.element_order
                .map(|order| order == 2)
                .or((!ends_in(output, &["inp"])).then_some(false));
        settings.for_abaqus = self.solver == "abaqus";
        settings.thickness = self.thickness;
        settings.max_elements = self.max_elements.unwrap_or(settings.max_elements);
        settings
    }
}

pub fn warnings(output: &Path, report: &MeshReport) -> Vec<String> {
    let mut warnings = report.warnings.clone();
    if ends_in(output, &["inp"]) && report.without_section > 0 {
        let count = HumanCount(report.without_section);
        warnings.push(format!(
            "{count} elements have no section: thin with --remove wall, or give --thickness"
        ));
    }
    if ends_in(output, &["stl"]) && report.segments > 0 {
        warnings.push("the wires are left out, since STL cannot hold them".into());
    }
    warnings
}

pub fn text(output: &Path, report: &MeshReport) -> String {
    let [triangles, segments, nodes] =
        [report.triangles, report.segments, report.nodes].map(HumanCount);
    let mut text = format!(
        "Wrote {}: {triangles} triangles, {segments} segments and {nodes} nodes, at a size of {} mm\n",
        printable(&output.to_string_lossy()),
        report.size as f32,
    );
    if report.triangles > 0 {
        let most = report.histogram.iter().copied().fold(1, u64::max);
        let row = |(tenth, &count): (usize, &u64)| {
            let range = format!(
                "{:.1}-{:.1}",
                tenth as f64 / 10.0,
                (tenth + 1) as f64 / 10.0
            );
            vec![
                range,
                HumanCount(count).to_string(),
                "#".repeat((count * BAR_WIDTH).div_ceil(most) as usize),
            ]
        };
        text += &format!(
            "\nQuality: mean {:.3}, worst {:.3}\n",
            report.mean_quality, report.min_quality
        );
        text += &table(
            &["quality", ">triangles", ""],
            report.histogram.iter().enumerate().rev().map(row).collect(),
        );
    }
    let [border, unmatched] = [report.border_sides, report.unmatched_sides].map(HumanCount);
    text += &format!(
        "\nSides on free borders: {border}. Unmatched sides: {unmatched}. Faces that needed a fallback: {}.\n",
        report.fallbacks.len()
    );
    if !report.fallbacks.is_empty() {
        let rows = report.fallbacks.iter().map(|note| {
            let sources =
                Vec::from_iter(note.step_faces.iter().map(|face| format!("#{face}"))).join(" ");
            vec![
                note.part.clone(),
                format!("F{}", note.face),
                sources,
                note.reason.clone(),
            ]
        });
        text += &table(&["part", "face", "STEP faces", "because"], rows.collect());
    }
    text
}
