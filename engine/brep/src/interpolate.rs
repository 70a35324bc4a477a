//! Cubic splines through given points, smooth to the second derivative, and pieces of splines.

use glam::{DVec3, DVec4};

use super::spline::homogeneous;
use super::{Basis, SplineCurve};

/// The equations are diagonally dominant by a factor of 2, so each sweep at least halves the error.
const SWEEPS: usize = 52;

#[derive(Clone, Copy)]
pub enum Ends {
    /// The last point is the first, and the curve is smooth there.
    Closed,
    /// An end without a derivative has no curvature.
    Open([Option<DVec3>; 2]),
}

/// Parameters that rise from 0 by the distance between points, to a power: 1 is by chord, 0.5 centripetal.
pub fn parameters(points: &[DVec3], power: f64) -> Vec<f64> {
    let mut passed = vec![0.0];
    points
        .array_windows()
        .for_each(|[a, b]| passed.push(passed[passed.len() - 1] + a.distance(*b).powf(power)));
    passed
}

impl SplineCurve {
    /// Needs two or more points, at rising parameters. It has two poles more than points.
    pub fn through(points: &[DVec3], at: &[f64], ends: Ends) -> Self {
        let last = points.len() - 1;
        let span = |i: usize| {
            (
                at[i + 1] - at[i],
                (points[i + 1] - points[i]) / (at[i + 1] - at[i]),
            )
        };
        let mut bends = vec![DVec3::ZERO; last + 1];
        for i in (0..SWEEPS).flat_map(|_| 0..=last) {
            let [before, after] = [(i + last - 1) % last, i % last];
            let (mut left, mut right) = (span(before), span(after));
            match ends {
                Ends::Open([Some(slope), _]) if i == 0 => left = (0.0, slope),
                Ends::Open([_, Some(slope)]) if i == last => right = (0.0, slope),
                Ends::Open(_) if i == 0 || i == last => continue,
                _ => {}
            }
            let pull =
                6.0 * (right.1 - left.1) - left.0 * bends[before] - right.0 * bends[after + 1];
            bends[i] = pull / (2.0 * (left.0 + right.0));
        }
        let pole = |i: usize| {
            let [before, after] = [
                at[i] - at[i.saturating_sub(1)],
                at[(i + 1).min(last)] - at[i],
            ];
            let slope = if i < last {
                span(i).1 - after * (2.0 * bends[i] + bends[i + 1]) / 6.0
            } else {
                span(i - 1).1 + before * (bends[i - 1] + 2.0 * bends[i]) / 6.0
            };
            points[i] + slope * (after - before) / 3.0 - bends[i] * before * after / 6.0
        };
        let poles = [points[0]]
            .into_iter()
            .chain((0..=last).map(pole))
            .chain([points[last]]);
        let knots = [&[at[0]; 3], at, &[at[last]; 3]].concat();
        Self {
            basis: Basis {
                degree: 3,
                periodic: false,
                poles: last + 3,
                knots,
            },
            poles: poles.map(|pole| pole.extend(1.0)).collect(),
        }
    }

    /// The same points over part of an open spline's range, with a pole at each end.
    #[must_use]
    pub fn trimmed(&self, [from, to]: [f64; 2]) -> Self {
        let (degree, old, [low, high]) = (self.basis.degree, &self.basis.knots, self.basis.range());
        let margin = 1e-12 * (to - from);
        let inner = old
            .iter()
            .copied()
            .filter(|&knot| knot > from + margin && knot < to - margin);
        let knots: Vec<f64> = vec![from; degree + 1]
            .into_iter()
            .chain(inner)
            .chain(vec![to; degree + 1])
            .collect();
        // A pole is the blossom of its knots, in any span that it has weight in.
        let pole = |window: &[f64]| {
            let inside = window
                .array_windows()
                .find(|[a, b]| a < b)
                .map_or(from, |[a, b]| a.midpoint(*b));
            let span =
                old.partition_point(|&knot| knot <= low || (knot <= inside && knot < high)) - 1;
            let mut row: Vec<DVec4> = self.poles[span - degree..=span]
                .iter()
                .copied()
                .map(homogeneous)
                .collect();
            for (level, t) in (1..=degree).zip(&window[1..]) {
                for i in (level..=degree).rev() {
                    let (left, right) = (old[span - degree + i], old[span + 1 + i - level]);
                    row[i] = row[i - 1].lerp(row[i], (t - left) / (right - left));
                }
            }
            (row[degree].truncate() / row[degree].w).extend(row[degree].w)
        };
        let poles: Vec<_> = knots.windows(degree + 2).map(pole).collect();
        Self {
            basis: Basis {
                degree,
                periodic: false,
                poles: poles.len(),
                knots,
            },
            poles,
        }
    }
}
