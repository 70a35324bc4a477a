//! A face in its plane: the nodes so far, and how to make more.

use glam::{DVec2, DVec3};

use super::mapping::Mapping;
use crate::sizing::{Field, Sizing, even_cuts};
use brepress_brep::Face;

/// By way of its middle, a side is this much longer than straight if it spans a third of a circle.
const DETOUR: f64 = 1.15;

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub at: DVec2,
    pub point: DVec3,
    /// Outward, or zero at a pole.
    pub normal: DVec3,
    pub size: f64,
}

pub(super) struct Canvas<'a> {
    pub face: &'a Face,
    pub mapping: Mapping,
    /// Carries the density of the boundary inwards.
    pub field: Field,
    pub sizing: Sizing,
    /// Those of the boundary come first.
    pub nodes: Vec<Node>,
}

impl Canvas<'_> {
    /// `size` is taken as it is.
    pub fn placed(&self, at: DVec2, size: f64) -> Node {
        let [point, du, dv] = self.face.surface.jet(self.mapping.to_surface(at));
        let normal = du.cross(dv).normalize_or_zero();
        Node {
            at,
            point,
            normal: if self.face.reversed { -normal } else { normal },
            size,
        }
    }

    pub fn node(&self, at: DVec2) -> Node {
        let node = self.placed(at, 0.0);
        let by_curvature = self
            .sizing
            .on_surface(&self.face.surface, self.mapping.to_surface(at));
        Node {
            size: self.field.at(node.point, by_curvature),
            ..node
        }
    }

    pub fn add(&mut self, node: Node) -> u32 {
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }

    /// Whether a straight side would cut across the surface, or join the two sides of a seam.
    pub fn strays(&self, a: &Node, b: &Node) -> bool {
        let length = a.point.distance(b.point);
        let is_plain = a.normal.dot(b.normal) > 0.8 && a.at.distance(b.at) < 1.5 * length;
        !is_plain && {
            let middle = self.placed(a.at.midpoint(b.at), 0.0).point;
            a.point.distance(middle) + middle.distance(b.point) > DETOUR * length
        }
    }

    /// Adds the nodes that divide the line between two others, and returns them.
    pub fn divide(&mut self, from: u32, to: u32) -> Vec<u32> {
        let [a, b] = [from, to].map(|node| self.nodes[node as usize]);
        if a.at.distance(b.at).max(a.point.distance(b.point)) < 1.3 * a.size.midpoint(b.size) {
            return Vec::new();
        }
        let mut passed = vec![(0.0, 0.0)];
        self.measure([a, b], [0.0, 1.0], &mut passed);
        let count = passed[passed.len() - 1].1.round() as usize;
        even_cuts(&passed, count)
            .map(|share| self.add(self.node(a.at.lerp(b.at, share))))
            .collect()
    }

    fn measure(&self, [a, b]: [Node; 2], [from, to]: [f64; 2], passed: &mut Vec<(f64, f64)>) {
        let length = a.point.distance(b.point);
        if a.at.distance(b.at).max(length) > 1.2 * a.size.min(b.size) && to - from > 1e-6 {
            let (middle, half) = (self.node(a.at.midpoint(b.at)), from.midpoint(to));
            self.measure([a, middle], [from, half], passed);
            self.measure([middle, b], [half, to], passed);
        } else {
            passed.push((
                to,
                passed[passed.len() - 1].1 + length / a.size.midpoint(b.size),
            ));
        }
    }
}
