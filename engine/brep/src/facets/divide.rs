//! Dividing curves into chords.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::tolerance::RESOLUTION;
use crate::{Body, Bounds, Curve, EdgeId, spaced};

/// The chord error of display meshes, as a share of their part's diagonal.
const CHORD_SHARE: f64 = 0.002;
/// The largest turn of one chord, in radians.
const ANGLE: f64 = 0.25;
/// Keeps damaged geometry from asking for endless work.
const MAX_CHORDS: usize = 2048;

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
        (turn / ANGLE).max((length * turn / (8.0 * self.chord())).sqrt())
    }

    /// Parameters that divide all of `curves` finely enough, spread by where they bend.
    pub fn divide(
        self,
        range: [f64; 2],
        probes: usize,
        curves: &[impl Fn(f64) -> DVec3],
    ) -> Vec<f64> {
        let at: Vec<f64> = spaced(range, probes).collect();
        let mut need = vec![0.0_f64; probes];
        for curve in curves {
            let points: Vec<_> = at.iter().map(|&t| curve(t)).collect();
            let steps: Vec<_> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
            let turn = |i: usize| {
                let (a, b) = (
                    steps[i.clamp(1, probes - 1) - 1],
                    steps[i.clamp(1, probes - 1)],
                );
                if a.length().min(b.length()) > RESOLUTION {
                    a.cross(b).length().atan2(a.dot(b))
                } else {
                    0.0
                }
            };
            for (i, need) in need.iter_mut().enumerate() {
                *need = need.max(self.chords(steps[i].length(), turn(i).midpoint(turn(i + 1))));
            }
        }
        let total: f64 = need.iter().sum();
        let count = whole(total);
        let mut cuts = vec![range[0]];
        let mut passed = 0.0;
        for (i, need) in need.into_iter().enumerate() {
            while cuts.len() < count {
                let share = (total * cuts.len() as f64 / count as f64 - passed) / need;
                if share > 1.0 || share.is_nan() {
                    break;
                }
                cuts.push(at[i] + (at[i + 1] - at[i]) * share);
            }
            passed += need;
        }
        cuts.push(range[1]);
        cuts
    }
}

/// The margin keeps equal arcs equal in spite of rounding.
fn whole(chords: f64) -> usize {
    ((chords - 1e-6).ceil() as usize).clamp(1, MAX_CHORDS)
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
            None => spaced(edge.range, whole(sweep.min(std::f64::consts::TAU) / ANGLE)).collect(),
            Some(Curve::Line { .. }) => edge.range.to_vec(),
            Some(Curve::Circle { radius, .. }) => {
                spaced(edge.range, whole(quality.chords(radius * sweep, sweep))).collect()
            }
            Some(curve) => {
                let probes = if let Curve::Spline(spline) = curve {
                    2 * spline.poles.len()
                } else {
                    0
                };
                quality.divide(
                    edge.range,
                    probes.clamp(32, MAX_CHORDS),
                    &[|t| curve.point(t)],
                )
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
