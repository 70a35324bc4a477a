//! Reading a request: its path, its headers and its body, each within limits.

use std::time::Duration;

use axum::extract::Request;
use axum::http::{HeaderMap, HeaderName, header};
use percent_encoding::percent_decode_str;
use serde::de::DeserializeOwned;

use crate::server::refusal::Refusal;

pub const JSON: &str = "application/json";

/// How long a client may take to send its headers, and again to send its body.
pub const REQUEST_TIMEOUT: Duration = Duration::from_secs(30);

pub const MAX_HEADER_BYTES: usize = 32 << 10;

/// The viewer divides its requests for meshes so that they stay below this.
const MAX_BODY_BYTES: usize = 256 << 10;

/// The decoded segments of the path. After a final slash, the last segment is empty.
pub fn path_segments(request: &Request) -> Vec<String> {
    // The path is split before it is decoded, so `%2F` stays within its segment.
    let segments = request.uri().path().split('/').skip(1);
    segments
        .map(|segment| percent_decode_str(segment).decode_utf8_lossy().into_owned())
        .collect()
}

pub fn header_text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

/// How a response's body is compressed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Identity,
    Gzip,
}

impl Encoding {
    /// The best that a client accepts.
    pub fn accepted_by(request: &Request) -> Self {
        let names = header_text(request.headers(), header::ACCEPT_ENCODING).unwrap_or_default();
        if names.split(',').any(|name| name.trim() == "gzip") {
            Self::Gzip
        } else {
            Self::Identity
        }
    }
}

pub async fn json_body<T: DeserializeOwned>(request: Request) -> Result<T, Refusal> {
    // A browser lets a page elsewhere send this type only if the server agrees, which it never
    // does. So such a page cannot set the server to work.
    if header_text(request.headers(), header::CONTENT_TYPE) != Some(JSON) {
        return Err(Refusal::BadRequest(format!("the request must be {JSON}")));
    }
    let reading = axum::body::to_bytes(request.into_body(), MAX_BODY_BYTES);
    let Ok(Ok(bytes)) = tokio::time::timeout(REQUEST_TIMEOUT, reading).await else {
        return Err(Refusal::TooLarge);
    };
    serde_json::from_slice(&bytes).map_err(|error| Refusal::BadRequest(error.to_string()))
}
