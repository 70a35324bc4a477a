//! What tidying did. The field names are the JSON keys.

use std::collections::BTreeMap;

use serde::Serialize;

use super::figure::Figure;
use brepress_planar::{Fate, Tidied};

/// The outcome of tidying a drawing. Positions and areas are in the drawing's own unit.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct TidyReport {
    /// The drawing's unit, such as `mm` or `in`.
    pub unit: &'static str,
    /// A row for each kind of curve. Polylines and blocks count as the curves in them.
    pub curves: Vec<CurveCounts>,
    /// How many curves are not as they were.
    pub changed: usize,
    /// The entities that are no curves, by kind.
    pub other_entities: BTreeMap<String, usize>,
    /// None unless regions were asked for.
    pub regions: Option<Vec<Region>>,
    /// Where gaps were closed.
    pub closed_gaps: Vec<[f64; 3]>,
    /// The ends that meet nothing, if regions were asked for.
    pub dangling_ends: Vec<[f64; 3]>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// What became of the curves of one kind. Each counts under the first thing that happened to it.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct CurveCounts {
    /// `line`, `arc`, `circle`, `ellipse` or `spline`.
    pub kind: &'static str,
    /// In the input.
    pub before: usize,
    /// Wholly covered by others, and removed.
    pub duplicates: usize,
    /// Partly covered.
    pub overlapping: usize,
    /// Merged with one that continues it.
    pub merged: usize,
    /// Divided where others cross it.
    pub split: usize,
    /// Changed to close a gap.
    pub moved: usize,
    /// In the result.
    pub after: usize,
}

/// A face that curves enclose.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Region {
    /// None across layers.
    pub layer: Option<String>,
    /// Without its holes.
    pub area: f64,
    /// How many holes it has.
    pub holes: usize,
}

impl TidyReport {
    pub(super) fn new(figure: &Figure, tidied: &Tidied) -> Self {
        const KINDS: [&str; 5] = ["line", "arc", "circle", "ellipse", "spline"];
        let mut curves = KINDS.map(|kind| CurveCounts {
            kind,
            ..CurveCounts::default()
        });
        let row = |kind: &str| {
            KINDS
                .iter()
                .position(|known| *known == kind)
                .unwrap_or_default()
        };
        for (mark, fate) in figure.marks.iter().zip(&tidied.ledger.fates) {
            let counts = &mut curves[row(mark.stroke.kind())];
            counts.before += 1;
            match fate {
                Some(Fate::Duplicate) => counts.duplicates += 1,
                Some(Fate::Overlap) => counts.overlapping += 1,
                Some(Fate::Joined) => counts.merged += 1,
                Some(Fate::Divided) => counts.split += 1,
                Some(Fate::Moved) => counts.moved += 1,
                None => {}
            }
        }
        tidied
            .heirs(&figure.marks, 0..figure.marks.len())
            .iter()
            .for_each(|mark| curves[row(mark.stroke.kind())].after += 1);
        Self {
            unit: figure.unit.name,
            curves: curves
                .into_iter()
                .filter(|counts| counts.before + counts.after > 0)
                .collect(),
            changed: tidied.ledger.fates.iter().flatten().count(),
            other_entities: figure.others.clone(),
            closed_gaps: tidied
                .ledger
                .closed
                .iter()
                .map(|(point, _)| point.to_array())
                .collect(),
            dangling_ends: tidied
                .dangling
                .iter()
                .map(|point| point.to_array())
                .collect(),
            ..Self::default()
        }
    }
}
