//! Dividing curves into chords.
//!
//! A chord may neither stray too far from its curve nor stand for too large a turn. Lines and
//! circles have formulas. Any other curve is sampled, each sample says how many chords it needs,
//! and the cuts share the sum of these needs evenly. So chords are short where the curve bends
//! most.

use std::f64::consts::TAU;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::body::{Body, EdgeId};
use crate::bounds::Bounds;
use crate::curve::Curve;
use crate::math::spaced;
use crate::tolerance::RESOLUTION;

/// The chord error of display meshes, as a share of their part's diagonal.
const CHORD_SHARE: f64 = 0.002;
/// The largest turn of one chord, in radians.
const MAX_TURN: f64 = 0.25;
/// Keeps damaged geometry from asking for endless work.
const MAX_CHORDS: usize = 2048;
/// A count this little above a whole number is rounded down, so that equal arcs get equal counts.
const COUNT_ROUNDING: f64 = 1e-6;
/// A spline can turn at each pole, so it is sampled this often for each.
const SAMPLES_PER_POLE: usize = 2;
/// No curve is sampled less often. A whole ellipse then has more samples than its turn needs
/// chords.
const MIN_SAMPLES: usize = 32;

/// How closely triangles follow a part. All resolutions of a part share it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quality {
    /// The diagonal of the part at full detail.
    pub diagonal: f64,
}

impl Quality {
    pub fn for_body(body: &Body) -> Self {
        Self {
            diagonal: body.edge_bounds().diagonal().max(RESOLUTION),
        }
    }

    pub fn chord(self) -> f64 {
        CHORD_SHARE * self.diagonal
    }

    /// How many chords an arc needs, before rounding.
    fn chords(self, length: f64, turn: f64) -> f64 {
        let for_turn = turn / MAX_TURN;
        // Each of n chords strays from the arc by about length × turn / 8n².
        let for_error = (length * turn / (8.0 * self.chord())).sqrt();
        for_turn.max(for_error)
    }

    /// Parameters that divide all of `curves` finely enough, spread by where they bend.
    pub fn divide(
        self,
        range: [f64; 2],
        samples: usize,
        curves: &[impl Fn(f64) -> DVec3],
    ) -> Vec<f64> {
        let parameters: Vec<f64> = spaced(range, samples).collect();
        // The share of a chord that each step needs, on the curve that needs most there.
        let mut needs = vec![0.0_f64; samples];
        for curve in curves {
            let points: Vec<_> = parameters.iter().map(|&t| curve(t)).collect();
            let steps: Vec<_> = points.array_windows().map(|[from, to]| to - from).collect();
            for (i, need) in needs.iter_mut().enumerate() {
                let turn = turn_before(&steps, i).midpoint(turn_before(&steps, i + 1));
                *need = need.max(self.chords(steps[i].length(), turn));
            }
        }

        let total: f64 = needs.iter().sum();
        let count = whole(total);
        let mut cuts = vec![range[0]];
        let mut passed = 0.0;
        for (&[from, to], need) in parameters.array_windows().zip(needs) {
            while cuts.len() < count {
                let next_cut = total * cuts.len() as f64 / count as f64;
                let share = (next_cut - passed) / need;
                if share > 1.0 || share.is_nan() {
                    break;
                }
                cuts.push(from + (to - from) * share);
            }
            passed += need;
        }
        cuts.push(range[1]);
        cuts
    }
}

/// The angle by which a polyline turns where step `i` starts. Its ends borrow the angle next to
/// them.
fn turn_before(steps: &[DVec3], i: usize) -> f64 {
    let i = i.clamp(1, steps.len() - 1);
    let before = steps[i - 1];
    let after = steps[i];
    // A step without length has no direction.
    if before.length().min(after.length()) > RESOLUTION {
        before.cross(after).length().atan2(before.dot(after))
    } else {
        0.0
    }
}

/// Rounds a number of chords up.
fn whole(chords: f64) -> usize {
    ((chords - COUNT_ROUNDING).ceil() as usize).clamp(1, MAX_CHORDS)
}

/// An edge as chords. Its ends are exactly its vertices.
#[derive(Clone, Debug)]
pub struct Polyline {
    pub parameters: Vec<f64>,
    pub points: Vec<DVec3>,
    pub bounds: Bounds,
}

impl Polyline {
    pub fn of(body: &Body, id: EdgeId, quality: Quality) -> Self {
        let edge = &body[id];
        let sweep = edge.range[1] - edge.range[0];
        let parameters: Vec<f64> = match edge.curve.as_deref() {
            // An edge at a pole has no length, but it spans an angle of its face's chart.
            None => spaced(edge.range, whole(sweep.min(TAU) / MAX_TURN)).collect(),
            Some(Curve::Line { .. }) => edge.range.to_vec(),
            Some(Curve::Circle { radius, .. }) => {
                spaced(edge.range, whole(quality.chords(radius * sweep, sweep))).collect()
            }
            Some(curve) => {
                let samples = match curve {
                    Curve::Spline(spline) => {
                        (SAMPLES_PER_POLE * spline.poles.len()).clamp(MIN_SAMPLES, MAX_CHORDS)
                    }
                    _ => MIN_SAMPLES,
                };
                quality.divide(edge.range, samples, &[|t| curve.point(t)])
            }
        };
        let mut points: Vec<_> = parameters.iter().map(|&t| body.point_on(id, t)).collect();
        points[0] = body[edge.start].point;
        points[parameters.len() - 1] = body[edge.end].point;
        Self {
            bounds: Bounds::of(points.iter().copied()),
            parameters,
            points,
        }
    }
}
