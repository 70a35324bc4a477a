//! Takes a solid back from the kernel, so that only what differs counts as edited.
//!
//! The kernel numbers its result afresh, even if it has changed one face of thousands. So vertices
//! are matched by position, edges by their ends and data, faces by surface and edges, and loops by
//! their coedges. Comparisons are exact, since the kernel returns what it has not touched
//! unchanged.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::body::{Body, Coedge, EdgeId, Face, FaceId, Loop, Vertex, VertexId};
use crate::graph::Graph;

impl Graph {
    /// Puts `new` in the place of the faces of one shell.
    ///
    /// Entities that are the same in both keep their ids, and faces on the same surface keep their
    /// colours and sources.
    pub fn splice(&mut self, old: &BTreeSet<FaceId>, new: &Body) {
        let vertex_ids = self.splice_vertices(old, new);
        let edge_ids = self.splice_edges(new, &vertex_ids);
        let shell = old.first().and_then(|&face| self[face].shell);

        let mut unclaimed = old.clone();
        for (new_face, loop_ids) in new.loops_by_face() {
            let mut loops: Vec<Loop> = loop_ids.iter().map(|&id| new[id].clone()).collect();
            for coedge in loops.iter_mut().flat_map(|ring| &mut ring.coedges) {
                coedge.edge = edge_ids[&coedge.edge];
            }
            let face = match self.matching_face(&unclaimed, &new[new_face], &loops) {
                Some(same) => same,
                None => self.add_face(Face {
                    shell,
                    ..new[new_face].clone()
                }),
            };
            unclaimed.remove(&face);
            self.splice_loops(face, loops);
        }
        for face in unclaimed {
            self.delete_face(face);
        }
        self.sweep();
    }

    /// The id here of each vertex of `new`.
    fn splice_vertices(
        &mut self,
        old: &BTreeSet<FaceId>,
        new: &Body,
    ) -> BTreeMap<VertexId, VertexId> {
        let mut by_position = HashMap::new();
        for coedge in old.iter().flat_map(|&face| self.coedges(face)) {
            for end in self.ends(coedge) {
                by_position.insert(position_bits(&self[end]), end);
            }
        }
        let mut ids = BTreeMap::new();
        for (&new_id, vertex) in &new.vertices {
            let id = match by_position.get(&position_bits(vertex)) {
                Some(&same) => same,
                None => self.add_vertex(vertex.clone()),
            };
            // The kernel may have widened a vertex to cover a new edge.
            if vertex.tolerance > self[id].tolerance {
                self.put_vertex(id, Some(vertex.clone()));
            }
            ids.insert(new_id, id);
        }
        ids
    }

    /// The id here of each edge of `new`.
    fn splice_edges(
        &mut self,
        new: &Body,
        vertex_ids: &BTreeMap<VertexId, VertexId>,
    ) -> BTreeMap<EdgeId, EdgeId> {
        let mut ids = BTreeMap::new();
        for (&new_id, edge) in &new.edges {
            let mut edge = edge.clone();
            edge.start = vertex_ids[&edge.start];
            edge.end = vertex_ids[&edge.end];
            let candidates = self.edges_at(edge.start);
            let id = match candidates.iter().find(|&&other| self[other] == edge) {
                Some(&same) => same,
                None => self.add_edge(edge),
            };
            ids.insert(new_id, id);
        }
        ids
    }

    /// Of the candidates on the same surface as `face`, the one that has most edges of `loops`.
    fn matching_face(
        &self,
        candidates: &BTreeSet<FaceId>,
        face: &Face,
        loops: &[Loop],
    ) -> Option<FaceId> {
        let coedges = loops.iter().flat_map(|ring| &ring.coedges);
        let edges: BTreeSet<_> = coedges.map(|coedge| coedge.edge).collect();
        let on_same_surface = candidates
            .iter()
            .copied()
            .filter(|&id| self[id].surface == face.surface && self[id].reversed == face.reversed);
        on_same_surface.max_by_key(|&id| {
            let shared = self.coedges(id).filter(|own| edges.contains(&own.edge));
            shared.count()
        })
    }

    /// Gives a face these loops. Those that it has already are left untouched.
    fn splice_loops(&mut self, face: FaceId, loops: Vec<Loop>) {
        let mut stale = self.loops_of(face).to_vec();
        for ring in loops {
            let same = stale
                .iter()
                .position(|&old| are_same_coedges(&self[old].coedges, &ring.coedges));
            if let Some(index) = same {
                stale.swap_remove(index);
            } else {
                self.add_loop(Loop { face, ..ring });
            }
        }
        for ring in stale {
            self.put_loop(ring, None);
        }
    }
}

fn position_bits(vertex: &Vertex) -> [u64; 3] {
    vertex.point.to_array().map(f64::to_bits)
}

/// The order does not count, since a loop may start at any of its coedges.
fn are_same_coedges(old: &[Coedge], new: &[Coedge]) -> bool {
    old.len() == new.len() && old.iter().all(|coedge| new.contains(coedge))
}
