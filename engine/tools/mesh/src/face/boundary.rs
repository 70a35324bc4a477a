//! Lays the nodes of a face's edges out in its plane.
//!
//! A node of the part may come up several times around a face. On a seam it stands in the plane
//! twice, once on each side. Where loops touch, and at a pole that the mapping has shrunk to a
//! point, it stands once. The distance in the plane tells these cases apart.

use std::collections::HashMap;

use brepress_brep::{EdgeId, Face};
use glam::{DVec2, DVec3};

use crate::face::mapped_face::{MappedFace, Node};
use crate::face::mapping::{Mapping, bounding_box};
use crate::face::region::{Region, RegionError};
use crate::size_field::{SizeField, SizeSource};
use crate::sizing::Sizing;
use crate::triangle::Side;

/// Two occurrences of a node are one if they are closer in the plane than this share of the shorter
/// side beside it. It must stay well below 1, or the two sides of a narrow face's seam would merge.
const SAME_PLACE_SHARE: f64 = 0.05;
/// The size at a boundary node is at least this share of the least size. An edge without length
/// would otherwise ask for elements without size.
const MIN_SIZE_SHARE: f64 = 1e-2;

/// A node of a face's boundary, and the edge that leads on from it.
#[derive(Clone, Copy)]
pub(crate) struct BoundaryNode {
    /// Its number in the part.
    pub number: u32,
    pub point: DVec3,
    pub uv: DVec2,
    pub edge: EdgeId,
}

/// A boundary that does not enclose a region of the plane.
pub(crate) struct BoundaryFault {
    /// The edges whose chords may be too long.
    pub suspect_edges: Vec<EdgeId>,
}

/// A boundary that encloses a region of the plane.
pub(crate) struct PlanarBoundary<'a> {
    /// It has only the boundary's nodes so far.
    pub(super) face: MappedFace<'a>,
    /// The face is on the left of each.
    pub(super) sides: Vec<Side>,
    /// For each node, its number in the part.
    pub(super) part_numbers: Vec<u32>,
    pub(super) region: Region,
}

impl<'a> PlanarBoundary<'a> {
    pub fn new(
        face: &'a Face,
        rings: &[Vec<BoundaryNode>],
        sizing: Sizing,
    ) -> Result<Self, BoundaryFault> {
        let uv_box = bounding_box(rings.iter().flatten().map(|node| node.uv));
        let Some(mapping) = Mapping::new(&face.surface, uv_box, face.reversed) else {
            return Err(suspect_all(rings));
        };

        let mut layout = BoundaryLayout {
            face,
            mapping: &mapping,
            sizing,
            nodes: Vec::new(),
            part_numbers: Vec::new(),
            copies: HashMap::new(),
            sides: Vec::new(),
            edge_of_side: Vec::new(),
        };
        for ring in rings {
            layout.add_ring(ring);
        }
        let BoundaryLayout {
            nodes,
            part_numbers,
            sides,
            edge_of_side,
            ..
        } = layout;

        let region = match Region::new(&nodes, &sides) {
            Ok(region) => region,
            Err(RegionError::NotEnclosed) => return Err(suspect_all(rings)),
            Err(RegionError::Crossing { sides }) => {
                let suspect_edges = sides.iter().map(|&side| edge_of_side[side]).collect();
                return Err(BoundaryFault { suspect_edges });
            }
        };
        let sources = nodes.iter().map(|node| SizeSource {
            point: node.point,
            size: node.size,
        });
        let size_field = SizeField::new(sources, sizing);
        let face = MappedFace {
            face,
            mapping,
            size_field,
            sizing,
            nodes,
        };
        Ok(Self {
            face,
            sides,
            part_numbers,
            region,
        })
    }
}

fn suspect_all(rings: &[Vec<BoundaryNode>]) -> BoundaryFault {
    BoundaryFault {
        suspect_edges: rings.iter().flatten().map(|node| node.edge).collect(),
    }
}

/// The nodes and sides in the plane, as they are added ring by ring.
struct BoundaryLayout<'a> {
    face: &'a Face,
    mapping: &'a Mapping,
    sizing: Sizing,
    nodes: Vec<Node>,
    part_numbers: Vec<u32>,
    /// For a node of the part, the nodes that stand for it in the plane.
    copies: HashMap<u32, Vec<u32>>,
    sides: Vec<Side>,
    edge_of_side: Vec<EdgeId>,
}

impl BoundaryLayout<'_> {
    fn add_ring(&mut self, ring: &[BoundaryNode]) {
        let count = ring.len();
        let mut planar_ring = Vec::with_capacity(count);
        for (index, node) in ring.iter().enumerate() {
            let previous = &ring[(index + count - 1) % count];
            let next = &ring[(index + 1) % count];
            planar_ring.push(self.find_or_add(previous, node, next));
        }
        for (index, node) in ring.iter().enumerate() {
            let from = planar_ring[index];
            let to = planar_ring[(index + 1) % count];
            if from != to {
                self.sides.push([from, to]);
                self.edge_of_side.push(node.edge);
            }
        }
    }

    fn find_or_add(
        &mut self,
        previous: &BoundaryNode,
        node: &BoundaryNode,
        next: &BoundaryNode,
    ) -> u32 {
        let planar = self.mapping.to_plane(node.uv);
        let length_before = previous.point.distance(node.point);
        let length_after = next.point.distance(node.point);

        let shorter_side = [length_before, length_after]
            .into_iter()
            .filter(|&length| length > 0.0)
            .fold(self.sizing.size, f64::min);
        let copies = self.copies.entry(node.number).or_default();
        for &copy in copies.iter() {
            if self.nodes[copy as usize].planar.distance(planar) < SAME_PLACE_SHARE * shorter_side {
                return copy;
            }
        }

        // A pole is an edge without length, so one of the two sides here says nothing of the size.
        let is_pole = previous.number == node.number || next.number == node.number;
        let size = if is_pole {
            length_before.max(length_after)
        } else {
            length_before.midpoint(length_after)
        };
        let normal = if is_pole {
            DVec3::ZERO
        } else {
            self.face.normal(node.uv)
        };
        let id = self.nodes.len() as u32;
        copies.push(id);
        self.part_numbers.push(node.number);
        self.nodes.push(Node {
            planar,
            point: node.point,
            normal,
            size: size.max(MIN_SIZE_SHARE * self.sizing.least),
        });
        id
    }
}
