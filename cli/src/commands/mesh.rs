//! `mesh`: meshes the surfaces of a model, or the regions of a drawing, for analysis.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use brepress_engine::report::MeshReport;
use brepress_engine::{Detail, Drawing, Mesh, MeshSettings, Model, Rules, Settings};
use clap::Args;
use indicatif::HumanCount;
use serde_json::json;

use crate::common::outcome::Outcome;
use crate::common::simplified::Simplified;
use crate::common::task::Task;
use crate::flags::drawing::DrawingFlags;
use crate::flags::model::ModelFlags;
use crate::flags::resolution::{FULL_DETAIL, ResolutionFlags};
use crate::flags::rules::RuleFlags;
use crate::flags::values::parse_positive_length;
use crate::paths::has_extension;
use crate::text::assembly::assembly_sections;
use crate::text::format::printable_path;
use crate::text::table::{Table, left, right};

/// The characters in the histogram's longest bar, which leaves the table within 80 columns.
const LONGEST_BAR: u64 = 40;

/// The engine's histogram divides the qualities from 0 to 1 into tenths.
const QUALITY_BINS: f64 = 10.0;

#[derive(Args)]
pub struct MeshArgs {
    #[command(flatten)]
    input: ModelFlags,
    /// The file to write: .stl, .msh, .vtu or .inp
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    elements: ElementFlags,
    #[command(flatten)]
    drawing: DrawingFlags,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    resolution: ResolutionFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Elements")]
struct ElementFlags {
    /// Curvature and short edges refine no further than this [default: a quarter of --size]
    #[arg(long, value_name = "LENGTH", value_parser = parse_positive_length)]
    min_size: Option<f64>,
    /// How far an element's side may lie from the geometry [default: a twentieth of --size]
    #[arg(long, value_name = "LENGTH", value_parser = parse_positive_length)]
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
    #[arg(long, value_name = "LENGTH", value_parser = parse_positive_length)]
    thickness: Option<f64>,
    /// Refuse a mesh that is estimated to be larger [default: 20000000]
    #[arg(long, value_name = "N")]
    max_elements: Option<u64>,
}

impl ElementFlags {
    /// The element size comes from the rules, since the preset and a rules file use it too.
    fn settings(&self, rules: &Rules, output: &Path) -> MeshSettings {
        let mut settings = MeshSettings::default();
        settings.size = rules.element_size();
        settings.min_size = self.min_size;
        settings.chord = self.chord;
        settings.grading = self.grading.unwrap_or(settings.grading);
        settings.quadratic = match self.element_order {
            Some(order) => Some(order == 2),
            // The mesher decides, by whether there are shells or beams.
            None if has_extension(output, &["inp"]) => None,
            None => Some(false),
        };
        settings.for_abaqus = self.solver == "abaqus";
        settings.thickness = self.thickness;
        settings.max_elements = self.max_elements.unwrap_or(settings.max_elements);
        settings
    }
}

pub fn run(args: &MeshArgs, settings: Settings) -> Result<()> {
    Mesh::check_output(&args.output)?;
    let task = Task::start(&args.input, settings);
    if Drawing::is_one(&task.model_path) {
        mesh_drawing(args, task)
    } else {
        mesh_model(args, task)
    }
}

fn mesh_model(args: &MeshArgs, mut task: Task) -> Result<()> {
    ensure!(
        !args.drawing.is_given(),
        "{} is no flat drawing, so the flags for drawings do not apply",
        task.model_path.display()
    );
    let source = MeshSource::load(args, &mut task)?;
    let mesh_settings = args.elements.settings(&task.settings.rules, &args.output);
    let resolution = args.resolution.resolution(source.default_detail);
    let selection = source.model.select(&resolution)?;
    let mesh = selection.mesh(&mesh_settings, &task.settings)?;
    mesh.save(&args.output)?;

    let mut warnings = mesh_warnings(&args.output, mesh.report());
    warnings.extend_from_slice(&source.warnings);
    let assembly = source.model.assembly_report();
    let mut outcome = mesh_outcome(&args.output, mesh.report(), &warnings);
    outcome.json["assembly"] = json!(assembly);
    outcome.text += &assembly_sections(assembly);
    task.finish(&warnings, outcome)
}

/// The model that is to be meshed.
struct MeshSource {
    model: Model,
    /// The detail to mesh where the resolution flags name none.
    default_detail: Detail,
    warnings: Vec<String>,
}

impl MeshSource {
    /// Leaves the rules that it used in the task's settings.
    fn load(args: &MeshArgs, task: &mut Task) -> Result<Self> {
        // Whoever says what to remove wants all of that removed, as with `simplify`.
        if args.rules.names_features() {
            let simplified = Simplified::build(task, &args.rules)?;
            return Ok(Self {
                model: simplified.model,
                default_detail: Detail::Coarsest,
                warnings: simplified.warnings,
            });
        }

        let mut defaults = Rules::default();
        if args.resolution.is_exact() {
            // A mesh of the original need not wait for levels that it will not use.
            defaults = defaults.only(&[]);
        }
        task.settings.rules = args.rules.apply(defaults)?;
        // Parts are dropped while a model is built, so then a stored build will not do.
        let model = if args.rules.drops_parts() {
            task.build_model()?
        } else {
            task.open_model()?
        };
        let warnings = model.warnings()?;
        Ok(Self {
            model,
            default_detail: FULL_DETAIL,
            warnings,
        })
    }
}

fn mesh_drawing(args: &MeshArgs, task: Task) -> Result<()> {
    ensure!(
        !args.rules.names_features(),
        "{} is a drawing, which has no features to remove",
        task.model_path.display()
    );
    let rules = args.rules.apply(Rules::default())?;
    let mesh_settings = args.elements.settings(&rules, &args.output);
    let drawing = Drawing::open(&task.model_path)?;
    let (mesh, tidy_report) =
        drawing.mesh(&args.drawing.settings(), &mesh_settings, &task.settings)?;
    mesh.save(&args.output)?;

    let mut warnings = mesh_warnings(&args.output, mesh.report());
    warnings.extend_from_slice(&tidy_report.warnings);
    if let Some([x, y, _]) = tidy_report.dangling_ends.first() {
        let count = tidy_report.dangling_ends.len();
        warnings.push(format!(
            "{count} curve ends meet nothing, the first at ({x:.4}, {y:.4}); \
             'tidy --regions' lists them"
        ));
    }
    let mut outcome = mesh_outcome(&args.output, mesh.report(), &warnings);
    outcome.json["drawing"] = json!(tidy_report);
    task.finish(&warnings, outcome)
}

/// The mesher's warnings, and those that depend on the output's format.
fn mesh_warnings(output: &Path, report: &MeshReport) -> Vec<String> {
    let mut warnings = report.warnings.clone();
    if has_extension(output, &["inp"]) && report.without_section > 0 {
        let count = HumanCount(report.without_section);
        warnings.push(format!(
            "{count} elements have no section: thin with --remove wall, or give --thickness"
        ));
    }
    if has_extension(output, &["stl"]) && report.segments > 0 {
        warnings.push("the wires are left out, since STL cannot hold them".into());
    }
    warnings
}

fn mesh_outcome(output: &Path, report: &MeshReport, warnings: &[String]) -> Outcome {
    let mut json = json!(report);
    json["output"] = json!(output.to_string_lossy());
    json["warnings"] = json!(warnings);

    let mut text = format!(
        "Wrote {}: {} triangles, {} segments and {} nodes, at a size of {} mm\n",
        printable_path(output),
        HumanCount(report.triangles),
        HumanCount(report.segments),
        HumanCount(report.nodes),
        // Single precision keeps a computed size short.
        report.size as f32,
    );
    if report.triangles > 0 {
        text += &quality_section(report);
    }
    text += &format!(
        "\nSides on free borders: {}. Unmatched sides: {}. Faces that needed a fallback: {}.\n",
        HumanCount(report.border_sides),
        HumanCount(report.unmatched_sides),
        report.fallbacks.len()
    );
    if !report.fallbacks.is_empty() {
        text += &fallbacks_table(report);
    }
    Outcome { json, text }
}

/// A histogram of the triangles' quality, the best first.
fn quality_section(report: &MeshReport) -> String {
    let fullest_bin = report.histogram.iter().copied().fold(1, u64::max);
    let mut table = Table::new([left("quality"), right("triangles"), left("")]);
    for (bin, &triangles) in report.histogram.iter().enumerate().rev() {
        let lowest = bin as f64 / QUALITY_BINS;
        let highest = (bin + 1) as f64 / QUALITY_BINS;
        // Rounding up makes even a single bad triangle show.
        let bar_length = (triangles * LONGEST_BAR).div_ceil(fullest_bin);
        table.push([
            format!("{lowest:.1}-{highest:.1}"),
            HumanCount(triangles).to_string(),
            "#".repeat(bar_length as usize),
        ]);
    }
    format!(
        "\nQuality: mean {:.3}, worst {:.3}\n{}",
        report.mean_quality,
        report.min_quality,
        table.render()
    )
}

fn fallbacks_table(report: &MeshReport) -> String {
    let mut table = Table::new(["part", "face", "STEP faces", "because"].map(left));
    for fallback in &report.fallbacks {
        let step_faces: Vec<_> = fallback
            .step_faces
            .iter()
            .map(|face| format!("#{face}"))
            .collect();
        table.push([
            fallback.part.clone(),
            format!("F{}", fallback.face),
            step_faces.join(" "),
            fallback.reason.clone(),
        ]);
    }
    table.render()
}
