//! The steps of tidying in order, and the account of what they changed.
//!
//! 1. What is drawn twice is removed, and lines and arcs that continue each other are joined.
//! 2. If asked for, curves are split where they cross or touch.
//! 3. If asked for, gaps are closed. That moves curves, so the steps then start again.
//! 4. Curves that have come out as they went in are marked as unchanged.

use std::cmp::Ordering;
use std::ops::Range;

use glam::DVec3;

use crate::index::Points;
use crate::stroke::Stroke;
use crate::{crossing, gaps, overlap};

/// A joined curve can overlap one that its parts did not. That settles in a round or two.
const ROUNDS: usize = 6;
/// Two places that may each be off by the tolerance cannot be told apart within this many of it.
pub(crate) const SAME_PLACE_TOLERANCES: f64 = 2.0;

/// A stroke of a drawing.
#[derive(Clone, Debug)]
pub struct Mark {
    pub stroke: Stroke,
    pub pen: usize,
    /// The place in the input of the mark that it descends from.
    pub origin: usize,
    /// Whether it is still that mark.
    pub intact: bool,
}

/// Marks are joined only if they have the same pen.
///
/// Where pens overlap, the higher rank keeps the stretch.
#[derive(Clone, Copy, Debug)]
pub struct Pen {
    pub layer: usize,
    pub rank: u64,
}

pub struct Recipe<'a> {
    pub pens: &'a [Pen],
    pub tolerance: f64,
    pub across_layers: bool,
    pub split: bool,
    /// Gaps up to this are closed, after splitting.
    pub gap: Option<f64>,
}

/// The first thing that happened to a curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    Duplicate,
    Overlap,
    Joined,
    Divided,
    Moved,
}

#[derive(Default)]
pub struct Ledger {
    /// For each input. None where it stays as it is.
    pub fates: Vec<Option<Fate>>,
    /// What was drawn twice.
    pub removed: Vec<Stroke>,
    /// Where gaps were closed, each with the input that changed for it.
    pub closed: Vec<(DVec3, usize)>,
}

pub struct Tidied {
    /// In the order of their origins.
    pub marks: Vec<Mark>,
    pub ledger: Ledger,
    /// Known only where gaps were looked for.
    pub dangling: Vec<DVec3>,
}

impl Mark {
    pub fn new(stroke: Stroke, pen: usize, origin: usize) -> Self {
        Self {
            stroke,
            pen,
            origin,
            intact: true,
        }
    }

    pub(crate) fn redrawn(&self, stroke: Stroke) -> Self {
        Self {
            stroke,
            intact: false,
            ..*self
        }
    }
}

impl Tidied {
    /// Whether any of these inputs has changed.
    pub fn changes(&self, inputs: Range<usize>) -> bool {
        self.ledger.fates[inputs].iter().any(Option::is_some)
    }

    /// What stands for these inputs now, including those that took no part.
    pub fn heirs<'a>(&'a self, input: &'a [Mark], inputs: Range<usize>) -> Vec<&'a Mark> {
        let first = self
            .marks
            .partition_point(|mark| mark.origin < inputs.start);
        let mut rest = &self.marks[first..];
        let mut heirs = Vec::new();
        for origin in inputs {
            let count = rest.iter().take_while(|mark| mark.origin == origin).count();
            if self.ledger.fates[origin].is_some() {
                heirs.extend(&rest[..count]);
            } else {
                heirs.push(&input[origin]);
            }
            rest = &rest[count..];
        }
        heirs
    }
}

impl Ledger {
    pub(crate) fn note(&mut self, mark: &Mark, fate: Fate) {
        self.fates[mark.origin].get_or_insert(fate);
    }
}

impl Recipe<'_> {
    pub(crate) fn may_meet(&self, a: &Mark, b: &Mark) -> bool {
        self.across_layers || self.pens[a.pen].layer == self.pens[b.pen].layer
    }

    /// The mark that keeps a shared stretch comes first.
    pub(crate) fn precedence(&self, a: &Mark, b: &Mark) -> Ordering {
        self.pens[b.pen]
            .rank
            .cmp(&self.pens[a.pen].rank)
            .then(a.pen.cmp(&b.pen))
    }

    /// Ends this close are one vertex: each may be off by the tolerance, and so may a cut.
    pub fn junction(&self) -> f64 {
        3.0 * self.tolerance
    }
}

/// Each input's origin must be its own place.
///
/// Those that `takes_part` refuses stay as they are, and are left out.
pub fn tidy(input: &[Mark], takes_part: impl Fn(&Mark) -> bool, recipe: &Recipe) -> Tidied {
    let mut ledger = Ledger {
        fates: vec![None; input.len()],
        ..Ledger::default()
    };
    let mut marks: Vec<_> = input
        .iter()
        .filter(|mark| takes_part(mark))
        .cloned()
        .collect();
    overlap::remove_twins(&mut marks, recipe, &mut ledger);
    for round in 0..ROUNDS {
        for _ in 0..ROUNDS {
            let is_reshaped = overlap::remove_overlaps(&mut marks, recipe, &mut ledger);
            if !is_reshaped {
                break;
            }
        }
        if recipe.split {
            marks = crossing::split(marks, recipe, &mut ledger);
            overlap::remove_twins(&mut marks, recipe, &mut ledger);
        }
        // The last round closes no gaps, since nothing would split what it moved.
        let has_closed_gaps = match recipe.gap {
            Some(gap) if round + 1 < ROUNDS => gaps::close(&mut marks, gap, recipe, &mut ledger),
            _ => false,
        };
        if !has_closed_gaps {
            break;
        }
    }
    if recipe.split {
        reconcile(input, &mut marks, &mut ledger, recipe.junction());
    }
    let loose = if recipe.gap.is_some() {
        gaps::dangling(&marks, recipe)
    } else {
        Vec::new()
    };
    let dangling = loose.into_iter().map(|end| end.point(&marks)).collect();
    Tidied {
        marks,
        ledger,
        dangling,
    }
}

/// Curves that were joined and then divided in the same places have not changed.
fn reconcile(input: &[Mark], marks: &mut [Mark], ledger: &mut Ledger, reach: f64) {
    let changed = input
        .iter()
        .filter(|mark| ledger.fates[mark.origin].is_some());
    let anchors = Points::new(changed.map(|mark| (mark.stroke.anchor(), mark.origin)));
    let mut restored = vec![false; input.len()];
    for mark in marks.iter_mut().filter(|mark| !mark.intact) {
        let nearby = anchors.within(mark.stroke.anchor(), reach);
        let same =
            nearby.filter(|&origin| !restored[origin] && are_alike(&input[origin], mark, reach));
        if let Some(origin) = same.min() {
            restored[origin] = true;
            mark.origin = origin;
            mark.intact = true;
        }
    }
    // One that is restored may still have handed down other pieces.
    for mark in marks.iter().filter(|mark| !mark.intact) {
        restored[mark.origin] = false;
    }
    for (fate, is_restored) in ledger.fates.iter_mut().zip(restored) {
        if is_restored {
            *fate = None;
        }
    }
    ledger
        .closed
        .retain(|(_, origin)| ledger.fates[*origin].is_some());
    marks.sort_by_key(|mark| mark.origin);
}

fn are_alike(old: &Mark, new: &Mark, reach: f64) -> bool {
    old.pen == new.pen
        && old.stroke.kind() == new.stroke.kind()
        && old.stroke.coincides(&new.stroke, reach)
}
