//! Parsers for the values that flags of several commands take.

use brepress_engine::parse_length;
use ureq::http::Uri;

#[derive(Debug, thiserror::Error)]
pub enum InvalidLength {
    #[error(transparent)]
    Unreadable(#[from] brepress_engine::Error),
    #[error("write a length above 0")]
    NotPositive,
}

/// A length above zero, in millimetres.
pub fn parse_positive_length(text: &str) -> Result<f64, InvalidLength> {
    let length = parse_length(text)?;
    if length > 0.0 {
        Ok(length)
    } else {
        Err(InvalidLength::NotPositive)
    }
}

#[derive(Debug, thiserror::Error)]
#[error("write an address that starts with http:// or https://")]
pub struct InvalidUrl;

pub fn parse_url(text: &str) -> Result<Uri, InvalidUrl> {
    // Models often have spaces in their names, and people type them as they are.
    let escaped = text.trim().replace(' ', "%20");
    let url: Uri = escaped.parse().map_err(|_| InvalidUrl)?;
    let is_http = matches!(url.scheme_str(), Some("http" | "https"));
    if is_http && url.host().is_some() {
        Ok(url)
    } else {
        Err(InvalidUrl)
    }
}
