//! The engine's one error type.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// A name is suggested only above this Jaro-Winkler similarity, which is 1 for equal names and 0
/// for names with nothing in common.
const MIN_SIMILARITY: f64 = 0.8;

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
    /// The work was stopped by the `CancelToken` of its settings. It has left no output.
    #[error("the work was cancelled")]
    Cancelled,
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
    let typed = typed.to_lowercase();
    let best = known
        .into_iter()
        .map(|name| (strsim::jaro_winkler(&typed, &name.to_lowercase()), name))
        .filter(|(similarity, _)| *similarity > MIN_SIMILARITY)
        .max_by(|(a, _), (b, _)| a.total_cmp(b));
    match best {
        Some((_, name)) => format!("; did you mean '{name}'?"),
        None => String::new(),
    }
}
