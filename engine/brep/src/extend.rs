//! Extending splines. The last polynomial piece runs on, so parameters keep their meaning.

use glam::{DVec2, DVec4, Vec4Swizzles};

use super::spline::homogeneous;
use super::{Basis, Curve, Domain, Surface};

/// An extension reaches this share of its length further than it must.
const MARGIN: f64 = 0.1;

impl Surface {
    /// Whether the parameters from `low` to `high` lie within its own.
    pub fn covers(&self, [low, high]: [DVec2; 2]) -> bool {
        let within = |(axis, domain): (usize, Domain)| match domain {
            Domain::Between([from, to]) => {
                let slop = 1e-7 * (to - from);
                low[axis] > from - slop && high[axis] < to + slop
            }
            _ => true,
        };
        !self.is_free_form() || self.domains().into_iter().enumerate().all(within)
    }

    /// A copy that covers the parameters from `low` to `high`, unless weights would reach zero.
    pub fn extended(&self, [low, high]: [DVec2; 2]) -> Option<Self> {
        let mut surface = self.clone();
        match &mut surface {
            Self::Spline(spline) => {
                let (rows, columns) = (spline.u.poles, spline.v.poles);
                let down = (0..columns).map(|j| (0..rows).map(|i| i * columns + j).collect());
                stretch(
                    &mut spline.u,
                    &mut spline.poles,
                    down.collect(),
                    [low.x, high.x],
                )?;
                let along = (0..rows).map(|i| (0..columns).map(|j| i * columns + j).collect());
                stretch(
                    &mut spline.v,
                    &mut spline.poles,
                    along.collect(),
                    [low.y, high.y],
                )?;
            }
            Self::Extrusion { profile, .. } => stretch_curve(profile, [low.x, high.x])?,
            Self::Revolution { profile, .. } => stretch_curve(profile, [low.y, high.y])?,
            Self::Offset { basis, .. } => **basis = basis.extended([low, high])?,
            _ => {}
        }
        Some(surface)
    }
}

fn stretch_curve(curve: &mut Curve, range: [f64; 2]) -> Option<()> {
    let Curve::Spline(spline) = curve else {
        return None;
    };
    let all = (0..spline.poles.len()).collect();
    stretch(&mut spline.basis, &mut spline.poles, vec![all], range)
}

/// Widens a basis to `range`. `lines` index the rows of poles that run along it.
fn stretch(
    basis: &mut Basis,
    poles: &mut [DVec4],
    mut lines: Vec<Vec<usize>>,
    range: [f64; 2],
) -> Option<()> {
    // The far end first. Then everything is mirrored, and mirrored back after the near end.
    for wanted in [range[1], -range[0]] {
        let [low, high] = basis.range();
        if !basis.periodic && wanted > high + 1e-7 * (high - low) {
            let mut knots = basis.knots.clone();
            knots[basis.poles..].fill(wanted + MARGIN * (wanted - high));
            for line in &lines {
                let last = &line[line.len() - basis.degree - 1..];
                let piece: Vec<_> = last.iter().map(|&i| homogeneous(poles[i])).collect();
                for (i, &index) in (basis.poles - basis.degree - 1..).zip(last) {
                    let pole = blossom(basis, piece.clone(), &knots[i + 1..=i + basis.degree]);
                    poles[index] = (pole.w > 0.0 && pole.is_finite())
                        .then(|| (pole.xyz() / pole.w).extend(pole.w))?;
                }
            }
            basis.knots = knots;
        }
        basis.knots = basis.knots.iter().rev().map(|knot| -knot).collect();
        lines.iter_mut().for_each(|line| line.reverse());
    }
    Some(())
}

/// De Boor's algorithm on the last span, with a parameter of its own for each step.
fn blossom(basis: &Basis, mut piece: Vec<DVec4>, at: &[f64]) -> DVec4 {
    let (degree, first) = (basis.degree, basis.poles - basis.degree - 1);
    for (step, t) in (1..).zip(at) {
        for i in (step..=degree).rev() {
            let (left, right) = (
                basis.knots[first + i],
                basis.knots[first + i + degree + 1 - step],
            );
            piece[i] = piece[i - 1].lerp(piece[i], (t - left) / (right - left));
        }
    }
    piece[degree]
}
