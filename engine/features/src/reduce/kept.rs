//! Why a feature stayed.

use brepress_brep::{FaceId, Graph};
use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::recognize::{Candidate, Faces, Kind};

/// The reason why a feature stays. Its message speaks of the feature as "it".
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Kept {
    #[error("it is larger than the limit of {limit} mm")]
    TooLarge { limit: f64 },
    #[error("it holds another feature that stays")]
    Holds,
    #[error("its rim is not a set of inner loops")]
    NoRim,
    #[error("the rules keep it")]
    Asked,
    #[error("it touches or fits another part")]
    Mates,
    #[error("closing it would make parts overlap")]
    Interferes,
    #[error("the rules ask to {}", unsuited_request(*protrudes))]
    OtherWay { protrudes: bool },
    #[error("it is the part's main shape: the volume would change by {:.0}%", 100.0 * share)]
    MainShape { share: f64 },
    #[error("it shapes the assembly's outline: the surface would move by {deviation:.1} mm")]
    Outline { deviation: f64 },
    #[error("the faces on its two sides never meet")]
    SupportsDoNotMeet,
    #[error("its neighbours do not close over it when they are extended")]
    NeighboursDoNotClose,
    #[error("an edge beside it would be used up, or cannot be extended")]
    EdgeVanishes,
    #[error("a face beside it would be used up, or fall into pieces")]
    FaceVanishes,
    #[error("a free-form face beside it cannot be extended far enough")]
    LeavesSurface,
    #[error("its neighbours would meet with a gap of {gap:.1e} mm")]
    Inexact { gap: f64 },
    #[error("more than two faces meet along an edge beside it")]
    NotManifold,
    #[error("closing it would {} material", if *adds { "add" } else { "take away" })]
    WrongWay { adds: bool },
    #[error("the solid would fall into pieces without it")]
    Splits,
    #[error("closing it would run into other faces")]
    Clashes,
    #[error("no few simple shapes come within {limit:.3} mm of it")]
    NoFit { limit: f64 },
    #[error(
        "it is not thin: walls of up to {limit:.2} mm hold {:.0}% of its volume",
        100.0 * share
    )]
    NotThin { share: f64, limit: f64 },
    #[error("its mid-surface would fall into {pieces} pieces")]
    Apart { pieces: usize },
    #[error("its mid-surface would stand for {:.0}% of its volume", 100.0 * share)]
    Unlike { share: f64 },
    #[error("it is too intricate to be thinned quickly, and is left to the envelope")]
    Intricate,
    #[error("the result would be invalid ({0})")]
    Invalid(String),
}

fn unsuited_request(protrudes: bool) -> &'static str {
    if protrudes {
        "wrap it, so the regions beside it are filled instead"
    } else {
        "smooth it out, but it does not protrude"
    }
}

impl From<brepress_kernel::Error> for Kept {
    fn from(error: brepress_kernel::Error) -> Self {
        Self::Invalid(error.to_string())
    }
}

impl Kept {
    /// A name for programs.
    pub fn code(&self) -> &'static str {
        match self {
            Self::TooLarge { .. } => "too-large",
            Self::Holds => "holds-another",
            Self::NoRim => "no-rim",
            Self::Asked | Self::OtherWay { .. } => "asked",
            Self::Mates => "mates",
            Self::Interferes => "interferes",
            Self::MainShape { .. } => "main-shape",
            Self::Outline { .. } => "outline",
            Self::SupportsDoNotMeet => "supports-do-not-meet",
            Self::NeighboursDoNotClose => "neighbours-do-not-close",
            Self::EdgeVanishes => "edge-vanishes",
            Self::FaceVanishes => "face-vanishes",
            Self::LeavesSurface => "leaves-surface",
            Self::Inexact { .. } => "inexact",
            Self::NotManifold => "not-manifold",
            Self::WrongWay { .. } => "wrong-way",
            Self::Splits => "splits-solid",
            Self::Clashes => "clashes",
            Self::NoFit { .. } => "no-fit",
            Self::NotThin { .. } => "not-thin",
            Self::Apart { .. } | Self::Unlike { .. } => "walls-do-not-join",
            Self::Intricate => "too-intricate",
            Self::Invalid(_) => "invalid-result",
        }
    }
}

/// A removal that did not work, with the places where it went wrong if they are known.
#[derive(Clone, Debug)]
pub(super) struct Failure {
    pub reason: Kept,
    pub spots: Vec<DVec3>,
}

impl Kept {
    /// A failure for this reason at some places.
    pub(super) fn at(self, spots: impl IntoIterator<Item = DVec3>) -> Failure {
        Failure {
            reason: self,
            spots: spots.into_iter().collect(),
        }
    }
}

impl From<Kept> for Failure {
    fn from(reason: Kept) -> Self {
        reason.at([])
    }
}

/// A feature that was recognised and stayed. The reason is stored as text, so that reasons can be
/// added without a new file format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct KeptFeature {
    pub kind: Kind,
    pub area: f64,
    pub size: f64,
    pub code: String,
    pub reason: String,
    pub faces: Vec<FaceId>,
    pub step_faces: Vec<u32>,
}

impl KeptFeature {
    pub(super) fn of_candidate(graph: &Graph, candidate: &Candidate, reason: &Kept) -> Self {
        let Candidate {
            kind, area, size, ..
        } = *candidate;
        Self::new(graph, kind, area, size, &candidate.faces, reason)
    }

    pub(super) fn new(
        graph: &Graph,
        kind: Kind,
        area: f64,
        size: f64,
        faces: &Faces,
        reason: &Kept,
    ) -> Self {
        Self {
            kind,
            area,
            size,
            code: reason.code().to_owned(),
            reason: reason.to_string(),
            faces: faces.iter().copied().collect(),
            step_faces: faces
                .iter()
                .flat_map(|&face| graph[face].sources.clone())
                .collect(),
        }
    }
}
