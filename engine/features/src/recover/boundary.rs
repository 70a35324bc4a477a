//! Comparing an edited body with stored ones by geometry, since its file keeps none of their ids.

use glam::DVec3;

use super::Stored;
use crate::reduce::Recipe;
use brepress_brep::facets::{Quality, Skin, Spot};
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{FaceId, Graph};

/// A feature is judged by at most this many of its faces.
const MOST_FACES: usize = 60;
const SAMPLES: usize = 6;
/// The cosine of 8°.
const ALIGNED: f64 = 0.99;

/// A body's surface, with how closely a point must match it.
pub(super) struct Surface<'a> {
    pub skin: Skin<'a>,
    pub gap: f64,
}

impl<'a> Surface<'a> {
    pub fn of(graph: &'a Graph, quality: Quality) -> Self {
        Self {
            skin: Skin::whole(graph, quality),
            gap: Tolerances::for_part(quality.diagonal).loose,
        }
    }

    /// For a point of an edge, which may miss its faces by its tolerance.
    pub fn holds_point(&self, point: DVec3, tolerance: f64) -> bool {
        self.skin
            .touching(point, self.gap + 2.0 * tolerance)
            .next()
            .is_some()
    }

    pub fn holds(&self, spot: &Spot) -> bool {
        self.skin
            .touching(spot.point, self.gap)
            .any(|own| own.normal.dot(spot.normal).abs() > ALIGNED)
    }

    /// None where there are no spots.
    pub fn share_of(&self, spots: &[Spot]) -> Option<f64> {
        (!spots.is_empty()).then(|| {
            spots.iter().filter(|spot| self.holds(spot)).count() as f64 / spots.len() as f64
        })
    }
}

pub(super) fn spots(
    graph: &Graph,
    faces: impl IntoIterator<Item = FaceId>,
    quality: Quality,
) -> Vec<Spot> {
    let skin = Skin::new(graph, [], quality);
    faces
        .into_iter()
        .filter(|face| graph.faces.contains_key(face))
        .flat_map(|face| skin.samples(face, SAMPLES))
        .collect()
}

pub(super) fn all_spots(graph: &Graph, quality: Quality) -> Vec<Spot> {
    spots(graph, graph.faces.keys().copied(), quality)
}

/// How many features the part had lost when it was sent: the level that fewest features speak against.
pub(super) fn level_sent(stored: &Stored, edited: &Surface) -> usize {
    let share = |graph: &Graph, faces: Vec<FaceId>| {
        let some = faces
            .iter()
            .copied()
            .step_by(faces.len().div_ceil(MOST_FACES).max(1));
        edited.share_of(&spots(graph, some, stored.quality))
    };
    let (mut graph, mut votes, mut best) = (
        Graph::new(stored.coarsest.clone()),
        0,
        (0, stored.features.len()),
    );
    for (index, (feature, record)) in stored.features.iter().enumerate().rev() {
        // An envelope or a sheet can lie on the faces that it stands for, so its own faces are the measure.
        let made = record
            .undo
            .faces
            .iter()
            .filter(|(_, old)| old.is_none() && feature.kind.replaces_solid());
        let stand_in = share(&graph, made.map(|(&face, _)| face).collect()).unwrap_or(0.0);
        graph.apply(record.undo.clone());
        let own = share(
            &graph,
            record
                .recipes
                .iter()
                .flat_map(Recipe::faces)
                .copied()
                .collect(),
        )
        .unwrap_or(0.0);
        // Any finer level would leave this one out for good.
        if own == 0.0 {
            break;
        }
        let is_present = own > 0.5 && own >= stand_in;
        votes += if is_present { 1 } else { -1 };
        if is_present && votes >= best.0 {
            best = (votes, index);
        }
    }
    best.1
}
