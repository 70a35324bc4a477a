//! Finding features. Everything here reads a body and changes nothing.
//!
//! Rules use ratios and angles only, so they hold when a part is moved, turned or scaled.

mod beam;
mod blend;
mod chamfer;
mod depression;
mod hanging;
mod kind;
mod lettering;
mod network;
mod protrusion;
mod survey;
mod void;
mod wall;

use std::collections::BTreeSet;

pub use beam::{Beam, Section, beam};
pub use kind::Kind;
pub use survey::{Survey, span};
pub use wall::{Pair, face_pairs};

use brepress_brep::{EdgeId, FaceId};

pub type Faces = BTreeSet<FaceId>;

/// A strip that stands in place of a sharp edge: a fillet or a chamfer.
#[derive(Clone, Debug)]
pub struct Ribbon {
    pub faces: Faces,
    /// The spring edges along each of its two sides.
    pub rails: [Vec<EdgeId>; 2],
    /// A fillet's radius, or a chamfer's width.
    pub size: f64,
}

/// Faces that look like a feature. Whether they can be removed is not known yet.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub kind: Kind,
    pub faces: Faces,
    /// What size limits apply to: that of its ribbons, the width of a hole, or else its longest span.
    pub size: f64,
    pub area: f64,
    /// Candidates are tried from low to high. It is the area, unless something lies on this one.
    pub rank: f64,
    /// What it encloses, where that is known beforehand. Negative for a depression.
    pub volume: Option<f64>,
    pub ribbons: Vec<Ribbon>,
    /// Smaller pieces to try, if it cannot go as a whole.
    pub pieces: Vec<Candidate>,
}

impl Candidate {
    fn new(survey: &Survey, kind: Kind, faces: Faces, size: f64) -> Self {
        let area = survey.area_of(&faces);
        Self {
            kind,
            faces,
            size,
            area,
            rank: area,
            volume: None,
            ribbons: Vec::new(),
            pieces: Vec::new(),
        }
    }
}

/// The candidates of the given kinds. They may overlap.
pub fn recognize(survey: &Survey, kinds: &[Kind]) -> Vec<Candidate> {
    let wanted = |any: &[Kind]| any.iter().any(|kind| kinds.contains(kind));
    let mut found = Vec::new();
    if wanted(&[Kind::Hole, Kind::Concave, Kind::Boss, Kind::Rib]) {
        found.extend(hanging::find(survey));
        let regions = hanging::adopt_steps(survey, &mut found, depression::find(survey));
        found.extend(void::find(survey));
        found.extend(regions);
        found.extend(protrusion::find(survey));
        let mut seen = BTreeSet::new();
        found.retain(|candidate| seen.insert(candidate.faces.clone()));
        found = lettering::gather(survey, found);
    }
    if wanted(&[Kind::Fillet]) {
        found.extend(blend::find(survey));
    }
    if wanted(&[Kind::Chamfer]) {
        found.extend(chamfer::find(survey));
    }
    found.retain(|candidate| kinds.contains(&candidate.kind));
    found
}
