//! The kinds of feature.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use brepress_base::error::Error;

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

    fn names(self) -> [&'static str; 2] {
        match self {
            Self::Fillet => ["fillet", "WR-Fillet"],
            Self::Chamfer => ["chamfer", "WR-Chamfer"],
            Self::Hole => ["hole", "WR-Hole"],
            Self::Concave => ["concave", "WR-Concave"],
            Self::Boss => ["boss", "SO-Boss"],
            Self::Rib => ["rib", "SO-Rib"],
            Self::Wall => ["wall", "TH-Base"],
            Self::Envelope => ["envelope", "Envelope"],
        }
    }

    /// Whether it stands in for a whole solid, and not for some of its faces.
    pub fn replaces_solid(self) -> bool {
        matches!(self, Self::Wall | Self::Envelope)
    }

    /// The name with the way of removal: wrap-around (WR), smooth-out (SO) or thinning (TH).
    pub fn label(self) -> &'static str {
        self.names()[1]
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.names()[0])
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let typed = text.trim().to_lowercase();
        let spelled =
            |kind: &Self| matches!(typed.strip_prefix(kind.names()[0]), Some("" | "s" | "es"));
        Self::ALL.iter().copied().find(spelled).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|kind| kind.names()[0]).collect();
            Error::Request(format!(
                "'{text}' is not a feature kind: choose from {}",
                names.join(", ")
            ))
        })
    }
}
