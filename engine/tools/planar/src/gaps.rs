//! Finds the ends that meet nothing, and closes the small gaps beside them.
//!
//! ```text
//!     ---o  o---        ---o |          ---+-o
//!                            |             |
//!     end to end     end to curve      overshoot
//! ```
//!
//! An overshoot is dropped. Any other dangling end moves to the nearest end within the gap, or else
//! to the nearest curve. The marks must have been split, and must be split again afterwards.

use std::collections::BTreeMap;

use glam::DVec3;

use crate::end::End;
use crate::index::{Points, clusters};
use crate::tidy::{Fate, Ledger, Mark, Recipe};

/// A mark may close on itself if it is longer than this many gaps. The ends of a shorter one can be
/// near each other merely because it is short.
const MIN_LOOP_GAPS: f64 = 4.0;

/// Where a dangling end may move to.
#[derive(Clone, Copy)]
enum Target {
    End(End),
    OnCurve(DVec3),
}

impl Target {
    fn point(self, marks: &[Mark]) -> DVec3 {
        match self {
            Self::End(end) => end.point(marks),
            Self::OnCurve(point) => point,
        }
    }
}

#[derive(Clone, Copy)]
struct Candidate {
    target: Target,
    distance: f64,
}

impl Candidate {
    /// Any end is better than a curve. Of two of a kind, the nearer is better.
    fn is_better_than(&self, other: &Self) -> bool {
        match (self.target, other.target) {
            (Target::End(_), Target::OnCurve(_)) => true,
            (Target::OnCurve(_), Target::End(_)) => false,
            _ => self.distance < other.distance,
        }
    }
}

/// The ends that meet no other, in ascending order.
pub(crate) fn dangling(marks: &[Mark], recipe: &Recipe) -> Vec<End> {
    let points: Vec<_> = marks.iter().flat_map(|mark| mark.stroke.ends()).collect();
    let vertices = clusters(&points, recipe.junction(), |a, b| {
        let [a, b] = [a, b].map(End::from_index);
        recipe.may_meet(&marks[a.stroke()], &marks[b.stroke()])
    });
    let mut degrees = vec![0; points.len()];
    for &vertex in &vertices {
        degrees[vertex] += 1;
    }
    End::all(marks.len())
        .filter(|end| degrees[vertices[end.index()]] == 1)
        .collect()
}

/// Closes the gaps up to `gap` wide, and returns whether anything changed.
pub(crate) fn close(marks: &mut Vec<Mark>, gap: f64, recipe: &Recipe, ledger: &mut Ledger) -> bool {
    let mut loose = dangling(marks, recipe);
    let has_dropped = drop_overshoots(marks, &loose, gap, ledger);
    if has_dropped {
        // The marks are numbered anew, and what held an overshoot may dangle now.
        loose = dangling(marks, recipe);
    }
    let best = best_candidates(marks, &loose, gap, recipe);
    let has_moved = move_ends(marks, loose, &best, ledger);
    has_dropped || has_moved
}

/// Drops the short marks that dangle at just one end, and returns whether there were any.
fn drop_overshoots(marks: &mut Vec<Mark>, loose: &[End], gap: f64, ledger: &mut Ledger) -> bool {
    let count = marks.len();
    let mut id = 0;
    marks.retain(|mark| {
        let [start_dangles, finish_dangles] =
            End::both(id).map(|end| loose.binary_search(&end).is_ok());
        id += 1;
        let overshoots = start_dangles != finish_dangles && mark.stroke.length() <= gap;
        if overshoots {
            ledger.note(mark, Fate::Moved);
            ledger.closed.push((mark.stroke.at(0.5), mark.origin));
        }
        !overshoots
    });
    marks.len() < count
}

/// The best place to move to, for each dangling end that has one.
fn best_candidates(
    marks: &[Mark],
    loose: &[End],
    gap: f64,
    recipe: &Recipe,
) -> BTreeMap<End, Candidate> {
    let index = Points::new(loose.iter().map(|end| (end.point(marks), end.index())));
    let mut best = BTreeMap::new();
    for (id, mark) in marks.iter().enumerate() {
        for found in index.along(&mark.stroke, gap) {
            let end = End::from_index(found);
            if !recipe.may_meet(mark, &marks[end.stroke()]) {
                continue;
            }
            for target in targets_on(marks, id, end, gap, recipe) {
                let distance = end.point(marks).distance(target.point(marks));
                let candidate = Candidate { target, distance };
                if distance <= gap
                    && best
                        .get(&end)
                        .is_none_or(|known| candidate.is_better_than(known))
                {
                    best.insert(end, candidate);
                }
            }
        }
    }
    best
}

/// The places on mark `id` that an end may move to, however far away they are.
fn targets_on(marks: &[Mark], id: usize, end: End, gap: f64, recipe: &Recipe) -> Vec<Target> {
    let stroke = &marks[id].stroke;
    if end.stroke() == id {
        let may_close = stroke.length() > MIN_LOOP_GAPS * gap;
        return Vec::from_iter(may_close.then_some(Target::End(end.opposite())));
    }
    let mut targets = Vec::from(End::both(id).map(Target::End));
    targets.push(Target::OnCurve(stroke.nearest_point(end.point(marks))));
    // Moving onto the place of its own far end would shrink a mark to nothing.
    let far_end = end.opposite().point(marks);
    targets.retain(|target| target.point(marks).distance(far_end) > recipe.junction());
    targets
}

/// Returns whether any end has moved.
fn move_ends(
    marks: &mut [Mark],
    mut loose: Vec<End>,
    best: &BTreeMap<End, Candidate>,
    ledger: &mut Ledger,
) -> bool {
    // Of two dangling ends only one moves. Lines give way first, since they keep their kind of
    // shape.
    loose.sort_by_key(|end| !marks[end.stroke()].stroke.is_line());
    let mut is_pinned = vec![false; 2 * marks.len()];
    let mut has_moved = false;
    for end in loose {
        let Some(&Candidate { target, .. }) = best.get(&end) else {
            continue;
        };
        if is_pinned[end.index()] {
            continue;
        }
        // The target is looked up only now, since it may have moved itself.
        let point = target.point(marks);
        let mark = &mut marks[end.stroke()];
        let mut ends = mark.stroke.ends();
        *end.pick(ends.each_mut()) = point;
        let stroke = mark.stroke.with_ends(ends);
        if !stroke.is_sound() {
            continue;
        }
        if let Target::End(other) = target {
            is_pinned[other.index()] = true;
        }
        ledger.note(mark, Fate::Moved);
        ledger.closed.push((point, mark.origin));
        *mark = mark.redrawn(stroke);
        has_moved = true;
    }
    has_moved
}
