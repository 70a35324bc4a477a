//! `share`: writes a .mra file that holds nothing finer than a chosen resolution.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use brepress_engine::{Settings, check_output};
use clap::{ArgGroup, Args};
use serde_json::json;

use crate::common::outcome::Outcome;
use crate::common::selection::{full_extent, sharing_warnings};
use crate::common::task::Task;
use crate::flags::model::ModelFlags;
use crate::flags::resolution::{FULL_DETAIL, ResolutionFlags};
use crate::paths::{is_mra, is_same_file};
use crate::text::format::{extent, printable_path};

#[derive(Args)]
#[command(group = some_resolution_flag())]
pub struct ShareArgs {
    #[command(flatten)]
    input: ModelFlags,
    /// The .mra file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    resolution: ResolutionFlags,
}

/// A resolution is required, so that nobody gives away the whole model by forgetting a flag.
fn some_resolution_flag() -> ArgGroup {
    ArgGroup::new("cap")
        .args(["level", "facets", "error", "full", "coarse"])
        .multiple(true)
        .required(true)
}

pub fn run(args: &ShareArgs, settings: Settings) -> Result<()> {
    let output = &args.output;
    ensure!(
        is_mra(output),
        "cannot write {}: a shared copy is written as .mra",
        output.display()
    );
    ensure!(
        !is_same_file(output, &args.input.model),
        "cannot write {}: it is the model itself, which would lose its detail",
        output.display()
    );
    check_output(output)?;

    let mut task = Task::start(&args.input, settings);
    let model = task.open_model()?;
    let resolution = args.resolution.resolution(FULL_DETAIL);
    let copy = model.share(&resolution)?;
    let selection = model.select(&resolution)?;
    copy.save(output)?;

    // The copy is measured itself, since it can hold more detail than the selection.
    let shared = full_extent(&copy)?;
    let original = full_extent(&model)?;
    let withheld = model.max_level() - copy.max_level();
    let text = format!(
        "Wrote {}: {}; {withheld} of {} features are withheld\n",
        printable_path(output),
        extent(&shared, &original),
        model.max_level(),
    );
    let json = json!({
        "output": output.to_string_lossy(),
        "selection": shared,
        "original": original,
        "withheld": withheld,
        "max_level": copy.max_level(),
    });
    task.finish(&sharing_warnings(&selection), Outcome { json, text })
}
