//! The finest level, with each face in the colour of the feature that it belongs to.
//!
//! Faces are followed by their ids, so the source's format does not matter. Walls and envelopes colour nothing.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;
use serde::Serialize;

use brepress_base::error::Error;
use brepress_brep::{Body, Colour, FaceId, Loop, Patch};
use brepress_features::recognize::Kind;
use brepress_features::reduce::{KeptFeature, Recipe};
use brepress_model::assembly::{Content, Scene};
use brepress_model::store::Archive;

/// A line of the legend of [`Model::export_features`](crate::Model::export_features).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Swatch {
    /// The kind of feature, or none for all other faces.
    pub kind: Option<Kind>,
    /// Whether these are the features that stayed.
    pub kept: bool,
    /// sRGB, as `#rrggbb`.
    pub colour: String,
    /// The colour in words.
    pub colour_name: String,
    /// How many faces have it, over all instances.
    pub faces: i64,
}

/// A face's kind of feature, and whether that feature stayed.
type Mark = (Kind, bool);

/// The hues are from Okabe and Ito's palette for colour-blind readers.
fn paint(mark: Option<Mark>) -> (Colour, String) {
    let ([r, g, b], name) = match mark.map(|(kind, _)| kind) {
        Some(Kind::Fillet) => ([0xe6, 0x9f, 0x00], "orange"),
        Some(Kind::Chamfer) => ([0xd5, 0x5e, 0x00], "red"),
        Some(Kind::Hole) => ([0x00, 0x72, 0xb2], "blue"),
        Some(Kind::Concave) => ([0x00, 0x9e, 0x73], "green"),
        Some(Kind::Boss) => ([0xcc, 0x79, 0xa7], "purple"),
        Some(Kind::Rib) => ([0xf0, 0xe4, 0x42], "yellow"),
        // Walls and envelopes stand for whole solids, so they mark no faces.
        _ => ([0xa0, 0xa0, 0xa0], "grey"),
    };
    let colour: Colour = [r, g, b, 255];
    if mark.is_some_and(|(_, kept)| kept) {
        (
            colour.map(|channel| channel.midpoint(255)),
            format!("pale {name}"),
        )
    } else {
        (colour, name.to_owned())
    }
}

pub fn coloured_by_kind(archive: &Archive) -> Result<(Scene, Vec<Swatch>), Error> {
    let (parts, kept) = (&archive.catalogue.parts, archive.notes()?.kept);
    let marked = |part: usize| {
        let stayed = kept.get(part).map_or(&[][..], Vec::as_slice);
        Ok((
            archive.body(part, archive.missing(part))?,
            marks(archive, part, stayed)?,
        ))
    };
    let marked: Vec<_> = (0..parts.len())
        .into_par_iter()
        .map(marked)
        .collect::<Result<_, Error>>()?;
    let (mut bodies, mut counts) = (Vec::new(), BTreeMap::<_, i64>::new());
    let uses = archive.tree.part_uses(parts.len());
    for (((mut body, marks), entry), (_, instances)) in marked.into_iter().zip(parts).zip(uses) {
        for (id, face) in &mut body.faces {
            let mark = marks.get(id).copied();
            face.colour = Some(paint(mark).0);
            *counts.entry((mark.is_none(), mark)).or_default() += instances;
        }
        bodies.push((body, entry.quality));
    }
    // Some readers let the colours of parts and instances win over those of faces.
    let mut tree = archive.tree.clone();
    for product in &mut tree.products {
        product.colour = None;
        if let Content::Assembly(instances) = &mut product.content {
            instances
                .iter_mut()
                .for_each(|instance| instance.colour = None);
        }
    }
    let legend = counts.into_iter().map(|((_, mark), faces)| {
        let ([r, g, b, _], colour_name) = paint(mark);
        let (kind, kept) = (
            mark.map(|(kind, _)| kind),
            mark.is_some_and(|(_, kept)| kept),
        );
        Swatch {
            kind,
            kept,
            colour: format!("#{r:02x}{g:02x}{b:02x}"),
            colour_name,
            faces,
        }
    });
    Ok((Scene { tree, bodies }, legend.collect()))
}

/// Puts the features of a part back one at a time, and marks the faces that each brings.
fn marks(
    archive: &Archive,
    part: usize,
    kept: &[KeptFeature],
) -> Result<HashMap<FaceId, Mark>, Error> {
    // Features that stayed may overlap, and the smallest says the most about a face.
    let mut kept: Vec<_> = kept
        .iter()
        .filter(|kept| !kept.kind.replaces_solid())
        .collect();
    kept.sort_by(|a, b| b.area.total_cmp(&a.area));
    let mut marks: HashMap<_, _> = kept
        .iter()
        .flat_map(|kept| kept.faces.iter().map(|&face| (face, (kept.kind, true))))
        .collect();
    let features = &archive.catalogue.parts[part].features;
    let mut body = archive.body(part, features.len())?;
    for (feature, record) in features
        .iter()
        .rev()
        .zip(archive.records(part, archive.missing(part))?)
    {
        let removal = record.undo.apply(&mut body);
        if feature.kind.replaces_solid() {
            continue;
        }
        for (face, heir) in merged(&body, &removal) {
            marks.extend(marks.get(&heir).map(|&mark| (face, mark)));
        }
        marks.extend(
            record
                .recipes
                .iter()
                .flat_map(Recipe::faces)
                .map(|&face| (face, (feature.kind, false))),
        );
    }
    Ok(marks)
}

/// The faces that a removal deletes, each with a face that takes over one of its edges on the same
/// side. A slot that another one cut in two is one face again by the time that it is recognised.
fn merged(body: &Body, removal: &Patch) -> Vec<(FaceId, FaceId)> {
    let sides = |ring: &Loop| {
        ring.coedges
            .iter()
            .map(|coedge| ((coedge.edge, coedge.forward), ring.face))
            .collect::<Vec<_>>()
    };
    let heirs: HashMap<_, _> = removal.loops.values().flatten().flat_map(sides).collect();
    let before = removal.loops.keys().filter_map(|ring| body.loops.get(ring));
    let deleted = before.filter(|ring| matches!(removal.faces.get(&ring.face), Some(None)));
    deleted
        .flat_map(sides)
        .filter_map(|(side, face)| Some((face, *heirs.get(&side)?)))
        .collect()
}
