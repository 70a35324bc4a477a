//! A face in its plane: the nodes so far, and how to make more.

use brepress_brep::Face;
use glam::{DVec2, DVec3};

use crate::face::mapping::Mapping;
use crate::size_field::SizeField;
use crate::sizing::Sizing;
use crate::spacing::Spacing;

/// By way of its middle, a side is this much longer than straight if it spans a third of a circle.
const MAX_DETOUR: f64 = 1.15;
/// A side is taken to follow the surface, without a look at its middle, if the normals at its ends
/// are within about 37° of each other, which is far less than a third of a circle.
const PLAIN_NORMAL_COSINE: f64 = 0.8;
/// Such a side must also be less than this many times as long in the plane as in space. Across a
/// seam the normals agree, but the ends are far apart in the plane.
const PLAIN_STRETCH: f64 = 1.5;
/// A line shorter than this many elements gets no nodes and is not measured. Below 1.5, its length
/// would round to one element.
const MIN_DIVIDED_LENGTH: f64 = 1.3;
/// A line is measured in pieces of up to this many elements, so that sizes are looked up about as
/// densely as nodes will stand.
const MAX_MEASURED_PIECE: f64 = 1.2;
/// A piece of this share of its line is not halved again, which bounds the recursion at 20 levels.
const MIN_PIECE_SHARE: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    /// Where it is in the face's plane.
    pub planar: DVec2,
    /// Where it is on the surface.
    pub point: DVec3,
    /// Outward, or zero at a pole.
    pub normal: DVec3,
    /// The length that sides should have here.
    pub size: f64,
}

impl Node {
    /// The distance to another node in space, in elements.
    pub fn elements_to(&self, other: &Self) -> f64 {
        self.point.distance(other.point) / self.size.midpoint(other.size)
    }

    /// The greater of the distances in the plane and in space.
    fn greater_distance(&self, other: &Self) -> f64 {
        self.planar
            .distance(other.planar)
            .max(self.point.distance(other.point))
    }
}

pub(super) struct MappedFace<'a> {
    pub face: &'a Face,
    pub mapping: Mapping,
    /// Carries the density of the boundary inwards.
    pub size_field: SizeField,
    pub sizing: Sizing,
    /// Those of the boundary come first.
    pub nodes: Vec<Node>,
}

impl MappedFace<'_> {
    /// A node whose size is given, which spares looking it up.
    pub fn node_with_size(&self, planar: DVec2, size: f64) -> Node {
        let [point, du, dv] = self.face.surface.jet(self.mapping.to_surface(planar));
        let normal = du.cross(dv).normalize_or_zero();
        Node {
            planar,
            point,
            normal: if self.face.reversed { -normal } else { normal },
            size,
        }
    }

    /// A node with the size that the curvature and the boundary allow there.
    pub fn node_at(&self, planar: DVec2) -> Node {
        let uv = self.mapping.to_surface(planar);
        let size_by_curvature = self.sizing.on_surface(&self.face.surface, uv);
        let mut node = self.node_with_size(planar, size_by_curvature);
        node.size = self.size_field.size_at(node.point, size_by_curvature);
        node
    }

    /// Returns the node's number.
    pub fn add(&mut self, node: Node) -> u32 {
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }

    /// Whether a straight side would cut across the surface, or join the two sides of a seam.
    pub fn leaves_surface(&self, from: &Node, to: &Node) -> bool {
        let length = from.point.distance(to.point);
        let is_plain = from.normal.dot(to.normal) > PLAIN_NORMAL_COSINE
            && from.planar.distance(to.planar) < PLAIN_STRETCH * length;
        if is_plain {
            return false;
        }
        let middle = self
            .node_with_size(from.planar.midpoint(to.planar), 0.0)
            .point;
        let detour = from.point.distance(middle) + middle.distance(to.point);
        detour > MAX_DETOUR * length
    }

    /// Adds the nodes that divide the line between two others, and returns them in order.
    pub fn divide_line(&mut self, from: u32, to: u32) -> Vec<u32> {
        let from = self.nodes[from as usize];
        let to = self.nodes[to as usize];
        if from.greater_distance(&to) < MIN_DIVIDED_LENGTH * from.size.midpoint(to.size) {
            return Vec::new();
        }
        let mut spacing = Spacing::starting_at(0.0);
        self.measure([from, to], [0.0, 1.0], &mut spacing);
        let count = spacing.total_elements().round() as usize;

        let mut added = Vec::new();
        for share in spacing.even_cuts(count) {
            let node = self.node_at(from.planar.lerp(to.planar, share));
            added.push(self.add(node));
        }
        added
    }

    /// Extends `spacing` over a piece of a line, which runs between two shares of its length.
    fn measure(&self, [from, to]: [Node; 2], [start, end]: [f64; 2], spacing: &mut Spacing) {
        let is_long = from.greater_distance(&to) > MAX_MEASURED_PIECE * from.size.min(to.size);
        if is_long && end - start > MIN_PIECE_SHARE {
            let middle = self.node_at(from.planar.midpoint(to.planar));
            let halfway = start.midpoint(end);
            self.measure([from, middle], [start, halfway], spacing);
            self.measure([middle, to], [halfway, end], spacing);
        } else {
            spacing.extend_to(end, from.elements_to(&to));
        }
    }
}
