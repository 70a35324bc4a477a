//! The lists of features that `info` and `features` both print.

use brepress_engine::report::Feature;

use crate::text::format::{measure, repeated, step_faces};
use crate::text::table::{Column, RowLimit, Table, left, right};

/// One row for each level. `last_cell` is called for the removed features alone, in their order.
pub fn removed_section(
    features: &[Feature],
    limit: RowLimit,
    last_column: Column,
    mut last_cell: impl FnMut(&Feature) -> String,
) -> String {
    let mut table = Table::new([
        right("level"),
        left("feature"),
        left("part"),
        right("area mm²"),
        right("size mm"),
        last_column,
    ]);
    for feature in features {
        let Some(level) = feature.level else {
            continue;
        };
        table.push([
            level.to_string(),
            repeated(feature.kind.label(), feature.count as usize),
            feature.part.clone(),
            measure(feature.area),
            measure(feature.size),
            last_cell(feature),
        ]);
    }
    table.limited_section("Features, in order of removal", limit)
}

/// One row for each feature that was recognised and not removed, with the reason.
pub fn kept_section(features: &[Feature]) -> String {
    let mut table = Table::new([
        left("feature"),
        left("part"),
        right("area mm²"),
        right("size mm"),
        left("because"),
        left("STEP faces"),
    ]);
    for feature in features {
        let Some(reason) = &feature.kept else {
            continue;
        };
        table.push([
            repeated(feature.kind.label(), feature.count as usize),
            feature.part.clone(),
            measure(feature.area),
            measure(feature.size),
            reason.text.clone(),
            step_faces(&feature.step_faces),
        ]);
    }
    table.section("Features that stay")
}
