//! What the browser viewer is sent. It changes with the viewer, and is no part of the stable API.

mod frames;
mod outline;

use rayon::prelude::*;

use crate::{Error, Model};
use brepress_features::reduce::Recipe;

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
    let want = |(part, entry): (_, &brepress_model::assembly::PartEntry)| Want {
        part,
        removed: entry.features.len(),
        held: None,
    };
    meshes(model, &parts.map(want).collect::<Vec<_>>())
}

/// Frames for the first of these wants, and for as many more as fit one answer.
pub fn meshes(model: &Model, wants: &[Want]) -> Result<Vec<u8>, Error> {
    let (archive, mut facets, mut taken) = (&model.archive, 0_i64, 0);
    for want in wants {
        check(model, want.part, want.removed)?;
        want.held
            .map_or(Ok(()), |held| check(model, want.part, held))?;
        if facets < FACETS_PER_ANSWER {
            facets = facets.saturating_add(
                archive.catalogue.parts[want.part]
                    .counts(want.removed)
                    .facets
                    .max(1),
            );
            taken += 1;
        }
    }
    let frame = |&want: &Want| {
        let held = want
            .held
            .map(|held| archive.body(want.part, held))
            .transpose()?
            .unwrap_or_default();
        let quality = archive.catalogue.parts[want.part].quality;
        Ok(frames::change(
            want,
            &held,
            &archive.body(want.part, want.removed)?,
            quality,
        ))
    };
    Ok(wants[..taken]
        .par_iter()
        .map(frame)
        .collect::<Result<Vec<_>, Error>>()?
        .concat())
}

/// One frame with the faces of a feature, as they are just before it is removed.
pub fn feature(model: &Model, part: usize, index: usize) -> Result<Vec<u8>, Error> {
    check(model, part, index)?;
    check(model, part, index + 1)?;
    let archive = &model.archive;
    let record = archive.records(part, index)?.pop();
    let faces = record
        .iter()
        .flat_map(|record| &record.recipes)
        .flat_map(Recipe::faces)
        .copied()
        .collect();
    let want = Want {
        part,
        removed: index,
        held: None,
    };
    Ok(frames::faces(
        want,
        &archive.body(part, index)?,
        &faces,
        archive.catalogue.parts[part].quality,
    ))
}

fn check(model: &Model, part: usize, removed: usize) -> Result<(), Error> {
    let entry = model.archive.catalogue.parts.get(part);
    let held = entry.is_some_and(|entry| {
        (model.archive.missing(part)..=entry.features.len()).contains(&removed)
    });
    held.then_some(())
        .ok_or_else(|| Error::Request(format!("part {part} has no resolution {removed}")))
}
