//! Why a die cannot be designed as it was asked for.

use std::fmt;

use brepress_base::error::Error;
use glam::{DVec2, DVec3};

/// A request that no die can meet. Lengths are in millimetres.
#[derive(Debug, thiserror::Error)]
pub(crate) enum DesignError {
    #[error("a die needs a length above 0")]
    Length,
    #[error("a die needs tangents above 0, and no longer than three times its length")]
    Tangents,
    #[error("a die needs from 5 to 257 sections")]
    SectionCount,
    #[error("a die needs from 8 to 2000 streamlines")]
    StreamlineCount,
    #[error("a die needs a fineness from 0.1 to 8")]
    Fineness,
    #[error("a die needs an offset that is a length")]
    Offset,
    #[error("a billet and an outlet need a size above 0")]
    NoSize,
    #[error("the outlet leaves the billet by {by:.3} mm at {at}{}", drawn_place(*drawn_at))]
    OutletLeavesBillet {
        by: f64,
        at: Position,
        /// The same point in the outlet's drawing, if it has one.
        drawn_at: Option<Position>,
    },
    #[error("the block must be wider than the billet's {} mm", *billet_diameter as f32)]
    NarrowBlock { billet_diameter: f64 },
    #[error("the gaps of this profile are too narrow to mesh")]
    NarrowGaps,
    #[error("the field's equations have no solution")]
    NoSolution,
    #[error(
        "the wall would cross itself at {}, {:.3} mm from the inlet; \
         round the profile's corners there",
        Position(at.truncate()),
        at.z
    )]
    Fold { at: DVec3 },
}

impl From<DesignError> for Error {
    fn from(error: DesignError) -> Self {
        Self::Request(error.to_string())
    }
}

fn drawn_place(position: Option<Position>) -> String {
    match position {
        Some(position) => format!(", which is drawn at {position} mm"),
        None => String::new(),
    }
}

/// A point as messages show it, with at most three decimals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Position(pub DVec2);

impl fmt::Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        // Adding zero turns -0 into 0.
        let [x, y] = self
            .0
            .to_array()
            .map(|number| (number * 1e3).round() / 1e3 + 0.0);
        write!(out, "({x}, {y})")
    }
}
