//! What can be wrong with rules. Each of these reaches the caller as the text of an engine error.

use brepress_base::error::{Error, suggestion};

/// An option, or its value, that cannot be understood.
#[derive(Debug, thiserror::Error)]
pub(super) enum SettingError {
    #[error("'{typed}' is not a key{}", hint(typed, known))]
    UnknownKey {
        typed: String,
        known: Vec<&'static str>,
    },
    #[error("'{typed}' is not a choice{}", hint(typed, known))]
    UnknownChoice {
        typed: String,
        known: Vec<&'static str>,
    },
    #[error("'{typed}' is not a feature kind{}", hint(typed, known))]
    UnknownKind {
        typed: String,
        known: Vec<&'static str>,
    },
    #[error("'{0}' is for the whole assembly, and cannot be set for a part")]
    NotForPart(String),
    #[error("'{0}' is not GLOB:KEY=VALUE, such as 'seal*:remove=none'")]
    NotPartOption(String),
    #[error("'{0}' is not FACE=WAY, such as 412=keep")]
    NotFaceAndWay(String),
    #[error("'{0}' is not a STEP face number, such as the 412 of #412 in 'brepress features'")]
    NotFaceNumber(String),
    #[error("an envelope needs an error above 0")]
    ZeroEnvelopeError,
    #[error("a wall needs a thickness above 0")]
    ZeroThickness,
    #[error("elements need a size above 0")]
    ZeroElementSize,
    #[error(transparent)]
    NotLength(Error),
    /// It holds the TOML type that was found.
    #[error("write a string or a number, not a value of type {0}")]
    NotScalar(&'static str),
    #[error("write a table, such as {example}")]
    NotTable { example: String },
}

/// The likeliest word that was meant, or else all that would do.
fn hint(typed: &str, known: &[&str]) -> String {
    let likeliest = suggestion(typed.trim(), known.iter().copied());
    if likeliest.is_empty() {
        format!(": choose from {}", known.join(", "))
    } else {
        likeliest
    }
}

/// A place in a rules file.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub line: usize,
    /// The dotted key, such as `max-size.hole`.
    pub key: String,
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "line {}, {}", self.line, self.key)
    }
}

/// A fault in a rules file that is valid TOML.
#[derive(Debug, thiserror::Error)]
pub(super) enum FileError {
    #[error("line {line}: {cause}")]
    Key { line: usize, cause: SettingError },
    /// Without quotes, a dot in a part's name starts another table, whose name is then a bad key.
    #[error("line {line}: {cause} (a part's name that holds a dot needs quotes)")]
    TableInPart { line: usize, cause: SettingError },
    #[error("{place}: {cause}")]
    Value { place: Place, cause: SettingError },
}

/// A rule that names a part or a face which the model does not have.
#[derive(Debug, thiserror::Error)]
pub(super) enum ScopeError {
    #[error("no part's name matches '{glob}'{suggestion}")]
    UnknownPart { glob: String, suggestion: String },
    #[error(
        "no part{} has the STEP face #{face}: 'brepress features' lists the faces",
        that_matches(glob.as_deref())
    )]
    UnknownFace { face: u32, glob: Option<String> },
    #[error(
        "no part{} has the STEP face #{face}: only a model that comes from STEP has face numbers",
        that_matches(glob.as_deref())
    )]
    NoFaceNumbers { face: u32, glob: Option<String> },
}

fn that_matches(glob: Option<&str>) -> String {
    match glob {
        Some(glob) => format!(" that matches '{glob}'"),
        None => String::new(),
    }
}
