//! The viewer's files, which `build.rs` embeds, and the list of a folder's models.

use std::io::Read;

use axum::response::{Html, IntoResponse};
use flate2::read::GzDecoder;
use indicatif::DecimalBytes;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::answer::{Answer, Refusal, whole};

pub const NO_VIEWER: &str = "this brepress was built without its viewer: install Node.js 18 or later with npm, and build or install it again";

macro_rules! embedded {
    ($name:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".gz"))
    };
}

const SCRIPT: &[u8] = embedded!("app.js");
const ESCAPED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_');

pub fn has_viewer() -> bool {
    !SCRIPT.is_empty()
}

pub fn file(name: &str, gzip: bool) -> Answer {
    let (content_type, packed): (_, &[u8]) = match name {
        "index.html" if !has_viewer() => {
            return Ok(Html(format!("<!doctype html><p>{NO_VIEWER}.")).into_response());
        }
        "index.html" => ("text/html; charset=utf-8", embedded!("index.html")),
        "app.js" => ("text/javascript; charset=utf-8", SCRIPT),
        "app.css" => ("text/css; charset=utf-8", embedded!("app.css")),
        _ => return Err(Refusal::NotFound),
    };
    if gzip {
        return Ok(whole(content_type, packed, true));
    }
    let mut bytes = Vec::new();
    GzDecoder::new(packed)
        .read_to_end(&mut bytes)
        .map_err(|_| Refusal::NotFound)?;
    Ok(whole(content_type, bytes, false))
}

/// Sizes are left out where the server withholds detail.
pub fn list(models: &[(String, u64)], with_sizes: bool) -> Html<String> {
    let row = |(path, size): &(String, u64)| {
        let (link, name) = (
            utf8_percent_encode(path, ESCAPED_IN_PATHS),
            html_escape::encode_text(path),
        );
        let size = if with_sizes {
            DecimalBytes(*size).to_string()
        } else {
            String::new()
        };
        format!(
            r#"<li><a href="./{link}/">{name}</a><span>{size}</span><a href="./{link}">Download</a></li>"#
        )
    };
    let rows = if models.is_empty() {
        "<li>This folder holds no .mra files.</li>".into()
    } else {
        models.iter().map(row).collect::<String>()
    };
    Html(include_str!("../../viewer/list.html").replace("<!-- rows -->", &rows))
}
