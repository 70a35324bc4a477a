//! Redraws the marks that lie along one line or circle, so that no stretch is drawn twice.
//!
//! Each mark becomes an interval of the carrier's parameter. In order of precedence, each takes
//! what is still free of its interval. Spans that touch and have the same pen are then joined into
//! runs.
//!
//! ```text
//!   a (solid)    ==========
//!   b (solid)           ========
//!   c (dashed)               - - - - - -
//!
//!   spans        aaaaaaaaaabbbbbcccccccc
//!   runs         ===============- - - - -     a and b are joined, and c is shortened
//! ```
//!
//! A circle is cut open at the carrier's start, and its first and last runs are joined at the end.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::f64::consts::TAU;

use brepress_brep::{Curve, mean, spaced};
use glam::DVec3;

use crate::stroke::Stroke;
use crate::tidy::{Fate, Ledger, Mark, Recipe, SAME_PLACE_TOLERANCES};

/// Short arcs can lie within the tolerance of each other with radii that differ by this share, as
/// they do when one comes from a rounded bulge.
const RADIUS_SHARE: f64 = 1e-3;
/// An arc is compared with a circle over this many steps. For a line its two ends are enough.
const ARC_STEPS: usize = 5;
/// The tolerance as an angle is at most this many radians, or it would swallow a tiny circle whole.
const MAX_ANGULAR_TOLERANCE: f64 = 0.1;
/// A mark is projected at these shares on the way from its middle to its ends. Each step is then a
/// quarter turn at most, so none lands in the wrong turn.
const QUARTER_SHARES: [f64; 2] = [0.25, 0.75];

/// A stretch of a carrier, and the mark that draws it.
#[derive(Clone, Copy)]
struct Span {
    range: [f64; 2],
    mark: usize,
}

/// The spans that are drawn so far, by where they start. They do not overlap.
type Drawn = BTreeMap<i64, Span>;

/// Something that is left to draw.
pub(crate) struct Piece {
    /// The mark that it descends from.
    pub mark: usize,
    /// None if that mark is unchanged.
    pub stroke: Option<Stroke>,
}

/// A line or a circle that marks are measured along.
pub(crate) struct Carrier<'a> {
    marks: &'a [Mark],
    stroke: &'a Stroke,
    recipe: &'a Recipe<'a>,
    pub period: Option<f64>,
    /// The tolerance, in the carrier's parameter.
    resolution: f64,
}

impl<'a> Carrier<'a> {
    pub fn new(marks: &'a [Mark], id: usize, recipe: &'a Recipe) -> Self {
        let stroke = &marks[id].stroke;
        let (period, resolution) = match stroke.curve {
            Curve::Circle { radius, .. } => (
                Some(TAU),
                (recipe.tolerance / radius).min(MAX_ANGULAR_TOLERANCE),
            ),
            _ => (None, recipe.tolerance),
        };
        Self {
            marks,
            stroke,
            recipe,
            period,
            resolution,
        }
    }

    /// Whether a mark lies on the carrier's unbounded line or whole circle.
    pub fn carries(&self, mark: usize) -> bool {
        let stroke = &self.marks[mark].stroke;
        let curve = &self.stroke.curve;
        let tolerance = self.recipe.tolerance;
        let steps = match (curve, &stroke.curve) {
            (Curve::Line { .. }, Curve::Line { .. }) => 1,
            (Curve::Circle { radius, .. }, Curve::Circle { radius: other, .. })
                if (radius - other).abs() <= tolerance.max(RADIUS_SHARE * radius) =>
            {
                ARC_STEPS
            }
            _ => return false,
        };
        spaced(stroke.range, steps).all(|t| {
            let point = stroke.curve.point(t);
            let foot = curve.point(curve.project(point, None));
            foot.distance(point) <= tolerance
        })
    }

    /// The carrier's parameters at a mark's start and end. On a circle its middle is near `hint`.
    fn passage(&self, mark: usize, hint: f64) -> [f64; 2] {
        let stroke = &self.marks[mark].stroke;
        let curve = &self.stroke.curve;
        let middle = curve.project(stroke.at(0.5), Some(hint));
        let [near_start, near_end] =
            QUARTER_SHARES.map(|share| curve.project(stroke.at(share), Some(middle)));
        let [start, end] = stroke.ends();
        [
            curve.project(start, Some(near_start)),
            curve.project(end, Some(near_end)),
        ]
    }

    /// The rising range that a mark covers. On a circle it is in the turn nearest to `stretch`.
    pub fn range_near(&self, mark: usize, stretch: [f64; 2]) -> [f64; 2] {
        let [from, to] = self.passage(mark, mean(stretch));
        [from.min(to), from.max(to)]
    }

    /// What is left to draw of marks that the carrier carries.
    pub fn redraw(&self, mut members: Vec<usize>, ledger: &mut Ledger) -> Vec<Piece> {
        members.sort_by(|&a, &b| self.drawing_order(a, b));
        let mut drawn = Drawn::new();
        for mark in members {
            self.draw(mark, &mut drawn, ledger);
        }
        let runs = self.runs(drawn);
        let mut pieces: Vec<_> = runs.iter().map(|run| self.piece(run, ledger)).collect();
        // The pieces of a polyline's segment must follow each other.
        pieces.sort_by(|a, b| {
            a.mark
                .cmp(&b.mark)
                .then_with(|| self.place_on_mark(a).total_cmp(&self.place_on_mark(b)))
        });
        pieces
    }

    /// Marks are drawn by precedence, and then the longest first.
    fn drawing_order(&self, a: usize, b: usize) -> Ordering {
        let first = &self.marks[a];
        let second = &self.marks[b];
        // A dot must not cut a line in two, whatever its rank.
        let first_is_dot = first.stroke.sweep() <= self.resolution;
        let second_is_dot = second.stroke.sweep() <= self.resolution;
        let dots_last = first_is_dot.cmp(&second_is_dot);
        let longest_first = second.stroke.sweep().total_cmp(&first.stroke.sweep());
        dots_last
            .then(self.recipe.precedence(first, second))
            .then(longest_first)
            .then(a.cmp(&b))
    }

    /// The parameter of a piece's middle on the mark that it descends from.
    fn place_on_mark(&self, piece: &Piece) -> f64 {
        let Some(stroke) = &piece.stroke else {
            return 0.0;
        };
        let (t, _) = self.marks[piece.mark].stroke.nearest(stroke.at(0.5));
        t
    }

    /// Adds the stretches of a mark that nothing has drawn yet.
    fn draw(&self, id: usize, drawn: &mut Drawn, ledger: &mut Ledger) {
        let mark = &self.marks[id];
        let range = self.range_near(id, self.stroke.range);
        let mut fresh = Vec::new();
        let mut twice = Vec::new();
        let mut touches = false;
        for [from, to] in self.cut_open(range) {
            // Walk down from `to` over the spans that reach this range. Above each lies a free
            // stretch, which may be empty or run backwards. Such ones are dropped below.
            let mut free_until = to;
            for (_, span) in drawn.range(..=sort_key(to + self.resolution)).rev() {
                let [low, high] = span.range;
                let reaches = high >= from - self.resolution;
                if !reaches {
                    break;
                }
                touches = true;
                fresh.push([high.max(from), free_until]);
                twice.push([low.max(from), high.min(to)]);
                free_until = free_until.min(low);
            }
            fresh.push([from, free_until]);
        }

        // A dot that stands alone is part of the picture, so even a width of zero passes then.
        let must_have_width = touches || width(range) > self.resolution;
        let least_width = if must_have_width {
            self.resolution
        } else {
            -1.0
        };
        fresh.retain(|&range| width(range) > least_width);
        twice.retain(|&range| width(range) > self.resolution);

        if fresh.is_empty() {
            ledger.note(mark, Fate::Duplicate);
            ledger.removed.push(mark.stroke.clone());
        } else if !twice.is_empty() {
            ledger.note(mark, Fate::Overlap);
            for range in twice {
                ledger.removed.push(self.stroke.between(range));
            }
        }
        for range in fresh {
            drawn.insert(sort_key(range[0]), Span { range, mark: id });
        }
    }

    /// Brings a range of a circle into the turn from the carrier's start, where it may fall in two.
    fn cut_open(&self, [from, to]: [f64; 2]) -> Vec<[f64; 2]> {
        let Some(period) = self.period else {
            return vec![[from, to]];
        };
        let seam = self.stroke.range[0];
        let start = seam + (from - seam).rem_euclid(period);
        let end = start + (to - from).min(period);
        let mut ranges = vec![[start, end.min(seam + period)], [seam, end - period]];
        ranges.retain(|[low, high]| low < high);
        ranges
    }

    /// Gathers the spans that continue each other.
    fn runs(&self, drawn: Drawn) -> Vec<Vec<Span>> {
        let mut runs: Vec<Vec<Span>> = Vec::new();
        for span in drawn.into_values() {
            match runs.last_mut() {
                Some(run) if self.continues(run, span) => run.push(span),
                _ => runs.push(vec![span]),
            }
        }
        // On a circle, the first run may continue the last one a turn later.
        if let Some(period) = self.period
            && let [first, .., last] = &mut runs[..]
        {
            let next_turn = first.iter().map(|span| Span {
                range: span.range.map(|t| t + period),
                mark: span.mark,
            });
            let next_turn: Vec<_> = next_turn.collect();
            if self.continues(last, next_turn[0]) {
                last.extend(next_turn);
                runs.remove(0);
            }
        }
        runs
    }

    fn continues(&self, run: &[Span], next: Span) -> bool {
        let last = run[run.len() - 1];
        let gap = next.range[0] - last.range[1];
        self.marks[last.mark].pen == self.marks[next.mark].pen && gap <= self.resolution
    }

    /// One stroke for a run. It descends from the mark of the widest span, and runs the same way.
    fn piece(&self, run: &[Span], ledger: &mut Ledger) -> Piece {
        let first = run[0];
        let last = run[run.len() - 1];
        // Reversing makes the first of equally wide spans win.
        let widest = run
            .iter()
            .rev()
            .max_by_key(|span| sort_key(width(span.range)));
        let mark = widest.map_or(first.mark, |span| span.mark);

        let mut range = [first.range[0], last.range[1]];
        if let Some(period) = self.period
            && width(range) >= period - self.resolution
        {
            range[1] = range[0] + period;
        }
        let [from, to] = self.passage(mark, mean(range));
        let is_alone = run.iter().all(|span| span.mark == mark);
        let shortened_by = (to - from).abs() - width(range);
        if is_alone && shortened_by <= SAME_PLACE_TOLERANCES * self.resolution {
            return Piece { mark, stroke: None };
        }

        let fate = if is_alone {
            Fate::Overlap
        } else {
            Fate::Joined
        };
        for span in run {
            ledger.note(&self.marks[span.mark], fate);
        }
        let stroke = match self.period {
            Some(_) => self.stroke.between(range),
            // Lines keep the very ends that they had, so that they still meet their neighbours.
            None => Stroke::line(
                self.point_on_mark(first.mark, range[0]),
                self.point_on_mark(last.mark, range[1]),
            ),
        };
        let stroke = if from <= to {
            stroke
        } else {
            stroke.reversed()
        };
        Piece {
            mark,
            stroke: Some(stroke),
        }
    }

    /// The point of a mark that is nearest to the carrier's point at `t`.
    fn point_on_mark(&self, mark: usize, t: f64) -> DVec3 {
        self.marks[mark]
            .stroke
            .nearest_point(self.stroke.curve.point(t))
    }
}

fn width([from, to]: [f64; 2]) -> f64 {
    to - from
}

/// An integer that sorts as the number does under [`f64::total_cmp`].
fn sort_key(number: f64) -> i64 {
    let bits = number.to_bits().cast_signed();
    // Negative numbers sort backwards by their bits, so all but their sign bit are flipped.
    let flip = ((bits >> 63).cast_unsigned() >> 1).cast_signed();
    bits ^ flip
}
