//! Closed voids: the shells of a solid whose faces look inwards.

use std::collections::BTreeMap;

use super::{Candidate, Faces, Kind, Survey, span};

pub(super) fn find(survey: &Survey) -> Vec<Candidate> {
    let mut shells: BTreeMap<_, Faces> = BTreeMap::new();
    for &face in &survey.faces {
        shells
            .entry(survey.graph[face].shell)
            .or_default()
            .insert(face);
    }
    if shells.len() < 2 {
        return Vec::new();
    }
    let void = |faces: Faces| {
        let points = survey.points(&faces);
        let hollow = survey.volume_of(&faces, *points.first()?) < 0.0;
        hollow.then(|| Candidate::new(survey, Kind::Concave, faces, span(&points)))
    };
    shells.into_values().filter_map(void).collect()
}
