//! Removes what is drawn twice, and joins lines and arcs that continue each other.
//!
//! The longest curve claims all that lie on its line or circle and reach it. Measuring from that one
//! carrier keeps a gently bending chain of short lines from being straightened link by link.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use super::Stroke;
use super::index::{Points, clusters};
use super::tidy::{Fate, Ledger, Mark, Recipe};
use brepress_brep::{Curve, spaced};

/// Short arcs can lie within the tolerance of each other with radii that differ by this share, as they do
/// when one comes from a rounded bulge.
const RADIUS_SHARE: f64 = 1e-3;

/// A stretch of a carrier, and the mark that draws it.
#[derive(Clone, Copy)]
struct Span {
    range: [f64; 2],
    mark: usize,
}

/// Returns the new marks, and whether any of them has a new shape, which may overlap others in its turn.
pub(super) fn remove_overlaps(
    marks: Vec<Mark>,
    recipe: &Recipe,
    ledger: &mut Ledger,
) -> (Vec<Mark>, bool) {
    let plain = (0..marks.len())
        .filter(|&mark| is_plain(&marks[mark]))
        .collect();
    let mut heirs: BTreeMap<usize, Vec<Stroke>> = BTreeMap::new();
    let mut stays = vec![true; marks.len()];

    for (carrier, members) in groups(&marks, plain, recipe) {
        members.iter().for_each(|&mark| stays[mark] = false);
        for (heir, stroke) in
            Track::new(&marks, &marks[carrier].stroke, recipe).redraw(members, ledger)
        {
            match stroke {
                Some(stroke) => heirs.entry(heir).or_default().push(stroke),
                None => stays[heir] = true,
            }
        }
    }

    let reshaped = !heirs.is_empty();
    let mut left = Vec::with_capacity(marks.len());
    for (index, mark) in marks.into_iter().enumerate() {
        if stays[index] {
            left.push(mark);
        } else {
            left.extend(
                heirs
                    .remove(&index)
                    .into_iter()
                    .flatten()
                    .map(|stroke| mark.redrawn(stroke)),
            );
        }
    }
    (left, reshaped)
}

fn is_plain(mark: &Mark) -> bool {
    matches!(mark.stroke.curve, Curve::Line { .. } | Curve::Circle { .. })
}

/// Of splines and ellipses, only those go that another covers exactly.
pub(super) fn remove_twins(marks: &mut Vec<Mark>, recipe: &Recipe, ledger: &mut Ledger) {
    let mut free_form: Vec<_> = marks
        .iter()
        .enumerate()
        .filter(|(_, mark)| !is_plain(mark))
        .collect();
    free_form.sort_by(|a, b| recipe.precedence(a.1, b.1));
    let anchors: Vec<_> = free_form
        .iter()
        .map(|(_, mark)| mark.stroke.anchor())
        .collect();
    let alike = |a: usize, b: usize| {
        let [a, b] = [a, b].map(|index| free_form[index].1);
        recipe.may_meet(a, b) && a.stroke.coincides(&b.stroke, recipe.tolerance)
    };
    let mut stays = vec![true; marks.len()];
    for (index, leader) in clusters(&anchors, recipe.tolerance, alike)
        .into_iter()
        .enumerate()
    {
        let (place, mark) = free_form[index];
        if leader != index {
            stays[place] = false;
            ledger.note(mark, Fate::Duplicate);
            ledger.removed.push(mark.stroke.clone());
        }
    }
    let mut stays = stays.into_iter();
    marks.retain(|_| stays.next().unwrap_or(true));
}

/// Each carrier with all its members, where it has several.
fn groups(marks: &[Mark], plain: Vec<usize>, recipe: &Recipe) -> Vec<(usize, Vec<usize>)> {
    let ends = Points::new(
        plain
            .iter()
            .flat_map(|&mark| marks[mark].stroke.ends().map(|end| (end, mark))),
    );
    let mut by_length: Vec<_> = plain
        .into_iter()
        .map(|mark| (marks[mark].stroke.length(), mark))
        .collect();
    by_length.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut claimed, mut groups) = (vec![false; marks.len()], Vec::new());
    for (_, seed) in by_length {
        if std::mem::replace(&mut claimed[seed], true) {
            continue;
        }
        let track = Track::new(marks, &marks[seed].stroke, recipe);
        let (mut members, mut reach) = (vec![seed], track.carrier.range);
        let mut unseen = vec![reach];
        while let Some(stretch) = unseen.pop() {
            for other in ends.along(&track.carrier.between(stretch), recipe.tolerance) {
                if claimed[other]
                    || !recipe.may_meet(&marks[seed], &marks[other])
                    || !track.carries(other)
                {
                    continue;
                }
                claimed[other] = true;
                members.push(other);
                let [from, to] = track.range_near(other, stretch);
                let is_round = track
                    .period
                    .is_some_and(|period| reach[1] - reach[0] >= period);
                unseen.extend((from < reach[0] && !is_round).then_some([from, reach[0]]));
                unseen.extend((to > reach[1] && !is_round).then_some([reach[1], to]));
                reach = [reach[0].min(from), reach[1].max(to)];
            }
        }
        if members.len() > 1 {
            groups.push((seed, members));
        }
    }
    groups
}

/// A line or a circle that marks are measured along.
struct Track<'a> {
    marks: &'a [Mark],
    carrier: &'a Stroke,
    recipe: &'a Recipe<'a>,
    period: Option<f64>,
    /// The tolerance, in the carrier's parameter.
    slack: f64,
}

impl<'a> Track<'a> {
    fn new(marks: &'a [Mark], carrier: &'a Stroke, recipe: &'a Recipe) -> Self {
        let radius = if let Curve::Circle { radius, .. } = carrier.curve {
            Some(radius)
        } else {
            None
        };
        let slack = radius.map_or(recipe.tolerance, |radius| {
            (recipe.tolerance / radius).min(0.1)
        });
        Self {
            marks,
            carrier,
            recipe,
            period: radius.map(|_| TAU),
            slack,
        }
    }

    fn carries(&self, mark: usize) -> bool {
        let (stroke, curve, tolerance) = (
            &self.marks[mark].stroke,
            &self.carrier.curve,
            self.recipe.tolerance,
        );
        let probes = match (curve, &stroke.curve) {
            (Curve::Line { .. }, Curve::Line { .. }) => 1,
            (Curve::Circle { radius, .. }, Curve::Circle { radius: other, .. })
                if (radius - other).abs() <= tolerance.max(RADIUS_SHARE * radius) =>
            {
                5
            }
            _ => return false,
        };
        let mut points = spaced(stroke.range, probes).map(|t| stroke.curve.point(t));
        points.all(|point| curve.point(curve.project(point, None)).distance(point) <= tolerance)
    }

    /// The carrier's parameters at a mark's start and end. On a circle its middle is near `hint`.
    fn passage(&self, mark: usize, hint: f64) -> [f64; 2] {
        let (stroke, curve) = (&self.marks[mark].stroke, &self.carrier.curve);
        let middle = curve.project(stroke.at(0.5), Some(hint));
        let halfway = [0.25, 0.75].map(|share| curve.project(stroke.at(share), Some(middle)));
        [0, 1].map(|end| curve.project(stroke.ends()[end], Some(halfway[end])))
    }

    fn range_near(&self, mark: usize, stretch: [f64; 2]) -> [f64; 2] {
        let [from, to] = self.passage(mark, stretch[0].midpoint(stretch[1]));
        [from.min(to), from.max(to)]
    }

    /// What is left to draw, with the mark that each piece descends from. A mark that is unchanged has no stroke.
    fn redraw(&self, mut members: Vec<usize>, ledger: &mut Ledger) -> Vec<(usize, Option<Stroke>)> {
        members.sort_by(|&a, &b| {
            let [first, second] = [a, b].map(|mark| &self.marks[mark]);
            let longer = second.stroke.sweep().total_cmp(&first.stroke.sweep());
            // A dot must not cut a line in two, whatever its rank.
            let [is_dot, other_is_dot] =
                [first, second].map(|mark| mark.stroke.sweep() <= self.slack);
            is_dot
                .cmp(&other_is_dot)
                .then(self.recipe.precedence(first, second))
                .then(longer)
                .then(a.cmp(&b))
        });
        let mut inked = BTreeMap::new();
        members
            .iter()
            .for_each(|&mark| self.ink(mark, &mut inked, ledger));

        let mut runs: Vec<Vec<Span>> = Vec::new();
        for span in inked.into_values() {
            match runs
                .last_mut()
                .filter(|run| self.joins(run[run.len() - 1], span, 0.0))
            {
                Some(run) => run.push(span),
                None => runs.push(vec![span]),
            }
        }
        if let (Some(period), [first, .., last]) = (self.period, &runs[..])
            && self.joins(last[last.len() - 1], first[0], period)
        {
            let wrapped = runs.remove(0).into_iter().map(|span| Span {
                range: span.range.map(|t| t + period),
                ..span
            });
            runs.last_mut()
                .into_iter()
                .for_each(|last| last.extend(wrapped.clone()));
        }
        let mut pieces: Vec<_> = runs.iter().map(|run| self.piece(run, ledger)).collect();
        // The pieces of a polyline's segment must follow each other.
        let place = |(heir, stroke): &(usize, Option<Stroke>)| {
            stroke.as_ref().map_or(0.0, |stroke| {
                self.marks[*heir].stroke.nearest(stroke.at(0.5)).0
            })
        };
        pieces.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| place(a).total_cmp(&place(b))));
        pieces
    }

    fn joins(&self, before: Span, after: Span, shift: f64) -> bool {
        self.marks[before.mark].pen == self.marks[after.mark].pen
            && after.range[0] + shift - before.range[1] <= self.slack
    }

    /// Adds the stretches of a mark that nothing has drawn yet. A circle is cut open at the carrier's start.
    fn ink(&self, mark: usize, inked: &mut BTreeMap<i64, Span>, ledger: &mut Ledger) {
        let [from, to] = self.range_near(mark, self.carrier.range);
        let ranges = match self.period {
            Some(period) => {
                let seam = self.carrier.range[0];
                let start = seam + (from - seam).rem_euclid(period);
                let end = start + (to - from).min(period);
                [[start, end.min(seam + period)], [seam, end - period]]
                    .into_iter()
                    .filter(|[a, b]| a < b)
                    .collect()
            }
            None => vec![[from, to]],
        };
        let (mut fresh, mut twice, mut touches) = (Vec::new(), Vec::new(), false);
        for [from, to] in ranges {
            let near = inked
                .range(..=ordered(to + self.slack))
                .rev()
                .map(|(_, span)| span.range);
            let mut open = to;
            for [low, high] in near.take_while(|range| range[1] >= from - self.slack) {
                touches = true;
                fresh.push([high.max(from), open]);
                twice.push([low.max(from), high.min(to)]);
                open = open.min(low);
            }
            fresh.push([from, open]);
        }
        // A dot that stands alone is part of the picture.
        let least = if touches || to - from > self.slack {
            self.slack
        } else {
            -1.0
        };
        fresh.retain(|[from, to]| to - from > least);
        twice.retain(|[from, to]| to - from > self.slack);
        if fresh.is_empty() {
            ledger.note(&self.marks[mark], Fate::Duplicate);
            ledger.removed.push(self.marks[mark].stroke.clone());
        } else if !twice.is_empty() {
            ledger.note(&self.marks[mark], Fate::Overlap);
            ledger
                .removed
                .extend(twice.into_iter().map(|range| self.carrier.between(range)));
        }
        inked.extend(
            fresh
                .into_iter()
                .map(|range| (ordered(range[0]), Span { range, mark })),
        );
    }

    fn piece(&self, run: &[Span], ledger: &mut Ledger) -> (usize, Option<Stroke>) {
        let (first, last) = (run[0], run[run.len() - 1]);
        let width = |span: &&Span| ordered(span.range[1] - span.range[0]);
        let heir = run
            .iter()
            .rev()
            .max_by_key(width)
            .map_or(first.mark, |span| span.mark);
        let mut range = [first.range[0], last.range[1]];
        if let Some(period) = self
            .period
            .filter(|period| range[1] - range[0] >= period - self.slack)
        {
            range[1] = range[0] + period;
        }
        let [from, to] = self.passage(heir, range[0].midpoint(range[1]));
        let is_alone = run.iter().all(|span| span.mark == heir);
        if is_alone && (to - from).abs() - (range[1] - range[0]) <= 2.0 * self.slack {
            return (heir, None);
        }
        let fate = if is_alone {
            Fate::Overlap
        } else {
            Fate::Joined
        };
        run.iter()
            .for_each(|span| ledger.note(&self.marks[span.mark], fate));
        // Lines keep the very ends that they had, so that they still meet their neighbours.
        let end = |span: Span, t: f64| {
            let own = &self.marks[span.mark].stroke;
            own.curve.point(own.nearest(self.carrier.curve.point(t)).0)
        };
        let stroke = match self.period {
            Some(_) => self.carrier.between(range),
            None => Stroke::line(end(first, range[0]), end(last, range[1])),
        };
        (
            heir,
            Some(if from <= to {
                stroke
            } else {
                stroke.reversed()
            }),
        )
    }
}

/// An integer that sorts as the number does.
fn ordered(number: f64) -> i64 {
    let bits = number.to_bits().cast_signed();
    bits ^ ((bits >> 63).cast_unsigned() >> 1).cast_signed()
}
