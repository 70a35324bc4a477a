//! Divides curves where they cross or touch.
//!
//! ```text
//!        |                |              .--.
//!     ---+---          ---+---       ___(    )___
//!        |                           -----+-----
//!     crossing     end on a curve      tangency
//! ```
//!
//! 1. An index of all ends gives the contacts where an end lies on another curve.
//! 2. Curves are cut into nearly straight chords. An index of those gives the pairs that come
//!    close, and Newton's method finds where the curves meet within each pair.
//! 3. One meeting is often found several times, so the contacts between two curves are thinned
//!    out. Those at ends are always kept, since an end cannot be cut elsewhere.
//! 4. Each curve is cut at its contacts, unless that would leave a piece within twice the
//!    tolerance.
//!
//! Lines and arcs that run along each other must have been merged before.

use std::f64::consts::TAU;

use brepress_brep::{Bounds, Curve, mean, spaced};
use glam::DVec3;
use rayon::prelude::*;

use crate::end::End;
use crate::index::{Index, Points, near_segment};
use crate::meet::{meet, tangency};
use crate::stroke::Stroke;
use crate::tidy::{Fate, Ledger, Mark, Recipe, SAME_PLACE_TOLERANCES};

/// A curve strays from a chord by less than this share of it.
const BOW: f64 = 0.05;
/// Cutting lines gives at most about this many chords more than there are marks.
const EXTRA_CHORDS: usize = 20_000;
/// No single line is cut into more chords.
const MAX_LINE_CHORDS: usize = 64;
/// Two curves are tested for staying together at these shares of the way between two contacts.
const TOGETHER_SHARES: [f64; 3] = [0.3, 0.5, 0.7];
/// A tested point must be this share of that way from both contacts, where the curves meet anyway.
const MIN_SHARE_FROM_CONTACT: f64 = 0.1;

/// A nearly straight piece of a mark.
struct Chord {
    mark: usize,
    range: [f64; 2],
    ends: [DVec3; 2],
    /// What touches the piece comes this close to the straight line between its ends.
    reach: f64,
}

impl Chord {
    fn length(&self) -> f64 {
        self.ends[0].distance(self.ends[1])
    }
}

/// A place where two marks meet.
#[derive(Clone, Copy)]
struct Contact {
    /// In rising order.
    marks: [usize; 2],
    /// The parameter on each.
    at: [f64; 2],
    at_end: bool,
}

pub(crate) fn split(marks: Vec<Mark>, recipe: &Recipe, ledger: &mut Ledger) -> Vec<Mark> {
    let mut contacts = end_contacts(&marks, recipe);
    contacts.extend(crossings(&marks, recipe));
    // Contacts at ends come first, so that they stand for the crossings found beside them.
    contacts.par_sort_by_key(|contact| (contact.marks, !contact.at_end));

    let mut cuts = vec![Vec::new(); marks.len()];
    for between_two in contacts.chunk_by(|a, b| a.marks == b.marks) {
        for contact in distinct(&marks, between_two, recipe.tolerance) {
            for (mark, t) in contact.marks.into_iter().zip(contact.at) {
                cuts[mark].push(t);
            }
        }
    }

    let mut divided = Vec::with_capacity(marks.len());
    for (mark, cuts) in marks.into_iter().zip(cuts) {
        match pieces(&mark.stroke, cuts, recipe.tolerance) {
            Some(pieces) => {
                ledger.note(&mark, Fate::Divided);
                divided.extend(pieces.into_iter().map(|stroke| mark.redrawn(stroke)));
            }
            None => divided.push(mark),
        }
    }
    divided
}

/// Where the end of one mark lies on another. Whole circles have no ends.
fn end_contacts(marks: &[Mark], recipe: &Recipe) -> Vec<Contact> {
    let open_ends = End::all(marks.len()).filter(|end| !marks[end.stroke()].stroke.is_whole());
    let index = Points::new(open_ends.map(|end| (end.point(marks), end.index())));
    (0..marks.len())
        .into_par_iter()
        .flat_map_iter(|id| ends_on_mark(marks, id, &index, recipe))
        .collect()
}

fn ends_on_mark(marks: &[Mark], id: usize, ends: &Points, recipe: &Recipe) -> Vec<Contact> {
    let mark = &marks[id];
    let mut contacts = Vec::new();
    for index in ends.along(&mark.stroke, recipe.tolerance) {
        let end = End::from_index(index);
        let other = end.stroke();
        if other == id || !recipe.may_meet(mark, &marks[other]) {
            continue;
        }
        let (t, distance) = mark.stroke.nearest(end.point(marks));
        if distance <= recipe.tolerance {
            let mut contact = Contact {
                marks: [id, other],
                at: [t, end.pick(marks[other].stroke.range)],
                at_end: true,
            };
            if other < id {
                contact.marks.reverse();
                contact.at.reverse();
            }
            contacts.push(contact);
        }
    }
    contacts
}

/// Where marks cross or touch anywhere along them.
fn crossings(marks: &[Mark], recipe: &Recipe) -> Vec<Contact> {
    let chords = chords(marks, recipe.tolerance);
    let boxes = chords
        .iter()
        .map(|chord| Bounds::of(chord.ends).grown(chord.reach));
    let index = Index::new(boxes.zip(0..));
    (0..chords.len())
        .into_par_iter()
        .flat_map_iter(|id| crossings_with_later(marks, &chords, id, &index, recipe))
        .collect()
}

/// The contacts of one chord with those that come after it, so that each pair is tried once.
fn crossings_with_later(
    marks: &[Mark],
    chords: &[Chord],
    id: usize,
    index: &Index<Bounds>,
    recipe: &Recipe,
) -> Vec<Contact> {
    let chord = &chords[id];
    let mark = &marks[chord.mark];
    let mut contacts = Vec::new();
    for other_id in index.select(near_segment(chord.ends, chord.reach)) {
        let other = &chords[other_id];
        if other_id <= id || !recipe.may_meet(mark, &marks[other.mark]) {
            continue;
        }
        // Only a spline can cross itself, and not between neighbouring chords.
        let may_cross_itself = matches!(mark.stroke.curve, Curve::Spline(_)) && other_id > id + 1;
        if chord.mark != other.mark || may_cross_itself {
            add_contacts(marks, [chord, other], recipe.tolerance, &mut contacts);
        }
    }
    contacts
}

fn add_contacts(marks: &[Mark], [a, b]: [&Chord; 2], tolerance: f64, contacts: &mut Vec<Contact>) {
    let strokes @ [first, second] = [&marks[a.mark].stroke, &marks[b.mark].stroke];
    // Two crossings may share a pair of chords, so both ends of the curved one are tried.
    let starts = match (first.is_line(), second.is_line()) {
        (false, _) => &a.range[..],
        (true, false) => &b.range[..],
        (true, true) => &b.range[..1],
    };
    for &start in starts {
        let start_point;
        let guess = if first.is_line() {
            start_point = second.curve.point(start);
            [first.curve.project(start_point, Some(mean(a.range))), start]
        } else {
            start_point = first.curve.point(start);
            [
                start,
                second.curve.project(start_point, Some(mean(b.range))),
            ]
        };
        let crossing = meet(strokes, [a.range, b.range], guess, tolerance);
        // A tangency is the better point, unless the search for it has left these chords behind.
        let touch = tangency(strokes, crossing.unwrap_or(guess), tolerance).filter(|&[s, _]| {
            first.curve.point(s).distance(start_point) <= a.length() + b.length()
        });
        if let Some(at) = touch.or(crossing) {
            contacts.push(Contact {
                marks: [a.mark, b.mark],
                at,
                at_end: false,
            });
        }
    }
}

/// Long lines are cut too, since the box of a slanted one would take in much of the drawing.
fn chords(marks: &[Mark], tolerance: f64) -> Vec<Chord> {
    let total_length: f64 = marks.iter().map(|mark| mark.stroke.length()).sum();
    let line_chord = total_length / (marks.len() + EXTRA_CHORDS) as f64;
    let mut chords = Vec::new();
    for (mark, Mark { stroke, .. }) in marks.iter().enumerate() {
        let cuts = if stroke.is_line() {
            let count = (stroke.sweep() / line_chord) as usize;
            spaced(stroke.range, count.clamp(1, MAX_LINE_CHORDS)).collect()
        } else {
            stroke.cuts(f64::INFINITY)
        };
        let bow = if stroke.is_line() { 0.0 } else { BOW };
        for &range in cuts.array_windows() {
            let ends = range.map(|t| stroke.curve.point(t));
            let reach = tolerance + bow * ends[0].distance(ends[1]);
            chords.push(Chord {
                mark,
                range,
                ends,
                reach,
            });
        }
    }
    chords
}

/// Of the contacts between two marks, those at ends and the first of each other meeting.
fn distinct(marks: &[Mark], contacts: &[Contact], tolerance: f64) -> Vec<Contact> {
    let mut kept: Vec<Contact> = Vec::new();
    for &contact in contacts {
        let is_repeat = !contact.at_end
            && kept
                .iter()
                .any(|&known| are_one_meeting(marks, [known, contact], tolerance));
        if !is_repeat {
            kept.push(contact);
        }
    }
    kept
}

/// Whether the curves stay together from one contact to the other, as they do about a tangency.
fn are_one_meeting(marks: &[Mark], contacts: [Contact; 2], tolerance: f64) -> bool {
    let [first_id, second_id] = contacts[0].marks;
    let first = &marks[first_id].stroke;
    let second = &marks[second_id].stroke;
    let [from, to] = contacts.map(|contact| first.curve.point(contact.at[0]));
    let distance = from.distance(to);
    if distance <= tolerance {
        return true;
    }
    // A curve always stays together with itself, so the test below would say nothing.
    if first_id == second_id {
        return false;
    }
    TOGETHER_SHARES.iter().all(|&share| {
        let between = first.nearest_point(from.lerp(to, share));
        let from_contacts = between.distance(from).min(between.distance(to));
        from_contacts > MIN_SHARE_FROM_CONTACT * distance
            && second.distance(between) <= SAME_PLACE_TOLERANCES * tolerance
    })
}

/// None if no cut divides the stroke.
fn pieces(stroke: &Stroke, mut cuts: Vec<f64>, tolerance: f64) -> Option<Vec<Stroke>> {
    cuts.sort_by(f64::total_cmp);
    // A whole circle has no ends of its own, so it opens at its first cut.
    let [start, end] = if stroke.is_whole() {
        let first = *cuts.first()?;
        [first, first + TAU]
    } else {
        stroke.range
    };
    let mut kept = vec![start];
    for cut in cuts {
        let previous = kept[kept.len() - 1];
        if !is_tiny(stroke, [previous, cut], tolerance) && !is_tiny(stroke, [cut, end], tolerance) {
            kept.push(cut);
        }
    }
    kept.push(end);
    if kept == stroke.range {
        return None;
    }
    Some(
        kept.array_windows()
            .map(|&range| stroke.between(range))
            .collect(),
    )
}

/// The middle is tested too, since a long piece may end where it starts.
fn is_tiny(stroke: &Stroke, [from, to]: [f64; 2], tolerance: f64) -> bool {
    let start = stroke.curve.point(from);
    [from.midpoint(to), to]
        .iter()
        .all(|&t| stroke.curve.point(t).distance(start) <= SAME_PLACE_TOLERANCES * tolerance)
}
