//! Following the field's gradient from the outlet towards the billet.
//!
//! A streamline is integrated by the midpoint rule, in steps that follow the size of the triangles.
//! Each point remembers its triangle, so the next one is found by a short walk.

use glam::DVec2;

use crate::field::{Field, OUTLET_VALUE};

/// A step is this share of its triangle's least height, so it seldom skips a triangle.
const STEP_SHARE: f64 = 0.5;
/// Ends a streamline that has stalled where the field has no direction.
const MAX_STEPS: usize = 20_000;
/// Ends a walk that goes round in circles. A step's walk takes only a few moves.
const MAX_MOVES: usize = 199;
/// A point is outside a triangle if a barycentric coordinate is below this. With 0, rounding could
/// pass a point on a side to and fro between two triangles.
const MIN_BARYCENTRIC: f64 = -1e-12;

/// A point of a streamline, with the field's value there.
#[derive(Clone, Copy)]
pub(crate) struct StreamlinePoint {
    pub point: DVec2,
    pub value: f64,
    /// The triangle that holds the point, or comes nearest to doing so.
    triangle: usize,
}

impl Field {
    /// The start of the streamline from a point of the outlet.
    pub fn streamline_start(&self, point: DVec2) -> StreamlinePoint {
        let side = self.outlet_sides.nearest_neighbor(&point.into());
        StreamlinePoint {
            point,
            value: OUTLET_VALUE,
            triangle: side.map_or(0, |side| side.data),
        }
    }

    /// Follows a streamline up to the value `target`, and tells `on_step` of each point on the way.
    pub fn climb(
        &self,
        start: StreamlinePoint,
        target: f64,
        mut on_step: impl FnMut(&StreamlinePoint),
    ) -> StreamlinePoint {
        if target <= OUTLET_VALUE || target.is_nan() {
            return start;
        }
        let mut at = start;
        let (_, mut uphill) = self.sample(at.point, at.triangle);
        for _ in 0..MAX_STEPS {
            if at.value >= target {
                break;
            }
            let inverse_heights = self.mesh.shape_gradients(at.triangle).map(DVec2::length);
            let step = STEP_SHARE / inverse_heights.into_iter().fold(0.0, f64::max);
            let (_, uphill_halfway) = self.sample(at.point + uphill * (0.5 * step), at.triangle);
            let (mut next, next_uphill) =
                self.sample(at.point + uphill_halfway * step, at.triangle);

            // The last step is cut short, to end just on the target.
            if next.value > target {
                let share = (target - at.value) / (next.value - at.value);
                next.point = at.point.lerp(next.point, share);
                next.value = target;
            }
            at = next;
            uphill = next_uphill;
            on_step(&at);
        }
        at
    }

    /// The field at a point near a known triangle, and the unit direction in which it rises there.
    fn sample(&self, point: DVec2, near: usize) -> (StreamlinePoint, DVec2) {
        let (triangle, weights) = self.locate(point, near);
        let corners = self.mesh.triangles[triangle].into_iter().zip(weights);
        let value = corners
            .clone()
            .map(|(node, weight)| self.values[node] * weight)
            .sum();
        // Just outside the mesh the value is extrapolated, but the direction is not.
        let uphill: DVec2 = corners
            .map(|(node, weight)| self.uphill[node] * weight.max(0.0))
            .sum();
        (
            StreamlinePoint {
                point,
                value,
                triangle,
            },
            uphill.normalize_or_zero(),
        )
    }

    /// Walks from a triangle to the one that holds a point, or as far as the boundary allows.
    /// Returns it with the point's barycentric coordinates.
    fn locate(&self, point: DVec2, mut triangle: usize) -> (usize, [f64; 3]) {
        let mut weights = self.mesh.barycentric(triangle, point);
        for _ in 0..MAX_MOVES {
            // Cross the side that the point lies farthest beyond.
            let mut next = None;
            let mut lowest = MIN_BARYCENTRIC;
            for (weight, neighbour) in weights.into_iter().zip(self.mesh.neighbours[triangle]) {
                if weight < lowest && neighbour.is_some() {
                    lowest = weight;
                    next = neighbour;
                }
            }
            let Some(next) = next else { break };
            triangle = next;
            weights = self.mesh.barycentric(triangle, point);
        }
        (triangle, weights)
    }
}
