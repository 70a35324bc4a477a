//! Names, numbers and short phrases, as every command writes them.

use std::path::{Path, PathBuf};

use brepress_engine::report::Extent;
use indicatif::HumanCount;

/// The most decimals that a measurement gets. In millimetres, the last one is a nanometre.
const MAX_DECIMALS: f64 = 6.0;

/// Further STEP faces are only counted, so that a table's row stays short.
const MAX_LISTED_FACES: usize = 6;

/// Replaces control characters. Names come from files, and must not steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub fn printable_path(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// A line such as `Wrote die.step` for each output.
pub fn wrote(outputs: &[PathBuf]) -> String {
    outputs
        .iter()
        .map(|output| format!("Wrote {}\n", printable_path(output)))
        .collect()
}

/// A whole number with its thousands apart, such as `-12,345`.
pub fn count(number: i64) -> String {
    let sign = if number < 0 { "-" } else { "" };
    format!("{sign}{}", HumanCount(number.unsigned_abs()))
}

/// A share such as `12.5%`. Any share of nothing counts as all of it.
pub fn percentage(part: i64, whole: i64) -> String {
    let percent = if whole == 0 {
        100.0
    } else {
        100.0 * part as f64 / whole as f64
    };
    format!("{percent:.1}%")
}

/// At least three significant digits, without an exponent: `0.0123`, `12.3` or `12345`.
pub fn measure(value: f64) -> String {
    let decimals = if value > 0.0 {
        // The first digit stands at this power of ten, and two more digits follow it.
        let magnitude = value.log10().floor();
        (2.0 - magnitude).clamp(0.0, MAX_DECIMALS) as usize
    } else {
        0
    };
    format!("{value:.decimals$}")
}

/// `bolt ×4`, or the name alone for a single one.
pub fn repeated(name: &str, times: usize) -> String {
    if times > 1 {
        format!("{name} ×{times}")
    } else {
        name.to_owned()
    }
}

/// The first few entity numbers of some STEP faces, such as `#378 #380`.
pub fn step_faces(numbers: &[u32]) -> String {
    let listed = numbers.iter().take(MAX_LISTED_FACES);
    let mut words: Vec<_> = listed.map(|number| format!("#{number}")).collect();
    if numbers.len() > MAX_LISTED_FACES {
        words.push(format!("and {} more", numbers.len() - MAX_LISTED_FACES));
    }
    words.join(" ")
}

/// The faces, facets and deviation of a selection, beside those of the original.
pub fn extent(selected: &Extent, original: &Extent) -> String {
    format!(
        "{} faces ({}), {} facets ({}), within {} mm",
        count(selected.faces),
        percentage(selected.faces, original.faces),
        count(selected.facets),
        percentage(selected.facets, original.facets),
        measure(selected.deviation),
    )
}
