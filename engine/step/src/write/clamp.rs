//! Splines in the one form that every reader takes: not periodic, and with a pole at each end.

use std::borrow::Cow;

use brepress_brep::{Basis, SplineCurve, SplineSurface};
use glam::DVec4;

/// Parameters that differ by less than this share of a spline's range are the same one.
const SAME_PARAMETER_SHARE: f64 = 1e-9;

/// The curve over all of its parameters.
pub(super) fn whole_curve(spline: &SplineCurve) -> Cow<'_, SplineCurve> {
    if is_clamped(&spline.basis) {
        return Cow::Borrowed(spline);
    }
    let range = spline.basis.range();
    let mut open = unrolled(spline, 1);
    let knots = &mut open.basis.knots;
    let last = knots.len() - 1;
    // The outermost knots have no effect. If all others are in place, so are the poles.
    [knots[0], knots[last]] = [knots[1], knots[last - 1]];
    Cow::Owned(if is_clamped(&open.basis) {
        open
    } else {
        trimmed(&open, range)
    })
}

/// A curve that holds `range`, with the same parameters. An edge may cross the start of a periodic
/// curve or run past the end of an open one, and neither can be said in STEP.
pub(super) fn curve_over(spline: &SplineCurve, range: [f64; 2]) -> Cow<'_, SplineCurve> {
    let [low, high] = spline.basis.range();
    let [from, to] = range;
    let margin = SAME_PARAMETER_SHARE * (high - low);
    let is_within = from >= low - margin && to <= high + margin;
    if is_within || to - from <= margin || !(to - from).is_finite() {
        return whole_curve(spline);
    }
    Cow::Owned(if spline.basis.periodic {
        stretch_of_periodic(spline, range)
    } else {
        trimmed(spline, [from.min(low), to.max(high)])
    })
}

/// A stretch of at most one period, wherever it starts.
pub(super) fn stretch_of_periodic(spline: &SplineCurve, [from, to]: [f64; 2]) -> SplineCurve {
    let [low, high] = spline.basis.range();
    let period = high - low;
    let margin = SAME_PARAMETER_SHARE * period;
    let mut open = unrolled(spline, 2);
    let shift = ((from - low) / period).floor() * period;
    open.basis.knots.iter_mut().for_each(|knot| *knot += shift);
    // An end that misses a knot by rounding would leave a sliver of a span.
    let ends = [from, to.min(from + period)].map(|end| {
        let mut knots = open.basis.knots.iter().copied();
        knots
            .find(|knot| (knot - end).abs() < margin)
            .unwrap_or(end)
    });
    trimmed(&open, ends)
}

pub(super) fn whole_surface(spline: &SplineSurface) -> Cow<'_, SplineSurface> {
    if is_clamped(&spline.u) && is_clamped(&spline.v) {
        return Cow::Borrowed(spline);
    }
    let once = clamp_rows_and_transpose(spline);
    Cow::Owned(clamp_rows_and_transpose(&once))
}

fn clamp_rows_and_transpose(surface: &SplineSurface) -> SplineSurface {
    let mut rows = Vec::with_capacity(surface.u.poles);
    for poles in surface.poles.chunks(surface.v.poles) {
        let row = SplineCurve {
            basis: surface.v.clone(),
            poles: poles.to_vec(),
        };
        rows.push(whole_curve(&row).into_owned());
    }
    let basis = rows[0].basis.clone();
    let columns = (0..basis.poles).flat_map(|column| rows.iter().map(move |row| row.poles[column]));
    SplineSurface {
        poles: columns.collect(),
        u: basis,
        v: surface.u.clone(),
    }
}

fn is_clamped(basis: &Basis) -> bool {
    !basis.periodic && basis.range() == [basis.knots[0], basis.knots[basis.knots.len() - 1]]
}

/// A periodic curve as an open one that goes round so many times.
fn unrolled(spline: &SplineCurve, turns: usize) -> SplineCurve {
    let Some(period) = spline.basis.period() else {
        return spline.clone();
    };
    let Basis { degree, poles, .. } = spline.basis;
    let mut knots = spline.basis.knots.clone();
    for _ in 0..(turns - 1) * poles {
        knots.push(knots[knots.len().saturating_sub(poles)] + period);
    }
    let count = knots.len() - degree - 1;
    SplineCurve {
        poles: spline.poles.iter().cycle().take(count).copied().collect(),
        basis: Basis {
            degree,
            periodic: false,
            poles: count,
            knots,
        },
    }
}

/// Rounding must not turn a polynomial spline into a rational one.
fn trimmed(open: &SplineCurve, range: [f64; 2]) -> SplineCurve {
    let mut trimmed = open.trimmed(range);
    if open.poles.iter().all(|pole| pole.w == open.poles[0].w) {
        for pole in &mut trimmed.poles {
            pole.w = open.poles[0].w;
        }
    }
    trimmed
}

pub(super) fn is_rational(poles: &[DVec4]) -> bool {
    poles.iter().any(|pole| pole.w != 1.0)
}

/// How often each distinct knot repeats, and its value.
pub(super) fn distinct_knots(basis: &Basis) -> (Vec<usize>, Vec<f64>) {
    let runs = basis.knots.chunk_by(|a, b| a == b);
    runs.map(|run| (run.len(), run[0])).unzip()
}
