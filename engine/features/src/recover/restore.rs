//! Puts a part's stored features back on a body that someone has edited.
//!
//! Booleans fail now and then, so few are used. A feature whose rim is still on the edited surface goes
//! back exactly, on the stored body, and the edits are then made again. The rest go back by geometry,
//! one at a time. The result is always valid: a step that is not is left out.

use serde::{Deserialize, Serialize};

use super::compare::{Surface, all_spots, level_sent};
use super::difference::{Tool, difference};
use super::edits::{edits, redo};
use super::operators::{blend, combine, solids_in};
use crate::recognize::Kind;
use crate::reduce::{Feature, Recipe, Record};
use brepress_brep::facets::Quality;
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, Graph, spaced};
use brepress_kernel::KernelBody;

/// At least this share of the sent body's surface must still be there.
const LEAST_MATCH: f64 = 0.2;
/// Each feature that goes back by geometry has the kernel go over all faces. This many take about a minute.
const MOST_FACES_SEEN: usize = 4000;

#[derive(Clone, Serialize, Deserialize)]
pub struct Stored {
    pub coarsest: Body,
    pub quality: Quality,
    /// In the order of removal.
    pub features: Vec<(Feature, Record)>,
}

#[derive(Serialize, Deserialize)]
pub struct Restored {
    pub body: Body,
    /// How many of the features the edited body lacked.
    pub lacked: usize,
    /// Those of them that are not back: their index, how many of their pattern, and why.
    pub skipped: Vec<(usize, u32, Skip)>,
}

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

impl Stored {
    fn at(&self, level: usize) -> Result<Graph, String> {
        let records = self.features[level..]
            .iter()
            .rev()
            .map(|(_, record)| record.clone());
        Ok(Graph::new(
            super::recover(self.coarsest.clone(), records).ok_or("its records are damaged")?,
        ))
    }
}

pub fn restore(stored: &Stored, edited: Body) -> Result<Restored, String> {
    if stored.features.is_empty() {
        return Ok(Restored {
            body: edited,
            lacked: 0,
            skipped: Vec::new(),
        });
    }
    let (quality, original) = (stored.quality, edited.clone());
    if let Some(defect) = edited
        .to_shape()
        .and_then(|shape| shape.defect())
        .map_err(|error| error.0)?
    {
        return Err(format!("it is invalid ({defect})"));
    }
    let (edited, finest) = (Graph::new(edited), stored.at(0)?);
    let surface = Surface::of(&edited, quality);
    let lacked = level_sent(stored, &surface);
    let sent = stored.at(lacked)?;
    if surface
        .share_of(&all_spots(&sent, quality))
        .is_some_and(|share| share < LEAST_MATCH)
    {
        return Err(
            "it does not lie on any level of the stored part: it is another part, or it was moved"
                .into(),
        );
    }
    let solid_level = stored.features[..lacked]
        .iter()
        .take_while(|(feature, _)| !feature.kind.replaces_solid())
        .count();
    let (mut body, skipped) = if solid_level == lacked {
        add_features(stored, lacked, &surface)?
    } else if let Some(solid) = as_solid(stored, [solid_level, lacked], &sent, &surface) {
        add_features(
            stored,
            solid_level,
            &Surface::of(&Graph::new(solid), quality),
        )?
    } else {
        (
            original,
            (0..lacked)
                .map(|index| (index, stored.features[index].0.count, Skip::NoSolid))
                .collect(),
        )
    };
    recolour(&mut body, [&edited, &finest], surface.gap);
    Ok(Restored {
        body,
        lacked,
        skipped,
    })
}

/// The solid that edited sheets, wires or envelopes stand for.
fn as_solid(
    stored: &Stored,
    [solid_level, level]: [usize; 2],
    sent: &Graph,
    edited: &Surface,
) -> Option<Body> {
    let (mut sheets, graph) = (Vec::new(), edited.skin.graph);
    for recipe in stored.features[solid_level..level]
        .iter()
        .flat_map(|(_, record)| &record.recipes)
    {
        match recipe {
            Recipe::Wall { sheets: own, .. } => sheets.extend(
                own.iter()
                    .filter(|sheet| sent.faces.contains_key(&sheet.face)),
            ),
            Recipe::Beam { wire, .. } => {
                let mut ends = wire
                    .iter()
                    .filter_map(|edge| sent.edges.get(edge))
                    .flat_map(|edge| [edge.start, edge.end]);
                ends.all(|end| {
                    graph
                        .vertices
                        .values()
                        .any(|own| own.point.distance(sent[end].point) < edited.gap)
                })
                .then_some(())?;
            }
            Recipe::Sheet { .. } | Recipe::Blend { .. } => {}
        }
    }
    let edits = edits(
        &Surface::of(sent, stored.quality),
        edited,
        &sheets,
        stored.quality,
    )?;
    redo(&edits, stored.at(solid_level).ok()?.into_body(), edited.gap)
}

type Skipped = Vec<(usize, u32, Skip)>;

fn add_features(
    stored: &Stored,
    level: usize,
    edited: &Surface,
) -> Result<(Body, Skipped), String> {
    let (sent, mut exact) = (stored.at(level)?, stored.at(level)?);
    let sent = Surface::of(&sent, stored.quality);
    let edits = edits(&sent, edited, &[], stored.quality);
    let mut waiting = vec![false; level];
    for (index, (feature, record)) in stored.features[..level].iter().enumerate().rev() {
        if !waiting[index] {
            exact.apply(record.undo.clone());
            waiting[index] = !edits.as_ref().is_some_and(Vec::is_empty)
                && !record
                    .recipes
                    .iter()
                    .all(|recipe| rim_holds(&exact, recipe, &sent, edited));
            if waiting[index] {
                exact.roll_back()
            } else {
                drop(exact.commit())
            }
        }
        if waiting[index] {
            feature
                .after
                .iter()
                .filter(|&&earlier| (earlier as usize) < index)
                .for_each(|&earlier| waiting[earlier as usize] = true);
        }
    }
    let redone = edits.and_then(|edits| {
        let is_in_one_piece =
            |body: &Body| edits.is_empty() || solids_in(body) <= solids_in(edited.skin.graph);
        redo(&edits, exact.into_body(), edited.gap).filter(is_in_one_piece)
    });
    if redone.is_none() {
        waiting.fill(true);
    }
    let (mut body, mut skipped) = (
        redone.unwrap_or_else(|| Body::clone(edited.skin.graph)),
        Vec::new(),
    );
    let (mut finer, mut faces_left) = (stored.at(level)?, MOST_FACES_SEEN);
    for (index, entry) in stored.features[..level].iter().enumerate().rev() {
        let coarser = waiting[index].then(|| Body::clone(&finer));
        finer.apply(entry.1.undo.clone());
        let missed = coarser.and_then(|coarser| {
            let Some(left) = faces_left.checked_sub(body.faces.len()) else {
                return Some((entry.0.count, Skip::TooMany));
            };
            faces_left = left;
            add_by_geometry(&mut body, entry, &coarser, &finer, stored.quality).err()
        });
        skipped.extend(missed.map(|(count, reason)| (index, count, reason)));
    }
    Ok((body, skipped))
}

/// Whether most of a feature's rim is still on the surface, and none of it under new material.
fn rim_holds(finer: &Graph, recipe: &Recipe, sent: &Surface, edited: &Surface) -> bool {
    let faces = recipe.faces();
    let rim = faces
        .iter()
        .flat_map(|&face| finer.neighbours(face))
        .filter(|(_, other)| !faces.contains(other));
    let points = rim.flat_map(|(edge, _)| {
        spaced(finer[edge].range, 10)
            .skip(1)
            .step_by(2)
            .map(move |t| (finer.point_on(edge, t), finer[edge].tolerance))
    });
    let points: Vec<_> = points
        .filter(|&(point, tolerance)| sent.holds_point(point, tolerance))
        .collect();
    let lost: Vec<_> = points
        .iter()
        .filter(|&&(point, tolerance)| !edited.holds_point(point, tolerance))
        .collect();
    2 * lost.len() <= points.len() && !lost.iter().any(|(point, _)| edited.skin.encloses(*point))
}

/// The error says how many of the pattern are not back.
fn add_by_geometry(
    body: &mut Body,
    (feature, record): &(Feature, Record),
    coarser: &Body,
    finer: &Graph,
    quality: Quality,
) -> Result<(), (u32, Skip)> {
    let gap = Tolerances::for_part(quality.diagonal).loose;
    let tools = difference(
        &Surface::of(&Graph::new(coarser.clone()), quality),
        &Surface::of(finer, quality),
        quality,
    )
    .unwrap_or_default();
    let fitting: Vec<_> = {
        let now = Graph::new(body.clone());
        let surface = Surface::of(&now, quality);
        // The sheet body must still section the body, or stand on it.
        tools
            .iter()
            .filter(|tool| surface.share_of(&tool.lid).is_none_or(|share| share > 0.8))
            .collect()
    };
    let step = |body: &Body, tool: &Tool| {
        combine(body, tool, gap).filter(|next| solids_in(next) <= solids_in(body))
    };
    let all_fit = !tools.is_empty() && fitting.len() == tools.len();
    if let Some(whole) = all_fit
        .then(|| {
            fitting
                .iter()
                .try_fold(body.clone(), |body, tool| step(&body, tool))
        })
        .flatten()
    {
        *body = whole;
        return Ok(());
    }
    let mut take = |next: &dyn Fn(&Body) -> Option<Body>| {
        u32::from(next(body).map(|next| *body = next).is_some())
    };
    let mut missed = feature.count;
    if matches!(feature.kind, Kind::Fillet | Kind::Chamfer) {
        for recipe in &record.recipes {
            let Recipe::Blend { wire, .. } = recipe else {
                continue;
            };
            missed = missed.saturating_sub(take(&|body| {
                blend(
                    &Graph::new(body.clone()),
                    (coarser, wire),
                    feature.kind == Kind::Chamfer,
                    gap,
                )
            }));
        }
    } else {
        let done: u32 = fitting
            .iter()
            .map(|tool| take(&|body| step(body, tool)))
            .sum();
        missed = (tools.len() as u32 - done).clamp(1, feature.count.max(1));
    }
    if missed == 0 {
        Ok(())
    } else {
        Err((
            missed,
            if all_fit || tools.is_empty() {
                Skip::Invalid
            } else {
                Skip::DoesNotFit
            },
        ))
    }
}

/// The kernel drops colours, so each bare face takes that of one on the same surface.
fn recolour(body: &mut Body, sources: [&Graph; 2], gap: f64) {
    let coloured: Vec<_> = sources
        .iter()
        .flat_map(|source| source.faces.values())
        .filter(|face| face.colour.is_some())
        .collect();
    for face in body
        .faces
        .values_mut()
        .filter(|face| face.colour.is_none() && face.sources.is_empty())
    {
        face.colour = coloured
            .iter()
            .find(|other| face.coincides(other, gap))
            .and_then(|other| other.colour);
    }
}
