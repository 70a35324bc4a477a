//! What the browser viewer is sent. It changes with the viewer, and is no part of the stable API.

mod frames;
mod outline;

use brepress_base::error::Error;
use brepress_brep::Body;
use brepress_features::reduce::Recipe;
use brepress_model::store::Archive;
use rayon::prelude::*;

use crate::model::Model;

/// One answer stops growing at about this many facets. The viewer asks again for the rest.
const FACETS_PER_ANSWER: i64 = 400_000;

/// A part without its first `removed` features, as a change to a resolution that the viewer holds.
#[derive(Clone, Copy, serde::Deserialize)]
pub struct Want {
    pub part: usize,
    pub removed: usize,
    pub held: Option<usize>,
}

/// The assembly, and the size of each part at its coarsest: all that a first picture needs.
pub fn tree(model: &Model) -> serde_json::Value {
    outline::tree(&model.archive)
}

/// Each part's features, and their order over the whole.
pub fn levels(model: &Model) -> serde_json::Value {
    outline::levels(&model.archive)
}

/// Frames for the coarsest bodies of the first parts.
pub fn coarsest(model: &Model) -> Result<Vec<u8>, Error> {
    let parts = model.archive.catalogue.parts.iter().enumerate();
    let wants = parts.map(|(part, entry)| Want {
        part,
        removed: entry.features.len(),
        held: None,
    });
    meshes(model, &Vec::from_iter(wants))
}

/// Frames for the first of these wants, and for as many more as fit one answer.
pub fn meshes(model: &Model, wants: &[Want]) -> Result<Vec<u8>, Error> {
    let archive = &model.archive;
    for want in wants {
        check_resolution(archive, want.part, want.removed)?;
        if let Some(held) = want.held {
            check_resolution(archive, want.part, held)?;
        }
    }
    let frames: Vec<Vec<u8>> = one_answer(archive, wants)
        .par_iter()
        .map(|&want| frame_for(archive, want))
        .collect::<Result<_, Error>>()?;
    Ok(frames.concat())
}

/// One frame with the faces of a feature, as they are just before it is removed.
pub fn feature(model: &Model, part: usize, index: usize) -> Result<Vec<u8>, Error> {
    let archive = &model.archive;
    check_resolution(archive, part, index)?;
    check_resolution(archive, part, index + 1)?;
    // Records are stored from the last removal to the first, so this feature's is at the end.
    let record = archive.records(part, index)?.pop();
    let recipes = record.iter().flat_map(|record| &record.recipes);
    let faces = recipes.flat_map(Recipe::faces).copied().collect();
    let want = Want {
        part,
        removed: index,
        held: None,
    };
    let body = archive.body(part, index)?;
    let quality = archive.catalogue.parts[part].quality;
    Ok(frames::faces(want, &body, &faces, quality))
}

/// The first wants, up to the one that fills an answer.
fn one_answer<'a>(archive: &Archive, wants: &'a [Want]) -> &'a [Want] {
    let mut facets = 0_i64;
    for (index, want) in wants.iter().enumerate() {
        if facets >= FACETS_PER_ANSWER {
            return &wants[..index];
        }
        let counts = archive.catalogue.parts[want.part].counts(want.removed);
        facets = facets.saturating_add(counts.facets.max(1));
    }
    wants
}

fn frame_for(archive: &Archive, want: Want) -> Result<Vec<u8>, Error> {
    let held = match want.held {
        Some(removed) => archive.body(want.part, removed)?,
        None => Body::default(),
    };
    let wanted = archive.body(want.part, want.removed)?;
    let quality = archive.catalogue.parts[want.part].quality;
    Ok(frames::change(want, &held, &wanted, quality))
}

/// The numbers come from the network, so they are checked before they are used as indices.
fn check_resolution(archive: &Archive, part: usize, removed: usize) -> Result<(), Error> {
    if let Some(entry) = archive.catalogue.parts.get(part)
        && (archive.missing(part)..=entry.features.len()).contains(&removed)
    {
        return Ok(());
    }
    Err(Error::Request(format!(
        "part {part} has no resolution {removed}"
    )))
}
