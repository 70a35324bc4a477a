//! The forms that answers take: refusals, compressed bodies and byte ranges.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Arc;

use axum::body::Body;
use axum::http::{HeaderMap, HeaderName, StatusCode, header};
use axum::response::{AppendHeaders, IntoResponse, Response};
use brepress_engine::Error;
use flate2::Compression;
use flate2::write::GzEncoder;
use futures_util::{StreamExt, stream};

/// A download holds no more than this in memory at a time.
const PIECE_BYTES: u64 = 128 << 10;

pub const BINARY: &str = "application/octet-stream";

pub type Answer = Result<Response, Refusal>;

pub enum Refusal {
    BadRequest(String),
    WrongHost,
    WrongMethod,
    TooLarge,
    NotFound,
    NoSuchLink,
    Outdated,
    Busy,
    /// The cause may name files on the server, so only its owner is told.
    Failed(String),
}

impl Refusal {
    fn parts(&self) -> (StatusCode, &str) {
        match self {
            Self::BadRequest(cause) => (StatusCode::BAD_REQUEST, cause),
            Self::WrongHost => (
                StatusCode::FORBIDDEN,
                "this server is not known by that name; its owner can add it with --allow-host",
            ),
            Self::WrongMethod => (
                StatusCode::METHOD_NOT_ALLOWED,
                "that method does not apply here",
            ),
            Self::TooLarge => (
                StatusCode::PAYLOAD_TOO_LARGE,
                "the request is too large or too slow",
            ),
            Self::NotFound => (StatusCode::NOT_FOUND, "there is no model at that address"),
            Self::NoSuchLink => (
                StatusCode::NOT_FOUND,
                "that link is unknown, has expired or was revoked",
            ),
            Self::Outdated => (
                StatusCode::GONE,
                "the model has changed since that link was made; ask for a new one",
            ),
            Self::Busy => (
                StatusCode::SERVICE_UNAVAILABLE,
                "the server is busy; try again shortly",
            ),
            Self::Failed(_) => (
                StatusCode::INTERNAL_SERVER_ERROR,
                "the server could not do that; its log says why",
            ),
        }
    }

    /// For the server's owner.
    pub fn cause(&self) -> String {
        if let Self::Failed(cause) = self {
            cause
        } else {
            self.parts().1
        }
        .to_owned()
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        if let Error::Request(cause) = error {
            Self::BadRequest(cause)
        } else {
            Self::Failed(error.to_string())
        }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let (status, text) = self.parts();
        (status, format!("{text}\n")).into_response()
    }
}

pub fn text_of(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

pub fn takes_gzip(headers: &HeaderMap) -> bool {
    text_of(headers, header::ACCEPT_ENCODING)
        .is_some_and(|list| list.split(',').any(|name| name.trim() == "gzip"))
}

/// `bytes` are compressed if `gzip` says so.
pub fn whole(content_type: &'static str, bytes: impl Into<Body>, gzip: bool) -> Response {
    let encoding = AppendHeaders(gzip.then_some((header::CONTENT_ENCODING, "gzip")));
    (
        [
            (header::CONTENT_TYPE, content_type),
            (header::VARY, "accept-encoding"),
        ],
        encoding,
        bytes.into(),
    )
        .into_response()
}

pub fn compressed(content_type: &'static str, bytes: Vec<u8>, gzip: bool) -> Response {
    // Higher levels cost more time than they save on the wire.
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(3));
    match gzip.then(|| encoder.write_all(&bytes).and_then(|()| encoder.finish())) {
        Some(Ok(packed)) => whole(content_type, packed, true),
        _ => whole(content_type, bytes, false),
    }
}

/// Sends a range piece by piece, as the client takes it. An error cuts the connection.
pub fn streamed(
    content_type: &'static str,
    range: Range<u64>,
    read: impl Fn(Range<u64>) -> io::Result<Vec<u8>> + Send + Sync + 'static,
) -> Response {
    let (read, length, end) = (Arc::new(read), range.end - range.start, range.end);
    let pieces = stream::iter(range.step_by(PIECE_BYTES as usize)).then(move |start| {
        let read = read.clone();
        async move {
            tokio::task::spawn_blocking(move || read(start..end.min(start + PIECE_BYTES))).await?
        }
    });
    (
        [(header::CONTENT_TYPE, content_type)],
        [(header::CONTENT_LENGTH, length)],
        Body::from_stream(pieces),
    )
        .into_response()
}

/// A file, or the one range of it that the request asks for.
pub fn ranged(
    request: &HeaderMap,
    (length, fingerprint): (u64, &str),
    read: impl Fn(Range<u64>) -> io::Result<Vec<u8>> + Send + Sync + 'static,
) -> Response {
    let tag = format!("\"{fingerprint}\"");
    let is_current = text_of(request, header::IF_RANGE).is_none_or(|theirs| theirs == tag);
    let asked = text_of(request, header::RANGE)
        .filter(|_| is_current)
        .map(http_range_header::parse_range_header);
    // A range that cannot be parsed is ignored, as are lists of them.
    let asked = asked
        .and_then(Result::ok)
        .filter(|asked| asked.ranges.len() == 1);
    let response = match asked.map(|asked| asked.validate(length).ok()?.pop()) {
        _ if text_of(request, header::IF_NONE_MATCH) == Some(&tag) => {
            StatusCode::NOT_MODIFIED.into_response()
        }
        None => streamed(BINARY, 0..length, read),
        Some(Some(range)) if range.start() <= range.end() => {
            let sent = [(
                header::CONTENT_RANGE,
                format!("bytes {}-{}/{length}", range.start(), range.end()),
            )];
            (
                StatusCode::PARTIAL_CONTENT,
                sent,
                streamed(BINARY, *range.start()..range.end() + 1, read),
            )
                .into_response()
        }
        Some(_) => (
            StatusCode::RANGE_NOT_SATISFIABLE,
            [(header::CONTENT_RANGE, format!("bytes */{length}"))],
        )
            .into_response(),
    };
    (
        [(header::ETAG, tag), (header::ACCEPT_RANGES, "bytes".into())],
        response,
    )
        .into_response()
}
