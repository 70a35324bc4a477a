//! The thicknesses and sections of a resolution, read from the records of its thinned parts.

use brepress_base::error::Error;
use brepress_features::reduce::Gauges;
use brepress_model::assembly::Choice;
use brepress_model::store::Archive;

/// What thinning has left on each variant of a choice.
pub fn gauges(archive: &Archive, choice: &Choice) -> Result<Vec<Gauges>, Error> {
    let gauges = |&(part, removed): &(usize, usize)| {
        let features = &archive.catalogue.parts[part].features[..removed];
        let Some(first) = features
            .iter()
            .position(|feature| feature.kind == brepress_features::recognize::Kind::Wall)
        else {
            return Ok(Gauges::default());
        };
        let first = first.max(archive.missing(part));
        let records = archive.records(part, first)?;
        Ok(Gauges::of(
            records
                .iter()
                .rev()
                .take(removed - first)
                .flat_map(|record| &record.recipes),
        ))
    };
    choice.variants.iter().map(gauges).collect()
}
