//! Takes a solid back from the kernel, so that only what differs counts as edited.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::*;

impl Graph {
    /// Puts `new` in the place of the faces of one shell. Entities that are the same in both keep their
    /// ids, and faces on the same surface their colours and sources.
    pub fn splice(&mut self, old: &BTreeSet<FaceId>, new: &Body) {
        let edges = self.splice_edges(old, new);
        let shell = old.first().and_then(|&face| self[face].shell);
        let mut unclaimed = old.clone();
        for (face, rings) in new.loops_by_face() {
            let renumbered = |c: &Coedge| Coedge {
                edge: edges[&c.edge],
                ..c.clone()
            };
            let rings: Vec<_> = rings
                .iter()
                .map(|&ring| {
                    (
                        new[ring].outer,
                        Vec::from_iter(new[ring].coedges.iter().map(renumbered)),
                    )
                })
                .collect();
            let used: BTreeSet<_> = rings
                .iter()
                .flat_map(|(_, coedges)| coedges)
                .map(|c| c.edge)
                .collect();
            let alike = unclaimed.iter().copied().filter(|&other| {
                (&self[other].surface, self[other].reversed)
                    == (&new[face].surface, new[face].reversed)
            });
            let id = match alike.max_by_key(|&other| {
                self.coedges(other)
                    .filter(|c| used.contains(&c.edge))
                    .count()
            }) {
                Some(same) => same,
                None => self.add_face(Face {
                    shell,
                    ..new[face].clone()
                }),
            };
            unclaimed.remove(&id);
            let mut stale = self.loops_of(id).to_vec();
            for (outer, coedges) in rings {
                let is_same = |&ring: &LoopId| {
                    let before = &self[ring].coedges;
                    before.len() == coedges.len()
                        && before.iter().all(|coedge| coedges.contains(coedge))
                };
                match stale.iter().position(is_same) {
                    Some(at) => drop(stale.swap_remove(at)),
                    None => drop(self.add_loop(Loop {
                        face: id,
                        outer,
                        coedges,
                    })),
                }
            }
            stale.into_iter().for_each(|ring| self.put_loop(ring, None));
        }
        unclaimed
            .into_iter()
            .for_each(|face| self.delete_face(face));
        self.sweep();
    }

    /// The id here of each edge of `new`.
    fn splice_edges(&mut self, old: &BTreeSet<FaceId>, new: &Body) -> BTreeMap<EdgeId, EdgeId> {
        let place = |vertex: &Vertex| vertex.point.to_array().map(f64::to_bits);
        let ends = old
            .iter()
            .flat_map(|&face| self.coedges(face))
            .flat_map(|coedge| self.ends(coedge));
        let known: HashMap<_, _> = ends.map(|end| (place(&self[end]), end)).collect();
        let mut vertices = BTreeMap::new();
        for (&id, vertex) in &new.vertices {
            let here = known
                .get(&place(vertex))
                .copied()
                .unwrap_or_else(|| self.add_vertex(vertex.clone()));
            if vertex.tolerance > self[here].tolerance {
                self.put_vertex(here, Some(vertex.clone()));
            }
            vertices.insert(id, here);
        }
        let mut edges = BTreeMap::new();
        for (&id, edge) in &new.edges {
            let edge = Edge {
                start: vertices[&edge.start],
                end: vertices[&edge.end],
                ..edge.clone()
            };
            let same = self
                .edges_at(edge.start)
                .iter()
                .copied()
                .find(|&other| self[other] == edge);
            edges.insert(id, same.unwrap_or_else(|| self.add_edge(edge)));
        }
        edges
    }
}
