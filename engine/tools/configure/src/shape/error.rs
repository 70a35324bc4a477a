//! Why a shape cannot be made.

use std::fmt::Display;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::shape::step::Step;

/// Why a body cannot be made, in the form that a worker sends back.
#[derive(Debug, thiserror::Error, Serialize, Deserialize)]
pub(crate) enum BodyError {
    #[error("a body has no steps")]
    NoSteps,
    #[error("{location}this shape is impossible: {cause}{blame}")]
    ImpossibleStep {
        location: String,
        cause: String,
        blame: String,
    },
}

impl BodyError {
    pub fn at(step: &Step, cause: impl Display) -> Self {
        Self::ImpossibleStep {
            location: step.location.clone(),
            cause: cause.to_string(),
            blame: step.blame.clone(),
        }
    }
}

/// Why one step cannot be made. Lengths are shown in single precision, to hide rounding noise.
#[derive(Debug, thiserror::Error)]
pub(super) enum ShapeError {
    /// The step at fault is known already. It may be one within a group.
    #[error(transparent)]
    Located(BodyError),
    #[error("the kernel gives up ({0})")]
    Kernel(#[from] brepress_kernel::Error),

    // Results.
    #[error("the body has no shape")]
    NoShape,
    #[error("the result is no valid solid ({defect})")]
    InvalidSolid { defect: String },
    #[error("nothing is left")]
    NothingLeft,

    // Blends and booleans.
    #[error("there is nothing to blend yet")]
    NothingToBlend,
    #[error("a blend of {} mm does not fit these edges", *size as f32)]
    BlendDoesNotFit { size: f64 },
    #[error("no edge passes the test")]
    NoEdgeToBlend,
    #[error("there is nothing to cut yet")]
    NothingToCut,

    // Profiles.
    #[error("a polygon needs from 3 to {most} corners")]
    CornerCount { most: usize },
    /// Corners are numbered from 1.
    #[error("a radius of {} mm does not fit at corner {corner}", *radius as f32)]
    CornerRadius { radius: f64, corner: usize },
    #[error("the profile crosses itself at ({:.3}, {:.3})", at.x, at.y)]
    ProfileCrossesItself { at: DVec2 },
    #[error("the profile has no area")]
    ProfileWithoutArea,
    #[error("a hole is not within its profile")]
    HoleOutsideProfile,
    #[error("the profile is empty")]
    EmptyProfile,
    #[error("the profile is not one region")]
    NotOneRegion,

    // Extrusions and revolutions.
    #[error("both heights are the same")]
    EqualHeights,
    #[error("the angle must be above 0, and at most 360")]
    AngleOutOfRange,
    #[error("the profile crosses the axis")]
    ProfileCrossesAxis,

    // Sweeps.
    #[error("a path needs two different points")]
    PathTooShort,
    /// Points are numbered from 1.
    #[error("a radius of {} mm does not fit at point {point} of the path", *radius as f32)]
    PathRadius { radius: f64, point: usize },
    #[error("each corner of a path needs a radius")]
    SharpPathCorner,
    #[error("a scale must be above 0")]
    ScaleTooSmall,
    #[error("the path bends more tightly than the profile is wide")]
    BendTooTight,

    // Lofts.
    #[error("a loft needs two sections")]
    TooFewSections,
    #[error("the sections differ in their number of holes")]
    HoleCountsDiffer,
    #[error("each section must lie on the same side of the one before")]
    SectionsTurnBack,
    #[error(
        "the sections need the same number of sides, unless they are ovals and the others convex"
    )]
    SideCountsDiffer,
}

impl ShapeError {
    /// Puts the blame on this step, unless a step within it has the blame already.
    pub fn locate(self, step: &Step) -> BodyError {
        match self {
            Self::Located(error) => error,
            cause => BodyError::at(step, cause),
        }
    }
}
