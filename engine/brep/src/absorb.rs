//! Moving entities from one body to another.

use std::collections::BTreeMap;

use crate::body::{Body, Edge, EdgeId, FaceId, LoopId, ShellId, Vertex, VertexId};

impl Body {
    /// Adds all of another body, under new ids.
    pub fn absorb(&mut self, other: Self) {
        // The other body's numbers are raised past the last of each kind here.
        let first_vertex = first_free(&self.vertices, |id| id.0);
        let first_edge = first_free(&self.edges, |id| id.0);
        let first_loop = first_free(&self.loops, |id| id.0);
        let first_face = first_free(&self.faces, |id| id.0);
        let first_shell = first_free(&self.shells, |id| id.0);
        let last_solid = self.shells.values().filter_map(|shell| shell.solid).max();
        let first_solid = last_solid.map_or(0, |last| last + 1);

        for (id, vertex) in other.vertices {
            self.vertices.insert(VertexId(id.0 + first_vertex), vertex);
        }
        for (id, mut edge) in other.edges {
            edge.start.0 += first_vertex;
            edge.end.0 += first_vertex;
            self.edges.insert(EdgeId(id.0 + first_edge), edge);
        }
        for (id, mut ring) in other.loops {
            ring.face.0 += first_face;
            for coedge in &mut ring.coedges {
                coedge.edge.0 += first_edge;
            }
            self.loops.insert(LoopId(id.0 + first_loop), ring);
        }
        for (id, mut face) in other.faces {
            face.shell = face.shell.map(|shell| ShellId(shell.0 + first_shell));
            self.faces.insert(FaceId(id.0 + first_face), face);
        }
        for (id, mut shell) in other.shells {
            shell.solid = shell.solid.map(|solid| solid + first_solid);
            self.shells.insert(ShellId(id.0 + first_shell), shell);
        }
    }

    /// Removes the edges that bound no face, and returns them as a body.
    pub fn take_wires(&mut self) -> Self {
        // Take all edges, and give back those that a loop uses.
        let mut wires = Self {
            edges: std::mem::take(&mut self.edges),
            ..Self::default()
        };
        for coedge in self.loops.values().flat_map(|ring| &ring.coedges) {
            self.edges.extend(wires.edges.remove_entry(&coedge.edge));
        }
        wires.vertices = self.vertices_of(&wires.edges);
        self.vertices = self.vertices_of(&self.edges);
        wires
    }

    fn vertices_of(&self, edges: &BTreeMap<EdgeId, Edge>) -> BTreeMap<VertexId, Vertex> {
        let ends = edges.values().flat_map(|edge| [edge.start, edge.end]);
        ends.map(|end| (end, self[end].clone())).collect()
    }
}

/// The number after that of the last id in a table.
fn first_free<K, V>(table: &BTreeMap<K, V>, number: impl Fn(&K) -> u32) -> u32 {
    table.keys().next_back().map_or(0, |last| number(last) + 1)
}
