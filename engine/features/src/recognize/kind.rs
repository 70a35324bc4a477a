//! The kinds of feature.

use std::fmt;
use std::str::FromStr;

use brepress_base::error::Error;
use serde::{Deserialize, Serialize};

/// What a feature is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// A fillet or a round.
    Fillet,
    /// A bevel along an edge.
    Chamfer,
    /// A passage of any outline, or a round blind hole.
    Hole,
    /// A pocket, slot, step, groove or closed void.
    Concave,
    /// A small protrusion.
    Boss,
    /// A thin, upright stiffener.
    Rib,
    /// A thin solid, replaced by its mid-surface or its centre line.
    Wall,
    /// All that is left of a solid, replaced by a few simple shapes.
    Envelope,
}

impl Kind {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Fillet,
        Self::Chamfer,
        Self::Hole,
        Self::Concave,
        Self::Boss,
        Self::Rib,
        Self::Wall,
        Self::Envelope,
    ];

    /// The name that flags, rules files and reports use.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Fillet => "fillet",
            Self::Chamfer => "chamfer",
            Self::Hole => "hole",
            Self::Concave => "concave",
            Self::Boss => "boss",
            Self::Rib => "rib",
            Self::Wall => "wall",
            Self::Envelope => "envelope",
        }
    }

    /// The names of all kinds.
    pub(crate) fn all_names() -> Vec<&'static str> {
        Self::ALL.iter().map(|kind| kind.name()).collect()
    }

    /// Whether it stands in for a whole solid, and not for some of its faces.
    pub fn replaces_solid(self) -> bool {
        matches!(self, Self::Wall | Self::Envelope)
    }

    /// The name with the way of removal: wrap-around (WR), smooth-out (SO) or thinning (TH).
    pub fn label(self) -> &'static str {
        match self {
            Self::Fillet => "WR-Fillet",
            Self::Chamfer => "WR-Chamfer",
            Self::Hole => "WR-Hole",
            Self::Concave => "WR-Concave",
            Self::Boss => "SO-Boss",
            Self::Rib => "SO-Rib",
            Self::Wall => "TH-Base",
            Self::Envelope => "Envelope",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let typed = text.trim().to_lowercase();
        for &kind in Self::ALL {
            // Plurals count too, as in "holes" and "bosses".
            if matches!(typed.strip_prefix(kind.name()), Some("" | "s" | "es")) {
                return Ok(kind);
            }
        }
        let names = Self::all_names().join(", ");
        Err(Error::Request(format!(
            "'{text}' is not a feature kind: choose from {names}"
        )))
    }
}
