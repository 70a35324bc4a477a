//! The finished mesh of one face, before it joins its part's.

use std::collections::HashSet;

use brepress_brep::Face;
use glam::{DVec2, DVec3};

use crate::triangle::{Side, Triangle, sides, unordered};

/// Why a face was not meshed by the looping method.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Fallback {
    #[error("a loop could not be split, so it was started from a Delaunay triangulation")]
    Delaunay,
    #[error(
        "its boundary crosses itself or encloses nothing, so it was closed without inner nodes"
    )]
    EarClipping,
}

/// The corners of its triangles count first through `boundary`, and then through `inner`.
pub(crate) struct FaceMesh {
    /// The numbers that the boundary's nodes have in the part.
    pub boundary: Vec<u32>,
    pub inner: Vec<DVec3>,
    pub triangles: Vec<Triangle>,
    /// The surface parameters of all nodes. It is empty after [`Fallback::EarClipping`].
    pub uvs: Vec<DVec2>,
    pub fallback: Option<Fallback>,
}

impl FaceMesh {
    /// Splits each inner side between two boundary nodes that `taken` has already, and adds the
    /// others to it. Two faces that lie close together can choose the same chord, which would join
    /// them there. `taken` and `points` go by the part's numbers.
    pub fn split_taken_chords(&mut self, taken: &mut HashSet<Side>, face: &Face, points: &[DVec3]) {
        let mut seen = HashSet::new();
        let mut doubled = Vec::new();
        for side in self.triangles.iter().copied().flat_map(sides) {
            let [_, higher] = side;
            if higher as usize >= self.boundary.len() {
                continue;
            }
            // A side of the boundary has one triangle, and an inner side comes up a second time.
            let is_inner = !seen.insert(side);
            let [from, to] = side.map(|end| self.boundary[end as usize]);
            if is_inner && from != to && !taken.insert(unordered(from, to)) {
                doubled.push((side, points[from as usize].midpoint(points[to as usize])));
            }
        }
        for (side, straight_middle) in doubled {
            self.split_side(side, straight_middle, face);
        }
    }

    /// The new node lies on the surface if parameters are known, and else at `straight_middle`.
    fn split_side(&mut self, side: Side, straight_middle: DVec3, face: &Face) {
        let middle = (self.boundary.len() + self.inner.len()) as u32;
        if self.uvs.is_empty() {
            self.inner.push(straight_middle);
        } else {
            let [from, to] = side.map(|end| self.uvs[end as usize]);
            let uv = from.midpoint(to);
            self.inner.push(face.surface.point(uv));
            self.uvs.push(uv);
        }

        let adjacent: Vec<_> = self
            .triangles
            .extract_if(.., |triangle| sides(*triangle).contains(&side))
            .collect();
        for triangle in adjacent {
            for end in side {
                let half = triangle.map(|corner| if corner == end { middle } else { corner });
                self.triangles.push(half);
            }
        }
    }
}
