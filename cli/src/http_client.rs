//! A remote file over HTTP or HTTPS, from which the engine reads ranges of bytes.
//!
//! The engine names a range with `Remote::request`, and then reads it. A connection that is cut is
//! taken up again at the byte where it ended, and all bytes come from one version of the file, as
//! far as its length and its entity tag can tell.
//!
//! A server may send more than it was asked for, and one that ignores ranges sends the whole file.
//! So a response is kept open, and serves later ranges too if they lie ahead in it:
//!
//! ```text
//! file       |------------------------------------------------|
//! response         |============ remaining ============|
//! wanted                     |=========|
//!                  |-skipped-|--read---|--kept open----|
//! ```

use std::io::{self, Read};
use std::ops::Range;
use std::thread;
use std::time::Duration;

use brepress_engine::Remote;
use ureq::http::{Response, StatusCode, Uri, header};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body, BodyReader, Proxy, ResponseExt};

use crate::address::{MODEL_FILE, is_loopback};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);
/// This is long, since a server may first have to make a recipient's copy.
const RESPONSE_TIMEOUT: Duration = Duration::from_secs(120);
/// After this time the rest of a range is asked for again, which also ends a stall.
const RANGE_TIMEOUT: Duration = Duration::from_secs(60);

/// The pauses between retries are 0, 1, 3, 7 and so on times this, up to the longest.
const PAUSE_UNIT: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(10);

/// The longest explanation from a server that is quoted in an error message.
const MAX_REASON_BYTES: u64 = 300;

pub struct HttpFile {
    agent: Agent,
    /// The URL as it was typed, for messages.
    name: String,
    /// The URL that is asked. It differs from the name if that is a viewer's page.
    url: String,
    /// How many retries in a row may bring nothing.
    retries: u32,
    /// The bytes that the engine has asked for and not yet read.
    wanted: Range<u64>,
    response: Option<OpenResponse>,
    /// The version of the file that was first seen.
    version: Option<FileVersion>,
    server_ignores_ranges: bool,
}

/// A response that has not been read to its end.
struct OpenResponse {
    body: BodyReader<'static>,
    /// The bytes of the file that the body has yet to give.
    remaining: Range<u64>,
}

#[derive(PartialEq)]
struct FileVersion {
    length: u64,
    entity_tag: Option<Vec<u8>>,
}

/// Which bytes of the file a response holds.
struct ContentRange {
    sent: Range<u64>,
    file_length: u64,
}

#[derive(Debug, thiserror::Error)]
enum FetchError {
    #[error(transparent)]
    Io(io::Error),
    #[error(transparent)]
    Http(ureq::Error),
    #[error("the server answers {0}")]
    Refused(StatusCode),
    #[error("the server answers {status}: {reason}")]
    RefusedWithReason { status: StatusCode, reason: String },
    #[error("the server does not say which bytes it sends")]
    UnknownRange,
    #[error("the file changed on the server meanwhile")]
    FileChanged,
    #[error("the connection was cut")]
    ConnectionCut,
}

impl FetchError {
    /// Whether another attempt might succeed.
    fn is_transient(&self) -> bool {
        match self {
            // A refused certificate comes as invalid data.
            Self::Io(error) => error.kind() != io::ErrorKind::InvalidData,
            Self::Http(error) => matches!(
                error,
                ureq::Error::Timeout(_) | ureq::Error::ConnectionFailed | ureq::Error::Protocol(_)
            ),
            Self::Refused(status) | Self::RefusedWithReason { status, .. } => matches!(
                *status,
                StatusCode::REQUEST_TIMEOUT
                    | StatusCode::TOO_MANY_REQUESTS
                    | StatusCode::BAD_GATEWAY
                    | StatusCode::SERVICE_UNAVAILABLE
                    | StatusCode::GATEWAY_TIMEOUT
            ),
            Self::ConnectionCut => true,
            Self::UnknownRange | Self::FileChanged => false,
        }
    }
}

impl HttpFile {
    /// Nothing is sent until the first range is requested.
    pub fn new(url: &Uri, retries: u32) -> Self {
        Self {
            agent: agent_for(url),
            name: url.to_string(),
            url: url.to_string(),
            retries,
            wanted: 0..0,
            response: None,
            version: None,
            server_ignores_ranges: false,
        }
    }

    /// Asks for the wanted bytes.
    fn get(&self) -> Result<Response<Body>, FetchError> {
        let range = format!("bytes={}-{}", self.wanted.start, self.wanted.end - 1);
        // A whole file must not be cut off after a while, since it would only start over.
        let body_timeout = (!self.server_ignores_ranges).then_some(RANGE_TIMEOUT);
        let request = self.agent.get(&self.url).header(header::RANGE, range);
        let request = request.config().timeout_recv_body(body_timeout).build();
        request.call().map_err(|error| match error {
            ureq::Error::Io(error) => FetchError::Io(error),
            other => FetchError::Http(other),
        })
    }

    /// Opens a response that starts at or before the first wanted byte.
    fn connect(&mut self) -> Result<(), FetchError> {
        let mut response = self.get()?;
        // A viewer's link stands for its model.
        if self.version.is_none()
            && let Some(model_url) = model_behind_viewer(&response)
        {
            self.url = model_url;
            response = self.get()?;
        }
        // The whole file is coming, so it is asked for again without the time limit for a range.
        if response.status() == StatusCode::OK && !self.server_ignores_ranges {
            self.server_ignores_ranges = true;
            response = self.get()?;
        }

        let content = match response.status() {
            StatusCode::OK => ContentRange::of_whole(&response),
            StatusCode::PARTIAL_CONTENT => ContentRange::of_partial(&response),
            _ => return Err(refusal(response)),
        };
        let content = content.ok_or(FetchError::UnknownRange)?;
        if content.sent.start > self.wanted.start {
            return Err(FetchError::UnknownRange);
        }

        let entity_tag = response.headers().get(header::ETAG);
        self.check_version(FileVersion {
            length: content.file_length,
            entity_tag: entity_tag.map(|tag| tag.as_bytes().to_vec()),
        })?;
        // The first range is named before the file's length is known.
        self.wanted.end = self.wanted.end.min(content.file_length);
        self.response = Some(OpenResponse {
            body: response.into_body().into_reader(),
            remaining: content.sent,
        });
        Ok(())
    }

    /// Remembers the first version that is seen, and refuses any other.
    fn check_version(&mut self, version: FileVersion) -> Result<(), FetchError> {
        match &self.version {
            None => self.version = Some(version),
            Some(first) if *first != version => return Err(FetchError::FileChanged),
            Some(_) => {}
        }
        Ok(())
    }

    /// One attempt to read some of the wanted bytes.
    fn read_once(&mut self, buffer: &mut [u8]) -> Result<usize, FetchError> {
        let open = self.response.as_ref();
        if !open.is_some_and(|response| response.remaining.contains(&self.wanted.start)) {
            self.connect()?;
        }
        // The response is put back only after a good read, so a retry connects anew.
        let mut response = self.response.take().ok_or(FetchError::ConnectionCut)?;

        let skipped_bytes = self.wanted.start - response.remaining.start;
        let mut skipped = response.body.by_ref().take(skipped_bytes);
        io::copy(&mut skipped, &mut io::sink()).map_err(|_| FetchError::ConnectionCut)?;

        let end = self.wanted.end.min(response.remaining.end);
        let available = end.saturating_sub(self.wanted.start) as usize;
        let room = buffer.len().min(available);
        let count = match response.body.read(&mut buffer[..room]) {
            Ok(0) | Err(_) => return Err(FetchError::ConnectionCut),
            Ok(count) => count,
        };

        self.wanted.start += count as u64;
        response.remaining.start = self.wanted.start;
        if response.remaining.is_empty() {
            // Reading the end hands the connection back for the next request.
            let _ = response.body.read(&mut [0]);
        } else {
            self.response = Some(response);
        }
        Ok(count)
    }

    fn with_retries<T>(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Result<T, FetchError>,
    ) -> io::Result<T> {
        let mut retries_made = 0;
        loop {
            match attempt(self) {
                Ok(result) => return Ok(result),
                Err(error) if error.is_transient() && retries_made < self.retries => {
                    thread::sleep(pause_before_retry(retries_made));
                    retries_made += 1;
                }
                Err(error) => return Err(io::Error::other(error)),
            }
        }
    }
}

impl Read for HttpFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.wanted.is_empty() || buffer.is_empty() {
            return Ok(0);
        }
        self.with_retries(|file| file.read_once(buffer))
    }
}

impl Remote for HttpFile {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn request(&mut self, range: Range<u64>) -> io::Result<u64> {
        self.wanted = range;
        // Only the first request connects at once, to learn the file's length.
        if self.version.is_none() {
            self.with_retries(Self::connect)?;
        }
        Ok(self.version.as_ref().map_or(0, |version| version.length))
    }
}

impl ContentRange {
    fn of_whole(response: &Response<Body>) -> Option<Self> {
        let file_length = response.body().content_length()?;
        Some(Self {
            sent: 0..file_length,
            file_length,
        })
    }

    /// Reads a header such as `Content-Range: bytes 0-499/1234`, whose last byte is inclusive.
    fn of_partial(response: &Response<Body>) -> Option<Self> {
        let text = response
            .headers()
            .get(header::CONTENT_RANGE)?
            .to_str()
            .ok()?;
        let (range, file_length) = text.strip_prefix("bytes ")?.split_once('/')?;
        let (first, last) = range.split_once('-')?;
        let start = first.parse().ok()?;
        let end = last.parse::<u64>().ok()?.checked_add(1)?;
        Some(Self {
            sent: start..end,
            file_length: file_length.parse().ok()?,
        })
    }
}

fn agent_for(url: &Uri) -> Agent {
    // A proxy would take a loopback address for its own.
    let is_local = is_loopback(url.host().unwrap_or_default());
    let proxy = if is_local {
        None
    } else {
        Proxy::try_from_env()
    };
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::PlatformVerifier)
        .build();
    Agent::config_builder()
        .tls_config(tls)
        .proxy(proxy)
        // A redirect must not take a secure address to a plain one.
        .https_only(url.scheme_str() == Some("https"))
        // The body of a refusal is wanted, since it may give the reason.
        .http_status_as_error(false)
        .user_agent(concat!("brepress/", env!("CARGO_PKG_VERSION")))
        .timeout_connect(Some(CONNECT_TIMEOUT))
        .timeout_recv_response(Some(RESPONSE_TIMEOUT))
        .build()
        .into()
}

/// The first retry is at once, since one cut says nothing of the next connection.
fn pause_before_retry(retries_made: u32) -> Duration {
    let units = 2_u32.saturating_pow(retries_made) - 1;
    PAUSE_UNIT.saturating_mul(units).min(LONGEST_PAUSE)
}

/// The URL of the model's file, if a response looks like a viewer's page.
fn model_behind_viewer(response: &Response<Body>) -> Option<String> {
    // This is the address after any redirects.
    let page = response.get_uri();
    let is_html = response.body().mime_type() == Some("text/html");
    if !is_html || !page.path().ends_with('/') {
        return None;
    }
    let scheme = page.scheme_str().unwrap_or("http");
    let authority = page.authority().map_or("", |authority| authority.as_str());
    Some(format!("{scheme}://{authority}{}{MODEL_FILE}", page.path()))
}

/// The error for a response without the file. It quotes the body if that is short, plain text.
fn refusal(mut response: Response<Body>) -> FetchError {
    let status = response.status();
    let is_plain_text = response.body().mime_type() == Some("text/plain");
    let body = response.body_mut().with_config().limit(MAX_REASON_BYTES);
    match body.read_to_string() {
        Ok(text) if is_plain_text && !text.is_empty() => FetchError::RefusedWithReason {
            status,
            reason: text.trim().to_owned(),
        },
        _ => FetchError::Refused(status),
    }
}
