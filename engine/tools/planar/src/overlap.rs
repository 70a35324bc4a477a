//! Removes what is drawn twice, and joins lines and arcs that continue each other.
//!
//! The longest curve, the *carrier*, claims all that lie on its line or circle and reach it,
//! directly or through each other. Measuring from that one carrier keeps a gently bending chain of
//! short lines from being straightened link by link. Each such group is then redrawn by
//! [`Carrier::redraw`].
//!
//! Splines and ellipses are neither shortened nor joined. Only exact twins are removed.

use std::collections::BTreeMap;

use brepress_brep::Curve;

use crate::carrier::Carrier;
use crate::index::{Points, clusters};
use crate::stroke::Stroke;
use crate::tidy::{Fate, Ledger, Mark, Recipe};

/// Marks that lie along one line or circle and hang together.
struct Group {
    carrier: usize,
    /// The carrier is one of them.
    members: Vec<usize>,
}

/// Returns whether any mark has a new shape, which may overlap others in its turn.
pub(crate) fn remove_overlaps(marks: &mut Vec<Mark>, recipe: &Recipe, ledger: &mut Ledger) -> bool {
    let mut new_strokes: BTreeMap<usize, Vec<Stroke>> = BTreeMap::new();
    let mut stays = vec![true; marks.len()];
    for group in groups(marks, recipe) {
        for &member in &group.members {
            stays[member] = false;
        }
        let carrier = Carrier::new(marks, group.carrier, recipe);
        for piece in carrier.redraw(group.members, ledger) {
            match piece.stroke {
                Some(stroke) => new_strokes.entry(piece.mark).or_default().push(stroke),
                None => stays[piece.mark] = true,
            }
        }
    }

    let is_reshaped = !new_strokes.is_empty();
    let old_marks = std::mem::replace(marks, Vec::with_capacity(stays.len()));
    for (id, mark) in old_marks.into_iter().enumerate() {
        if stays[id] {
            marks.push(mark);
        } else if let Some(strokes) = new_strokes.remove(&id) {
            marks.extend(strokes.into_iter().map(|stroke| mark.redrawn(stroke)));
        }
    }
    is_reshaped
}

fn is_line_or_arc(mark: &Mark) -> bool {
    matches!(mark.stroke.curve, Curve::Line { .. } | Curve::Circle { .. })
}

/// Of splines and ellipses, only those go that another covers exactly.
pub(crate) fn remove_twins(marks: &mut Vec<Mark>, recipe: &Recipe, ledger: &mut Ledger) {
    let mut ids: Vec<_> = (0..marks.len())
        .filter(|&id| !is_line_or_arc(&marks[id]))
        .collect();
    // The first of each cluster is the one that stays.
    ids.sort_by(|&a, &b| recipe.precedence(&marks[a], &marks[b]));
    let anchors: Vec<_> = ids.iter().map(|&id| marks[id].stroke.anchor()).collect();
    let leaders = clusters(&anchors, recipe.tolerance, |a, b| {
        let [a, b] = [a, b].map(|place| &marks[ids[place]]);
        recipe.may_meet(a, b) && a.stroke.coincides(&b.stroke, recipe.tolerance)
    });

    let mut stays = vec![true; marks.len()];
    for (place, &id) in ids.iter().enumerate() {
        if leaders[place] != place {
            stays[id] = false;
            ledger.note(&marks[id], Fate::Duplicate);
            ledger.removed.push(marks[id].stroke.clone());
        }
    }
    let mut stays = stays.into_iter();
    marks.retain(|_| stays.next().unwrap_or(true));
}

/// The groups of lines and arcs that have more than one member.
fn groups(marks: &[Mark], recipe: &Recipe) -> Vec<Group> {
    let ids: Vec<_> = (0..marks.len())
        .filter(|&id| is_line_or_arc(&marks[id]))
        .collect();
    let ends = Points::new(
        ids.iter()
            .flat_map(|&id| marks[id].stroke.ends().map(|end| (end, id))),
    );
    let mut longest_first: Vec<_> = ids
        .into_iter()
        .map(|id| (marks[id].stroke.length(), id))
        .collect();
    longest_first.sort_by(|(a, _), (b, _)| b.total_cmp(a));

    let mut claimed = vec![false; marks.len()];
    let mut groups = Vec::new();
    for (_, carrier) in longest_first {
        if claimed[carrier] {
            continue;
        }
        let members = claim_members(marks, carrier, &ends, recipe, &mut claimed);
        if members.len() > 1 {
            groups.push(Group { carrier, members });
        }
    }
    groups
}

/// Searches along a carrier for the ends of marks that lie on it. Each such mark may lengthen the
/// stretch that is to be searched.
fn claim_members(
    marks: &[Mark],
    id: usize,
    ends: &Points,
    recipe: &Recipe,
    claimed: &mut [bool],
) -> Vec<usize> {
    let carrier = Carrier::new(marks, id, recipe);
    let stroke = &marks[id].stroke;
    claimed[id] = true;
    let mut members = vec![id];
    let [mut low, mut high] = stroke.range;
    let mut unsearched = vec![stroke.range];
    while let Some(stretch) = unsearched.pop() {
        for other in ends.along(&stroke.between(stretch), recipe.tolerance) {
            if claimed[other]
                || !recipe.may_meet(&marks[id], &marks[other])
                || !carrier.carries(other)
            {
                continue;
            }
            claimed[other] = true;
            members.push(other);

            let [from, to] = carrier.range_near(other, stretch);
            let is_all_round = carrier.period.is_some_and(|period| high - low >= period);
            if from < low && !is_all_round {
                unsearched.push([from, low]);
            }
            if to > high && !is_all_round {
                unsearched.push([high, to]);
            }
            low = low.min(from);
            high = high.max(to);
        }
    }
    members
}
