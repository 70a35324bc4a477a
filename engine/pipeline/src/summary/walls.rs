//! What an analyst needs to know of a thinned solid.

use serde::Serialize;

use brepress_features::reduce::{Recipe, Record};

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

pub(super) fn walls(record: &Record) -> (Vec<Sheet>, Vec<Beam>) {
    let (mut all, mut beams) = (Vec::new(), Vec::new());
    for recipe in &record.recipes {
        match recipe {
            Recipe::Wall { sheets, .. } => all.extend(sheets.iter().map(|sheet| Sheet {
                thickness: sheet.thickness,
                side: match (sheet.offset / sheet.thickness).abs() {
                    ..0.05 => "middle",
                    0.49..0.51 => "face",
                    _ => "offset",
                },
                offset: sheet.offset,
                area: sheet.area,
                point: sheet.point.into(),
                normal: sheet.normal.into(),
            })),
            Recipe::Beam { section, .. } => beams.push(Beam {
                area: section.area,
                moments: section.moments,
                axis: section.axis.into(),
            }),
            Recipe::Sheet { .. } | Recipe::Blend { .. } => {}
        }
    }
    (all, beams)
}
