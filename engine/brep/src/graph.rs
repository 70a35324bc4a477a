//! The face adjacency graph: a body with its upward links, kept current through edits.
//!
//! Edits are journalled. [`Graph::commit`] ends a run of them and returns the patch that undoes it,
//! and [`Graph::roll_back`] abandons it.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;
use std::ops::Deref;

use glam::DVec3;

use super::tolerance::TANGENT;
use super::*;

/// How two faces meet along an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convexity {
    Convex,
    Concave,
    Smooth,
}

pub struct Graph {
    body: Body,
    loops_of: HashMap<FaceId, Vec<LoopId>>,
    /// A seam's loop is listed twice.
    uses: HashMap<EdgeId, Vec<LoopId>>,
    edges_at: HashMap<VertexId, Vec<EdgeId>>,
    journal: Patch,
    /// New entities of all types share one counter, so that no id is ever used twice.
    next_id: u32,
}

impl Deref for Graph {
    type Target = Body;
    fn deref(&self) -> &Body {
        &self.body
    }
}

/// Writes `put_*`, which sets or deletes an entity, and `add_*`, which makes one.
macro_rules! editors {
    ($($put:ident, $add:ident, $table:ident, $id:ident, $entity:ty, $link:expr;)*) => {$(
        pub fn $put(&mut self, id: $id, entity: Option<$entity>) {
            let link: fn(&mut Self, $id, &$entity, bool) = $link;
            let old = self.body.$table.remove(&id);
            if let Some(old) = &old {
                link(self, id, old, false);
            }
            self.journal.$table.entry(id).or_insert(old);
            if let Some(entity) = entity {
                link(self, id, &entity, true);
                self.body.$table.insert(id, entity);
            }
        }

        pub fn $add(&mut self, entity: $entity) -> $id {
            let id = $id(self.next_id);
            self.next_id += 1;
            self.$put(id, Some(entity));
            id
        }
    )*};
}

impl Graph {
    pub fn new(body: Body) -> Self {
        let last_ids = [
            body.vertices.keys().next_back().map(|id| id.0),
            body.edges.keys().next_back().map(|id| id.0),
            body.loops.keys().next_back().map(|id| id.0),
            body.faces.keys().next_back().map(|id| id.0),
            body.shells.keys().next_back().map(|id| id.0),
        ];
        let mut graph = Self {
            body: Body::default(),
            loops_of: HashMap::new(),
            uses: HashMap::new(),
            edges_at: HashMap::new(),
            journal: Patch::default(),
            next_id: last_ids
                .into_iter()
                .flatten()
                .max()
                .map_or(0, |last| last + 1),
        };
        body.edges
            .iter()
            .for_each(|(&id, edge)| graph.link_edge(id, edge, true));
        body.loops
            .iter()
            .for_each(|(&id, ring)| graph.link_loop(id, ring, true));
        graph.body = body;
        graph
    }

    pub fn into_body(self) -> Body {
        self.body
    }

    editors! {
        put_vertex, add_vertex, vertices, VertexId, Vertex, |_, _, _, _| ();
        put_edge, add_edge, edges, EdgeId, Edge, Self::link_edge;
        put_loop, add_loop, loops, LoopId, Loop, Self::link_loop;
        put_face, add_face, faces, FaceId, Face, |_, _, _, _| ();
        put_shell, add_shell, shells, ShellId, Shell, |_, _, _, _| ();
    }

    fn link_edge(&mut self, id: EdgeId, edge: &Edge, linked: bool) {
        link(&mut self.edges_at, edge.start, id, linked);
        link(&mut self.edges_at, edge.end, id, linked);
    }

    fn link_loop(&mut self, id: LoopId, ring: &Loop, linked: bool) {
        link(&mut self.loops_of, ring.face, id, linked);
        ring.coedges
            .iter()
            .for_each(|coedge| link(&mut self.uses, coedge.edge, id, linked));
    }

    /// What the entities that were edited since the last commit used to be.
    pub fn journal(&self) -> &Patch {
        &self.journal
    }

    pub fn commit(&mut self) -> Patch {
        let mut undo = std::mem::take(&mut self.journal);
        undo.vertices
            .retain(|id, old| old.as_ref() != self.body.vertices.get(id));
        undo.edges
            .retain(|id, old| old.as_ref() != self.body.edges.get(id));
        undo.loops
            .retain(|id, old| old.as_ref() != self.body.loops.get(id));
        undo.faces
            .retain(|id, old| old.as_ref() != self.body.faces.get(id));
        undo.shells
            .retain(|id, old| old.as_ref() != self.body.shells.get(id));
        undo
    }

    /// Takes back the edits since the last commit, but keeps them: a second call makes them again.
    pub fn flip(&mut self) {
        let undo = std::mem::take(&mut self.journal);
        self.apply(undo);
    }

    pub fn roll_back(&mut self) {
        let undo = self.commit();
        self.apply(undo);
        self.journal = Patch::default();
    }

    pub fn apply(&mut self, patch: Patch) {
        patch
            .vertices
            .into_iter()
            .for_each(|(id, entity)| self.put_vertex(id, entity));
        patch
            .edges
            .into_iter()
            .for_each(|(id, entity)| self.put_edge(id, entity));
        patch
            .loops
            .into_iter()
            .for_each(|(id, entity)| self.put_loop(id, entity));
        patch
            .faces
            .into_iter()
            .for_each(|(id, entity)| self.put_face(id, entity));
        patch
            .shells
            .into_iter()
            .for_each(|(id, entity)| self.put_shell(id, entity));
    }

    /// Deletes a face and its loops. Their edges stay until [`Self::sweep`].
    pub fn delete_face(&mut self, face: FaceId) {
        for ring in self.loops_of(face).to_vec() {
            self.put_loop(ring, None);
        }
        self.put_face(face, None);
    }

    /// Ends an edge at `t`, and returns the new edge that runs on from there.
    pub fn split_edge(&mut self, id: EdgeId, t: f64) -> EdgeId {
        let edge = self.body[id].clone();
        let vertex = self.add_vertex(Vertex {
            point: self.point_on(id, t),
            tolerance: edge.tolerance,
        });
        let rest = self.add_edge(Edge {
            range: [t, edge.range[1]],
            start: vertex,
            ..edge.clone()
        });
        self.put_edge(
            id,
            Some(Edge {
                range: [edge.range[0], t],
                end: vertex,
                ..edge
            }),
        );
        for ring in self.uses(id).iter().copied().collect::<BTreeSet<_>>() {
            let pieces = |coedge: &Coedge| {
                let edges = match (coedge.edge == id, coedge.forward) {
                    (false, _) => vec![coedge.edge],
                    (true, true) => vec![id, rest],
                    (true, false) => vec![rest, id],
                };
                edges
                    .into_iter()
                    .map(|edge| Coedge {
                        edge,
                        ..coedge.clone()
                    })
                    .collect::<Vec<_>>()
            };
            let coedges = self.body[ring].coedges.iter().flat_map(pieces).collect();
            self.put_loop(
                ring,
                Some(Loop {
                    coedges,
                    ..self.body[ring]
                }),
            );
        }
        rest
    }

    /// Deletes the edges and vertices that the edits since the last commit have left unused.
    pub fn sweep(&mut self) {
        let in_old_loops = self
            .journal
            .loops
            .values()
            .flatten()
            .flat_map(|ring| &ring.coedges);
        let edges: BTreeSet<_> = in_old_loops
            .map(|c| c.edge)
            .chain(self.journal.edges.keys().copied())
            .collect();
        for edge in edges {
            if self.uses(edge).is_empty() {
                self.put_edge(edge, None);
            }
        }
        let old_ends = self
            .journal
            .edges
            .values()
            .flatten()
            .flat_map(|edge| [edge.start, edge.end]);
        let vertices: BTreeSet<_> = old_ends
            .chain(self.journal.vertices.keys().copied())
            .collect();
        for vertex in vertices {
            if self.edges_at(vertex).is_empty() {
                self.put_vertex(vertex, None);
            }
        }
    }

    pub fn loops_of(&self, face: FaceId) -> &[LoopId] {
        self.loops_of.get(&face).map_or(&[], Vec::as_slice)
    }

    pub fn uses(&self, edge: EdgeId) -> &[LoopId] {
        self.uses.get(&edge).map_or(&[], Vec::as_slice)
    }

    /// A closed edge is listed twice.
    pub fn edges_at(&self, vertex: VertexId) -> &[EdgeId] {
        self.edges_at.get(&vertex).map_or(&[], Vec::as_slice)
    }

    pub fn coedges(&self, face: FaceId) -> impl Iterator<Item = &Coedge> {
        self.loops_of(face)
            .iter()
            .flat_map(|&ring| &self.body[ring].coedges)
    }

    /// The loop of another face on the far side of an edge. Seams, poles and free edges have none.
    pub fn loop_across(&self, edge: EdgeId, from: FaceId) -> Option<LoopId> {
        self.uses(edge)
            .iter()
            .copied()
            .find(|&ring| self.body[ring].face != from)
    }

    pub fn face_across(&self, edge: EdgeId, from: FaceId) -> Option<FaceId> {
        self.loop_across(edge, from)
            .map(|ring| self.body[ring].face)
    }

    /// Each edge that a face shares, with the face on its far side.
    pub fn neighbours(&self, face: FaceId) -> impl Iterator<Item = (EdgeId, FaceId)> {
        self.coedges(face)
            .filter_map(move |c| Some((c.edge, self.face_across(c.edge, face)?)))
    }

    /// A face's outward normal on one of its edges.
    pub fn normal_on(&self, face: FaceId, edge: EdgeId, t: f64) -> Option<DVec3> {
        let face_data = &self.body[face];
        if face_data.surface.is_plane() {
            return Some(face_data.normal(glam::DVec2::ZERO));
        }
        Some(face_data.normal(self.uv_on(self.coedge_in(face, edge)?, &face_data.surface, t)))
    }

    pub fn coedge_in(&self, face: FaceId, edge: EdgeId) -> Option<&Coedge> {
        let ring = self
            .uses(edge)
            .iter()
            .map(|&ring| &self.body[ring])
            .find(|ring| ring.face == face)?;
        ring.coedges.iter().find(|coedge| coedge.edge == edge)
    }

    /// The angle by which the normal turns across an edge: positive where it is convex.
    pub fn bend(&self, edge: EdgeId, t: f64) -> Option<f64> {
        let &[near, far] = self.uses(edge) else {
            return None;
        };
        let (near, far) = (self.body[near].face, self.body[far].face);
        let tangent = self.body[edge].curve.as_ref()?.jet(t).1;
        let along = if self.coedge_in(near, edge)?.forward {
            tangent
        } else {
            -tangent
        };
        let (a, b) = (
            self.normal_on(near, edge, t)?,
            self.normal_on(far, edge, t)?,
        );
        Some(a.cross(b).dot(along.normalize_or_zero()).atan2(a.dot(b)))
    }

    /// Judged where the edge is sharpest, since an edge can fade into tangency at its ends.
    pub fn convexity(&self, edge: EdgeId) -> Convexity {
        let bends = spaced(self.body[edge].range, 4)
            .skip(1)
            .take(3)
            .filter_map(|t| self.bend(edge, t));
        match bends.max_by(|a, b| a.abs().total_cmp(&b.abs())) {
            Some(bend) if bend > TANGENT => Convexity::Convex,
            Some(bend) if bend < -TANGENT => Convexity::Concave,
            _ => Convexity::Smooth,
        }
    }

    /// The faces that can be reached from `seeds` over the edges that `cross` accepts.
    pub fn flood(
        &self,
        seeds: impl IntoIterator<Item = FaceId>,
        mut cross: impl FnMut(EdgeId, FaceId) -> bool,
    ) -> BTreeSet<FaceId> {
        let mut found: BTreeSet<_> = seeds.into_iter().collect();
        let mut pending: Vec<_> = found.iter().copied().collect();
        while let Some(face) = pending.pop() {
            for (edge, other) in self.neighbours(face) {
                if !found.contains(&other) && cross(edge, other) {
                    found.insert(other);
                    pending.push(other);
                }
            }
        }
        found
    }
}

/// Lists stay sorted, so that an edit and its undoing leave no trace in the order of anything.
fn link<K: Hash + Eq, V: Ord>(lists: &mut HashMap<K, Vec<V>>, key: K, value: V, linked: bool) {
    let list = lists.entry(key).or_default();
    match (list.binary_search(&value), linked) {
        (Ok(at) | Err(at), true) => list.insert(at, value),
        (Ok(at), false) => drop(list.remove(at)),
        (Err(_), false) => {}
    }
}
