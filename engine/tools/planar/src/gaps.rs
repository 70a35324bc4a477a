//! Finds the ends that meet nothing, and closes the small gaps beside them.

use glam::DVec3;

use super::index::{Points, clusters};
use super::tidy::{Fate, Ledger, Mark, Recipe};

/// The ends, numbered two to a mark, that meet no other. The marks must have been split.
pub(super) fn dangling(marks: &[Mark], recipe: &Recipe) -> Vec<usize> {
    let ends: Vec<_> = marks.iter().flat_map(|mark| mark.stroke.ends()).collect();
    let vertices = clusters(&ends, recipe.junction(), |a, b| {
        recipe.may_meet(&marks[a / 2], &marks[b / 2])
    });
    let mut degrees = vec![0; ends.len()];
    vertices.iter().for_each(|&vertex| degrees[vertex] += 1);
    (0..ends.len())
        .filter(|&end| degrees[vertices[end]] == 1)
        .collect()
}

/// Drops short overshoots, and moves each dangling end onto the nearest end, or else curve, within `gap`.
/// Returns whether anything changed.
pub(super) fn close(marks: &mut Vec<Mark>, gap: f64, recipe: &Recipe, ledger: &mut Ledger) -> bool {
    let (loose, count) = (dangling(marks, recipe), marks.len());
    let mut index = 0..;
    marks.retain(|mark| {
        let id = index.next().unwrap_or_default();
        let loose_ends = (2 * id..2 * id + 2)
            .filter(|end| loose.binary_search(end).is_ok())
            .count();
        let overshoots = loose_ends == 1 && mark.stroke.length() <= gap;
        if overshoots {
            ledger.note(mark, Fate::Moved);
            ledger.closed.push((mark.stroke.at(0.5), mark.origin));
        }
        !overshoots
    });
    let mut loose = if marks.len() < count {
        dangling(marks, recipe)
    } else {
        loose
    };
    let point = |marks: &[Mark], end: usize| marks[end / 2].stroke.ends()[end % 2];

    let index = Points::new(loose.iter().map(|&end| (point(marks, end), end)));
    let mut targets = std::collections::BTreeMap::<usize, (bool, f64, DVec3, Option<usize>)>::new();
    for (id, mark) in marks.iter().enumerate() {
        for end in index
            .along(&mark.stroke, gap)
            .into_iter()
            .filter(|end| recipe.may_meet(mark, &marks[end / 2]))
        {
            let (from, is_own) = (point(marks, end), end / 2 == id);
            let ends = (2 * id..2 * id + 2)
                .filter(|&other| other != end && (!is_own || mark.stroke.length() > 4.0 * gap));
            let foot =
                (!is_own).then(|| (mark.stroke.curve.point(mark.stroke.nearest(from).0), None));
            for (to, other) in ends
                .map(|other| (point(marks, other), Some(other)))
                .chain(foot)
            {
                let offer = (other.is_none(), from.distance(to), to, other);
                let collapses = !is_own && to.distance(point(marks, end ^ 1)) <= recipe.junction();
                if offer.1 <= gap
                    && !collapses
                    && targets
                        .get(&end)
                        .is_none_or(|best| (offer.0, offer.1) < (best.0, best.1))
                {
                    targets.insert(end, offer);
                }
            }
        }
    }

    // Of two dangling ends only one moves, and lines give way first, since they keep their kind of shape.
    loose.sort_by_key(|end| marks[end / 2].stroke.kind() != "line");
    let mut pinned = vec![false; 2 * marks.len()];
    let mut changed = marks.len() < count;
    for end in loose {
        let Some(&(_, _, foot, other)) = targets.get(&end).filter(|_| !pinned[end]) else {
            continue;
        };
        let mut ends = marks[end / 2].stroke.ends();
        ends[end % 2] = other.map_or(foot, |other| point(marks, other));
        let stroke = marks[end / 2].stroke.with_ends(ends);
        if stroke.is_sound() {
            other.into_iter().for_each(|other| pinned[other] = true);
            ledger.note(&marks[end / 2], Fate::Moved);
            ledger.closed.push((ends[end % 2], marks[end / 2].origin));
            marks[end / 2] = marks[end / 2].redrawn(stroke);
            changed = true;
        }
    }
    changed
}
