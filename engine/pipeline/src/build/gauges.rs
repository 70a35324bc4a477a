//! The thicknesses and sections of a resolution, read from the records of its thinned parts.

use brepress_base::error::Error;
use brepress_features::recognize::Kind;
use brepress_features::reduce::Gauges;
use brepress_model::assembly::Choice;
use brepress_model::store::Archive;

/// What thinning has left on each variant of a choice.
pub fn gauges(archive: &Archive, choice: &Choice) -> Result<Vec<Gauges>, Error> {
    let variants = choice.variants.iter();
    variants
        .map(|&(part, removed)| gauges_of_variant(archive, part, removed))
        .collect()
}

fn gauges_of_variant(archive: &Archive, part: usize, removed: usize) -> Result<Gauges, Error> {
    let gone = &archive.catalogue.parts[part].features[..removed];
    let Some(first_wall) = gone.iter().position(|feature| feature.kind == Kind::Wall) else {
        return Ok(Gauges::default());
    };
    // A file that was pulled in part lacks the records of the first removals.
    let first = first_wall.max(archive.missing(part));
    // Records are stored from the last removal to the first.
    let records = archive.records(part, first)?;
    let applied = records.iter().rev().take(removed - first);
    Ok(Gauges::of(applied.flat_map(|record| &record.recipes)))
}
