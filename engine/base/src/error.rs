//! The engine's one error type.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// Why a call failed. Its text is one line that can be shown to a user as it is.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input file is missing, damaged or of the wrong kind.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// The file at fault.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// An output could not be written. Whatever was at its path is untouched.
    #[error("cannot write {}: {cause}", path.display())]
    Write {
        /// The output.
        path: PathBuf,
        /// What went wrong.
        cause: String,
    },
    /// A request cannot be met: a malformed value, or a glob that matches nothing.
    #[error("{0}")]
    Request(String),
}

impl Error {
    #[doc(hidden)]
    pub fn read(path: &Path, cause: impl Display) -> Self {
        Self::Read {
            path: path.to_owned(),
            cause: cause.to_string(),
        }
    }

    #[doc(hidden)]
    pub fn write(path: &Path, cause: impl Display) -> Self {
        Self::Write {
            path: path.to_owned(),
            cause: cause.to_string(),
        }
    }
}

/// The end of a message that offers the known name most like a mistyped one, or nothing.
pub fn suggestion<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const ALIKE: f64 = 0.8;
    let scored = known.into_iter().map(|name| {
        (
            strsim::jaro_winkler(&typed.to_lowercase(), &name.to_lowercase()),
            name,
        )
    });
    let best = scored
        .filter(|(score, _)| *score > ALIKE)
        .max_by(|a, b| a.0.total_cmp(&b.0));
    best.map(|(_, name)| format!("; did you mean '{name}'?"))
        .unwrap_or_default()
}
