//! Why a feature stayed.

use serde::{Deserialize, Serialize};

use crate::Kind;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Kept {
    #[error("it is larger than the limit of {limit} mm")]
    TooLarge { limit: f64 },
    #[error("it holds another feature that stays")]
    Holds,
    #[error("its rim is not a set of inner loops")]
    NoRim,
    #[error("the solid would fall into pieces without it")]
    Splits,
    #[error("closing it would run into other faces")]
    Clashes,
    #[error("the result would be invalid ({0})")]
    Invalid(String),
}

impl Kept {
    /// A name for programs.
    pub fn code(&self) -> &'static str {
        match self {
            Self::TooLarge { .. } => "too-large",
            Self::Holds => "holds-another",
            Self::NoRim => "no-rim",
            Self::Splits => "splits-solid",
            Self::Clashes => "clashes",
            Self::Invalid(_) => "invalid-result",
        }
    }
}

/// A feature that was recognised and stayed. The reason is stored as text, so that reasons can be
/// added without a new file format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct KeptFeature {
    pub kind: Kind,
    pub area: f64,
    pub size: f64,
    pub code: String,
    pub reason: String,
    pub faces: Vec<crate::brep::FaceId>,
    pub step_faces: Vec<u32>,
}
