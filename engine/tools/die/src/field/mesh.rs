//! The triangles between the outlet and the billet, and how they adjoin.

use std::collections::HashMap;

use brepress_mesh::flat_triangles;
use brepress_planar::{Regions, Stroke, faces};
use glam::{DAffine3, DVec2};

use crate::field::sizing::Sizing;
use crate::settings::Contours;

/// The ends of the boundary's sides are joined within this share of the smallest element. They
/// coincide exactly, so it only has to be too small to swallow a side.
const JOIN_SHARE: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Boundary {
    Outlet,
    Billet,
}

/// A side that has a triangle on its left, and nothing on its right.
pub(super) struct BoundarySide {
    pub nodes: [usize; 2],
    pub triangle: usize,
    pub boundary: Boundary,
}

pub(crate) struct TriangleMesh {
    /// The position of each node.
    pub points: Vec<DVec2>,
    /// The nodes of each triangle, anticlockwise.
    pub triangles: Vec<[usize; 3]>,
    /// For each triangle, the one across the side that is opposite each corner.
    pub(super) neighbours: Vec<[Option<usize>; 3]>,
    pub(super) boundary: Vec<BoundarySide>,
}

impl TriangleMesh {
    /// None if the contours come too close to each other, or to themselves, to be meshed.
    pub(super) fn between(contours: &Contours, fineness: f64) -> Option<Self> {
        let sizing = Sizing::new(contours, fineness);
        let outlet = sizing.polygon(Boundary::Outlet);
        let billet = sizing.polygon(Boundary::Billet);

        let sides = outlet
            .points
            .array_windows()
            .chain(billet.points.array_windows());
        let lines = sides.map(|[from, to]| Stroke::line(from.extend(0.0), to.extend(0.0)));
        let mut regions = Regions::new(lines.collect(), JOIN_SHARE * sizing.smallest);
        regions.cut_holes();
        let is_annulus = matches!(&regions.faces[..], [face] if face.loops.len() == 2);
        if !is_annulus {
            return None;
        }
        let body = faces(&regions, &DAffine3::IDENTITY);
        let sizes = [sizing.smallest / 2.0, sizing.largest];
        let (points, triangles) = flat_triangles(&body, sizes, sizing.growth())?;

        let neighbours = neighbours(&triangles);
        let mut boundary = Vec::new();
        for (triangle, &corners) in triangles.iter().enumerate() {
            for (nodes, neighbour) in opposite_sides(corners)
                .into_iter()
                .zip(neighbours[triangle])
            {
                if neighbour.is_some() {
                    continue;
                }
                let middle = points[nodes[0]].midpoint(points[nodes[1]]);
                let (_, to_outlet) = outlet.nearest(middle);
                let (_, to_billet) = billet.nearest(middle);
                let nearer = if to_outlet < to_billet {
                    Boundary::Outlet
                } else {
                    Boundary::Billet
                };
                boundary.push(BoundarySide {
                    nodes,
                    triangle,
                    boundary: nearer,
                });
            }
        }
        Some(Self {
            points,
            triangles,
            neighbours,
            boundary,
        })
    }

    pub fn corners(&self, triangle: usize) -> [DVec2; 3] {
        self.triangles[triangle].map(|node| self.points[node])
    }

    /// The gradients of a triangle's shape functions. Each function is 1 at one corner and 0 along
    /// the opposite side, so its gradient's length is 1 over the height of that corner.
    pub(super) fn shape_gradients(&self, triangle: usize) -> [DVec2; 3] {
        let [a, b, c] = self.corners(triangle);
        let twice_area = (b - a).perp_dot(c - a);
        [c - b, a - c, b - a].map(|side| side.perp() / twice_area)
    }

    /// The barycentric coordinates of a point. One is negative if the point lies beyond the side
    /// that is opposite its corner.
    pub(super) fn barycentric(&self, triangle: usize, point: DVec2) -> [f64; 3] {
        let gradients = self.shape_gradients(triangle);
        let corners = self.corners(triangle);
        // Each shape function is 0 at the next corner.
        [0, 1, 2].map(|corner| gradients[corner].dot(point - corners[(corner + 1) % 3]))
    }
}

/// The side that is opposite each corner, running anticlockwise.
pub(super) fn opposite_sides([a, b, c]: [usize; 3]) -> [[usize; 2]; 3] {
    [[b, c], [c, a], [a, b]]
}

fn neighbours(triangles: &[[usize; 3]]) -> Vec<[Option<usize>; 3]> {
    let mut owners = HashMap::new();
    for (triangle, &corners) in triangles.iter().enumerate() {
        for side in opposite_sides(corners) {
            owners.insert(side, triangle);
        }
    }
    // A neighbour runs along the same side in the other direction.
    triangles
        .iter()
        .map(|&corners| opposite_sides(corners).map(|[from, to]| owners.get(&[to, from]).copied()))
        .collect()
}
