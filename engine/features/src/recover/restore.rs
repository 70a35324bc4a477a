//! Puts a part's stored features back on a body that someone has edited.
//!
//! 1. Find the level at which the part was sent, in `level`. Refuse a body that is not the part.
//! 2. If it was sent as sheets, wires or an envelope, carry the edits over to the solid that those
//!    stand for.
//! 3. Put back the features that the solid lacks, in `add_features`.
//! 4. Give the faces their colours again.
//!
//! The result is always valid: a step that is not is left out, and its feature is reported. The
//! edited body must still lie where it was exported.

use brepress_brep::{Body, EdgeId, Graph};
use brepress_kernel::KernelBody;

use crate::recover::add_features::add_features;
use crate::recover::boundary::{Boundary, sample_faces};
use crate::recover::edits::{find_edits, redo};
use crate::recover::level::level_sent;
use crate::recover::stored::{RestoreError, Restored, Skip, Stored};
use crate::reduce::Recipe;

/// At least this share of the sent body's surface must still be there. It is low so that heavy
/// edits pass, and only has to tell the part from another or from a moved copy.
const MIN_MATCHING_SHARE: f64 = 0.2;

pub fn restore(stored: &Stored, edited: Body) -> Result<Restored, RestoreError> {
    if stored.features.is_empty() {
        return Ok(Restored {
            body: edited,
            lacked: 0,
            skipped: Vec::new(),
        });
    }
    check_valid(&edited)?;
    let edited_graph = Graph::new(edited.clone());
    let finest = stored.at_level(0)?;
    let boundary = Boundary::of(&edited_graph, stored.quality);

    let level = level_sent(stored, &boundary);
    let sent = stored.at_level(level)?;
    let sent_spots = sample_faces(&sent, sent.faces.keys().copied(), stored.quality);
    if let Some(share) = boundary.share_of(&sent_spots)
        && share < MIN_MATCHING_SHARE
    {
        return Err(RestoreError::AnotherPart);
    }

    // The last level up to the sent one at which no solid had been replaced.
    let solid_level = stored.features[..level]
        .iter()
        .position(|(feature, _)| feature.kind.replaces_solid())
        .unwrap_or(level);
    let mut restored = if solid_level == level {
        add_features(stored, level, &boundary)?
    } else if let Some(solid) = as_solid(stored, solid_level, level, &sent, &boundary) {
        let solid = Graph::new(solid);
        let restored = add_features(stored, solid_level, &Boundary::of(&solid, stored.quality))?;
        Restored {
            lacked: level,
            ..restored
        }
    } else {
        nothing_restored(stored, level, edited)
    };
    recolour(&mut restored.body, [&edited_graph, &finest], boundary.gap);
    Ok(restored)
}

fn check_valid(body: &Body) -> Result<(), RestoreError> {
    let shape = body.to_shape().map_err(RestoreError::Kernel)?;
    match shape.defect().map_err(RestoreError::Kernel)? {
        Some(defect) => Err(RestoreError::Invalid {
            defect: defect.to_string(),
        }),
        None => Ok(()),
    }
}

/// The outcome where the edits cannot be carried over to a solid.
fn nothing_restored(stored: &Stored, level: usize, edited: Body) -> Restored {
    let skipped = stored.features[..level]
        .iter()
        .enumerate()
        .map(|(index, (feature, _))| (index, feature.count, Skip::NoSolid))
        .collect();
    Restored {
        body: edited,
        lacked: level,
        skipped,
    }
}

/// The solid that edited sheets, wires or envelopes stand for: the body at `solid_level`, with the
/// edits that were made to `sent`.
fn as_solid(
    stored: &Stored,
    solid_level: usize,
    sent_level: usize,
    sent: &Graph,
    edited: &Boundary,
) -> Option<Body> {
    let removed_since = &stored.features[solid_level..sent_level];
    let mut sheets = Vec::new();
    for recipe in removed_since.iter().flat_map(|(_, record)| &record.recipes) {
        match recipe {
            Recipe::Wall { sheets: own, .. } => {
                sheets.extend(
                    own.iter()
                        .filter(|sheet| sent.faces.contains_key(&sheet.face)),
                );
            }
            // An edit to a centre line cannot be turned into a solid.
            Recipe::Beam { wire, .. } if !wire_is_unchanged(wire, sent, edited) => return None,
            Recipe::Beam { .. } | Recipe::Sheet { .. } | Recipe::Blend { .. } => {}
        }
    }
    let sent = Boundary::of(sent, stored.quality);
    let edits = find_edits(&sent, edited, &sheets, stored.quality)?;
    let solid = stored.at_level(solid_level).ok()?.into_body();
    redo(&edits, solid, edited.gap)
}

/// Whether the edited body still has a vertex at each end of these edges.
fn wire_is_unchanged(wire: &[EdgeId], sent: &Graph, edited: &Boundary) -> bool {
    let edges = wire.iter().filter_map(|edge| sent.edges.get(edge));
    edges.flat_map(|edge| [edge.start, edge.end]).all(|end| {
        let mut vertices = edited.graph().vertices.values();
        vertices.any(|vertex| vertex.point.distance(sent[end].point) < edited.gap)
    })
}

/// The kernel drops colours, so each face that it made takes that of one on the same surface.
fn recolour(body: &mut Body, sources: [&Graph; 2], gap: f64) {
    let coloured: Vec<_> = sources
        .iter()
        .flat_map(|source| source.faces.values())
        .filter(|face| face.colour.is_some())
        .collect();
    for face in body.faces.values_mut() {
        // A face that still has its STEP entities has not been through the kernel.
        if face.colour.is_none()
            && face.sources.is_empty()
            && let Some(source) = coloured.iter().find(|other| face.coincides(other, gap))
        {
            face.colour = source.colour;
        }
    }
}
