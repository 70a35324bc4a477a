//! Rings of coedges: their order, and their area in parameter space.

use glam::DVec2;

use crate::body::{Body, Coedge};
use crate::spaced;
use crate::surface::Surface;

impl Body {
    /// Puts coedges head to tail. Where several leave one vertex, as at a seam, parameter space decides.
    pub fn chain(&self, mut coedges: Vec<Coedge>, surface: &Surface) -> Vec<Coedge> {
        for placed in 1..coedges.len() {
            let last = &coedges[placed - 1];
            let (tip, tip_uv) = (
                self.ends(last)[1],
                self.uv_on(last, surface, self.span(last)[1]),
            );
            let gap = |i: usize| {
                self.uv_on(&coedges[i], surface, self.span(&coedges[i])[0])
                    .distance(tip_uv)
            };
            let leaving = (placed..coedges.len()).filter(|&i| self.ends(&coedges[i])[0] == tip);
            if let Some(next) = leaving.min_by(|&a, &b| gap(a).total_cmp(&gap(b))) {
                coedges[placed..=next].rotate_right(1);
            }
        }
        coedges
    }

    /// Which ring encloses the most of parameter space, and so is the outer one.
    pub fn widest(&self, rings: &[Vec<Coedge>], surface: &Surface) -> Option<usize> {
        let areas = rings.iter().map(|ring| {
            if rings.len() > 1 {
                self.uv_area(ring, surface).abs()
            } else {
                0.0
            }
        });
        areas
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(index, _)| index)
    }

    /// The rough signed area of a ring in parameter space.
    pub fn uv_area(&self, ring: &[Coedge], surface: &Surface) -> f64 {
        const STEPS: usize = 16;
        let along = |c| spaced(self.span(c), STEPS).map(move |t| self.uv_on(c, surface, t));
        signed_area(&ring.iter().flat_map(along).collect::<Vec<_>>())
    }
}

/// Positive for a polygon that runs anticlockwise.
pub fn signed_area(polygon: &[DVec2]) -> f64 {
    let Some(&first) = polygon.first() else {
        return 0.0;
    };
    polygon
        .windows(2)
        .map(|side| (side[0] - first).perp_dot(side[1] - first))
        .sum::<f64>()
        / 2.0
}
