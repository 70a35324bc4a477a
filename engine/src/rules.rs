//! What a build may remove.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Kind;

/// Which features are removed. The default is every kind, at any size.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rules {
    pub(crate) kinds: Vec<Kind>,
    pub(crate) max_sizes: BTreeMap<Kind, f64>,
    /// The kinds that are looked for first, in order. The rest follow in the default order.
    pub(crate) search: Vec<Kind>,
    pub(crate) wrap: Wrap,
    /// For single features, each named by the STEP entity of any one of its faces.
    pub(crate) ways: BTreeMap<u32, Way>,
    /// How far an envelope may lie from its part. By default that follows the assembly's size.
    pub(crate) envelope_error: Option<f64>,
}

/// How a concave region is closed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Wrap {
    /// Extend its neighbours, and loft across it where they cannot close.
    #[default]
    Extend,
    /// Loft across it, and extend its neighbours where no loft fits.
    Loft,
}

/// What happens to one feature, whatever its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Way {
    /// Only add material: fill a depression, and wrap the regions beside a protrusion.
    Wrap,
    /// Cut a protrusion off.
    SmoothOut,
    Keep,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            kinds: Kind::ALL.to_vec(),
            max_sizes: BTreeMap::new(),
            search: Vec::new(),
            wrap: Wrap::default(),
            ways: BTreeMap::new(),
            envelope_error: None,
        }
    }
}

impl Rules {
    /// Removes only these kinds.
    #[must_use]
    pub fn only(mut self, kinds: &[Kind]) -> Self {
        self.kinds = kinds.to_vec();
        self
    }

    /// Keeps features of one kind, or of all, that are larger than this many millimetres.
    #[must_use]
    pub fn max_size(mut self, kind: Option<Kind>, size: f64) -> Self {
        let limited = Kind::ALL.iter().filter(|each| kind.is_none_or(|kind| kind == **each));
        self.max_sizes.extend(limited.map(|&kind| (kind, size)));
        self
    }
}
