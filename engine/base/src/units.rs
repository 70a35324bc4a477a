//! Lengths as users type them.

use crate::error::Error;

const UNITS: [(&str, f64); 11] = [
    ("", 1.0),
    ("mm", 1.0),
    ("cm", 10.0),
    ("m", 1000.0),
    ("um", 0.001),
    ("µm", 0.001),
    ("μm", 0.001),
    ("in", 25.4),
    ("inch", 25.4),
    ("\"", 25.4),
    ("ft", 304.8),
];

/// Reads a length such as `6`, `6mm` or `0.25 in`, and gives it in millimetres.
///
/// ```
/// assert_eq!(brepress_engine::parse_length("2 cm").ok(), Some(20.0));
/// ```
pub fn parse_length(text: &str) -> Result<f64, Error> {
    let lower = text.trim().to_lowercase();
    let in_unit = |(unit, factor): &(&str, f64)| {
        Some(lower.strip_suffix(unit)?.trim_end().parse::<f64>().ok()? * factor)
    };
    UNITS.iter().find_map(in_unit).filter(|length| length.is_finite() && *length >= 0.0).ok_or_else(|| {
        Error::Request(format!(
            "'{text}' is not a length: write a number from 0 up, with a decimal point, and mm, cm, m, um, in or ft"
        ))
    })
}
