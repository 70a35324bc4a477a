//! Moving entities from one body to another.

use std::collections::BTreeMap;

use super::{Body, EdgeId, FaceId, LoopId, ShellId, VertexId};

impl Body {
    /// Adds all of another body, under new ids.
    pub fn absorb(&mut self, other: Self) {
        fn first_free<K, V>(table: &BTreeMap<K, V>, number: impl Fn(&K) -> u32) -> u32 {
            table.keys().next_back().map_or(0, |last| number(last) + 1)
        }
        let (vertices, edges) = (
            first_free(&self.vertices, |id| id.0),
            first_free(&self.edges, |id| id.0),
        );
        let (loops, faces) = (
            first_free(&self.loops, |id| id.0),
            first_free(&self.faces, |id| id.0),
        );
        let shells = first_free(&self.shells, |id| id.0);
        let solids = self
            .shells
            .values()
            .filter_map(|shell| shell.solid)
            .max()
            .map_or(0, |last| last + 1);
        self.vertices.extend(
            other
                .vertices
                .into_iter()
                .map(|(id, vertex)| (VertexId(id.0 + vertices), vertex)),
        );
        for (id, mut edge) in other.edges {
            [edge.start, edge.end] = [edge.start, edge.end].map(|end| VertexId(end.0 + vertices));
            self.edges.insert(EdgeId(id.0 + edges), edge);
        }
        for (id, mut ring) in other.loops {
            ring.face.0 += faces;
            ring.coedges
                .iter_mut()
                .for_each(|coedge| coedge.edge.0 += edges);
            self.loops.insert(LoopId(id.0 + loops), ring);
        }
        for (id, mut face) in other.faces {
            face.shell = face.shell.map(|shell| ShellId(shell.0 + shells));
            self.faces.insert(FaceId(id.0 + faces), face);
        }
        for (id, mut shell) in other.shells {
            shell.solid = shell.solid.map(|solid| solid + solids);
            self.shells.insert(ShellId(id.0 + shells), shell);
        }
    }

    /// Removes the edges that bound no face, and returns them as a body.
    pub fn take_wires(&mut self) -> Self {
        let mut wires = Self {
            edges: std::mem::take(&mut self.edges),
            ..Self::default()
        };
        for coedge in self.loops.values().flat_map(|ring| &ring.coedges) {
            self.edges.extend(wires.edges.remove_entry(&coedge.edge));
        }
        let ends = |edges: &BTreeMap<EdgeId, super::Edge>| {
            edges
                .values()
                .flat_map(|edge| [edge.start, edge.end])
                .map(|end| (end, self[end].clone()))
                .collect()
        };
        (wires.vertices, self.vertices) = (ends(&wires.edges), ends(&self.edges));
        wires
    }
}
