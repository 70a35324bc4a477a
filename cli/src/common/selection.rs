//! Exporting a model at a chosen resolution, and the warnings that a resolution can cause.

use std::path::Path;

use anyhow::{Result, ensure};
use brepress_engine::report::Extent;
use brepress_engine::{Model, Resolution, Selection, Settings, check_output};
use serde_json::json;

use crate::common::outcome::Outcome;
use crate::flags::resolution::FULL_DETAIL;
use crate::paths::is_mra;
use crate::text::format::{extent, printable_path};

/// Refuses an output before the long work starts, and not after it.
pub fn check_export_path(output: &Path) -> Result<()> {
    ensure!(
        !is_mra(output),
        "cannot write {}: 'build' writes .mra files",
        output.display()
    );
    Ok(check_output(output)?)
}

/// Exports a selection, and reports its size beside that of the original.
pub fn export(
    model: &Model,
    selection: &Selection,
    output: &Path,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<Outcome> {
    selection.export(output, settings)?;
    let selected = selection.extent();
    let original = full_extent(model)?;
    if let Some(warning) = budget_warning(selection) {
        // It goes first, since only the first few warnings are printed.
        warnings.insert(0, warning);
    }
    Ok(export_outcome(output, &selected, &original, warnings))
}

pub fn export_outcome(
    output: &Path,
    selected: &Extent,
    original: &Extent,
    warnings: &[String],
) -> Outcome {
    let json = json!({
        "output": output.to_string_lossy(),
        "selection": selected,
        "original": original,
        "warnings": warnings,
    });
    let text = format!(
        "Wrote {}: {}\n",
        printable_path(output),
        extent(selected, original)
    );
    Outcome { json, text }
}

/// The size of a model at level 0.
pub fn full_extent(model: &Model) -> Result<Extent> {
    Ok(model.select(&Resolution::new(FULL_DETAIL))?.extent())
}

/// A warning if a selection has more facets than `--facets` allows.
pub fn budget_warning(selection: &Selection) -> Option<String> {
    if selection.is_within_budget() {
        return None;
    }
    let fewest = selection.extent().facets;
    Some(format!(
        "the budget of facets cannot be met: the fewest is {fewest}"
    ))
}

/// Warnings wherever a recipient gets more than the flags seem to say.
pub fn sharing_warnings(selection: &Selection) -> Vec<String> {
    let mut warnings = Vec::from_iter(budget_warning(selection));
    for part in selection.mixed_parts() {
        warnings.push(format!(
            "'{part}' is shared in detail in one place, so all its instances are"
        ));
    }
    warnings
}
