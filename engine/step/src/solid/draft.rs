//! A body while it is being built. Its loops stay outside it until their order is known.

use brepress_brep::tolerance::{RESOLUTION, Tolerances};
use brepress_brep::{
    Body, Bounds, Coedge, Edge, EdgeId, FaceId, Loop, LoopId, Vertex, VertexId, spaced,
};
use glam::{DVec2, DVec3};
use smallvec::SmallVec;

use super::{Built, Defect};
use crate::part21::Id;

/// Each parallel task takes at least this many faces or edges, since one takes microseconds.
pub(super) const LEAST_TASK: usize = 32;

/// A gap past this share of the body's diagonal is a fault, and not an inaccuracy. It would show
/// in a picture of the body.
const WIDEST_GAP_SHARE: f64 = 1e-3;

/// Gaps up to this, in millimetres, are allowed in the smallest body too. It is the accuracy that
/// many programs declare.
const ORDINARY_GAP: f64 = 0.01;

/// Two edges that miss their vertex by some gap meet a few gaps from it, at angles down to 15°.
/// The kernel's checker wants that place within the vertex's tolerance. `cusp` has sharper angles.
const VERTEX_MARGIN: f64 = 4.0;

/// The coedges of a loop, head to tail.
pub(super) type Ring = Vec<Coedge>;

#[derive(Default)]
pub(super) struct Draft {
    /// Without loops. The ids of each table count from 0.
    pub body: Body,
    /// By face. Once it is checked, a face's outer ring is its first.
    pub rings: Vec<Vec<Ring>>,
    /// By face.
    pub face_sources: Vec<Id>,
    pub edge_sources: Vec<Option<Id>>,
    pub shell_sources: Vec<Id>,
    /// By edge, the faces that use it.
    users: Vec<SmallVec<[FaceId; 2]>>,
    pub bounds: Option<Bounds>,
}

impl Draft {
    pub fn add_vertex(&mut self, point: DVec3) -> VertexId {
        let id = VertexId(self.body.vertices.len() as u32);
        self.body.vertices.insert(
            id,
            Vertex {
                point,
                tolerance: RESOLUTION,
            },
        );
        id
    }

    pub fn add_edge(&mut self, edge: Edge, source: Option<Id>) -> EdgeId {
        let id = EdgeId(self.body.edges.len() as u32);
        self.body.edges.insert(id, edge);
        self.edge_sources.push(source);
        self.users.push(SmallVec::new());
        id
    }

    pub fn add_user(&mut self, edge: EdgeId, face: FaceId) {
        let users = &mut self.users[edge.0 as usize];
        if users.last() != Some(&face) {
            users.push(face);
        }
    }

    pub fn rings_of(&self, face: FaceId) -> &[Ring] {
        &self.rings[face.0 as usize]
    }

    pub fn source_of(&self, face: FaceId) -> Id {
        self.face_sources[face.0 as usize]
    }

    pub fn faces(&self) -> Vec<FaceId> {
        self.body.faces.keys().copied().collect()
    }

    pub fn curved_faces(&self) -> Vec<FaceId> {
        let curved = self
            .body
            .faces
            .iter()
            .filter(|(_, face)| !face.surface.is_plane());
        curved.map(|(&id, _)| id).collect()
    }

    /// Finds the body's size, once all its edges are read.
    pub fn measure(&mut self) {
        let mut bounds = Bounds::of(self.body.vertices.values().map(|vertex| vertex.point));
        for (&id, edge) in &self.body.edges {
            if edge.start == edge.end {
                bounds = bounds.union(Bounds::of(
                    spaced(edge.range, 4).map(|t| self.body.point_on(id, t)),
                ));
            }
        }
        self.bounds = Some(bounds).filter(|bounds| bounds.diagonal() > 0.0);
    }

    /// A body without edges, such as a ball, counts as 1 mm large.
    fn diagonal(&self) -> f64 {
        self.bounds.map_or(1.0, |bounds| bounds.diagonal())
    }

    pub fn tolerances(&self) -> Tolerances {
        Tolerances::for_part(self.diagonal())
    }

    pub fn check_gap(&self, gap: f64) -> Result<(), Defect> {
        // Written so that a gap that is not a number fails too.
        if gap <= ORDINARY_GAP.max(WIDEST_GAP_SHARE * self.diagonal()) {
            Ok(())
        } else {
            Err(Defect::WideGap { gap })
        }
    }

    /// Where a coedge is in its face's parameters, at a share of its way.
    pub fn uv_along(&self, face: FaceId, coedge: &Coedge, share: f64) -> DVec2 {
        let [from, to] = self.body.span(coedge);
        self.body
            .uv_on(coedge, &self.body[face].surface, from + (to - from) * share)
    }

    /// Splits an edge in all its faces. The halves share its curves, and the first keeps its id.
    pub fn split_edge(&mut self, id: EdgeId, t: f64) -> VertexId {
        let whole = self.body[id].clone();
        let middle = self.add_vertex(self.body.point_on(id, t));
        let first = Edge {
            range: [whole.range[0], t],
            end: middle,
            ..whole.clone()
        };
        let second = Edge {
            range: [t, whole.range[1]],
            start: middle,
            ..whole
        };
        self.body.edges.insert(id, first);
        let second_id = self.add_edge(second, self.edge_sources[id.0 as usize]);
        for face in self.users[id.0 as usize].clone() {
            self.add_user(second_id, face);
            for ring in &mut self.rings[face.0 as usize] {
                for place in (0..ring.len()).rev() {
                    if ring[place].edge == id {
                        let half = Coedge {
                            edge: second_id,
                            ..ring[place].clone()
                        };
                        ring.insert(place + usize::from(half.forward), half);
                    }
                }
            }
        }
        middle
    }

    pub fn widen_edge(&mut self, id: EdgeId, tolerance: f64) {
        if let Some(edge) = self.body.edges.get_mut(&id) {
            edge.tolerance = edge.tolerance.max(tolerance);
        }
    }

    /// Gives each vertex a tolerance that covers its edges' tolerances, and the ends of all their curves.
    pub fn widen_vertices(&mut self) -> Result<(), Defect> {
        let body = &self.body;
        let mut needed = vec![RESOLUTION; body.vertices.len()];
        let mut cover = |vertex: VertexId, point: DVec3, least: f64| {
            let gap = VERTEX_MARGIN * body[vertex].point.distance(point);
            let slot = &mut needed[vertex.0 as usize];
            *slot = if gap.is_finite() {
                slot.max(gap).max(least)
            } else {
                f64::INFINITY
            };
        };
        for (&id, edge) in &body.edges {
            cover(edge.start, body.point_on(id, edge.range[0]), edge.tolerance);
            cover(edge.end, body.point_on(id, edge.range[1]), edge.tolerance);
        }
        for (face, rings) in body.faces.values().zip(&self.rings) {
            for coedge in rings.iter().flatten() {
                for (vertex, t) in body.ends(coedge).into_iter().zip(body.span(coedge)) {
                    cover(
                        vertex,
                        face.surface.point(body.uv_on(coedge, &face.surface, t)),
                        0.0,
                    );
                }
            }
        }
        self.check_gap(needed.iter().copied().fold(0.0, f64::max) / VERTEX_MARGIN)?;
        for (vertex, tolerance) in self.body.vertices.values_mut().zip(needed) {
            vertex.tolerance = tolerance;
        }
        Ok(())
    }

    pub fn finish(self) -> Built {
        let Self {
            mut body,
            rings,
            edge_sources,
            shell_sources,
            ..
        } = self;
        let mut loops = Vec::new();
        for (face, rings) in (0..).map(FaceId).zip(rings) {
            for (place, coedges) in rings.into_iter().enumerate() {
                loops.push((
                    LoopId(loops.len() as u32),
                    Loop {
                        face,
                        outer: place == 0,
                        coedges,
                    },
                ));
            }
        }
        body.loops = loops.into_iter().collect();
        Built {
            body,
            edge_sources,
            shell_sources,
        }
    }
}

/// Makes a ring run the other way.
pub(super) fn reverse(ring: &mut Ring) {
    ring.reverse();
    for coedge in ring {
        coedge.forward = !coedge.forward;
    }
}
