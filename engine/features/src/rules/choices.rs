//! The values that options choose among.
//!
//! They are serialised into jobs and cache keys, so the order of their variants matters.

use serde::{Deserialize, Serialize};

/// How a concave region is closed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Wrap {
    /// Extend its neighbours, and loft across it where they cannot close.
    #[default]
    Extend,
    /// Loft across it, and extend its neighbours where no loft fits.
    Loft,
}

/// Where the sheet of an outer wall on a base lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum WallSide {
    /// Midway between its two faces.
    #[default]
    Middle,
    /// On its outer face, so that thickening the sheets fills the corner between them.
    Outer,
}

/// What happens to one feature, whatever its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Way {
    /// Only add material: fill a depression, and wrap the regions beside a protrusion.
    Wrap,
    /// Cut a protrusion off.
    SmoothOut,
    /// Leave it in place.
    Keep,
}

/// What the levels of an assembly are sorted by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Order {
    /// The area of each feature, the smallest first.
    #[default]
    Area,
    /// Deviation for each facet saved, over all instances.
    Error,
}

/// Why the assembly needs a face.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Need {
    /// Another part bears on it.
    Mates,
    /// Another part takes up the room that removing it would fill.
    Room,
}

/// What to do about removals that make parts overlap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Interference {
    #[default]
    Ignore,
    Report,
    Avoid,
}
