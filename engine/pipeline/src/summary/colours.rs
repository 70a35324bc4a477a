//! The finest level, with each face in the colour of the feature that it belongs to.
//!
//! Faces are followed by their ids, so the source's format does not matter. Walls and envelopes
//! stand for whole solids, so they colour nothing.

use std::collections::{BTreeMap, HashMap};

use brepress_base::error::Error;
use brepress_brep::{Body, Colour, FaceId, Patch};
use brepress_features::recognize::Kind;
use brepress_features::reduce::{KeptFeature, Recipe};
use brepress_model::assembly::{Content, Scene, Tree};
use brepress_model::store::Archive;
use rayon::prelude::*;
use serde::Serialize;

/// A line of the legend of `Model::export_features`.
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

/// What a face belongs to. The legend is in the order of these.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    Feature { kind: Kind, kept: bool },
    Plain,
}

impl Mark {
    fn kind(self) -> Option<Kind> {
        match self {
            Self::Feature { kind, .. } => Some(kind),
            Self::Plain => None,
        }
    }

    fn is_kept(self) -> bool {
        matches!(self, Self::Feature { kept: true, .. })
    }

    /// The hues are from Okabe and Ito's palette for colour-blind readers.
    fn hue(self) -> ([u8; 3], &'static str) {
        match self.kind() {
            Some(Kind::Fillet) => ([0xe6, 0x9f, 0x00], "orange"),
            Some(Kind::Chamfer) => ([0xd5, 0x5e, 0x00], "red"),
            Some(Kind::Hole) => ([0x00, 0x72, 0xb2], "blue"),
            Some(Kind::Concave) => ([0x00, 0x9e, 0x73], "green"),
            Some(Kind::Boss) => ([0xcc, 0x79, 0xa7], "purple"),
            Some(Kind::Rib) => ([0xf0, 0xe4, 0x42], "yellow"),
            _ => ([0xa0, 0xa0, 0xa0], "grey"),
        }
    }

    /// A feature that stayed is halfway from its hue to white.
    fn colour(self) -> Colour {
        let ([red, green, blue], _) = self.hue();
        let colour = [red, green, blue, u8::MAX];
        if self.is_kept() {
            colour.map(|channel| channel.midpoint(u8::MAX))
        } else {
            colour
        }
    }

    fn swatch(self, faces: i64) -> Swatch {
        let [red, green, blue, _] = self.colour();
        let (_, hue_name) = self.hue();
        let shade = if self.is_kept() { "pale " } else { "" };
        Swatch {
            kind: self.kind(),
            kept: self.is_kept(),
            colour: format!("#{red:02x}{green:02x}{blue:02x}"),
            colour_name: format!("{shade}{hue_name}"),
            faces,
        }
    }
}

/// The coloured scene, and its legend.
pub fn coloured_by_kind(archive: &Archive) -> Result<(Scene, Vec<Swatch>), Error> {
    let parts = &archive.catalogue.parts;
    let kept_by_part = archive.notes()?.kept;
    let marked: Vec<_> = (0..parts.len())
        .into_par_iter()
        .map(|part| {
            let kept = kept_by_part.get(part).map_or(&[][..], Vec::as_slice);
            let body = archive.body(part, archive.missing(part))?;
            Ok((body, mark_faces(archive, part, kept)?))
        })
        .collect::<Result<_, Error>>()?;

    let uses = archive.tree.part_uses(parts.len());
    let mut bodies = Vec::new();
    let mut face_counts = BTreeMap::<Mark, i64>::new();
    for (part, (mut body, marks)) in marked.into_iter().enumerate() {
        let (_, instances) = uses[part];
        for (id, face) in &mut body.faces {
            let mark = marks.get(id).copied().unwrap_or(Mark::Plain);
            face.colour = Some(mark.colour());
            *face_counts.entry(mark).or_default() += instances;
        }
        bodies.push((body, parts[part].quality));
    }
    let tree = without_colours(archive.tree.clone());
    let legend = face_counts
        .into_iter()
        .map(|(mark, faces)| mark.swatch(faces));
    Ok((Scene { tree, bodies }, legend.collect()))
}

/// Some readers let the colours of parts and instances win over those of faces.
fn without_colours(mut tree: Tree) -> Tree {
    for product in &mut tree.products {
        product.colour = None;
        if let Content::Assembly(instances) = &mut product.content {
            for instance in instances {
                instance.colour = None;
            }
        }
    }
    tree
}

/// Puts the features of a part back one at a time, and marks the faces that each brings.
fn mark_faces(
    archive: &Archive,
    part: usize,
    kept: &[KeptFeature],
) -> Result<HashMap<FaceId, Mark>, Error> {
    let mut marks = mark_kept_faces(kept);
    let features = &archive.catalogue.parts[part].features;
    let mut body = archive.body(part, features.len())?;
    let records = archive.records(part, archive.missing(part))?;
    for (feature, record) in features.iter().rev().zip(records) {
        let removal = record.undo.apply(&mut body);
        if feature.kind.replaces_solid() {
            continue;
        }
        for (face, heir) in merged_faces(&body, &removal) {
            if let Some(&mark) = marks.get(&heir) {
                marks.insert(face, mark);
            }
        }
        let mark = Mark::Feature {
            kind: feature.kind,
            kept: false,
        };
        for &face in record.recipes.iter().flat_map(Recipe::faces) {
            marks.insert(face, mark);
        }
    }
    Ok(marks)
}

fn mark_kept_faces(kept: &[KeptFeature]) -> HashMap<FaceId, Mark> {
    // Features that stayed may overlap. The smallest says the most about a face, so it comes last.
    let mut features = Vec::from_iter(kept.iter().filter(|kept| !kept.kind.replaces_solid()));
    features.sort_by(|a, b| b.area.total_cmp(&a.area));
    let mut marks = HashMap::new();
    for feature in features {
        let mark = Mark::Feature {
            kind: feature.kind,
            kept: true,
        };
        marks.extend(feature.faces.iter().map(|&face| (face, mark)));
    }
    marks
}

/// The faces that a removal deletes, each with a face that takes over one of its edges on the same
/// side. A slot that another one cut in two is one face again by the time that it is recognised.
fn merged_faces(body: &Body, removal: &Patch) -> Vec<(FaceId, FaceId)> {
    let mut heirs = HashMap::new();
    for new_loop in removal.loops.values().flatten() {
        for coedge in &new_loop.coedges {
            heirs.insert((coedge.edge, coedge.forward), new_loop.face);
        }
    }
    let mut merged = Vec::new();
    for old_loop in removal.loops.keys().filter_map(|id| body.loops.get(id)) {
        let is_deleted = matches!(removal.faces.get(&old_loop.face), Some(None));
        if !is_deleted {
            continue;
        }
        for coedge in &old_loop.coedges {
            if let Some(&heir) = heirs.get(&(coedge.edge, coedge.forward)) {
                merged.push((old_loop.face, heir));
            }
        }
    }
    merged
}
