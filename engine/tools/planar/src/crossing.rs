//! Divides curves where they cross or touch.

use std::f64::consts::TAU;

use glam::{DMat2, DVec2, DVec3};
use rayon::prelude::*;

use super::Stroke;
use super::index::{Index, Points, near_segment};
use super::tidy::{Fate, Ledger, Mark, Recipe};
use brepress_brep::{Bounds, Curve, mean, spaced};

/// At a tangency each step only halves the distance.
const ITERATIONS: usize = 40;
/// A curve strays from a chord by less than this share of it.
const BOW: f64 = 0.05;

/// A nearly straight piece of a mark.
struct Chord {
    mark: usize,
    range: [f64; 2],
    ends: [DVec3; 2],
    reach: f64,
}

/// Two marks with their parameters, in rising order.
#[derive(Clone, Copy)]
struct Contact {
    sides: [(usize, f64); 2],
    at_end: bool,
}

pub(super) fn split(marks: Vec<Mark>, recipe: &Recipe, ledger: &mut Ledger) -> Vec<Mark> {
    let mut contacts = end_contacts(&marks, recipe);
    contacts.extend(crossings(&marks, recipe));
    let pair = |contact: &Contact| contact.sides.map(|side| side.0);
    contacts.par_sort_by_key(|contact| (pair(contact), !contact.at_end));
    let mut cuts = vec![Vec::new(); marks.len()];
    for between_two in contacts.chunk_by(|a, b| pair(a) == pair(b)) {
        let mut distinct: Vec<Contact> = Vec::new();
        for &contact in between_two {
            if contact.at_end
                || !distinct
                    .iter()
                    .any(|&known| is_same(&marks, [known, contact], recipe.tolerance))
            {
                distinct.push(contact);
            }
        }
        distinct
            .iter()
            .flat_map(|contact| contact.sides)
            .for_each(|(mark, t)| cuts[mark].push(t));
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
    let open = marks
        .iter()
        .enumerate()
        .filter(|(_, mark)| !mark.stroke.is_whole());
    let ends =
        Points::new(open.flat_map(|(id, mark)| mark.stroke.ends().into_iter().zip(2 * id..)));
    let on_mark = |(id, mark): (usize, &Mark)| {
        let touch = |end: usize| {
            let other = &marks[end / 2];
            if end / 2 == id || !recipe.may_meet(mark, other) {
                return None;
            }
            let (t, distance) = mark.stroke.nearest(other.stroke.ends()[end % 2]);
            let (here, there) = ((id, t), (end / 2, other.stroke.range[end % 2]));
            let sides = if id < end / 2 {
                [here, there]
            } else {
                [there, here]
            };
            (distance <= recipe.tolerance).then_some(Contact {
                sides,
                at_end: true,
            })
        };
        ends.along(&mark.stroke, recipe.tolerance)
            .into_iter()
            .filter_map(touch)
            .collect::<Vec<_>>()
    };
    marks
        .par_iter()
        .enumerate()
        .flat_map_iter(on_mark)
        .collect()
}

fn crossings(marks: &[Mark], recipe: &Recipe) -> Vec<Contact> {
    let chords = chords(marks, recipe.tolerance);
    let index = Index::new(
        chords
            .iter()
            .map(|chord| Bounds::of(chord.ends).grown(chord.reach))
            .zip(0..),
    );
    let on_chord = |(id, a): (usize, &Chord)| {
        let near = index.select(near_segment(a.ends, a.reach)).into_iter();
        let others = near
            .filter(|&other| other > id)
            .map(|other| (other, &chords[other]));
        let mut found = Vec::new();
        for (other, b) in others.filter(|(_, b)| recipe.may_meet(&marks[a.mark], &marks[b.mark])) {
            let strokes = [a, b].map(|chord| &marks[chord.mark].stroke);
            // Only a spline can cross itself, and not between neighbouring chords.
            if a.mark == b.mark
                && (other <= id + 1 || !matches!(strokes[0].curve, Curve::Spline(_)))
            {
                continue;
            }
            let straight = strokes
                .iter()
                .all(|stroke| matches!(stroke.curve, Curve::Line { .. }));
            let curved = usize::from(matches!(strokes[0].curve, Curve::Line { .. }));
            // Two crossings may share a pair of chords, so both ends of the curved one are tried.
            for start in [a, b][curved]
                .range
                .into_iter()
                .take(if straight { 1 } else { 2 })
            {
                let mut at = [a, b].map(|chord| mean(chord.range));
                at[curved] = start;
                let near = strokes[curved].curve.point(start);
                at[1 - curved] = strokes[1 - curved]
                    .curve
                    .project(near, Some(at[1 - curved]));
                let met = meet(strokes, [a.range, b.range], at, recipe.tolerance);
                let near_by = a.ends[0].distance(a.ends[1]) + b.ends[0].distance(b.ends[1]);
                let is_here =
                    |at: &[f64; 2]| strokes[0].curve.point(at[0]).distance(near) <= near_by;
                let met = tangency(strokes, met.unwrap_or(at), recipe.tolerance)
                    .filter(is_here)
                    .or(met);
                found.extend(met.map(|[s, t]| Contact {
                    sides: [(a.mark, s), (b.mark, t)],
                    at_end: false,
                }));
            }
        }
        found
    };
    chords
        .par_iter()
        .enumerate()
        .flat_map_iter(on_chord)
        .collect()
}

/// Long lines are cut too, since the box of a slanted one would take in much of the drawing.
fn chords(marks: &[Mark], tolerance: f64) -> Vec<Chord> {
    let longest =
        marks.iter().map(|mark| mark.stroke.length()).sum::<f64>() / (marks.len() + 20_000) as f64;
    let mut chords = Vec::new();
    for (mark, Mark { stroke, .. }) in marks.iter().enumerate() {
        let (cuts, bow) = match stroke.curve {
            Curve::Line { .. } => (
                spaced(
                    stroke.range,
                    ((stroke.sweep() / longest) as usize).clamp(1, 64),
                )
                .collect(),
                0.0,
            ),
            _ => (stroke.cuts(f64::INFINITY), BOW),
        };
        chords.extend(cuts.array_windows().map(|&range| {
            let ends = range.map(|t| stroke.curve.point(t));
            Chord {
                mark,
                range,
                ends,
                reach: tolerance + bow * ends[0].distance(ends[1]),
            }
        }));
    }
    chords
}

/// Newton's method, held inside two ranges. Returns the nearest approach if it is within the tolerance.
fn meet(
    strokes: [&Stroke; 2],
    ranges: [[f64; 2]; 2],
    mut at: [f64; 2],
    tolerance: f64,
) -> Option<[f64; 2]> {
    let mut best = (f64::INFINITY, at);
    for round in 0..ITERATIONS {
        at = [0, 1].map(|side| at[side].max(ranges[side][0]).min(ranges[side][1]));
        let [(p, dp), (q, dq)] = [0, 1].map(|side| strokes[side].curve.jet(at[side]));
        let distance = p.distance(q);
        if distance < best.0 {
            best = (distance, at);
        } else if at == best.1 || (round > 6 && best.0 > 100.0 * tolerance) {
            break;
        }
        let metric = DMat2::from_cols_array(&[dp.dot(dp), -dp.dot(dq), -dp.dot(dq), dq.dot(dq)]);
        let step = metric.inverse() * DVec2::new((q - p).dot(dp), (p - q).dot(dq));
        if distance < 1e-9 * tolerance || !step.is_finite() {
            break;
        }
        at = [at[0] + step.x, at[1] + step.y];
    }
    (best.0 <= tolerance).then_some(best.1)
}

/// Curves that touch are within the tolerance for some way. The one point that stands for all of it is where
/// they are parallel.
fn tangency([a, b]: [&Stroke; 2], [mut s, mut t]: [f64; 2], tolerance: f64) -> Option<[f64; 2]> {
    /// Two chords that touch turn no further apart than this.
    const SHALLOW: f64 = 0.45;
    let skew = |s: f64, t: f64| {
        let (point, along) = a.curve.jet(s);
        let t = b.curve.project(point, Some(t));
        (t, along.normalize().cross(b.curve.jet(t).1.normalize()))
    };
    for _ in 0..6 {
        let (step, (foot, here)) = (tolerance / a.curve.jet(s).1.length(), skew(s, t));
        let change = (skew(s + step, foot).1 - here) / step;
        (s, t) = (s - here.dot(change) / change.length_squared(), foot);
        if here.length() > SHALLOW || !s.is_finite() {
            return None;
        }
    }
    let [s, t] = [a.held(s), b.held(skew(s, t).0)];
    (a.curve.point(s).distance(b.curve.point(t)) <= tolerance).then_some([s, t])
}

/// Whether the curves stay together from one contact to the other, as they do about a tangency.
fn is_same(marks: &[Mark], contacts: [Contact; 2], tolerance: f64) -> bool {
    let [first, second] = contacts[0].sides.map(|(mark, _)| &marks[mark].stroke);
    let [from, to] = contacts.map(|contact| first.curve.point(contact.sides[0].1));
    if from.distance(to) <= tolerance || std::ptr::eq(first, second) {
        return from.distance(to) <= tolerance;
    }
    [0.3, 0.5, 0.7].iter().all(|&share| {
        let between = first.curve.point(first.nearest(from.lerp(to, share)).0);
        // The nearest point must not be one of the contacts themselves.
        between.distance(from).min(between.distance(to)) > 0.1 * from.distance(to)
            && second.nearest(between).1 <= 2.0 * tolerance
    })
}

/// None if no cut divides the stroke.
fn pieces(stroke: &Stroke, mut cuts: Vec<f64>, tolerance: f64) -> Option<Vec<Stroke>> {
    cuts.sort_by(f64::total_cmp);
    let is_tiny = |from: f64, to: f64| {
        [from.midpoint(to), to]
            .iter()
            .all(|&t| stroke.curve.point(t).distance(stroke.curve.point(from)) <= 2.0 * tolerance)
    };
    let [start, end] = if stroke.is_whole() {
        [*cuts.first()?, cuts[0] + TAU]
    } else {
        stroke.range
    };
    let mut kept = vec![start];
    for cut in cuts {
        if !is_tiny(kept[kept.len() - 1], cut) && !is_tiny(cut, end) {
            kept.push(cut);
        }
    }
    kept.push(end);
    (kept[..] != stroke.range).then(|| {
        kept.array_windows()
            .map(|&range| stroke.between(range))
            .collect()
    })
}
