//! The face adjacency graph: a body with its upward links, kept current through edits.
//!
//! Edits are journalled. [`Graph::commit`] ends a run of them and returns the patch that undoes it,
//! and [`Graph::roll_back`] abandons it.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::Hash;
use std::ops::Deref;

use glam::{DVec2, DVec3};

use crate::body::{
    Body, Coedge, Edge, EdgeId, Face, FaceId, Loop, LoopId, Shell, ShellId, Vertex, VertexId,
};
use crate::math::spaced;
use crate::patch::Patch;
use crate::tolerance::TANGENT;

/// An edge's convexity is sampled where this many equal steps meet. Its ends are left out.
const CONVEXITY_STEPS: usize = 4;

/// Whether an entity's upward links are being made or taken away.
#[derive(Clone, Copy)]
enum Link {
    Add,
    Remove,
}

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
            let link: fn(&mut Self, $id, &$entity, Link) = $link;
            let old = self.body.$table.remove(&id);
            if let Some(old) = &old {
                link(self, id, old, Link::Remove);
            }
            // Only the first edit since a commit knows what the entity was at that commit.
            self.journal.$table.entry(id).or_insert(old);
            if let Some(entity) = entity {
                link(self, id, &entity, Link::Add);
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
        let last_id = last_ids.into_iter().flatten().max();
        let mut graph = Self {
            body: Body::default(),
            loops_of: HashMap::new(),
            uses: HashMap::new(),
            edges_at: HashMap::new(),
            journal: Patch::default(),
            next_id: last_id.map_or(0, |last| last + 1),
        };
        for (&id, edge) in &body.edges {
            graph.link_edge(id, edge, Link::Add);
        }
        for (&id, ring) in &body.loops {
            graph.link_loop(id, ring, Link::Add);
        }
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

    fn link_edge(&mut self, id: EdgeId, edge: &Edge, link: Link) {
        link.apply(&mut self.edges_at, edge.start, id);
        link.apply(&mut self.edges_at, edge.end, id);
    }

    fn link_loop(&mut self, id: LoopId, ring: &Loop, link: Link) {
        link.apply(&mut self.loops_of, ring.face, id);
        for coedge in &ring.coedges {
            link.apply(&mut self.uses, coedge.edge, id);
        }
    }

    /// What the entities that were edited since the last commit used to be.
    pub fn journal(&self) -> &Patch {
        &self.journal
    }

    /// Ends a run of edits, and returns the patch that undoes it.
    pub fn commit(&mut self) -> Patch {
        let mut undo = std::mem::take(&mut self.journal);
        drop_unchanged(&mut undo.vertices, &self.body.vertices);
        drop_unchanged(&mut undo.edges, &self.body.edges);
        drop_unchanged(&mut undo.loops, &self.body.loops);
        drop_unchanged(&mut undo.faces, &self.body.faces);
        drop_unchanged(&mut undo.shells, &self.body.shells);
        undo
    }

    /// Takes back the edits since the last commit, but keeps them: a second call makes them again.
    pub fn flip(&mut self) {
        let undo = std::mem::take(&mut self.journal);
        self.apply(undo);
    }

    /// Abandons the edits since the last commit.
    pub fn roll_back(&mut self) {
        let undo = self.commit();
        self.apply(undo);
        self.journal = Patch::default();
    }

    pub fn apply(&mut self, patch: Patch) {
        for (id, entity) in patch.vertices {
            self.put_vertex(id, entity);
        }
        for (id, entity) in patch.edges {
            self.put_edge(id, entity);
        }
        for (id, entity) in patch.loops {
            self.put_loop(id, entity);
        }
        for (id, entity) in patch.faces {
            self.put_face(id, entity);
        }
        for (id, entity) in patch.shells {
            self.put_shell(id, entity);
        }
    }

    /// Some faces with all their loops.
    pub fn with_loops(
        &self,
        faces: impl IntoIterator<Item = FaceId>,
    ) -> BTreeMap<FaceId, Vec<LoopId>> {
        faces
            .into_iter()
            .map(|face| (face, self.loops_of(face).to_vec()))
            .collect()
    }

    pub fn loops_of(&self, face: FaceId) -> &[LoopId] {
        self.loops_of.get(&face).map_or(&[], Vec::as_slice)
    }

    /// The loops that use an edge. A seam's loop is listed twice.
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
            return Some(face_data.normal(DVec2::ZERO));
        }
        let coedge = self.coedge_in(face, edge)?;
        let uv = self.uv_on(coedge, &face_data.surface, t);
        Some(face_data.normal(uv))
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
        let near = self.body[near].face;
        let far = self.body[far].face;
        let (_, tangent) = self.body[edge].curve.as_ref()?.jet(t);
        let along = if self.coedge_in(near, edge)?.forward {
            tangent
        } else {
            -tangent
        };
        let near_normal = self.normal_on(near, edge, t)?;
        let far_normal = self.normal_on(far, edge, t)?;
        // The near face lies to the left of `along`, so a convex edge turns the normal about it.
        let sine = near_normal.cross(far_normal).dot(along.normalize_or_zero());
        let cosine = near_normal.dot(far_normal);
        Some(sine.atan2(cosine))
    }

    /// Judged where the edge is sharpest, since an edge can fade into tangency at its ends.
    pub fn convexity(&self, edge: EdgeId) -> Convexity {
        let bends = spaced(self.body[edge].range, CONVEXITY_STEPS)
            .skip(1)
            .take(CONVEXITY_STEPS - 1)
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

impl Link {
    /// Lists stay sorted, so that an edit and its undoing leave no trace in the order of anything.
    fn apply<K: Hash + Eq, V: Ord>(self, lists: &mut HashMap<K, Vec<V>>, key: K, value: V) {
        let list = lists.entry(key).or_default();
        match (self, list.binary_search(&value)) {
            (Self::Add, Ok(at) | Err(at)) => list.insert(at, value),
            (Self::Remove, Ok(at)) => {
                list.remove(at);
            }
            (Self::Remove, Err(_)) => {}
        }
    }
}

/// Takes out of a journal the entities that are again what they were.
fn drop_unchanged<K: Ord, V: PartialEq>(
    journal: &mut BTreeMap<K, Option<V>>,
    table: &BTreeMap<K, V>,
) {
    journal.retain(|id, old| old.as_ref() != table.get(id));
}
