//! A part as it is stored, its exact recovery, and what restoring it can come to.
//!
//! A level of a part is the number of features that have been removed from it, so level 0 is the
//! original.

use brepress_brep::facets::Quality;
use brepress_brep::{Body, Graph};
use serde::{Deserialize, Serialize};

use crate::reduce::{Feature, Record};

/// A part with all that is needed to reach any of its levels.
#[derive(Clone, Serialize, Deserialize)]
pub struct Stored {
    pub coarsest: Body,
    pub quality: Quality,
    /// In the order of removal.
    pub features: Vec<(Feature, Record)>,
}

impl Stored {
    pub(super) fn at_level(&self, level: usize) -> Result<Graph, RestoreError> {
        let removed_later = self.features[level..].iter().rev();
        let records = removed_later.map(|(_, record)| record.clone());
        let body = recover(self.coarsest.clone(), records).ok_or(RestoreError::DamagedRecords)?;
        Ok(Graph::new(body))
    }
}

/// Exact recovery, in which each record is a table edit.
///
/// The records must come last removed first, and leave a set of removals that is closed under
/// dependence. `None` means that they do not belong to this body.
pub fn recover(mut body: Body, records: impl IntoIterator<Item = Record>) -> Option<Body> {
    for record in records {
        record.undo.apply(&mut body);
    }
    body.is_well_formed().then_some(body)
}

/// An edited body with its features back.
#[derive(Serialize, Deserialize)]
pub struct Restored {
    pub body: Body,
    /// How many of the features the edited body lacked.
    pub lacked: usize,
    /// Those of them that are not back: their index, how many of their pattern, and why.
    pub skipped: Vec<(usize, u32, Skip)>,
}

/// Why a feature is not back.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub enum Skip {
    #[error("the faces or edges that it was on have changed")]
    DoesNotFit,
    #[error("the result would be invalid")]
    Invalid,
    #[error(
        "the edits cannot be carried over from the envelope, sheet or centre line to the solid"
    )]
    NoSolid,
    #[error("the edits disturb too many features to put each back on its own")]
    TooMany,
}

/// Why nothing can be restored on an edited body.
#[derive(Debug, thiserror::Error)]
pub enum RestoreError {
    #[error("its records are damaged")]
    DamagedRecords,
    #[error("{0}")]
    Kernel(brepress_kernel::Error),
    #[error("it is invalid ({defect})")]
    Invalid { defect: String },
    #[error("it does not lie on any level of the stored part: it is another part, or it was moved")]
    AnotherPart,
}
