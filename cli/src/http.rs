//! A remote file over HTTP or HTTPS. A cut connection is taken up again at the byte where it ended.

use std::io::{self, Read};
use std::net::IpAddr;
use std::ops::Range;
use std::time::Duration;

use brepress_engine::Remote;
use ureq::http::{Response, StatusCode, Uri, header};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body, BodyReader, ResponseExt};

use crate::serve::MODEL_FILE;

const CONNECT_PATIENCE: Duration = Duration::from_secs(15);
/// A server may first have to make a recipient's copy.
const ANSWER_PATIENCE: Duration = Duration::from_secs(120);
/// The rest of a range is then asked for again, which also ends a stall.
const RANGE_PATIENCE: Duration = Duration::from_secs(60);
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(10);

pub struct HttpFile {
    agent: Agent,
    /// As it was typed.
    name: String,
    url: String,
    retries: u32,
    wanted: Range<u64>,
    /// An answer under way, with the bytes of the file that it has yet to give.
    answer: Option<(BodyReader<'static>, Range<u64>)>,
    /// The file's length and entity tag, as first seen.
    identity: Option<(u64, Option<Vec<u8>>)>,
    ignores_ranges: bool,
}

enum Failure {
    Passing(String),
    Final(String),
}

impl HttpFile {
    /// `retries` is how many attempts in a row may bring nothing.
    pub fn new(url: &Uri, retries: u32) -> Self {
        let tls = TlsConfig::builder().root_certs(RootCerts::PlatformVerifier);
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .proxy(
                ureq::Proxy::try_from_env()
                    .filter(|_| !is_loopback(url.host().unwrap_or_default())),
            )
            .https_only(url.scheme_str() == Some("https"))
            .http_status_as_error(false)
            .user_agent(concat!("brepress/", env!("CARGO_PKG_VERSION")))
            .timeout_connect(Some(CONNECT_PATIENCE))
            .timeout_recv_response(Some(ANSWER_PATIENCE));
        Self {
            agent: config.build().into(),
            name: url.to_string(),
            url: url.to_string(),
            retries,
            wanted: 0..0,
            answer: None,
            identity: None,
            ignores_ranges: false,
        }
    }

    fn get(&self) -> Result<Response<Body>, Failure> {
        let request = self.agent.get(&self.url);
        let request = request.header(
            header::RANGE,
            format!("bytes={}-{}", self.wanted.start, self.wanted.end - 1),
        );
        let request = request
            .config()
            .timeout_recv_body((!self.ignores_ranges).then_some(RANGE_PATIENCE));
        request.build().call().map_err(|error| match error {
            // A refused certificate comes as invalid data.
            ureq::Error::Io(error) if error.kind() == io::ErrorKind::InvalidData => {
                Failure::Final(error.to_string())
            }
            ureq::Error::Io(error) => Failure::Passing(error.to_string()),
            ureq::Error::Timeout(_) | ureq::Error::ConnectionFailed | ureq::Error::Protocol(_) => {
                Failure::Passing(error.to_string())
            }
            _ => Failure::Final(error.to_string()),
        })
    }

    fn connect(&mut self) -> Result<(), Failure> {
        let mut response = self.get()?;
        let page = response.get_uri();
        // A viewer's link stands for its model.
        if self.identity.is_none()
            && response.body().mime_type() == Some("text/html")
            && page.path().ends_with('/')
        {
            let origin = format!(
                "{}://{}",
                page.scheme_str().unwrap_or("http"),
                page.authority().map_or("", |a| a.as_str())
            );
            self.url = format!("{origin}{}{MODEL_FILE}", page.path());
            response = self.get()?;
        }
        if response.status() == StatusCode::OK && !self.ignores_ranges {
            // The whole file comes in one answer, which must not be cut off after a while.
            self.ignores_ranges = true;
            response = self.get()?;
        }
        let (sent, length) = match response.status() {
            StatusCode::OK => response
                .body()
                .content_length()
                .map(|length| (0..length, length)),
            StatusCode::PARTIAL_CONTENT => content_range(&response),
            _ => return Err(refusal(response)),
        }
        .filter(|(sent, _)| sent.start <= self.wanted.start)
        .ok_or_else(|| Failure::Final("the server does not say which bytes it sends".into()))?;
        let identity = (
            length,
            response
                .headers()
                .get(header::ETAG)
                .map(|tag| tag.as_bytes().to_vec()),
        );
        if *self.identity.get_or_insert(identity.clone()) != identity {
            return Err(Failure::Final(
                "the file changed on the server meanwhile".into(),
            ));
        }
        self.wanted.end = self.wanted.end.min(length);
        self.answer = Some((response.into_body().into_reader(), sent));
        Ok(())
    }

    fn read_once(&mut self, buffer: &mut [u8]) -> Result<usize, Failure> {
        if self
            .answer
            .as_ref()
            .is_none_or(|(_, sent)| !sent.contains(&self.wanted.start))
        {
            self.connect()?;
        }
        let cut = || Failure::Passing("the connection was cut".into());
        let (mut body, sent) = self.answer.take().ok_or_else(cut)?;
        let unwanted = self.wanted.start - sent.start;
        io::copy(&mut (&mut body).take(unwanted), &mut io::sink()).map_err(|_| cut())?;
        let room = buffer.len().min(
            (self
                .wanted
                .end
                .min(sent.end)
                .saturating_sub(self.wanted.start)) as usize,
        );
        let read = body
            .read(&mut buffer[..room])
            .ok()
            .filter(|&read| read > 0)
            .ok_or_else(cut)?;
        self.wanted.start += read as u64;
        if self.wanted.start < sent.end {
            self.answer = Some((body, self.wanted.start..sent.end));
        } else {
            // Reading the end hands the connection back for the next request.
            let _ = body.read(&mut [0]);
        }
        Ok(read)
    }

    fn persist<T>(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Result<T, Failure>,
    ) -> io::Result<T> {
        let mut failures = 0;
        loop {
            match attempt(self) {
                Ok(done) => return Ok(done),
                Err(Failure::Passing(_)) if failures < self.retries => {}
                Err(Failure::Passing(cause) | Failure::Final(cause)) => {
                    return Err(io::Error::other(cause));
                }
            }
            // The first retry is at once, since one cut says nothing of the next connection.
            let doubled = FIRST_PAUSE.saturating_mul(2_u32.saturating_pow(failures) - 1);
            std::thread::sleep(doubled.min(LONGEST_PAUSE));
            failures += 1;
        }
    }
}

impl Read for HttpFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.wanted.is_empty() || buffer.is_empty() {
            return Ok(0);
        }
        self.persist(|file| file.read_once(buffer))
    }
}

impl Remote for HttpFile {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn request(&mut self, range: Range<u64>) -> io::Result<u64> {
        self.wanted = range;
        if self.identity.is_none() {
            self.persist(Self::connect)?;
        }
        Ok(self.identity.as_ref().map_or(0, |(length, _)| *length))
    }
}

/// Takes a name or an address, as it stands in a URL.
pub fn is_loopback(host: &str) -> bool {
    host.eq_ignore_ascii_case("localhost")
        || address(host).is_some_and(|address| address.is_loopback())
}

pub fn address(host: &str) -> Option<IpAddr> {
    host.trim_matches(['[', ']']).parse().ok()
}

fn content_range(response: &Response<Body>) -> Option<(Range<u64>, u64)> {
    let text = response
        .headers()
        .get(header::CONTENT_RANGE)?
        .to_str()
        .ok()?;
    let (range, length) = text.strip_prefix("bytes ")?.split_once('/')?;
    let (first, last) = range.split_once('-')?;
    Some((
        first.parse().ok()?..last.parse::<u64>().ok()?.checked_add(1)?,
        length.parse().ok()?,
    ))
}

fn refusal(mut response: Response<Body>) -> Failure {
    const LONGEST_REASON: u64 = 300;
    let (status, is_text) = (
        response.status(),
        response.body().mime_type() == Some("text/plain"),
    );
    let reason = response
        .body_mut()
        .with_config()
        .limit(LONGEST_REASON)
        .read_to_string()
        .ok();
    let reason = reason
        .filter(|text| is_text && !text.is_empty())
        .map(|text| format!(": {}", text.trim()));
    let cause = format!("the server answers {status}{}", reason.unwrap_or_default());
    if matches!(status.as_u16(), 408 | 429 | 502..=504) {
        Failure::Passing(cause)
    } else {
        Failure::Final(cause)
    }
}
