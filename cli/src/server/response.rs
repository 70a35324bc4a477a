//! The forms that responses take: whole bodies, compressed ones, streams and byte ranges.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Arc;

use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use flate2::Compression;
use flate2::write::GzEncoder;
use futures_util::{StreamExt, stream};

use crate::server::request::{Encoding, header_text};

pub const BINARY: &str = "application/octet-stream";

/// A download holds no more than this in memory at a time.
const CHUNK_BYTES: u64 = 128 << 10;

/// Higher levels cost more time than they save on the wire.
const GZIP_LEVEL: u32 = 3;

/// Reads some bytes of a download. It may block, since it is called on a thread for such work.
pub trait ReadRange: Fn(Range<u64>) -> io::Result<Vec<u8>> + Send + Sync + 'static {}

impl<F: Fn(Range<u64>) -> io::Result<Vec<u8>> + Send + Sync + 'static> ReadRange for F {}

/// Sends a body that already has the given encoding.
pub fn whole(content_type: &'static str, body: impl Into<Body>, encoding: Encoding) -> Response {
    let headers = [
        (header::CONTENT_TYPE, content_type),
        (header::VARY, "accept-encoding"),
    ];
    let mut response = (headers, body.into()).into_response();
    if encoding == Encoding::Gzip {
        let gzip = HeaderValue::from_static("gzip");
        response
            .headers_mut()
            .insert(header::CONTENT_ENCODING, gzip);
    }
    response
}

/// Sends plain bytes, and compresses them first if the client accepts that.
pub fn compressed(content_type: &'static str, bytes: Vec<u8>, accepted: Encoding) -> Response {
    if accepted == Encoding::Gzip
        && let Ok(packed) = gzip(&bytes)
    {
        return whole(content_type, packed, Encoding::Gzip);
    }
    whole(content_type, bytes, Encoding::Identity)
}

fn gzip(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(GZIP_LEVEL));
    encoder.write_all(bytes)?;
    encoder.finish()
}

/// Sends a range chunk by chunk, as the client takes it. An error cuts the connection.
pub fn streamed(content_type: &'static str, range: Range<u64>, read: impl ReadRange) -> Response {
    let length = range.end - range.start;
    let end = range.end;
    let read = Arc::new(read);
    let chunk_starts = stream::iter(range.step_by(CHUNK_BYTES as usize));
    let chunks = chunk_starts.then(move |start| {
        let read = read.clone();
        let chunk = start..end.min(start + CHUNK_BYTES);
        async move { tokio::task::spawn_blocking(move || read(chunk)).await? }
    });
    let type_header = [(header::CONTENT_TYPE, content_type)];
    let length_header = [(header::CONTENT_LENGTH, length)];
    (type_header, length_header, Body::from_stream(chunks)).into_response()
}

/// Sends a file, or the one range of it that the request asks for. The file's fingerprint is its
/// entity tag, by which a client can tell whether its earlier bytes are still good.
pub fn ranged(
    request: &HeaderMap,
    length: u64,
    fingerprint: &str,
    read: impl ReadRange,
) -> Response {
    let entity_tag = format!("\"{fingerprint}\"");
    let response = match Portion::requested(request, length, &entity_tag) {
        Portion::NotModified => StatusCode::NOT_MODIFIED.into_response(),
        Portion::Whole => streamed(BINARY, 0..length, read),
        Portion::Range { first, last } => {
            let headers = [(
                header::CONTENT_RANGE,
                format!("bytes {first}-{last}/{length}"),
            )];
            let body = streamed(BINARY, first..last + 1, read);
            (StatusCode::PARTIAL_CONTENT, headers, body).into_response()
        }
        Portion::Unsatisfiable => {
            let headers = [(header::CONTENT_RANGE, format!("bytes */{length}"))];
            (StatusCode::RANGE_NOT_SATISFIABLE, headers).into_response()
        }
    };
    let headers = [
        (header::ETAG, entity_tag),
        (header::ACCEPT_RANGES, "bytes".into()),
    ];
    (headers, response).into_response()
}

/// How much of a file a request is to get.
enum Portion {
    /// The client has this version already.
    NotModified,
    Whole,
    /// Both ends are inclusive, as in HTTP.
    Range {
        first: u64,
        last: u64,
    },
    /// The range lies outside the file.
    Unsatisfiable,
}

impl Portion {
    fn requested(request: &HeaderMap, length: u64, entity_tag: &str) -> Self {
        if header_text(request, header::IF_NONE_MATCH) == Some(entity_tag) {
            return Self::NotModified;
        }
        // A range is of no use to a client that holds the rest of another version.
        if header_text(request, header::IF_RANGE).is_some_and(|theirs| theirs != entity_tag) {
            return Self::Whole;
        }
        let Some(text) = header_text(request, header::RANGE) else {
            return Self::Whole;
        };
        // A range that cannot be parsed is ignored, as are lists of them.
        let parsed = match http_range_header::parse_range_header(text) {
            Ok(parsed) if parsed.ranges.len() == 1 => parsed,
            _ => return Self::Whole,
        };
        let ranges = parsed.validate(length).unwrap_or_default();
        match ranges.last() {
            Some(range) if !range.is_empty() => Self::Range {
                first: *range.start(),
                last: *range.end(),
            },
            _ => Self::Unsatisfiable,
        }
    }
}
