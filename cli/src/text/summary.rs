//! What `build` and `info` both say about a model's levels.

use brepress_engine::report::Summary;
use indicatif::DecimalBytes;

use crate::text::format::{count, measure, percentage, printable};
use crate::text::table::{Table, left, right};

/// One line with a model's parts, instances, levels and size.
pub fn headline(name: &str, summary: &Summary) -> String {
    let instances = summary.parts.iter().map(|part| part.instances).sum();
    format!(
        "{}: parts {}, instances {}, levels {} to {}, {}\n",
        printable(name),
        summary.parts.len(),
        count(instances),
        summary.min_level,
        summary.max_level,
        DecimalBytes(summary.bytes),
    )
}

pub fn levels_section(summary: &Summary) -> String {
    let mut table =
        Table::new(["level", "faces", "facets", "share", "bytes", "deviation mm"].map(right));
    for row in &summary.levels {
        let finest = &summary.levels[0].extent;
        table.push([
            row.level.to_string(),
            count(row.extent.faces),
            count(row.extent.facets),
            percentage(row.extent.facets, finest.facets),
            DecimalBytes(row.extent.bytes).to_string(),
            measure(row.extent.deviation),
        ]);
    }
    table.section("Levels")
}

/// How much of the way from the original to the coarsest level is due to features, and how much to
/// envelopes. It is empty if nothing was removed.
pub fn reduction_section(summary: &Summary) -> String {
    let Some(coarsest) = summary.levels.last() else {
        return String::new();
    };
    if summary.max_level == 0 {
        return String::new();
    }

    let reduction = &summary.reduction;
    let mut table = Table::new([
        left(""),
        right("levels"),
        right("faces"),
        right("share"),
        right("facets"),
        right("share"),
    ]);
    let mut push_row = |name: &str, levels: Option<usize>, faces: i64, facets: i64| {
        table.push([
            name.to_owned(),
            levels.map(|levels| levels.to_string()).unwrap_or_default(),
            count(faces),
            percentage(faces, reduction.original_faces),
            count(facets),
            percentage(facets, reduction.original_facets),
        ]);
    };
    push_row(
        "original",
        None,
        reduction.original_faces,
        reduction.original_facets,
    );
    for (name, saving) in [
        ("saved by features", &reduction.features),
        ("saved by envelopes", &reduction.envelopes),
    ] {
        push_row(name, Some(saving.levels), saving.faces, saving.facets);
    }
    push_row(
        "coarsest",
        None,
        coarsest.extent.faces,
        coarsest.extent.facets,
    );
    table.section("Reduction, over all instances")
}
