//! What the recognisers return: sets of faces that look like features.

use std::collections::{BTreeMap, BTreeSet};

use brepress_brep::{EdgeId, FaceId};

use crate::recognize::kind::Kind;
use crate::recognize::survey::Survey;

pub(crate) type Faces = BTreeSet<FaceId>;

/// A strip that stands in place of a sharp edge: a fillet or a chamfer.
///
/// ```text
///         support
///     ================   rails[0]
///     |    faces     |
///     ================   rails[1]
///         support
/// ```
#[derive(Clone, Debug)]
pub(crate) struct Ribbon {
    pub faces: Faces,
    /// The spring edges along each of its two sides, where it meets its supports.
    pub rails: [Vec<EdgeId>; 2],
    /// A fillet's radius, or a chamfer's width.
    pub size: f64,
}

impl Ribbon {
    /// The edges of both rails.
    pub(super) fn rail_edges(&self) -> impl Iterator<Item = EdgeId> {
        self.rails.iter().flatten().copied()
    }
}

/// Faces that look like a feature. Whether they can be removed is not known yet.
#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub kind: Kind,
    pub faces: Faces,
    /// What size limits apply to: the size of its ribbons, the width of a hole, or else its
    /// longest span.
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
    pub(super) fn new(survey: &Survey, kind: Kind, faces: Faces, size: f64) -> Self {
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

/// For each face, the position of the last set that holds it.
pub(super) fn index_by_face<'a>(sets: impl Iterator<Item = &'a Faces>) -> BTreeMap<FaceId, usize> {
    let mut positions = BTreeMap::new();
    for (position, faces) in sets.enumerate() {
        for &face in faces {
            positions.insert(face, position);
        }
    }
    positions
}
