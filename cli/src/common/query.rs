//! Choosing the part of a file that `similar` or `compare` asks about.

use std::path::Path;

use anyhow::Result;
use brepress_engine::{PartPrint, Settings};

/// The shape descriptor of the named part, or else of the largest, with a warning if there were
/// several to choose from.
pub fn describe_part(
    path: &Path,
    part: Option<&str>,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<PartPrint> {
    let (descriptor, part_count) = PartPrint::of(path, part, settings)?;
    if part_count > 1 && part.is_none() {
        warnings.push(format!(
            "{} has {part_count} parts, and the largest is taken: '{}'",
            path.display(),
            descriptor.name()
        ));
    }
    Ok(descriptor)
}
