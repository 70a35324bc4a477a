//! What tidying did. The field names are the JSON keys.

use std::collections::BTreeMap;
use std::path::Path;

use brepress_planar::{Fate, Mark, Tidied};
use serde::Serialize;

use crate::figure::Figure;
use crate::regions::PlaneRegions;

/// The kinds of curve, in the order of the report's rows.
const KINDS: [&str; 5] = ["line", "arc", "circle", "ellipse", "spline"];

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
    pub(crate) fn new(figure: &Figure, tidied: &Tidied) -> Self {
        let mut warnings = Vec::new();
        if figure.marks.is_empty() {
            warnings.push("the drawing has no curves in model space".into());
        }
        let closed_gaps = tidied
            .ledger
            .closed
            .iter()
            .map(|(point, _)| point.to_array());
        let dangling_ends = tidied.dangling.iter().map(|point| point.to_array());
        Self {
            unit: figure.unit.name,
            curves: count_curves(figure, tidied),
            changed: tidied.ledger.fates.iter().flatten().count(),
            other_entities: figure.other_entities.clone(),
            regions: None,
            closed_gaps: closed_gaps.collect(),
            dangling_ends: dangling_ends.collect(),
            warnings,
        }
    }

    pub(crate) fn add_regions(&mut self, planes: &[PlaneRegions]) {
        let mut regions = Vec::new();
        for plane in planes {
            for face in &plane.regions.faces {
                regions.push(Region {
                    layer: plane.layer.clone(),
                    area: face.area(),
                    holes: face.loops.len() - 1,
                });
            }
        }
        self.regions = Some(regions);

        let outside: usize = planes.iter().map(|plane| plane.curves_outside).sum();
        if outside > 0 {
            self.warnings.push(format!(
                "{outside} curves lie outside the drawing's main plane, and bound no region"
            ));
        }
    }

    /// Names what a file of the other format lacks, if it lacks anything.
    pub(crate) fn warn_of_conversion(&mut self, path: &Path) {
        if self.other_entities.is_empty() {
            return;
        }
        let left_out: Vec<_> = self
            .other_entities
            .iter()
            .map(|(kind, count)| format!("{count} {kind}"))
            .collect();
        self.warnings.push(format!(
            "{} holds only the curves, and lacks: {}",
            path.display(),
            left_out.join(", ")
        ));
    }
}

/// A row for each kind of curve that occurs.
fn count_curves(figure: &Figure, tidied: &Tidied) -> Vec<CurveCounts> {
    let mut rows = KINDS.map(|kind| CurveCounts {
        kind,
        ..CurveCounts::default()
    });
    for (mark, fate) in figure.marks.iter().zip(&tidied.ledger.fates) {
        let counts = &mut rows[row_of(mark)];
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
    for mark in figure.marks_after(tidied) {
        rows[row_of(mark)].after += 1;
    }
    rows.into_iter()
        .filter(|counts| counts.before + counts.after > 0)
        .collect()
}

fn row_of(mark: &Mark) -> usize {
    let kind = mark.stroke.kind();
    KINDS
        .iter()
        .position(|&known| known == kind)
        .unwrap_or_default()
}
