//! Closed voids: the shells of a solid whose faces look inwards.

use std::collections::BTreeMap;

use crate::recognize::candidate::{Candidate, Faces};
use crate::recognize::kind::Kind;
use crate::recognize::survey::{Survey, span};

pub(super) fn find(survey: &Survey) -> Vec<Candidate> {
    let mut shells: BTreeMap<_, Faces> = BTreeMap::new();
    for &face in &survey.faces {
        let shell = survey.graph[face].shell;
        shells.entry(shell).or_default().insert(face);
    }
    // A single shell is the outside of the solid.
    if shells.len() < 2 {
        return Vec::new();
    }
    shells
        .into_values()
        .filter_map(|faces| as_void(survey, faces))
        .collect()
}

fn as_void(survey: &Survey, shell: Faces) -> Option<Candidate> {
    let points = survey.points(&shell);
    let looks_inwards = survey.volume_of(&shell, *points.first()?) < 0.0;
    looks_inwards.then(|| Candidate::new(survey, Kind::Concave, shell, span(&points)))
}
