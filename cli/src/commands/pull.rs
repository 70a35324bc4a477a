//! `pull`: fetches a model from a server, or adds detail to a copy that is already here.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use brepress_engine::{Existing, Model, Settings, pull};
use clap::Args;
use indicatif::DecimalBytes;
use percent_encoding::percent_decode_str;
use serde_json::json;
use ureq::http::Uri;

use crate::address::MODEL_FILE;
use crate::common::outcome::Outcome;
use crate::common::selection::budget_warning;
use crate::flags::resolution::{FULL_DETAIL, ResolutionFlags};
use crate::flags::values::parse_url;
use crate::http_client::HttpFile;
use crate::paths::is_mra;
use crate::progress::Status;
use crate::text::format::printable_path;

#[derive(Args)]
pub struct PullArgs {
    /// A link from 'brepress serve', or the address of a .mra file on any web server
    #[arg(value_parser = parse_url)]
    url: Uri,
    /// The .mra file to write or to refine [default: its name in the URL, or model.mra]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Overwrite the output even if it holds another model, or more detail
    #[arg(long)]
    replace: bool,
    /// Give up after this many retries in a row bring nothing
    #[arg(long, value_name = "N", default_value_t = 6)]
    retries: u32,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Print no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    resolution: ResolutionFlags,
}

pub fn run(args: &PullArgs, mut settings: Settings) -> Result<()> {
    let output = match &args.output {
        Some(output) => output.clone(),
        None => default_output(&args.url),
    };
    ensure!(
        is_mra(&output),
        "cannot write {}: a pull is written as .mra",
        output.display()
    );

    let status = Status::new(args.quiet);
    settings.on_progress = Some(status.listener());
    let resolution = args.resolution.resolution(FULL_DETAIL);
    let existing = if args.replace {
        Existing::Replace
    } else {
        Existing::Refine
    };
    let mut remote = HttpFile::new(&args.url, args.retries);
    let pulled = pull(&mut remote, &output, &resolution, existing, &settings)?;

    // The report describes the file as it now is, with what earlier pulls brought.
    let model = Model::open(&output, &settings)?;
    let selection = model.select(&resolution)?;
    let mut json = json!(pulled);
    json["output"] = json!(output.to_string_lossy());
    json["bytes"] = json!(model.size());
    json["selection"] = json!(selection.extent());
    let text = format!(
        "Wrote {}: {} of {}, of which {} were fetched\n",
        printable_path(&output),
        DecimalBytes(model.size()),
        DecimalBytes(pulled.remote_bytes),
        DecimalBytes(pulled.fetched),
    );
    status.finish(budget_warning(&selection).as_slice());
    Outcome { json, text }.print(args.json)
}

/// Only a plain name is taken from a URL, so that a link cannot choose the folder.
fn default_output(url: &Uri) -> PathBuf {
    let url_path = url.path().trim_end_matches('/');
    let last_segment = url_path.rsplit('/').next().unwrap_or_default();
    // The name is checked after it is decoded, since `%2F` hides a slash.
    let name = percent_decode_str(last_segment).decode_utf8_lossy();
    let is_plain =
        !name.starts_with('.') && !name.contains('/') && !name.contains(char::is_control);
    let path = PathBuf::from(name.into_owned());
    if is_plain && is_mra(&path) {
        path
    } else {
        MODEL_FILE.into()
    }
}
