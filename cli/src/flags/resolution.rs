//! The flags that choose a resolution.
//!
//! They are also stored: the file of tokens holds them as they could be typed, and the server
//! parses them again. So `to_arguments` and `from_arguments` must stay each other's inverse.

use brepress_engine::{Detail, Resolution, parse_length};
use clap::{Args, FromArgMatches};

/// The level at which nothing is removed.
pub const FULL_DETAIL: Detail = Detail::Level(0);

/// A percentage is stored with nine decimals, which hides the rounding error of its division by
/// 100: `7%` is written as it was typed, and not as `7.000000000000001%`.
const STEPS_PER_PERCENT: f64 = 1e9;
const STEPS_PER_WHOLE: f64 = 100.0 * STEPS_PER_PERCENT;

/// The suffixes that abbreviate a count of facets, with their factors.
const COUNT_SUFFIXES: [(char, f64); 2] = [('k', 1e3), ('m', 1e6)];

#[derive(Args)]
#[command(next_help_heading = "Resolution")]
pub struct ResolutionFlags {
    /// Remove the N smallest features: 0 is full detail, and 'max' the coarsest
    #[arg(long, value_name = "N|max", value_parser = parse_level, group = "detail")]
    level: Option<Detail>,
    /// Keep at most this share (25%) or count (50000, 50k) of facets
    #[arg(long, value_name = "SHARE|COUNT", value_parser = parse_facets, group = "detail")]
    facets: Option<Detail>,
    /// Stay within this distance of the original (0.5, 2mm, 0.1in)
    #[arg(long, value_name = "LENGTH", value_parser = parse_length, group = "detail")]
    error: Option<f64>,
    /// Keep instances exact whose path matches, such as 'gearbox/input-*'
    #[arg(long, value_name = "GLOB")]
    full: Vec<String>,
    /// Make instances as coarse as they go whose path matches
    #[arg(long, value_name = "GLOB")]
    coarse: Vec<String>,
}

/// Stored flags that cannot be parsed.
#[derive(Debug, thiserror::Error)]
#[error("cannot use the resolution '{}': {kind}", arguments.join(" "))]
pub struct InvalidResolution {
    arguments: Vec<String>,
    kind: clap::error::ErrorKind,
}

impl ResolutionFlags {
    /// The detail of the model as a whole. At most one of its three flags can be given.
    fn detail(&self) -> Option<Detail> {
        self.level.or(self.facets).or(self.error.map(Detail::Error))
    }

    pub fn is_given(&self) -> bool {
        self.detail().is_some() || !self.full.is_empty() || !self.coarse.is_empty()
    }

    /// Whether nothing needs to be removed for an export.
    pub fn is_exact(&self) -> bool {
        !self.is_given() || (self.detail() == Some(FULL_DETAIL) && self.coarse.is_empty())
    }

    /// Whether the flags ask for the original, and have no globs that must be matched.
    pub fn is_plain_original(&self) -> bool {
        self.is_exact() && self.full.is_empty()
    }

    /// Whether no flag asks for detail that a partly pulled file might lack.
    pub fn accepts_missing_detail(&self) -> bool {
        self.detail().is_none() && self.full.is_empty()
    }

    /// Whether the flags would mean something else for another build of the model.
    pub fn names_a_level(&self) -> bool {
        matches!(self.level, Some(Detail::Level(1..)))
    }

    /// The resolution that the flags ask for. `default` applies where they name no detail.
    pub fn resolution(&self, default: Detail) -> Resolution {
        let only_full_is_given = !self.full.is_empty() && self.coarse.is_empty();
        let detail = match self.detail() {
            Some(detail) => detail,
            // `--full` alone means that the rest is coarse, since otherwise it would say nothing.
            None if only_full_is_given => Detail::Coarsest,
            None => default,
        };

        let mut resolution = Resolution::new(detail);
        if self.accepts_missing_detail() {
            resolution = resolution.or_finest();
        }
        for glob in &self.full {
            resolution = resolution.full(glob);
        }
        for glob in &self.coarse {
            resolution = resolution.coarse(glob);
        }
        resolution
    }

    /// The flags as they could be typed.
    pub fn to_arguments(&self) -> Vec<String> {
        let mut arguments = Vec::new();
        if let Some(detail) = self.detail() {
            arguments.push(detail_argument(detail));
        }
        for glob in &self.full {
            arguments.push(format!("--full={glob}"));
        }
        for glob in &self.coarse {
            arguments.push(format!("--coarse={glob}"));
        }
        arguments
    }

    pub fn from_arguments(arguments: &[String]) -> Result<Self, InvalidResolution> {
        let parser = Self::augment_args(clap::Command::new("resolution").no_binary_name(true));
        parser
            .try_get_matches_from(arguments)
            .and_then(|matches| Self::from_arg_matches(&matches))
            .map_err(|error| InvalidResolution {
                arguments: arguments.to_vec(),
                kind: error.kind(),
            })
    }
}

fn detail_argument(detail: Detail) -> String {
    match detail {
        Detail::Level(level) => format!("--level={level}"),
        Detail::Facets(count) => format!("--facets={count}"),
        Detail::FacetShare(share) => {
            let percent = (share * STEPS_PER_WHOLE).round() / STEPS_PER_PERCENT;
            format!("--facets={percent}%")
        }
        Detail::Error(length) => format!("--error={length}"),
        _ => "--level=max".into(),
    }
}

#[derive(Debug, thiserror::Error)]
enum InvalidDetail {
    #[error("write a whole number from 0 up, or 'max'")]
    Level,
    #[error("write a share up to 100%, such as 25%, or a whole count, such as 50000 or 50k")]
    Facets,
}

fn parse_level(text: &str) -> Result<Detail, InvalidDetail> {
    let text = text.trim();
    if text.eq_ignore_ascii_case("max") {
        return Ok(Detail::Coarsest);
    }
    let level = text.parse().map_err(|_| InvalidDetail::Level)?;
    Ok(Detail::Level(level))
}

fn parse_facets(text: &str) -> Result<Detail, InvalidDetail> {
    let text = text.trim().to_lowercase();
    if let Some(percent) = number_before('%', &text)
        && (0.0..=100.0).contains(&percent)
    {
        return Ok(Detail::FacetShare(percent / 100.0));
    }
    for (suffix, factor) in COUNT_SUFFIXES {
        if let Some(number) = number_before(suffix, &text) {
            return Ok(Detail::Facets((number * factor).round() as u64));
        }
    }
    let count = text.parse().map_err(|_| InvalidDetail::Facets)?;
    Ok(Detail::Facets(count))
}

/// The number in a text such as `2.5k`, if it is finite and not negative.
fn number_before(suffix: char, text: &str) -> Option<f64> {
    let number: f64 = text.strip_suffix(suffix)?.trim().parse().ok()?;
    (number.is_finite() && number >= 0.0).then_some(number)
}
