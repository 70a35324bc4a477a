//! `die`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use brepress_engine::report::DieReport;
use brepress_engine::{Die, DieSettings, Outline, Settings, parse_length};
use clap::Args;
use serde_json::json;

use crate::arguments::Voice;
use crate::commands::print_result;
use crate::drawing::CurveFlags;
use crate::meshing::positive;
use crate::progress::Status;
use crate::tables::{measure, section, wrote};

/// The table shows this many steps along the die.
const STEPS: usize = 8;

#[derive(Args)]
pub struct DieFlags {
    /// The outlet: a DXF or IGES outline, a diameter, or one of crank, E, U, T and H
    profile: PathBuf,
    /// The billet: a diameter, or a DXF or IGES outline
    #[arg(long, value_name = "DIAMETER|FILE")]
    billet: PathBuf,
    /// From the inlet to the outlet
    #[arg(long, value_parser = positive)]
    length: f64,
    /// The wall as .step, .iges, .brep, .stl or .glb, or the field as .svg. May be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// A dimension of a built-in section, such as height=50 or radius=1.5. May be repeated
    #[arg(long, value_name = "NAME=LENGTH", value_parser = dimension)]
    set: Vec<(String, f64)>,
    /// Move the outlet off the billet's centre
    #[arg(long, value_name = "X,Y", value_parser = offset, allow_hyphen_values = true)]
    offset: Option<[f64; 2]>,
    /// Leave drawn outlines where they are drawn, instead of centring them
    #[arg(long)]
    in_place: bool,
    /// A longer tangent keeps the wall along the axis for longer [default: the length]
    #[arg(long, value_name = "LENGTH", value_parser = positive)]
    inlet_tangent: Option<f64>,
    /// The same at the outlet
    #[arg(long, value_name = "LENGTH", value_parser = positive)]
    outlet_tangent: Option<f64>,
    /// Write the solid block around the wall [default diameter: 1.5 billets]
    #[arg(long, value_name = "DIAMETER", value_parser = positive, num_args = 0..=1)]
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
    voice: Voice,
    #[command(flatten)]
    drawing: CurveFlags,
}

fn dimension(text: &str) -> Result<(String, f64), String> {
    let (name, length) = text
        .split_once('=')
        .ok_or("write a name and a length, such as height=50")?;
    Ok((
        name.to_owned(),
        parse_length(length).map_err(|error| error.to_string())?,
    ))
}

fn offset(text: &str) -> Result<[f64; 2], &'static str> {
    let signed = |text: &str| {
        text.trim()
            .strip_prefix('-')
            .map_or_else(
                || parse_length(text),
                |rest| parse_length(rest).map(|length| -length),
            )
            .ok()
    };
    text.split_once(',')
        .and_then(|(x, y)| Some([signed(x)?, signed(y)?]))
        .ok_or("write two lengths, such as 5,-2.5")
}

pub fn run(flags: &DieFlags, settings: &Settings) -> Result<()> {
    flags.output.iter().try_for_each(Die::check_output)?;
    let mut how = DieSettings::new(
        Outline::parse(&flags.profile),
        Outline::parse(&flags.billet),
        flags.length,
    );
    match &mut how.outlet {
        Outline::Section(_, dimensions) => dimensions.clone_from(&flags.set),
        _ => ensure!(
            flags.set.is_empty(),
            "--set is for the built-in sections: crank, E, U, T and H"
        ),
    }
    (how.offset, how.in_place) = (flags.offset.unwrap_or_default(), flags.in_place);
    (how.tangents, how.drawing) = (
        [flags.inlet_tangent, flags.outlet_tangent],
        flags.drawing.settings(),
    );
    (how.block, how.block_diameter) = (flags.block.is_some(), flags.block.flatten());
    how.sections = flags.sections.unwrap_or(how.sections);
    how.streamlines = flags.streamlines.unwrap_or(how.streamlines);
    how.fineness = flags.fineness.unwrap_or(how.fineness);
    let die = Die::design(&how)?;
    flags
        .output
        .iter()
        .try_for_each(|output| die.save(output, settings))?;
    Status::new(flags.voice.quiet).finish(&die.report().warnings);
    print_result(
        flags.voice.json,
        &json!(die.report()),
        &(wrote(&flags.output) + &text(die.report())),
    )
}

fn text(report: &DieReport) -> String {
    let last = report.sections.len() - 1;
    let rows = (0..=STEPS.min(last))
        .map(|step| &report.sections[step * last / STEPS.min(last)])
        .map(|section| {
            vec![
                format!("{:.2}", section.z),
                measure(section.area),
                format!("{:.1}%", 100.0 * section.area / report.sections[0].area),
            ]
        });
    format!(
        "Extrusion ratio: {}\nDeviation: {} mm at the inlet, {} mm at the outlet ({:.3}% of its size)\n{} sections and {} streamlines, from {} elements\n",
        measure(report.extrusion_ratio),
        measure(report.inlet_deviation),
        measure(report.outlet_deviation),
        100.0 * report.outlet_deviation / report.outlet_size,
        report.sections.len(),
        report.streamlines,
        report.elements,
    ) + &section(
        "Along the die",
        &[">z mm", ">area mm²", ">of the billet"],
        rows.collect(),
        true,
    )
}
