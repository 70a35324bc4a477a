//! The viewer's files, which `build.rs` embeds, and the page that lists a folder's models.

use std::io::Read;

use axum::response::{Html, IntoResponse, Response};
use flate2::read::GzDecoder;
use indicatif::DecimalBytes;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::server::catalog::Entry;
use crate::server::refusal::Refusal;
use crate::server::request::Encoding;
use crate::server::response;

pub const NO_VIEWER: &str = "this brepress was built without its viewer: \
    install Node.js 18 or later with npm, and build or install it again";

// The viewer's files are embedded with gzip. The script is empty if the build had no Node.js.
const PAGE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/index.html.gz"));
const SCRIPT: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/app.js.gz"));
const STYLE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/app.css.gz"));

const LIST_TEMPLATE: &str = include_str!("../../viewer/list.html");

/// Quotes are escaped with all the rest, so a path is also safe within an HTML attribute.
const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_');

pub fn has_viewer() -> bool {
    !SCRIPT.is_empty()
}

pub fn viewer_file(name: &str, accepted: Encoding) -> Result<Response, Refusal> {
    match name {
        "index.html" if !has_viewer() => {
            Ok(Html(format!("<!doctype html><p>{NO_VIEWER}.")).into_response())
        }
        "index.html" => embedded_file("text/html; charset=utf-8", PAGE, accepted),
        "app.js" => embedded_file("text/javascript; charset=utf-8", SCRIPT, accepted),
        "app.css" => embedded_file("text/css; charset=utf-8", STYLE, accepted),
        _ => Err(Refusal::NotFound),
    }
}

fn embedded_file(
    content_type: &'static str,
    gzipped: &'static [u8],
    accepted: Encoding,
) -> Result<Response, Refusal> {
    if accepted == Encoding::Gzip {
        return Ok(response::whole(content_type, gzipped, Encoding::Gzip));
    }
    let mut bytes = Vec::new();
    // Only the empty script of a build without the viewer fails to unpack.
    GzDecoder::new(gzipped)
        .read_to_end(&mut bytes)
        .map_err(|_| Refusal::NotFound)?;
    Ok(response::whole(content_type, bytes, Encoding::Identity))
}

/// Whether a list tells the sizes of its files.
#[derive(Clone, Copy)]
pub enum Sizes {
    Shown,
    Hidden,
}

pub fn folder_list(entries: &[Entry], sizes: Sizes) -> Response {
    let rows: String = if entries.is_empty() {
        "<li>This folder holds no .mra files.</li>".to_owned()
    } else {
        entries.iter().map(|entry| list_row(entry, sizes)).collect()
    };
    Html(LIST_TEMPLATE.replace("<!-- rows -->", &rows)).into_response()
}

/// With a final slash a model's address is its viewer, and without one it is its file.
fn list_row(entry: &Entry, sizes: Sizes) -> String {
    let link = utf8_percent_encode(&entry.path, ESCAPED_IN_PATHS);
    let name = html_escape::encode_text(&entry.path);
    let size = match sizes {
        Sizes::Shown => DecimalBytes(entry.bytes).to_string(),
        Sizes::Hidden => String::new(),
    };
    format!(
        "<li><a href=\"./{link}/\">{name}</a><span>{size}</span>\
         <a href=\"./{link}\">Download</a></li>"
    )
}
