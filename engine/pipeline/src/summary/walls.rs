//! What an analyst needs to know of a thinned solid.

use std::ops::Range;

use brepress_features::reduce::{Recipe, Record};
use serde::Serialize;

/// A sheet is in the middle of its wall if its offset is under this share of the thickness.
const MIDDLE_SHARE: f64 = 0.05;
/// It is on a face of its wall if the offset is half of the thickness, to within a hundredth.
const FACE_SHARES: Range<f64> = 0.49..0.51;

/// One face of a mid-surface.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sheet {
    /// That of its wall.
    pub thickness: f64,
    /// Where in its wall it lies: `middle`, `face`, or `offset` for anywhere else.
    pub side: &'static str,
    /// From the sheet to the middle of its wall, along `normal`.
    pub offset: f64,
    /// In mm².
    pub area: f64,
    /// A point on it, in the part's own coordinates.
    pub point: [f64; 3],
    /// Its normal there.
    pub normal: [f64; 3],
}

/// The section along a centre line.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Beam {
    /// In mm².
    pub area: f64,
    /// The second moments of area about the principal axes, in mm⁴, the greater first.
    pub moments: [f64; 2],
    /// The first of those axes, where the line starts.
    pub axis: [f64; 3],
}

/// The faces of the mid-surfaces that a removal makes.
pub(super) fn sheets(record: &Record) -> Vec<Sheet> {
    let mut all = Vec::new();
    for recipe in &record.recipes {
        let Recipe::Wall { sheets, .. } = recipe else {
            continue;
        };
        all.extend(sheets.iter().map(|sheet| Sheet {
            thickness: sheet.thickness,
            side: side_name(sheet.offset, sheet.thickness),
            offset: sheet.offset,
            area: sheet.area,
            point: sheet.point.into(),
            normal: sheet.normal.into(),
        }));
    }
    all
}

/// The sections of the centre lines that a removal makes.
pub(super) fn beams(record: &Record) -> Vec<Beam> {
    let mut all = Vec::new();
    for recipe in &record.recipes {
        if let Recipe::Beam { section, .. } = recipe {
            all.push(Beam {
                area: section.area,
                moments: section.moments,
                axis: section.axis.into(),
            });
        }
    }
    all
}

fn side_name(offset: f64, thickness: f64) -> &'static str {
    let share = (offset / thickness).abs();
    if share < MIDDLE_SHARE {
        "middle"
    } else if FACE_SHARES.contains(&share) {
        "face"
    } else {
        "offset"
    }
}
