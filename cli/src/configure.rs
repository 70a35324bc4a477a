//! `configure`.

use std::path::PathBuf;

use anyhow::Result;
use brepress_engine::report::{ListedOption, ListedParameter, Listing};
use brepress_engine::{Configuration, Settings, check_output};
use clap::{Args, ValueHint};
use indicatif::HumanFloatCount;
use serde_json::json;

use crate::arguments::Voice;
use crate::commands::{is_mra, print_result};
use crate::progress::Status;
use crate::tables::{section, wrote};

#[derive(Args)]
pub struct ConfigureFlags {
    /// A folder with an assembly.toml
    #[arg(value_hint = ValueHint::DirPath)]
    library: PathBuf,
    /// Set an option or a parameter. May be repeated, and wins over --from
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting)]
    set: Vec<(String, String)>,
    /// Take choices from a TOML file. May be repeated
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    from: Vec<PathBuf>,
    /// Show every option and parameter, and the number of configurations
    #[arg(long)]
    list: bool,
    /// The file to write: .step, .iges, .brep, .stl, .glb or .mra
    #[arg(short, long, value_name = "FILE", required_unless_present = "list")]
    output: Option<PathBuf>,
    #[command(flatten)]
    voice: Voice,
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text
        .split_once('=')
        .ok_or("write a key and a value, such as crank.chainrings=3")?;
    Ok((key.to_owned(), value.to_owned()))
}

pub fn run(flags: &ConfigureFlags, mut settings: Settings) -> Result<()> {
    flags.output.iter().try_for_each(check_output)?;
    let (status, mut warnings) = (Status::new(flags.voice.quiet), Vec::new());
    settings.on_progress = Some(status.listener());
    let mut configuration = Configuration::open(&flags.library)?;
    flags
        .from
        .iter()
        .try_for_each(|file| configuration.set_from(file))?;
    flags
        .set
        .iter()
        .try_for_each(|(key, value)| configuration.set(key, value))?;
    let listing = configuration.listing()?;
    match &flags.output {
        Some(output) if is_mra(output) => {
            let model = configuration.build(&settings)?;
            model.save(output)?;
            warnings = model.warnings()?;
        }
        Some(output) => configuration.export(output, &settings)?,
        None => {}
    }
    status.finish(&warnings);
    let text = wrote(flags.output.as_slice())
        + &if flags.list {
            listed(&listing)
        } else {
            String::new()
        };
    print_result(flags.voice.json, &json!(listing), &text)
}

fn listed(listing: &Listing) -> String {
    let option = |each: &ListedOption| {
        vec![
            each.key.clone(),
            each.kind.to_owned(),
            each.value.clone(),
            each.choices.join(", "),
            each.about.clone(),
        ]
    };
    let parameter = |each: &ListedParameter| {
        let range = each
            .range
            .map(|[least, most]| format!("{} to {}", least as f32, most as f32));
        let last = each
            .formula
            .as_ref()
            .map_or_else(|| each.about.clone(), |formula| format!("= {formula}"));
        vec![
            each.key.clone(),
            (each.value as f32).to_string(),
            each.unit.to_owned(),
            range.unwrap_or_default(),
            last,
        ]
    };
    let (derived, free): (Vec<_>, Vec<_>) = listing
        .parameters
        .iter()
        .partition(|each| each.formula.is_some());
    let parameters = |title, rows: Vec<&ListedParameter>| {
        section(
            title,
            &["key", ">value", "unit", "range", ""],
            rows.into_iter().map(parameter).collect(),
            true,
        )
    };
    let parts = listing
        .parts
        .iter()
        .map(|(name, count)| vec![name.clone(), HumanFloatCount(*count).to_string()]);
    format!(
        "{}: {} configurations\n",
        crate::tables::printable(&listing.name),
        HumanFloatCount(listing.configurations)
    ) + &section("Parts", &["part", ">configurations"], parts.collect(), true)
        + &section(
            "Options",
            &["key", "type", "value", "choices", ""],
            listing.options.iter().map(option).collect(),
            true,
        )
        + &parameters("Parameters", free)
        + &parameters("Parameters that follow from others", derived)
}
