//! The meshes of a whole body: made at once for export, or on demand while a body is edited.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use rayon::prelude::*;

use super::{Chart, FaceMesh, Polyline, Quality};
use crate::{Body, EdgeId, FaceId, Graph, LoopId, Patch, Surface};

pub struct BodyMesh {
    pub faces: BTreeMap<FaceId, FaceMesh>,
    /// The edges that bound no face.
    pub wires: Vec<Polyline>,
}

impl BodyMesh {
    pub fn new(body: &Body, quality: Quality) -> Self {
        let mut lines: BTreeMap<_, _> = body
            .edges
            .keys()
            .map(|&id| (id, Polyline::of(body, id, quality)))
            .collect();
        let mesh = |(face, loops): (FaceId, Vec<LoopId>)| {
            (
                face,
                FaceMesh::new(
                    &body[face],
                    &Chart::new(body, face, &loops, |edge| &lines[&edge]),
                    quality,
                ),
            )
        };
        let faces = body.loops_by_face().into_par_iter().map(mesh).collect();
        for coedge in body.loops.values().flat_map(|ring| &ring.coedges) {
            lines.remove(&coedge.edge);
        }
        Self {
            faces,
            wires: lines.into_values().collect(),
        }
    }
}

/// Polylines and meshes of a [`Graph`], remembered until [`Facets::forget`].
pub struct Facets {
    pub quality: Quality,
    lines: RefCell<HashMap<EdgeId, Rc<Polyline>>>,
    meshes: RefCell<HashMap<FaceId, Rc<FaceMesh>>>,
}

impl Facets {
    pub fn new(quality: Quality) -> Self {
        Self {
            quality,
            lines: RefCell::default(),
            meshes: RefCell::default(),
        }
    }

    pub fn polyline(&self, body: &Body, edge: EdgeId) -> Rc<Polyline> {
        let mut lines = self.lines.borrow_mut();
        lines
            .entry(edge)
            .or_insert_with(|| Polyline::of(body, edge, self.quality).into())
            .clone()
    }

    pub fn chart(&self, body: &Body, face: FaceId, loops: &[LoopId]) -> Chart {
        Chart::new(body, face, loops, |edge| self.polyline(body, edge))
    }

    pub fn mesh(&self, graph: &Graph, face: FaceId) -> Rc<FaceMesh> {
        let make = || {
            FaceMesh::new(
                &graph[face],
                &self.chart(graph, face, graph.loops_of(face)),
                self.quality,
            )
            .into()
        };
        self.meshes
            .borrow_mut()
            .entry(face)
            .or_insert_with(make)
            .clone()
    }

    /// Drops what an edit has made stale. `undo` is the patch that would take the edit back.
    pub fn forget(&mut self, graph: &Graph, undo: &Patch) {
        for edge in undo.edges.keys() {
            self.lines.get_mut().remove(edge);
        }
        for face in Self::touched_faces(graph, undo) {
            self.meshes.get_mut().remove(&face);
        }
    }

    /// The loops that an edit has changed, made or deleted, or whose edges it has changed.
    pub fn touched_loops(graph: &Graph, undo: &Patch) -> BTreeSet<LoopId> {
        undo.edges
            .keys()
            .flat_map(|&edge| graph.uses(edge))
            .chain(undo.loops.keys())
            .copied()
            .collect()
    }

    pub fn touched_faces(graph: &Graph, undo: &Patch) -> BTreeSet<FaceId> {
        let loops = Self::touched_loops(graph, undo);
        let versions = loops
            .iter()
            .filter_map(|id| graph.loops.get(id))
            .chain(undo.loops.values().flatten());
        versions
            .map(|ring| ring.face)
            .chain(undo.faces.keys().copied())
            .collect()
    }

    /// By Euler's formula a face's triangles are a sum over its loops plus a term of its own, so
    /// the effect of a removal is counted without meshing its neighbours again.
    pub fn loop_term(&self, body: &Body, ring: LoopId) -> i64 {
        let edges = body[ring]
            .coedges
            .iter()
            .map(|c| c.edge)
            .filter(|&edge| body[edge].curve.is_some());
        edges
            .map(|edge| self.polyline(body, edge).points.len() as i64 - 1)
            .sum::<i64>()
            + 2
    }

    /// See [`Self::loop_term`].
    pub fn face_term(&self, graph: &Graph, face: FaceId) -> i64 {
        let surface = &*graph[face].surface;
        if matches!(
            surface,
            Surface::Plane(_) | Surface::Cylinder { .. } | Surface::Cone { .. }
        ) {
            return -4;
        }
        let chart = self.chart(graph, face, graph.loops_of(face));
        2 * chart
            .grid(surface, self.quality)
            .map_or(0, |grid| chart.interior(&grid).len() as i64)
            - 4
    }
}
