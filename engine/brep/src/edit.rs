//! Small edits of a [`Graph`] that touch several entities: deleting, splitting, turning and
//! copying.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::body::{Body, Coedge, Edge, EdgeId, Face, FaceId, Loop, LoopId, Vertex, VertexId};
use crate::curve::Curve;
use crate::graph::Graph;
use crate::tolerance::RESOLUTION;

impl Graph {
    /// Deletes a face and its loops. Their edges stay until [`Self::sweep`].
    pub fn delete_face(&mut self, face: FaceId) {
        for ring in self.loops_of(face).to_vec() {
            self.put_loop(ring, None);
        }
        self.put_face(face, None);
    }

    /// Deletes the edges and vertices that the edits since the last commit have left unused.
    pub fn sweep(&mut self) {
        // Only what was edited, or was used by something edited, can have become unused.
        let mut edges: BTreeSet<_> = self.journal().edges.keys().copied().collect();
        for old_loop in self.journal().loops.values().flatten() {
            edges.extend(old_loop.coedges.iter().map(|coedge| coedge.edge));
        }
        for edge in edges {
            if self.uses(edge).is_empty() {
                self.put_edge(edge, None);
            }
        }

        // The journal now holds the edges that were just deleted, too.
        let mut vertices: BTreeSet<_> = self.journal().vertices.keys().copied().collect();
        for old_edge in self.journal().edges.values().flatten() {
            vertices.extend([old_edge.start, old_edge.end]);
        }
        for vertex in vertices {
            if self.edges_at(vertex).is_empty() {
                self.put_vertex(vertex, None);
            }
        }
    }

    /// Ends an edge at `t`, and returns the new edge that runs on from there.
    pub fn split_edge(&mut self, id: EdgeId, t: f64) -> EdgeId {
        let edge = self[id].clone();
        let [from, to] = edge.range;
        let vertex = self.add_vertex(Vertex {
            point: self.point_on(id, t),
            tolerance: edge.tolerance,
        });
        let rest = self.add_edge(Edge {
            range: [t, to],
            start: vertex,
            ..edge.clone()
        });
        let shortened = Edge {
            range: [from, t],
            end: vertex,
            ..edge
        };
        self.put_edge(id, Some(shortened));

        // A seam's loop is listed twice, but must be edited once.
        let loops: BTreeSet<_> = self.uses(id).iter().copied().collect();
        for ring in loops {
            let mut coedges = Vec::new();
            for coedge in &self[ring].coedges {
                if coedge.edge != id {
                    coedges.push(coedge.clone());
                    continue;
                }
                // Both pieces keep the parameter, so they share the pcurve.
                let pieces = if coedge.forward {
                    [id, rest]
                } else {
                    [rest, id]
                };
                coedges.extend(pieces.map(|edge| Coedge {
                    edge,
                    ..coedge.clone()
                }));
            }
            self.set_coedges(ring, coedges);
        }
        rest
    }

    /// Turns a face inside out.
    pub fn reverse_face(&mut self, face: FaceId) {
        for ring in self.loops_of(face).to_vec() {
            let mut coedges = self[ring].coedges.clone();
            crate::ring::reverse(&mut coedges);
            self.set_coedges(ring, coedges);
        }
        let mut turned = self[face].clone();
        turned.reversed = !turned.reversed;
        self.put_face(face, Some(turned));
    }

    fn set_coedges(&mut self, ring: LoopId, coedges: Vec<Coedge>) {
        let edited = Loop {
            coedges,
            ..self[ring]
        };
        self.put_loop(ring, Some(edited));
    }

    /// An edge of its own, with new vertices.
    pub fn add_loose_edge(&mut self, curve: Curve, range: [f64; 2]) -> EdgeId {
        let [start, end] = range.map(|t| {
            self.add_vertex(Vertex {
                point: curve.point(t),
                tolerance: RESOLUTION,
            })
        });
        self.add_edge(Edge {
            curve: Some(Arc::new(curve)),
            range,
            start,
            end,
            tolerance: RESOLUTION,
        })
    }

    /// Copies faces of another body with their edges, and returns their ids here.
    ///
    /// The copies are in no shell. They share the edges and vertices that the originals share.
    pub fn add_copies(
        &mut self,
        source: &Body,
        faces: &BTreeMap<FaceId, Vec<LoopId>>,
    ) -> Vec<FaceId> {
        let mut copier = EdgeCopier {
            source,
            vertices: BTreeMap::new(),
            edges: BTreeMap::new(),
        };
        let mut copies = Vec::new();
        for (&original, loops) in faces {
            let face = self.add_face(Face {
                shell: None,
                ..source[original].clone()
            });
            for &original_loop in loops {
                let mut ring = source[original_loop].clone();
                ring.face = face;
                for coedge in &mut ring.coedges {
                    coedge.edge = copier.copy(coedge.edge, self);
                }
                self.add_loop(ring);
            }
            copies.push(face);
        }
        copies
    }
}

/// Copies each edge and vertex of a body once, and remembers the ids of the copies.
struct EdgeCopier<'a> {
    source: &'a Body,
    vertices: BTreeMap<VertexId, VertexId>,
    edges: BTreeMap<EdgeId, EdgeId>,
}

impl EdgeCopier<'_> {
    fn copy(&mut self, original: EdgeId, into: &mut Graph) -> EdgeId {
        if let Some(&copy) = self.edges.get(&original) {
            return copy;
        }
        let mut edge = self.source[original].clone();
        edge.start = self.copy_vertex(edge.start, into);
        edge.end = self.copy_vertex(edge.end, into);
        let copy = into.add_edge(edge);
        self.edges.insert(original, copy);
        copy
    }

    fn copy_vertex(&mut self, original: VertexId, into: &mut Graph) -> VertexId {
        let entry = self.vertices.entry(original);
        *entry.or_insert_with(|| into.add_vertex(self.source[original].clone()))
    }
}
