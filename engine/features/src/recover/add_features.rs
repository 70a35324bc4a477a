//! Puts the features that an edited solid lacks back on it.
//!
//! Booleans fail now and then, so few are used. The features go on the stored body where they can,
//! and the edits follow:
//!
//! ```text
//!     sent  ---- undisturbed features, exactly ---->  finer
//!       |                                               |
//!     edits                                      the same edits
//!       v                                               v
//!     edited                                      finer, edited  -- the rest, by geometry -->
//! ```
//!
//! 1. A feature whose rim is still on the edited surface goes back exactly, from its record.
//! 2. The edits are made again on that body. If this fails, the edited body is taken as it is, and
//!    all features are left to step 3.
//! 3. The other features, and those that depend on them, go back one at a time: by booleans with
//!    the solids that their removal added or took away, or else by the kernel's blends.

use brepress_brep::facets::Quality;
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, Graph, spaced};

use crate::recognize::Kind;
use crate::recover::boundary::{Boundary, EdgePoint};
use crate::recover::difference::difference;
use crate::recover::edits::{find_edits, redo};
use crate::recover::operators::{Tool, blend, combine, count_solids};
use crate::recover::stored::{RestoreError, Restored, Skip, Stored};
use crate::reduce::{Feature, Recipe, Record};

/// Each feature that goes back by geometry has the kernel go over all faces of the body. This many
/// in all take about a minute.
const FACE_BUDGET: usize = 4000;
/// Each edge of a rim is tested in the middles of this many equal stretches.
const RIM_SAMPLES: usize = 5;
/// A tool still fits if more than this share of its lid is on the body's surface.
const MIN_LID_SHARE: f64 = 0.8;

/// How many features of a pattern are not back, and why.
struct Missed {
    count: u32,
    reason: Skip,
}

/// `edited` was made from the stored body at `level`.
pub(super) fn add_features(
    stored: &Stored,
    level: usize,
    edited: &Boundary,
) -> Result<Restored, RestoreError> {
    let features = &stored.features[..level];
    let (mut body, pending) = match add_exactly(stored, level, edited)? {
        Some(outcome) => outcome,
        None => (Body::clone(edited.graph()), vec![true; level]),
    };

    // The stored body is refined alongside, to show what each feature changes.
    let mut finer = stored.at_level(level)?;
    let mut budget = FACE_BUDGET;
    let mut skipped = Vec::new();
    for (index, (feature, record)) in features.iter().enumerate().rev() {
        if !pending[index] {
            finer.apply(record.undo.clone());
            continue;
        }
        let coarser = Body::clone(&finer);
        finer.apply(record.undo.clone());
        if body.faces.len() > budget {
            skipped.push((index, feature.count, Skip::TooMany));
            continue;
        }
        budget -= body.faces.len();
        let outcome = add_by_geometry(&mut body, feature, record, &coarser, &finer, stored.quality);
        if let Err(Missed { count, reason }) = outcome {
            skipped.push((index, count, reason));
        }
    }
    Ok(Restored {
        body,
        lacked: level,
        skipped,
    })
}

/// Steps 1 and 2. Returns the body, and for each feature whether it is still to be put back. `None`
/// if the edits cannot be found or made again.
fn add_exactly(
    stored: &Stored,
    level: usize,
    edited: &Boundary,
) -> Result<Option<(Body, Vec<bool>)>, RestoreError> {
    let sent = stored.at_level(level)?;
    let sent = Boundary::of(&sent, stored.quality);
    let Some(edits) = find_edits(&sent, edited, &[], stored.quality) else {
        return Ok(None);
    };

    let mut finer = stored.at_level(level)?;
    let mut pending = vec![false; level];
    for (index, (feature, record)) in stored.features[..level].iter().enumerate().rev() {
        if !pending[index] {
            // The rim exists only once the feature is back.
            finer.apply(record.undo.clone());
            let mut recipes = record.recipes.iter();
            if edits.is_empty() || recipes.all(|recipe| rim_holds(&finer, recipe, &sent, edited)) {
                finer.commit();
                continue;
            }
            finer.roll_back();
            pending[index] = true;
        }
        // The records of the features that had to go before this one fit only once it is back.
        for &earlier in &feature.after {
            if (earlier as usize) < index {
                pending[earlier as usize] = true;
            }
        }
    }

    let Some(body) = redo(&edits, finer.into_body(), edited.gap) else {
        return Ok(None);
    };
    let fell_apart = !edits.is_empty() && count_solids(&body) > count_solids(edited.graph());
    Ok((!fell_apart).then_some((body, pending)))
}

/// Whether at least half of a feature's rim is still on the surface, and none of it is under new
/// material.
fn rim_holds(finer: &Graph, recipe: &Recipe, sent: &Boundary, edited: &Boundary) -> bool {
    let mut rim = rim_points(finer, recipe);
    // The rest of the rim lies on other features, and says nothing about the edits.
    rim.retain(|&sample| sent.holds_edge_point(sample));
    let lost: Vec<_> = rim
        .iter()
        .filter(|&&sample| !edited.holds_edge_point(sample))
        .collect();
    2 * lost.len() <= rim.len() && !lost.iter().any(|sample| edited.skin.encloses(sample.point))
}

/// Points on the edges between a feature's faces and the rest of the body.
fn rim_points(graph: &Graph, recipe: &Recipe) -> Vec<EdgePoint> {
    let faces = recipe.faces();
    let mut points = Vec::new();
    for (edge, neighbour) in faces.iter().flat_map(|&face| graph.neighbours(face)) {
        if faces.contains(&neighbour) {
            continue;
        }
        for t in spaced(graph[edge].range, 2 * RIM_SAMPLES)
            .skip(1)
            .step_by(2)
        {
            points.push(EdgePoint {
                point: graph.point_on(edge, t),
                tolerance: graph[edge].tolerance,
            });
        }
    }
    points
}

/// Step 3, for one feature or pattern. `coarser` and `finer` are the stored body without and with
/// it. As much as fits is put on `body`, even if the rest is missed.
fn add_by_geometry(
    body: &mut Body,
    feature: &Feature,
    record: &Record,
    coarser: &Body,
    finer: &Graph,
    quality: Quality,
) -> Result<(), Missed> {
    let gap = Tolerances::for_part(quality.diagonal).loose;
    let without = Graph::new(coarser.clone());
    let without = Boundary::of(&without, quality);
    let tools = difference(&without, &Boundary::of(finer, quality), quality).unwrap_or_default();
    let fitting = fitting_tools(body, &tools, quality);
    let all_fit = fitting.len() == tools.len();
    if all_fit
        && !tools.is_empty()
        && let Some(whole) = apply_all(body, &tools, gap)
    {
        *body = whole;
        return Ok(());
    }

    let count = if matches!(feature.kind, Kind::Fillet | Kind::Chamfer) {
        let added = add_blends(body, feature.kind, record, coarser, gap);
        feature.count.saturating_sub(added)
    } else {
        // Tools and features need not match one to one, but something is missing by now.
        let applied = apply_each(body, &fitting, gap);
        (tools.len() as u32 - applied).clamp(1, feature.count.max(1))
    };
    if count == 0 {
        return Ok(());
    }
    let reason = if all_fit {
        Skip::Invalid
    } else {
        Skip::DoesNotFit
    };
    Err(Missed { count, reason })
}

/// The tools that still start from the body's surface, to cut into it or to stand on it.
fn fitting_tools<'t>(body: &Body, tools: &'t [Tool], quality: Quality) -> Vec<&'t Tool> {
    let graph = Graph::new(body.clone());
    let boundary = Boundary::of(&graph, quality);
    tools
        .iter()
        .filter(|tool| {
            boundary
                .share_of(&tool.lid)
                .is_none_or(|share| share > MIN_LID_SHARE)
        })
        .collect()
}

/// A feature must not cut the body apart, or float beside it.
fn apply(body: &Body, tool: &Tool, gap: f64) -> Option<Body> {
    combine(body, tool, gap).filter(|result| count_solids(result) <= count_solids(body))
}

fn apply_all(body: &Body, tools: &[Tool], gap: f64) -> Option<Body> {
    tools
        .iter()
        .try_fold(body.clone(), |body, tool| apply(&body, tool, gap))
}

/// Applies the tools that work, and returns their number.
fn apply_each(body: &mut Body, tools: &[&Tool], gap: f64) -> u32 {
    let mut applied = 0;
    for tool in tools {
        if let Some(result) = apply(body, tool, gap) {
            *body = result;
            applied += 1;
        }
    }
    applied
}

/// Has the kernel blend each of a record's wires anew, and returns how many worked.
fn add_blends(body: &mut Body, kind: Kind, record: &Record, coarser: &Body, gap: f64) -> u32 {
    let mut added = 0;
    for recipe in &record.recipes {
        if let Recipe::Blend { wire, .. } = recipe
            && let Some(result) = blend(&Graph::new(body.clone()), coarser, wire, kind, gap)
        {
            *body = result;
            added += 1;
        }
    }
    added
}
