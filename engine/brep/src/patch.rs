//! An edit to a body's tables.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::body::{
    Body, Edge, EdgeId, Face, FaceId, Loop, LoopId, Shell, ShellId, Vertex, VertexId,
};

/// What each listed entity is once the patch is applied. `None` deletes it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Patch {
    pub vertices: BTreeMap<VertexId, Option<Vertex>>,
    pub edges: BTreeMap<EdgeId, Option<Edge>>,
    pub loops: BTreeMap<LoopId, Option<Loop>>,
    pub faces: BTreeMap<FaceId, Option<Face>>,
    pub shells: BTreeMap<ShellId, Option<Shell>>,
}

impl Patch {
    /// Edits the body, and returns the patch that undoes the edit.
    pub fn apply(self, body: &mut Body) -> Self {
        Self {
            vertices: exchange(self.vertices, &mut body.vertices),
            edges: exchange(self.edges, &mut body.edges),
            loops: exchange(self.loops, &mut body.loops),
            faces: exchange(self.faces, &mut body.faces),
            shells: exchange(self.shells, &mut body.shells),
        }
    }

    /// Adds a patch that is to be applied after this one.
    pub fn then(&mut self, later: Self) {
        self.vertices.extend(later.vertices);
        self.edges.extend(later.edges);
        self.loops.extend(later.loops);
        self.faces.extend(later.faces);
        self.shells.extend(later.shells);
    }
}

/// Writes edits into a table, and returns what they replaced.
fn exchange<K: Ord + Copy, V>(
    edits: BTreeMap<K, Option<V>>,
    table: &mut BTreeMap<K, V>,
) -> BTreeMap<K, Option<V>> {
    let mut undo = BTreeMap::new();
    for (id, entity) in edits {
        let old = match entity {
            Some(entity) => table.insert(id, entity),
            None => table.remove(&id),
        };
        undo.insert(id, old);
    }
    undo
}
