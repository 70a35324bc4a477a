//! What a build may remove.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Kind;

/// Which features are removed. The default is every kind, at any size.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rules {
    pub(crate) kinds: Vec<Kind>,
    pub(crate) max_sizes: BTreeMap<Kind, f64>,
}

impl Default for Rules {
    fn default() -> Self {
        Self { kinds: Kind::ALL.to_vec(), max_sizes: BTreeMap::new() }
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
