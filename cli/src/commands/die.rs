//! `die`: designs a streamlined extrusion die for a profile.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use brepress_engine::report::DieReport;
use brepress_engine::{Die, DieSettings, Outline, Settings, parse_length};
use clap::Args;
use serde_json::json;

use crate::common::outcome::Outcome;
use crate::flags::drawing::CurveFlags;
use crate::flags::printing::PrintFlags;
use crate::flags::schema::SchemaFlag;
use crate::flags::values::parse_positive_length;
use crate::progress::Status;
use crate::text::format::{measure, wrote};
use crate::text::table::{Table, right};

/// The table goes from the inlet to the outlet in at most this many steps. They divide the 32
/// intervals between the default 33 sections evenly.
const MAX_TABLE_STEPS: usize = 8;

#[derive(Args)]
pub struct DieArgs {
    /// The outlet: a DXF or IGES outline, a diameter, or one of crank, E, U, T and H
    profile: PathBuf,
    /// The billet: a diameter, or a DXF or IGES outline
    #[arg(long, value_name = "DIAMETER|FILE")]
    billet: PathBuf,
    /// From the inlet to the outlet
    #[arg(long, value_parser = parse_positive_length)]
    length: f64,
    /// The wall as .step, .iges, .brep, .stl or .glb, or the field as .svg. May be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    schema: SchemaFlag,
    /// A dimension of a built-in section, such as height=50 or radius=1.5. May be repeated
    #[arg(long, value_name = "NAME=LENGTH", value_parser = parse_dimension)]
    set: Vec<(String, f64)>,
    /// Move the outlet off the billet's centre
    #[arg(long, value_name = "X,Y", value_parser = parse_offset, allow_hyphen_values = true)]
    offset: Option<[f64; 2]>,
    /// Leave drawn outlines where they are drawn, instead of centring them
    #[arg(long)]
    in_place: bool,
    /// A longer tangent keeps the wall along the axis for longer [default: the length]
    #[arg(long, value_name = "LENGTH", value_parser = parse_positive_length)]
    inlet_tangent: Option<f64>,
    /// The same at the outlet
    #[arg(long, value_name = "LENGTH", value_parser = parse_positive_length)]
    outlet_tangent: Option<f64>,
    /// Write the solid block around the wall [default diameter: 1.5 billets]
    #[arg(long, value_name = "DIAMETER", value_parser = parse_positive_length, num_args = 0..=1)]
    block: Option<Option<f64>>,
    /// How many isotherms the wall passes [default: 33]
    #[arg(long, value_name = "N")]
    sections: Option<usize>,
    /// The least number of streamlines [default: 80]
    #[arg(long, value_name = "N")]
    streamlines: Option<usize>,
    /// Divide the sizes of the field's elements by this [default: 1]
    #[arg(long, value_name = "FACTOR")]
    fineness: Option<f64>,
    #[command(flatten)]
    print: PrintFlags,
    #[command(flatten)]
    drawing: CurveFlags,
}

impl DieArgs {
    fn die_settings(&self) -> Result<DieSettings> {
        let outlet = Outline::parse(&self.profile);
        let billet = Outline::parse(&self.billet);
        let mut settings = DieSettings::new(outlet, billet, self.length);
        match &mut settings.outlet {
            Outline::Section(_, dimensions) => dimensions.clone_from(&self.set),
            _ => ensure!(
                self.set.is_empty(),
                "--set is for the built-in sections: crank, E, U, T and H"
            ),
        }
        settings.offset = self.offset.unwrap_or_default();
        settings.in_place = self.in_place;
        settings.tangents = [self.inlet_tangent, self.outlet_tangent];
        settings.drawing = self.drawing.settings();
        // `--block` can be absent, bare, or followed by a diameter.
        settings.block = self.block.is_some();
        settings.block_diameter = self.block.flatten();
        settings.sections = self.sections.unwrap_or(settings.sections);
        settings.streamlines = self.streamlines.unwrap_or(settings.streamlines);
        settings.fineness = self.fineness.unwrap_or(settings.fineness);
        Ok(settings)
    }
}

#[derive(Debug, thiserror::Error)]
enum InvalidDimension {
    #[error("write a name and a length, such as height=50")]
    NoName,
    #[error(transparent)]
    Length(#[from] brepress_engine::Error),
}

fn parse_dimension(text: &str) -> Result<(String, f64), InvalidDimension> {
    let (name, length) = text.split_once('=').ok_or(InvalidDimension::NoName)?;
    Ok((name.to_owned(), parse_length(length)?))
}

#[derive(Debug, thiserror::Error)]
#[error("write two lengths, such as 5,-2.5")]
struct InvalidOffset;

fn parse_offset(text: &str) -> Result<[f64; 2], InvalidOffset> {
    let (x, y) = text.split_once(',').ok_or(InvalidOffset)?;
    Ok([parse_coordinate(x)?, parse_coordinate(y)?])
}

/// A length that may be negative, which `parse_length` does not allow.
fn parse_coordinate(text: &str) -> Result<f64, InvalidOffset> {
    let coordinate = match text.trim().strip_prefix('-') {
        Some(magnitude) => parse_length(magnitude).map(|length| -length),
        None => parse_length(text),
    };
    coordinate.map_err(|_| InvalidOffset)
}

pub fn run(args: &DieArgs, settings: Settings) -> Result<()> {
    let settings = args.schema.apply(settings);
    for output in &args.output {
        Die::check_output(output)?;
    }
    let die = Die::design(&args.die_settings()?)?;
    for output in &args.output {
        die.save(output, &settings)?;
    }
    let report = die.report();
    Status::new(args.print.quiet).finish(&report.warnings);

    let json = json!(report);
    let mut text = wrote(&args.output);
    text += &summary_lines(report);
    text += &areas_section(report);
    Outcome { json, text }.print(args.print.json)
}

fn summary_lines(report: &DieReport) -> String {
    format!(
        "Extrusion ratio: {}\n\
         Deviation: {} mm at the inlet, {} mm at the outlet ({:.3}% of its size)\n\
         {} sections and {} streamlines, from {} elements\n",
        measure(report.extrusion_ratio),
        measure(report.inlet_deviation),
        measure(report.outlet_deviation),
        100.0 * report.outlet_deviation / report.outlet_size,
        report.sections.len(),
        report.streamlines,
        report.elements,
    )
}

/// The areas of some cross-sections, of which the first is the inlet and the last the outlet.
fn areas_section(report: &DieReport) -> String {
    let billet_area = report.sections[0].area;
    let last_index = report.sections.len() - 1;
    let steps = MAX_TABLE_STEPS.min(last_index);

    let mut table = Table::new(["z mm", "area mm²", "of the billet"].map(right));
    for step in 0..=steps {
        let cross_section = &report.sections[step * last_index / steps];
        table.push([
            format!("{:.2}", cross_section.z),
            measure(cross_section.area),
            format!("{:.1}%", 100.0 * cross_section.area / billet_area),
        ]);
    }
    table.section("Along the die")
}
