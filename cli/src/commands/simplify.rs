//! `simplify`: removes chosen kinds of feature, and writes the result.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use brepress_engine::report::{Feature, MassChange};
use brepress_engine::{Detail, Settings};
use clap::Args;
use serde_json::{Value, json};

use crate::common::selection::{check_export_path, export};
use crate::common::simplified::Simplified;
use crate::common::task::Task;
use crate::flags::model::ModelFlags;
use crate::flags::resolution::ResolutionFlags;
use crate::flags::rules::RuleFlags;
use crate::flags::schema::SchemaFlag;
use crate::text::assembly::assembly_sections;
use crate::text::format::measure;
use crate::text::table::{Table, left, right};

#[derive(Args)]
pub struct SimplifyArgs {
    #[command(flatten)]
    input: ModelFlags,
    /// The file to write: .step, .iges, .brep, .stl or .glb
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    schema: SchemaFlag,
    /// Show each part's change in volume, centre of mass and inertia, as --preset and --json do
    #[arg(long)]
    mass: bool,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    resolution: ResolutionFlags,
}

pub fn run(args: &SimplifyArgs, settings: Settings) -> Result<()> {
    check_export_path(&args.output)?;
    let mut task = Task::start(&args.input, args.schema.apply(settings));
    let Simplified {
        model,
        walls,
        mut warnings,
    } = Simplified::build(&mut task, &args.rules)?;
    let selection = model.select(&args.resolution.resolution(Detail::Coarsest))?;

    let mut outcome = export(
        &model,
        &selection,
        &args.output,
        &task.settings,
        &mut warnings,
    )?;
    outcome.json["walls"] = json!(walls);
    outcome.json["assembly"] = json!(model.assembly_report());
    outcome.text += &sheets_section(&walls);
    outcome.text += &beams_section(&walls);
    outcome.text += &assembly_sections(model.assembly_report());

    if args.mass || task.prints_json || args.rules.has_preset() {
        match selection.mass_changes(&task.settings) {
            Ok(changes) => {
                outcome.json["mass"] = json!(changes);
                outcome.text += &mass_section(&changes);
            }
            // The model is written by now, so a part that cannot be weighed costs only the table.
            Err(error) => {
                outcome.json["mass"] = Value::Null;
                warnings.push(error.to_string());
            }
        }
    }
    // Weighing may have added a warning since the export listed them.
    outcome.json["warnings"] = json!(warnings);
    task.finish(&warnings, outcome)
}

/// The sheets of one part that have the same printed thickness and the same side.
#[derive(Default)]
struct SheetGroup {
    faces: usize,
    area: f64,
}

/// One row for each group of sheets. `--json` lists every sheet.
fn sheets_section(walls: &[Feature]) -> String {
    let mut table = Table::new([
        left("part"),
        right("thickness mm"),
        left("side"),
        right("faces"),
        right("area mm²"),
    ]);
    for wall in walls {
        let mut groups: BTreeMap<_, SheetGroup> = BTreeMap::new();
        for sheet in &wall.sheets {
            let key = (measure(sheet.thickness), sheet.side);
            let group = groups.entry(key).or_default();
            group.faces += 1;
            group.area += sheet.area;
        }
        for ((thickness, side), group) in groups {
            table.push([
                wall.part.clone(),
                thickness,
                side.to_owned(),
                group.faces.to_string(),
                measure(group.area),
            ]);
        }
    }
    table.section("Sheets")
}

fn beams_section(walls: &[Feature]) -> String {
    let mut table = Table::new([
        left("part"),
        right("area mm²"),
        right("I1 mm⁴"),
        right("I2 mm⁴"),
    ]);
    for wall in walls {
        for beam in &wall.beams {
            let [i1, i2] = beam.moments.map(measure);
            table.push([wall.part.clone(), measure(beam.area), i1, i2]);
        }
    }
    table.section("Beams")
}

fn mass_section(changes: &[MassChange]) -> String {
    let mut table = Table::new([
        left("part"),
        right("volume mm³"),
        right("change"),
        right("centre moves mm"),
        right("inertia changes"),
    ]);
    for change in changes {
        table.push([
            change.part.clone(),
            measure(change.original.volume),
            format!("{:+.2}%", 100.0 * change.volume_change),
            format!("{:.3}", change.centre_shift),
            format!("{:.2}%", 100.0 * change.inertia_change),
        ]);
    }
    table.section("Mass properties")
}
