//! Extending splines. The last polynomial piece runs on, so parameters keep their meaning.

use glam::{DVec2, DVec4};

use crate::curve::Curve;
use crate::domain::Domain;
use crate::spline::{Basis, cartesian, homogeneous};
use crate::surface::Surface;

/// An extension reaches this share of its length further than it must.
const MARGIN: f64 = 0.1;
/// A parameter that is past an end by less than this share of the range needs no extension.
const NEGLIGIBLE_SHARE: f64 = 1e-7;

impl Surface {
    /// Whether the parameters from `low` to `high` lie within its own.
    pub fn covers(&self, [low, high]: [DVec2; 2]) -> bool {
        if !self.is_free_form() {
            return true;
        }
        let [u, v] = self.domains();
        domain_covers(u, [low.x, high.x]) && domain_covers(v, [low.y, high.y])
    }

    /// A copy that covers the parameters from `low` to `high`, unless weights would reach zero.
    pub fn extended(&self, [low, high]: [DVec2; 2]) -> Option<Self> {
        let mut surface = self.clone();
        match &mut surface {
            Self::Spline(spline) => {
                let rows = spline.u.poles;
                let columns = spline.v.poles;
                let along_u = (0..columns)
                    .map(|j| (0..rows).map(|i| i * columns + j).collect())
                    .collect();
                stretch(&mut spline.u, &mut spline.poles, along_u, [low.x, high.x])?;
                let along_v = (0..rows)
                    .map(|i| (0..columns).map(|j| i * columns + j).collect())
                    .collect();
                stretch(&mut spline.v, &mut spline.poles, along_v, [low.y, high.y])?;
            }
            Self::Extrusion { profile, .. } => stretch_curve(profile, [low.x, high.x])?,
            Self::Revolution { profile, .. } => stretch_curve(profile, [low.y, high.y])?,
            Self::Offset { basis, .. } => **basis = basis.extended([low, high])?,
            _ => {}
        }
        Some(surface)
    }
}

fn domain_covers(domain: Domain, [low, high]: [f64; 2]) -> bool {
    let Domain::Between([from, to]) = domain else {
        return true;
    };
    let negligible = NEGLIGIBLE_SHARE * (to - from);
    low > from - negligible && high < to + negligible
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
        if !basis.periodic && wanted > high + NEGLIGIBLE_SHARE * (high - low) {
            move_far_end(basis, poles, &lines, wanted + MARGIN * (wanted - high))?;
        }
        basis.knots = basis.knots.iter().rev().map(|knot| -knot).collect();
        for line in &mut lines {
            line.reverse();
        }
    }
    Some(())
}

/// Moves the last knots to `end`, and the poles of the last span so that its polynomial is kept.
fn move_far_end(
    basis: &mut Basis,
    poles: &mut [DVec4],
    lines: &[Vec<usize>],
    end: f64,
) -> Option<()> {
    let degree = basis.degree;
    let last_span = basis.poles - 1;
    let mut knots = basis.knots.clone();
    knots[basis.poles..].fill(end);
    for line in lines {
        let moving = &line[line.len() - degree - 1..];
        let piece: Vec<_> = moving.iter().map(|&i| homogeneous(poles[i])).collect();
        for (i, &index) in (last_span - degree..).zip(moving) {
            let pole = basis.blossom(last_span, piece.clone(), &knots[i + 1..=i + degree]);
            // Where the weight passes through zero, a rational spline runs off to infinity.
            let is_usable = pole.w > 0.0 && pole.is_finite();
            if !is_usable {
                return None;
            }
            poles[index] = cartesian(pole);
        }
    }
    basis.knots = knots;
    Some(())
}
