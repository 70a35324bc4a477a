//! The `pull` command.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use brepress_engine::{Detail, Existing, Model, Settings, pull};
use clap::Args;
use indicatif::DecimalBytes;
use serde_json::json;
use ureq::http::Uri;

use crate::arguments::ResolutionFlags;
use crate::commands::{is_mra, print_result};
use crate::http::HttpFile;
use crate::progress::Status;
use crate::serve::MODEL_FILE;
use crate::tables;

#[derive(Args)]
pub struct PullFlags {
    /// A link from 'brepress serve', or the address of a .mra file on any web server
    #[arg(value_parser = web_address)]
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

pub fn web_address(text: &str) -> Result<Uri, &'static str> {
    let url = text.trim().replace(' ', "%20").parse::<Uri>().ok();
    let url = url
        .filter(|url| matches!(url.scheme_str(), Some("http" | "https")) && url.host().is_some());
    url.ok_or("write an address that starts with http:// or https://")
}

/// Only a plain name is taken from a URL, so that a link cannot choose the folder.
fn default_output(url: &Uri) -> PathBuf {
    let last = url
        .path()
        .trim_end_matches('/')
        .rsplit('/')
        .next()
        .unwrap_or_default();
    let name = percent_encoding::percent_decode_str(last).decode_utf8_lossy();
    let is_plain = !name.starts_with('.') && !name.contains(|c: char| c == '/' || c.is_control());
    Some(PathBuf::from(&*name))
        .filter(|path| is_plain && is_mra(path))
        .unwrap_or_else(|| MODEL_FILE.into())
}

pub fn run(flags: PullFlags, mut settings: Settings) -> Result<()> {
    let output = flags.output.unwrap_or_else(|| default_output(&flags.url));
    ensure!(
        is_mra(&output),
        "cannot write {}: a pull is written as .mra",
        output.display()
    );
    let status = Status::new(flags.quiet);
    settings.on_progress = Some(status.listener());
    let resolution = flags.resolution.resolution(Detail::Level(0));
    let existing = if flags.replace {
        Existing::Replace
    } else {
        Existing::Refine
    };
    let pulled = pull(
        &mut HttpFile::new(&flags.url, flags.retries),
        &output,
        &resolution,
        existing,
        &settings,
    )?;
    let model = Model::open(&output, &settings)?;
    let selection = model.select(&resolution)?;
    let mut json = json!(pulled);
    (json["output"], json["bytes"]) = (json!(output.to_string_lossy()), json!(model.size()));
    json["selection"] = json!(selection.extent());
    let text = format!(
        "Wrote {}: {} of {}, of which {} were fetched\n",
        tables::printable(&output.to_string_lossy()),
        DecimalBytes(model.size()),
        DecimalBytes(pulled.remote_bytes),
        DecimalBytes(pulled.fetched),
    );
    status.finish(&if selection.is_within_budget() {
        vec![]
    } else {
        vec![tables::over_budget(&selection.extent())]
    });
    print_result(flags.json, &json, &text)
}
