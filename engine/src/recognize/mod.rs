//! Finding features. Everything here reads a body and changes nothing.
//!
//! Rules use ratios and angles only, so they hold when a part is moved, turned or scaled.

mod hanging;
mod kind;
mod survey;
mod void;

use std::collections::BTreeSet;

pub use kind::Kind;
pub(crate) use survey::{Survey, span};

use crate::brep::FaceId;

pub(crate) type Faces = BTreeSet<FaceId>;

/// Faces that look like a feature. Whether they can be removed is not known yet.
#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub kind: Kind,
    pub faces: Faces,
    /// What size limits apply to: the width of a hole, or the longest span of anything else.
    pub size: f64,
}

pub(crate) fn recognize(survey: &Survey) -> Vec<Candidate> {
    let mut found = hanging::find(survey);
    found.extend(void::find(survey));
    found
}
