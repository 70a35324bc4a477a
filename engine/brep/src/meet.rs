//! Points where unbounded surfaces and curves meet, by Newton's method.

use std::cell::Cell;

use glam::{DMat3, DVec2, DVec3};

use super::tolerance::Tolerances;
use super::{Curve, Face, Surface};

const ITERATIONS: usize = 24;
/// Keeps a point from sliding along surfaces that touch at less than about half a degree.
const DAMPING: f64 = 1e-4;

/// The point of a surface that is nearest to another, with the face's outward normal there.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    pub point: DVec3,
    pub normal: DVec3,
}

/// A face's unbounded surface, ready for many projections that lie close together.
pub struct Projector {
    pub face: Face,
    tolerances: Tolerances,
    last: Cell<Option<(DVec3, DVec2)>>,
}

impl Projector {
    pub fn new(face: &Face, tolerances: Tolerances) -> Self {
        Self {
            face: face.clone(),
            tolerances,
            last: Cell::new(None),
        }
    }

    pub fn surface(&self) -> &Surface {
        &self.face.surface
    }

    pub fn foot(&self, point: DVec3) -> Foot {
        let surface = self.surface();
        let close = self
            .last
            .get()
            .filter(|(last, _)| last.distance(point) < self.tolerances.stride);
        let uv = surface.project(point, close.map(|(_, uv)| uv));
        if surface.is_free_form() && uv.is_finite() {
            self.last.set(Some((point, uv)));
        }
        Foot {
            point: surface.point(uv),
            normal: self.face.normal(uv),
        }
    }

    /// Where a curve passes through the surface, searching from its parameter `t`.
    pub fn crossing(&self, curve: &Curve, mut t: f64) -> Option<f64> {
        for _ in 0..ITERATIONS {
            let (point, tangent) = curve.jet(t);
            let foot = self.foot(point);
            let height = (point - foot.point).dot(foot.normal);
            if height.abs() < self.tolerances.exact {
                return Some(t);
            }
            let longest = curve
                .domain()
                .period()
                .map_or(f64::INFINITY, |period| period / 12.0);
            t -= (height / tangent.dot(foot.normal)).clamp(-longest, longest);
            if !t.is_finite() {
                break;
            }
        }
        None
    }
}

/// The point near `start` that lies on all the surfaces, and by how much it misses the farthest.
pub fn meet(probes: &[&Projector], start: DVec3) -> (DVec3, f64) {
    let (mut point, mut best) = (start, (start, f64::INFINITY));
    for iteration in 0..ITERATIONS {
        let (mut matrix, mut pull, mut gap) = (DMat3::IDENTITY * DAMPING, DVec3::ZERO, 0.0_f64);
        for probe in probes {
            let Foot {
                point: foot,
                normal,
                ..
            } = probe.foot(point);
            matrix += DMat3::from_cols(normal * normal.x, normal * normal.y, normal * normal.z);
            pull += normal * (foot - point).dot(normal);
            gap = gap.max(foot.distance(point));
        }
        let stalled = iteration > 3 && gap > 0.8 * best.1;
        if gap < best.1 {
            best = (point, gap);
        }
        point += matrix.inverse() * pull;
        if stalled || !point.is_finite() || probes.iter().all(|probe| gap < probe.tolerances.exact)
        {
            break;
        }
    }
    best
}
