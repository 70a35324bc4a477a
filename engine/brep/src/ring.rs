//! Rings of coedges: their order, and their area in parameter space.

use glam::DVec2;

use crate::body::{Body, Coedge};
use crate::math::spaced;
use crate::surface::Surface;

/// A ring's area is that of a polygon with this many sides for each coedge.
const AREA_STEPS: usize = 16;

impl Body {
    /// Puts coedges head to tail.
    ///
    /// Where several leave one vertex, as at a seam, the nearest in parameter space comes next.
    pub fn chain(&self, mut coedges: Vec<Coedge>, surface: &Surface) -> Vec<Coedge> {
        for placed in 1..coedges.len() {
            let last = &coedges[placed - 1];
            let [_, tip] = self.ends(last);
            let [_, tip_t] = self.span(last);
            let tip_uv = self.uv_on(last, surface, tip_t);

            let gap = |i: usize| self.start_uv(&coedges[i], surface).distance(tip_uv);
            let leaving = (placed..coedges.len()).filter(|&i| self.ends(&coedges[i])[0] == tip);
            if let Some(next) = leaving.min_by(|&a, &b| gap(a).total_cmp(&gap(b))) {
                // Rotating keeps the others in their order, which a swap would not.
                coedges[placed..=next].rotate_right(1);
            }
        }
        coedges
    }

    fn start_uv(&self, coedge: &Coedge, surface: &Surface) -> DVec2 {
        let [start, _] = self.span(coedge);
        self.uv_on(coedge, surface, start)
    }

    /// Which ring encloses the most of parameter space, and so is the outer one.
    pub fn widest(&self, rings: &[Vec<Coedge>], surface: &Surface) -> Option<usize> {
        // Most faces have one ring, which need not be measured.
        if rings.len() == 1 {
            return Some(0);
        }
        let areas = rings.iter().map(|ring| self.uv_area(ring, surface).abs());
        let (widest, _) = areas.enumerate().max_by(|(_, a), (_, b)| a.total_cmp(b))?;
        Some(widest)
    }

    /// The rough signed area of a ring in parameter space.
    pub fn uv_area(&self, ring: &[Coedge], surface: &Surface) -> f64 {
        let mut polygon = Vec::new();
        for coedge in ring {
            let parameters = spaced(self.span(coedge), AREA_STEPS);
            polygon.extend(parameters.map(|t| self.uv_on(coedge, surface, t)));
        }
        signed_area(&polygon)
    }
}

/// Makes a ring run the other way.
pub(crate) fn reverse(ring: &mut [Coedge]) {
    ring.reverse();
    for coedge in ring {
        coedge.forward = !coedge.forward;
    }
}

/// Positive for a polygon that runs anticlockwise.
fn signed_area(polygon: &[DVec2]) -> f64 {
    let Some(&first) = polygon.first() else {
        return 0.0;
    };
    let doubled: f64 = polygon
        .array_windows()
        .map(|&[from, to]| (from - first).perp_dot(to - first))
        .sum();
    doubled / 2.0
}
