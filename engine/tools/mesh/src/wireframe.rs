//! The nodes on a body's vertices and edges, which all its faces share.
//!
//! On a narrow face, the chords of one curved edge can cross those of another. Such a boundary
//! encloses nothing, so the edges at fault are divided more finely, round by round, until every
//! face passes or the rounds are used up.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use brepress_brep::{Body, Curve, EdgeId, FaceId, LoopId, VertexId};
use glam::DVec3;
use rayon::prelude::*;

use crate::edges::{Division, divide_edges};
use crate::face::boundary::{BoundaryNode, PlanarBoundary};
use crate::sizing::Sizing;

/// How often the chords of a narrow face are shortened, before it is given up. Each time adds half
/// as many again, so they end up about 17 times as many.
const MAX_REFINEMENTS: usize = 7;

#[derive(Clone, Copy)]
pub(crate) struct EdgeNode {
    /// Its index among the points.
    pub number: u32,
    pub parameter: f64,
}

pub(crate) struct Wireframe<'a> {
    body: &'a Body,
    pub points: Vec<DVec3>,
    /// The nodes along each edge, from its start to its end.
    pub edges: BTreeMap<EdgeId, Vec<EdgeNode>>,
}

impl<'a> Wireframe<'a> {
    /// Divides the edges, and again more finely where the chords of a narrow face cross.
    pub fn new(body: &'a Body, sizing: Sizing) -> Self {
        let mut divisions = divide_edges(body, sizing);
        let loops_by_face = body.loops_by_face();
        let mut suspects_by_face = BTreeMap::new();
        let mut original_segments = BTreeMap::new();
        let mut refined = BTreeSet::new();

        for round in 0..=MAX_REFINEMENTS {
            let wireframe = Self::from_divisions(body, &divisions);
            // Only the faces along a refined edge can have changed since the last round.
            let checked: Vec<_> = loops_by_face
                .par_iter()
                .filter(|(_, loops)| round == 0 || uses_any(body, loops, &refined))
                .map(|(&face, loops)| (face, wireframe.suspect_edges(face, loops, sizing)))
                .collect();
            suspects_by_face.extend(checked);

            // More nodes do not move the chords of a straight edge.
            refined = suspects_by_face
                .values()
                .flatten()
                .copied()
                .filter(|&edge| is_curved(body, edge))
                .collect();
            if refined.is_empty() {
                return wireframe;
            }
            for &edge in &refined {
                let Some(division) = divisions.get_mut(&edge) else {
                    continue;
                };
                let original = *original_segments.entry(edge).or_insert(division.segments);
                // What has not helped by the last round is taken back.
                division.segments = if round < MAX_REFINEMENTS {
                    (3 * division.segments).div_ceil(2)
                } else {
                    original
                };
            }
        }
        Self::from_divisions(body, &divisions)
    }

    fn from_divisions(body: &'a Body, divisions: &BTreeMap<EdgeId, Division>) -> Self {
        let mut wireframe = Self {
            body,
            points: Vec::new(),
            edges: BTreeMap::new(),
        };
        let mut vertex_nodes = HashMap::new();
        for (&id, division) in divisions {
            let start = wireframe.vertex_node(body[id].start, &mut vertex_nodes);
            let end = wireframe.vertex_node(body[id].end, &mut vertex_nodes);
            let parameters = division.parameters();
            let mut nodes = Vec::with_capacity(parameters.len());
            for (index, &parameter) in parameters.iter().enumerate() {
                let number = if index == 0 {
                    start
                } else if index + 1 == parameters.len() {
                    end
                } else {
                    wireframe.add(body.point_on(id, parameter))
                };
                nodes.push(EdgeNode { number, parameter });
            }
            wireframe.edges.insert(id, nodes);
        }
        wireframe
    }

    fn vertex_node(&mut self, vertex: VertexId, known: &mut HashMap<VertexId, u32>) -> u32 {
        *known
            .entry(vertex)
            .or_insert_with(|| self.add(self.body[vertex].point))
    }

    fn add(&mut self, point: DVec3) -> u32 {
        self.points.push(point);
        self.points.len() as u32 - 1
    }

    /// The nodes around each of a face's loops.
    pub fn rings(&self, face: FaceId, loops: &[LoopId]) -> Vec<Vec<BoundaryNode>> {
        loops.iter().map(|&id| self.ring(face, id)).collect()
    }

    fn ring(&self, face: FaceId, id: LoopId) -> Vec<BoundaryNode> {
        let surface = &self.body[face].surface;
        let mut ring = Vec::new();
        for coedge in &self.body[id].coedges {
            let nodes = &self.edges[&coedge.edge];
            let last = nodes.len() - 1;
            // A coedge's last node is left out, since it is the first of the next.
            for step in 0..last {
                let node = nodes[if coedge.forward { step } else { last - step }];
                ring.push(BoundaryNode {
                    number: node.number,
                    point: self.points[node.number as usize],
                    uv: self.body.uv_on(coedge, surface, node.parameter),
                    edge: coedge.edge,
                });
            }
        }
        ring
    }

    /// The edges whose chords may be too long for a face. A sound face has none.
    fn suspect_edges(&self, face: FaceId, loops: &[LoopId], sizing: Sizing) -> Vec<EdgeId> {
        match PlanarBoundary::new(&self.body[face], &self.rings(face, loops), sizing) {
            Ok(_) => Vec::new(),
            Err(fault) => fault.suspect_edges,
        }
    }
}

fn uses_any(body: &Body, loops: &[LoopId], edges: &BTreeSet<EdgeId>) -> bool {
    loops
        .iter()
        .flat_map(|&id| &body[id].coedges)
        .any(|coedge| edges.contains(&coedge.edge))
}

fn is_curved(body: &Body, edge: EdgeId) -> bool {
    !matches!(body[edge].curve.as_deref(), None | Some(Curve::Line { .. }))
}
