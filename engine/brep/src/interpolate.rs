//! Cubic splines through given points, smooth to the second derivative, and pieces of splines.

use glam::DVec3;

use crate::spline::{SplineCurve, cartesian, homogeneous};

/// The equations are diagonally dominant by a factor of 2, so each sweep at least halves the error.
/// An `f64` has this many bits of fraction.
const SWEEPS: usize = 52;
/// A knot within this share of a piece's range from its end differs from the end only by rounding.
const SAME_KNOT_SHARE: f64 = 1e-12;

#[derive(Clone, Copy)]
pub enum Ends {
    /// The last point is the first, and the curve is smooth there.
    Closed,
    /// An end without a derivative has no curvature.
    Open([Option<DVec3>; 2]),
}

/// Parameters that rise from 0 by the distance between points, raised to a power.
///
/// A power of 1 gives chord lengths, and 0.5 the centripetal parameters.
pub fn parameters(points: &[DVec3], power: f64) -> Vec<f64> {
    let mut parameters = vec![0.0];
    let mut passed = 0.0;
    for [from, to] in points.array_windows() {
        passed += from.distance(*to).powf(power);
        parameters.push(passed);
    }
    parameters
}

impl SplineCurve {
    /// Needs two or more points, at rising parameters. It has two poles more than points.
    pub fn through(points: &[DVec3], at: &[f64], ends: Ends) -> Self {
        let last = points.len() - 1;
        let spans: Vec<_> = (0..last)
            .map(|i| Span::starting_at(i, points, at))
            .collect();
        let bends = second_derivatives(&spans, ends);

        let mut poles = vec![points[0].extend(1.0)];
        for i in 0..=last {
            let before = at[i] - at[i.saturating_sub(1)];
            let after = at[(i + 1).min(last)] - at[i];
            let slope = if i < last {
                spans[i].slope - after * (2.0 * bends[i] + bends[i + 1]) / 6.0
            } else {
                spans[i - 1].slope + before * (bends[i - 1] + 2.0 * bends[i]) / 6.0
            };
            // This is the cubic's blossom at the parameters of this point and its two neighbours.
            let pole = points[i] + slope * (after - before) / 3.0 - bends[i] * before * after / 6.0;
            poles.push(pole.extend(1.0));
        }
        poles.push(points[last].extend(1.0));

        let knots = [&[at[0]; 3], at, &[at[last]; 3]].concat();
        Self::open(3, knots, poles)
    }

    /// The same points over part of an open spline's range, with a pole at each end.
    #[must_use]
    pub fn trimmed(&self, [from, to]: [f64; 2]) -> Self {
        let degree = self.basis.degree;
        let margin = SAME_KNOT_SHARE * (to - from);
        let old_knots = self.basis.knots.iter().copied();
        let mut knots = vec![from; degree + 1];
        knots.extend(old_knots.filter(|&knot| knot > from + margin && knot < to - margin));
        knots.extend(vec![to; degree + 1]);

        let mut poles = Vec::new();
        for support in knots.windows(degree + 2) {
            // A pole is the blossom of its knots, in any span that it has weight in.
            let inside = match support.array_windows().find(|[a, b]| a < b) {
                Some([a, b]) => a.midpoint(*b),
                None => from,
            };
            let span = self.basis.span(inside);
            let old_poles = &self.poles[span - degree..=span];
            let piece = old_poles.iter().copied().map(homogeneous).collect();
            poles.push(cartesian(self.basis.blossom(span, piece, &support[1..])));
        }
        Self::open(degree, knots, poles)
    }
}

/// The step of the parameter from one point to the next, and the slope of the chord between them.
#[derive(Clone, Copy)]
struct Span {
    width: f64,
    slope: DVec3,
}

impl Span {
    fn starting_at(i: usize, points: &[DVec3], at: &[f64]) -> Self {
        let width = at[i + 1] - at[i];
        Self {
            width,
            slope: (points[i + 1] - points[i]) / width,
        }
    }
}

/// The second derivative at each point that makes the first derivative continuous there.
///
/// Gauss-Seidel sweeps solve the equations, which serves open and closed curves alike.
fn second_derivatives(spans: &[Span], ends: Ends) -> Vec<DVec3> {
    let last = spans.len();
    let mut bends = vec![DVec3::ZERO; last + 1];
    for _ in 0..SWEEPS {
        for i in 0..=last {
            // The indices wrap around, as a closed curve needs.
            let before = (i + last - 1) % last;
            let after = i % last;
            let mut left = spans[before];
            let mut right = spans[after];
            // A given derivative acts as a span of no width beyond the end.
            match ends {
                Ends::Open([Some(slope), _]) if i == 0 => left = Span { width: 0.0, slope },
                Ends::Open([_, Some(slope)]) if i == last => right = Span { width: 0.0, slope },
                Ends::Open(_) if i == 0 || i == last => continue,
                _ => {}
            }
            let kink = 6.0 * (right.slope - left.slope);
            let pull = kink - left.width * bends[before] - right.width * bends[after + 1];
            bends[i] = pull / (2.0 * (left.width + right.width));
        }
    }
    bends
}
