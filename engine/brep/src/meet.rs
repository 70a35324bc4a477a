//! Points where unbounded surfaces and curves meet, by Newton's method.
//!
//! [`meet`] replaces each surface by its tangent plane at the foot of the present point, and steps
//! to where those planes meet. Seen along the edge between two surfaces:
//!
//! ```text
//!     p . . . . . b        p is the present point.
//!     .           |        a and b are its feet on the surfaces A and B.
//!     .           | B      q, where the tangent planes at a and b meet, is the next point.
//!   --a-----------q
//!           A
//! ```
//!
//! The step is the least-squares solution of `normal · step = normal · (foot - point)` over all
//! surfaces, so there may be any number of them. Two surfaces leave the point free to move along
//! their edge. A little damping makes the system solvable there, and chooses the shortest step.
//!
//! The method is local: it finds the meeting point near its start. It always returns the best point
//! that it saw, with the gap there, and the caller decides whether that is close enough.

use std::cell::Cell;

use glam::{DMat3, DVec2, DVec3};

use crate::body::Face;
use crate::curve::Curve;
use crate::math::square;
use crate::surface::Surface;
use crate::tolerance::Tolerances;

/// Bounds the work where there is no solution to converge to.
const MAX_ITERATIONS: usize = 24;
/// Keeps a point from sliding along surfaces that touch at less than about half a degree.
const DAMPING: f64 = 1e-4;
/// The first steps from a rough start need not make progress.
const FREE_ITERATIONS: usize = 4;
/// After those, iteration ends at a step that leaves more than this share of the best gap so far.
const STALLED_SHARE: f64 = 0.8;
/// A step along a closed curve is at most its period divided by this: 30° of a circle. A longer
/// one could jump to the crossing on the far side.
const STEPS_PER_PERIOD: f64 = 12.0;

/// The point of a surface that is nearest to another, with the face's outward normal there.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    pub point: DVec3,
    pub normal: DVec3,
}

/// A point that was projected, and the parameters of its foot.
#[derive(Clone, Copy)]
struct Projection {
    point: DVec3,
    uv: DVec2,
}

/// A face's unbounded surface, ready for many projections that lie close together.
pub struct Projector {
    pub face: Face,
    tolerances: Tolerances,
    /// Starting from the last result saves a search over the whole of a free-form surface.
    last: Cell<Option<Projection>>,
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
        let hint = match self.last.get() {
            Some(last) if last.point.distance(point) < self.tolerances.stride => Some(last.uv),
            _ => None,
        };
        let uv = surface.project(point, hint);
        if surface.is_free_form() && uv.is_finite() {
            self.last.set(Some(Projection { point, uv }));
        }
        Foot {
            point: surface.point(uv),
            normal: self.face.normal(uv),
        }
    }

    /// Where a curve passes through the surface, searching from its parameter `t`.
    pub fn crossing(&self, curve: &Curve, mut t: f64) -> Option<f64> {
        let longest_step = match curve.domain().period() {
            Some(period) => period / STEPS_PER_PERIOD,
            None => f64::INFINITY,
        };
        for _ in 0..MAX_ITERATIONS {
            let (point, tangent) = curve.jet(t);
            let foot = self.foot(point);
            let height = (point - foot.point).dot(foot.normal);
            if height.abs() < self.tolerances.exact {
                return Some(t);
            }
            let climb = tangent.dot(foot.normal);
            t -= (height / climb).clamp(-longest_step, longest_step);
            // The curve runs parallel to the surface here.
            if !t.is_finite() {
                break;
            }
        }
        None
    }
}

/// The point near `start` that lies on all the surfaces, and by how much it misses the farthest.
pub fn meet(surfaces: &[&Projector], start: DVec3) -> (DVec3, f64) {
    let mut point = start;
    let mut best_point = start;
    let mut best_gap = f64::INFINITY;
    for iteration in 0..MAX_ITERATIONS {
        let (step, gap) = newton_step(surfaces, point);
        let has_stalled = iteration >= FREE_ITERATIONS && gap > STALLED_SHARE * best_gap;
        if gap < best_gap {
            best_point = point;
            best_gap = gap;
        }
        point += step;
        let has_converged = surfaces
            .iter()
            .all(|surface| gap < surface.tolerances.exact);
        if has_converged || has_stalled || !point.is_finite() {
            break;
        }
    }
    (best_point, best_gap)
}

/// The step to where the tangent planes meet, and the present distance to the farthest surface.
fn newton_step(surfaces: &[&Projector], point: DVec3) -> (DVec3, f64) {
    // These are the two sides of the normal equations.
    let mut matrix = DMat3::IDENTITY * DAMPING;
    let mut pull = DVec3::ZERO;
    let mut gap = 0.0_f64;
    for surface in surfaces {
        let foot = surface.foot(point);
        matrix += square(foot.normal);
        pull += foot.normal * (foot.point - point).dot(foot.normal);
        gap = gap.max(foot.point.distance(point));
    }
    (matrix.inverse() * pull, gap)
}
