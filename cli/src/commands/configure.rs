//! `configure`: makes an assembly from a library of parts with options.

use std::path::PathBuf;

use anyhow::Result;
use brepress_engine::report::{ListedOption, ListedParameter, Listing};
use brepress_engine::{Configuration, Settings, check_output};
use clap::{Args, ValueHint};
use indicatif::HumanFloatCount;
use serde_json::json;

use crate::common::outcome::Outcome;
use crate::flags::printing::PrintFlags;
use crate::flags::schema::SchemaFlag;
use crate::paths::is_mra;
use crate::progress::Status;
use crate::text::format::{printable, wrote};
use crate::text::table::{Table, left, right};

#[derive(Args)]
pub struct ConfigureArgs {
    /// A folder with an assembly.toml
    #[arg(value_hint = ValueHint::DirPath)]
    library: PathBuf,
    /// Set an option or a parameter. May be repeated, and wins over --from
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_choice)]
    set: Vec<Choice>,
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
    schema: SchemaFlag,
    #[command(flatten)]
    print: PrintFlags,
}

/// The value that `--set` gives to an option or a parameter.
#[derive(Clone)]
struct Choice {
    key: String,
    value: String,
}

#[derive(Debug, thiserror::Error)]
#[error("write a key and a value, such as crank.chainrings=3")]
struct InvalidChoice;

fn parse_choice(text: &str) -> Result<Choice, InvalidChoice> {
    let (key, value) = text.split_once('=').ok_or(InvalidChoice)?;
    Ok(Choice {
        key: key.to_owned(),
        value: value.to_owned(),
    })
}

pub fn run(args: &ConfigureArgs, settings: Settings) -> Result<()> {
    let mut settings = args.schema.apply(settings);
    if let Some(output) = &args.output {
        check_output(output)?;
    }
    let status = Status::new(args.print.quiet);
    settings.on_progress = Some(status.listener());

    // Later choices win over earlier ones, so the files come before the flags.
    let mut configuration = Configuration::open(&args.library)?;
    for file in &args.from {
        configuration.set_from(file)?;
    }
    for choice in &args.set {
        configuration.set(&choice.key, &choice.value)?;
    }
    let listing = configuration.listing()?;

    let mut warnings = Vec::new();
    match &args.output {
        Some(output) if is_mra(output) => {
            let model = configuration.build(&settings)?;
            model.save(output)?;
            warnings = model.warnings()?;
        }
        Some(output) => configuration.export(output, &settings)?,
        None => {}
    }
    status.finish(&warnings);

    let json = json!(listing);
    let mut text = wrote(args.output.as_slice());
    if args.list {
        text += &listing_sections(&listing);
    }
    Outcome { json, text }.print(args.print.json)
}

fn listing_sections(listing: &Listing) -> String {
    let (derived, free): (Vec<_>, Vec<_>) = listing
        .parameters
        .iter()
        .partition(|parameter| parameter.formula.is_some());

    let mut text = format!(
        "{}: {} configurations\n",
        printable(&listing.name),
        HumanFloatCount(listing.configurations)
    );
    text += &parts_section(listing);
    text += &options_section(&listing.options);
    text += &parameters_section("Parameters", &free);
    text += &parameters_section("Parameters that follow from others", &derived);
    text
}

fn parts_section(listing: &Listing) -> String {
    let mut table = Table::new([left("part"), right("configurations")]);
    for (name, configurations) in &listing.parts {
        table.push([name.clone(), HumanFloatCount(*configurations).to_string()]);
    }
    table.section("Parts")
}

fn options_section(options: &[ListedOption]) -> String {
    let mut table = Table::new(["key", "type", "value", "choices", ""].map(left));
    for option in options {
        table.push([
            option.key.clone(),
            option.kind.to_owned(),
            option.value.clone(),
            option.choices.join(", "),
            option.about.clone(),
        ]);
    }
    table.section("Options")
}

fn parameters_section(title: &str, parameters: &[&ListedParameter]) -> String {
    let mut table = Table::new([
        left("key"),
        right("value"),
        left("unit"),
        left("range"),
        left(""),
    ]);
    for parameter in parameters {
        // Single precision hides the rounding errors of formulas.
        let value = (parameter.value as f32).to_string();
        let range = match parameter.range {
            Some([least, most]) => format!("{} to {}", least as f32, most as f32),
            None => String::new(),
        };
        let explanation = match &parameter.formula {
            Some(formula) => format!("= {formula}"),
            None => parameter.about.clone(),
        };
        table.push([
            parameter.key.clone(),
            value,
            parameter.unit.to_owned(),
            range,
            explanation,
        ]);
    }
    table.section(title)
}
