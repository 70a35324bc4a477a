//! Rational B-spline curves and surfaces. Past its ends, an open spline continues its last polynomial.

use glam::{DVec2, DVec3, DVec4, Vec4Swizzles};
use serde::{Deserialize, Serialize};

/// The kernel's highest degree, plus one.
const MAX_ORDER: usize = 26;

/// The knots of one parameter direction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Basis {
    pub degree: usize,
    /// The knots run on past the period, and pole indices wrap around.
    pub periodic: bool,
    pub poles: usize,
    /// With repeats.
    pub knots: Vec<f64>,
}

/// The basis functions that are not zero at one parameter, with their derivatives.
pub struct Weights {
    pub first_pole: usize,
    pub values: [f64; MAX_ORDER],
    slopes: [f64; MAX_ORDER],
}

impl Basis {
    pub fn range(&self) -> [f64; 2] {
        [
            self.knots[self.degree],
            self.knots[self.knots.len() - 1 - self.degree],
        ]
    }

    pub fn period(&self) -> Option<f64> {
        let [low, high] = self.range();
        self.periodic.then_some(high - low)
    }

    pub fn is_well_formed(&self) -> bool {
        (1..MAX_ORDER).contains(&self.degree)
            && self.poles >= 2
            && self.knots.len() >= 2 * (self.degree + 1)
            && self.knots.is_sorted()
            && self.range()[0] < self.range()[1]
            && (self.periodic || self.knots.len() - self.degree - 1 == self.poles)
    }

    /// The index of the knot that starts the non-empty span at or nearest to `t`.
    fn span(&self, t: f64) -> usize {
        let [low, high] = self.range();
        let passed = |&knot: &f64| knot <= low || (knot <= t && knot < high);
        self.knots.partition_point(passed) - 1
    }

    pub fn weights(&self, t: f64) -> Weights {
        let low = self.range()[0];
        let t = self
            .period()
            .map_or(t, |period| low + (t - low).rem_euclid(period));
        let span = self.span(t);
        let (mut values, mut slopes) = ([0.0; MAX_ORDER], [0.0; MAX_ORDER]);
        values[0] = 1.0;
        for level in 1..=self.degree {
            let mut carried = 0.0;
            for i in 0..level {
                let (left, right) = (self.knots[span + 1 + i - level], self.knots[span + 1 + i]);
                let share = values[i] / (right - left);
                values[i] = carried + (right - t) * share;
                carried = (t - left) * share;
                if level == self.degree {
                    slopes[i] -= share * level as f64;
                    slopes[i + 1] += share * level as f64;
                }
            }
            values[level] = carried;
        }
        Weights {
            first_pole: span - self.degree,
            values,
            slopes,
        }
    }

    /// The weighted sum of poles and its derivative.
    fn blend(&self, weights: &Weights, mut pole: impl FnMut(usize) -> DVec4) -> (DVec4, DVec4) {
        (0..=self.degree).fold((DVec4::ZERO, DVec4::ZERO), |(sum, slope), i| {
            let pole = pole(self.wrap(weights.first_pole + i));
            (
                sum + pole * weights.values[i],
                slope + pole * weights.slopes[i],
            )
        })
    }

    fn wrap(&self, index: usize) -> usize {
        if index < self.poles {
            index
        } else {
            index % self.poles
        }
    }
}

pub(super) fn homogeneous(pole: DVec4) -> DVec4 {
    (pole.xyz() * pole.w).extend(pole.w)
}

fn quotient_slope(point: DVec3, sum: DVec4, slope: DVec4) -> DVec3 {
    (slope.xyz() - point * slope.w) / sum.w
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SplineCurve {
    pub basis: Basis,
    /// Position and weight.
    pub poles: Vec<DVec4>,
}

impl SplineCurve {
    pub fn jet(&self, t: f64) -> (DVec3, DVec3) {
        let (sum, slope) = self
            .basis
            .blend(&self.basis.weights(t), |i| homogeneous(self.poles[i]));
        let point = sum.xyz() / sum.w;
        (point, quotient_slope(point, sum, slope))
    }

    pub fn is_well_formed(&self) -> bool {
        self.basis.is_well_formed() && self.poles.len() == self.basis.poles
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SplineSurface {
    pub u: Basis,
    pub v: Basis,
    /// Position and weight, by rows of constant u.
    pub poles: Vec<DVec4>,
}

impl SplineSurface {
    pub fn jet(&self, uv: DVec2) -> [DVec3; 3] {
        let (in_u, in_v) = (self.u.weights(uv.x), self.v.weights(uv.y));
        let [mut sum, mut along_u, mut along_v] = [DVec4::ZERO; 3];
        for i in 0..=self.u.degree {
            let row = self.u.wrap(in_u.first_pole + i) * self.v.poles;
            let (value, slope) = self.v.blend(&in_v, |j| homogeneous(self.poles[row + j]));
            sum += value * in_u.values[i];
            along_u += value * in_u.slopes[i];
            along_v += slope * in_u.values[i];
        }
        let point = sum.xyz() / sum.w;
        [
            point,
            quotient_slope(point, sum, along_u),
            quotient_slope(point, sum, along_v),
        ]
    }

    /// The points at all pairs of these parameters. Each row and column is weighed only once.
    pub fn grid(
        &self,
        us: impl Iterator<Item = f64>,
        vs: impl Iterator<Item = f64>,
    ) -> Vec<(DVec2, DVec3)> {
        let (columns, mut points): (Vec<_>, _) =
            (vs.map(|v| (v, self.v.weights(v))).collect(), Vec::new());
        let mut row = vec![None; self.v.poles];
        for (u, in_u) in us.map(|u| (u, self.u.weights(u))) {
            row.fill(None);
            let pole = |j: usize| {
                self.u
                    .blend(&in_u, |i| homogeneous(self.poles[i * self.v.poles + j]))
                    .0
            };
            for (v, in_v) in &columns {
                let (sum, _) = self
                    .v
                    .blend(in_v, |j| *row[j].get_or_insert_with(|| pole(j)));
                points.push((DVec2::new(u, *v), sum.xyz() / sum.w));
            }
        }
        points
    }

    pub fn is_well_formed(&self) -> bool {
        self.u.is_well_formed()
            && self.v.is_well_formed()
            && self.u.poles.checked_mul(self.v.poles) == Some(self.poles.len())
    }
}
