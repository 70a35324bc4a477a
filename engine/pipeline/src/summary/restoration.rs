//! What came of putting features back on an edited part.

use brepress_features::recognize::Kind;
use serde::Serialize;

use crate::summary::import::ImportReport;

/// The outcome of `Model::restore`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Restoration {
    /// How many features are back, counting each of a pattern.
    pub restored: u32,
    /// Those that are not.
    pub skipped: Vec<Skipped>,
    /// How the edited file was read, if it is STEP.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub import: Option<ImportReport>,
    /// What could not be read of the edited file, or had to be guessed.
    pub warnings: Vec<String>,
}

/// A feature that could not be put back.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Skipped {
    /// What it is.
    pub kind: Kind,
    /// The name of its part.
    pub part: String,
    /// How many of its pattern are not back.
    pub count: u32,
    /// As in [`Feature::size`](crate::summary::feature_list::Feature::size).
    pub size: f64,
    /// The faces of its whole pattern in the source file.
    pub step_faces: Vec<u32>,
    /// Why, for people.
    pub reason: String,
}
