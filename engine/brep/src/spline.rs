//! Rational B-spline curves and surfaces.
//!
//! A point is a weighted sum of poles in homogeneous coordinates, divided by its fourth coordinate.
//! Past its ends, an open spline continues its last polynomial. Evaluating a point is the engine's
//! innermost loop, so it allocates nothing.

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
    pub(crate) fn span(&self, t: f64) -> usize {
        let [low, high] = self.range();
        let after = self
            .knots
            .partition_point(|&knot| knot <= low || (knot <= t && knot < high));
        after - 1
    }

    /// Evaluates the basis functions by the recurrence of Cox and de Boor.
    pub fn weights(&self, t: f64) -> Weights {
        let [low, _] = self.range();
        let t = match self.period() {
            Some(period) => low + (t - low).rem_euclid(period),
            None => t,
        };
        let span = self.span(t);
        let mut values = [0.0; MAX_ORDER];
        let mut slopes = [0.0; MAX_ORDER];
        values[0] = 1.0;
        for level in 1..=self.degree {
            // Each function of the degree below is shared between two neighbours of this degree.
            let mut carried = 0.0;
            for i in 0..level {
                let left = self.knots[span + 1 + i - level];
                let right = self.knots[span + 1 + i];
                let share = values[i] / (right - left);
                values[i] = carried + (right - t) * share;
                carried = (t - left) * share;
                // The derivatives are differences of the same shares, at the last level only.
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

    /// The blossom of one span's polynomial: de Boor's algorithm with a parameter of its own for
    /// each step. `piece` holds the span's poles in homogeneous coordinates.
    ///
    /// A pole is the blossom of its knots, so this gives the poles for any other choice of knots.
    pub(crate) fn blossom(&self, span: usize, mut piece: Vec<DVec4>, parameters: &[f64]) -> DVec4 {
        let degree = self.degree;
        for (level, t) in (1..=degree).zip(parameters) {
            for i in (level..=degree).rev() {
                let left = self.knots[span - degree + i];
                let right = self.knots[span + 1 + i - level];
                piece[i] = piece[i - 1].lerp(piece[i], (t - left) / (right - left));
            }
        }
        piece[degree]
    }

    /// The weighted sum of poles and its derivative.
    fn blend(&self, weights: &Weights, mut pole: impl FnMut(usize) -> DVec4) -> (DVec4, DVec4) {
        let mut sum = DVec4::ZERO;
        let mut slope = DVec4::ZERO;
        for i in 0..self.degree + 1 {
            let pole = pole(self.wrap(weights.first_pole + i));
            sum += pole * weights.values[i];
            slope += pole * weights.slopes[i];
        }
        (sum, slope)
    }

    /// Wraps the index of a periodic spline's pole. The test saves a division in the usual case.
    fn wrap(&self, index: usize) -> usize {
        if index < self.poles {
            index
        } else {
            index % self.poles
        }
    }
}

/// Multiplies a position by its weight.
pub(crate) fn homogeneous(pole: DVec4) -> DVec4 {
    (pole.xyz() * pole.w).extend(pole.w)
}

/// The inverse of [`homogeneous`].
pub(crate) fn cartesian(pole: DVec4) -> DVec4 {
    (pole.xyz() / pole.w).extend(pole.w)
}

/// The derivative of a point from that of its homogeneous `sum`, by the quotient rule.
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
    /// A spline that is not periodic.
    pub(crate) fn open(degree: usize, knots: Vec<f64>, poles: Vec<DVec4>) -> Self {
        let basis = Basis {
            degree,
            periodic: false,
            poles: poles.len(),
            knots,
        };
        Self { basis, poles }
    }

    pub fn jet(&self, t: f64) -> (DVec3, DVec3) {
        let weights = self.basis.weights(t);
        let (sum, slope) = self.basis.blend(&weights, |i| homogeneous(self.poles[i]));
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
        let in_u = self.u.weights(uv.x);
        let in_v = self.v.weights(uv.y);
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
        let columns: Vec<_> = vs.map(|v| (v, self.v.weights(v))).collect();
        let mut points = Vec::new();
        // The poles of the curve of constant u, each computed when it is first needed.
        let mut row = vec![None; self.v.poles];
        for u in us {
            let in_u = self.u.weights(u);
            row.fill(None);
            for (v, in_v) in &columns {
                let (sum, _) = self.v.blend(in_v, |j| {
                    *row[j].get_or_insert_with(|| self.blend_column(&in_u, j))
                });
                points.push((DVec2::new(u, *v), sum.xyz() / sum.w));
            }
        }
        points
    }

    /// The weighted sum along u of the poles in one column.
    fn blend_column(&self, in_u: &Weights, column: usize) -> DVec4 {
        let (sum, _) = self
            .u
            .blend(in_u, |i| homogeneous(self.poles[i * self.v.poles + column]));
        sum
    }

    pub fn is_well_formed(&self) -> bool {
        self.u.is_well_formed()
            && self.v.is_well_formed()
            && self.u.poles.checked_mul(self.v.poles) == Some(self.poles.len())
    }
}
