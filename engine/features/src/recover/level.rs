//! Finds the level at which a part was exported, from the edited body alone.
//!
//! The features are put back on the coarsest body one at a time. Each votes for going on if the
//! edited body has its faces, and against if not. The level with the most votes wins, so a feature
//! that an edit has damaged does not hide the finer ones.

use brepress_brep::facets::Quality;
use brepress_brep::{FaceId, Graph};

use crate::recover::boundary::{Boundary, sample_faces};
use crate::recover::stored::Stored;
use crate::reduce::{Recipe, Record};

/// A feature is judged by at most this many of its faces, which bounds the work for a pattern.
const MAX_FACES: usize = 60;
/// A feature is present if the edited body has more than this share of it.
const MIN_PRESENT_SHARE: f64 = 0.5;

/// How many features the part had lost when it was sent.
pub(super) fn level_sent(stored: &Stored, edited: &Boundary) -> usize {
    let mut graph = Graph::new(stored.coarsest.clone());
    let mut votes = 0;
    let mut best_votes = 0;
    let mut best_level = stored.features.len();
    for (level, (feature, record)) in stored.features.iter().enumerate().rev() {
        // An envelope or a sheet can lie on the faces that it stands for. So those faces count as
        // present only if they match at least as well as the stand-in's own.
        let stand_in_share = if feature.kind.replaces_solid() {
            share_present(&graph, &faces_made(record), edited, stored.quality)
        } else {
            0.0
        };
        graph.apply(record.undo.clone());
        let share = share_present(&graph, &faces_removed(record), edited, stored.quality);
        // Any finer level would leave this feature out for good.
        if share == 0.0 {
            break;
        }
        if share > MIN_PRESENT_SHARE && share >= stand_in_share {
            votes += 1;
            if votes >= best_votes {
                best_votes = votes;
                best_level = level;
            }
        } else {
            votes -= 1;
        }
    }
    best_level
}

/// The faces that a removal added, which are those that undoing it deletes.
fn faces_made(record: &Record) -> Vec<FaceId> {
    let changed = record.undo.faces.iter();
    changed
        .filter(|(_, before)| before.is_none())
        .map(|(&face, _)| face)
        .collect()
}

fn faces_removed(record: &Record) -> Vec<FaceId> {
    let recipes = record.recipes.iter();
    recipes.flat_map(Recipe::faces).copied().collect()
}

/// The share of some stored faces that lies on the edited body.
fn share_present(graph: &Graph, faces: &[FaceId], edited: &Boundary, quality: Quality) -> f64 {
    let stride = faces.len().div_ceil(MAX_FACES).max(1);
    let spots = sample_faces(graph, faces.iter().copied().step_by(stride), quality);
    edited.share_of(&spots).unwrap_or(0.0)
}
