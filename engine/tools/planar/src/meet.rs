//! Where two strokes meet near a guess, by Newton's method. Results are a parameter on each.

use glam::{DMat2, DVec2, DVec3};

use crate::stroke::Stroke;

/// At a tangency each step only halves the distance.
const MAX_ITERATIONS: usize = 40;
/// After this many steps, a search is given up if it makes no progress and is still far off.
const FREE_ITERATIONS: usize = 7;
/// A search is far off while the curves are more than this many tolerances apart.
const FAR_TOLERANCES: f64 = 100.0;
/// A search ends when the curves are closer than this share of the tolerance.
const CONVERGED_SHARE: f64 = 1e-9;
/// The angle between touching curves changes sign where they touch, so few steps find that place.
const TANGENCY_ITERATIONS: usize = 6;
/// Two chords that touch turn no further apart than the angle with this sine.
const MAX_TANGENCY_SINE: f64 = 0.45;

/// The nearest approach of two strokes inside two ranges, if it is within the tolerance.
pub(crate) fn meet(
    strokes: [&Stroke; 2],
    ranges: [[f64; 2]; 2],
    mut at: [f64; 2],
    tolerance: f64,
) -> Option<[f64; 2]> {
    let mut best_distance = f64::INFINITY;
    let mut best = at;
    for iteration in 0..MAX_ITERATIONS {
        for (t, [low, high]) in at.iter_mut().zip(ranges) {
            *t = t.max(low).min(high);
        }
        let (p, dp) = strokes[0].curve.jet(at[0]);
        let (q, dq) = strokes[1].curve.jet(at[1]);
        let distance = p.distance(q);
        if distance < best_distance {
            best_distance = distance;
            best = at;
        } else {
            let is_stuck = at == best;
            let is_hopeless =
                iteration >= FREE_ITERATIONS && best_distance > FAR_TOLERANCES * tolerance;
            if is_stuck || is_hopeless {
                break;
            }
        }
        // Step to where the two tangent lines come nearest.
        let metric = DMat2::from_cols_array(&[dp.dot(dp), -dp.dot(dq), -dp.dot(dq), dq.dot(dq)]);
        let step = metric.inverse() * DVec2::new((q - p).dot(dp), (p - q).dot(dq));
        if distance < CONVERGED_SHARE * tolerance || !step.is_finite() {
            break;
        }
        at = [at[0] + step.x, at[1] + step.y];
    }
    (best_distance <= tolerance).then_some(best)
}

/// Where two strokes touch without crossing.
///
/// They are within the tolerance for some way. The one point that stands for all of it is where
/// they are parallel.
pub(crate) fn tangency(
    strokes: [&Stroke; 2],
    [mut s, mut t]: [f64; 2],
    tolerance: f64,
) -> Option<[f64; 2]> {
    let [first, second] = strokes;
    for _ in 0..TANGENCY_ITERATIONS {
        let here = Skew::at(strokes, s, t);
        // The derivative is numerical, over one tolerance of length.
        let (_, tangent) = first.curve.jet(s);
        let step = tolerance / tangent.length();
        let ahead = Skew::at(strokes, s + step, here.foot);
        let change = (ahead.cross - here.cross) / step;
        s -= here.cross.dot(change) / change.length_squared();
        t = here.foot;
        if here.cross.length() > MAX_TANGENCY_SINE || !s.is_finite() {
            return None;
        }
    }
    let t = second.held(Skew::at(strokes, s, t).foot);
    let s = first.held(s);
    let distance = first.curve.point(s).distance(second.curve.point(t));
    (distance <= tolerance).then_some([s, t])
}

/// How far two strokes are from parallel, at a point of the first and its foot on the second.
struct Skew {
    /// The parameter on the second.
    foot: f64,
    /// The cross product of their unit tangents.
    cross: DVec3,
}

impl Skew {
    fn at([first, second]: [&Stroke; 2], s: f64, hint: f64) -> Self {
        let (point, along_first) = first.curve.jet(s);
        let foot = second.curve.project(point, Some(hint));
        let (_, along_second) = second.curve.jet(foot);
        Self {
            foot,
            cross: along_first.normalize().cross(along_second.normalize()),
        }
    }
}
