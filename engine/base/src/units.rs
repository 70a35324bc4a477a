//! Lengths as users type them.

use crate::error::Error;

/// Each unit with its size in millimetres. The micro sign and the Greek mu are two characters.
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
pub fn parse_length(text: &str) -> Result<f64, Error> {
    match millimetres(&text.trim().to_lowercase()) {
        Some(length) if length.is_finite() && length >= 0.0 => Ok(length),
        _ => Err(Error::Request(format!(
            "'{text}' is not a length: write a number from 0 up, with a decimal point, \
             and mm, cm, m, um, in or ft"
        ))),
    }
}

fn millimetres(text: &str) -> Option<f64> {
    for (unit, factor) in UNITS {
        if let Some(number) = text.strip_suffix(unit)
            && let Ok(number) = number.trim_end().parse::<f64>()
        {
            return Some(number * factor);
        }
    }
    None
}
