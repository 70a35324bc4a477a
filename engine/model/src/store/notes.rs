//! The content of the `NOTE` chunk.

use brepress_features::reduce::KeptFeature;
use serde::{Deserialize, Serialize};

/// What a build had to say.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Notes {
    pub warnings: Vec<String>,
    /// For each part, the features that could not be removed.
    pub kept: Vec<Vec<KeptFeature>>,
}
