//! The meshes of a whole body: made at once for export, or on demand while a body is edited.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use rayon::prelude::*;

use crate::body::{Body, EdgeId, FaceId, LoopId};
use crate::facets::chart::Chart;
use crate::facets::divide::{Polyline, Quality};
use crate::facets::triangulate::FaceMesh;
use crate::graph::Graph;
use crate::patch::Patch;
use crate::surface::Surface;

// A face with b points in l loops, and i points inside, has b + 2l + 2i - 4 triangles.
const TRIANGLES_PER_LOOP: i64 = 2;
const TRIANGLES_PER_INNER_POINT: i64 = 2;
const TRIANGLES_PER_FACE: i64 = -4;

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
        let faces = body
            .loops_by_face()
            .into_par_iter()
            .map(|(face, loops)| {
                let chart = Chart::new(body, face, &loops, |edge| &lines[&edge]);
                (face, FaceMesh::new(&body[face], &chart, quality))
            })
            .collect();
        // The polylines that no loop uses are the wires.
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
        let mut meshes = self.meshes.borrow_mut();
        let mesh = meshes.entry(face).or_insert_with(|| {
            let chart = self.chart(graph, face, graph.loops_of(face));
            Rc::new(FaceMesh::new(&graph[face], &chart, self.quality))
        });
        Rc::clone(mesh)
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
        let mut loops: BTreeSet<_> = undo.loops.keys().copied().collect();
        for &edge in undo.edges.keys() {
            loops.extend(graph.uses(edge));
        }
        loops
    }

    /// The faces that an edit has changed, or that own a touched loop before or after it.
    pub fn touched_faces(graph: &Graph, undo: &Patch) -> BTreeSet<FaceId> {
        let mut faces: BTreeSet<_> = undo.faces.keys().copied().collect();
        for id in Self::touched_loops(graph, undo) {
            faces.extend(graph.loops.get(&id).map(|ring| ring.face));
        }
        for old_loop in undo.loops.values().flatten() {
            faces.insert(old_loop.face);
        }
        faces
    }

    /// By Euler's formula a face's triangles are a sum over its loops plus a term of its own, so
    /// the effect of a removal is counted without meshing its neighbours again.
    pub fn loop_term(&self, body: &Body, ring: LoopId) -> i64 {
        let mut triangles = TRIANGLES_PER_LOOP;
        for coedge in &body[ring].coedges {
            // The triangles along an edge at a pole have no area, and are dropped.
            if body[coedge.edge].curve.is_some() {
                triangles += self.polyline(body, coedge.edge).points.len() as i64 - 1;
            }
        }
        triangles
    }

    /// See [`Self::loop_term`].
    pub fn face_term(&self, graph: &Graph, face: FaceId) -> i64 {
        let surface = &*graph[face].surface;
        // A surface that is straight in one direction gets no inner points.
        if matches!(
            surface,
            Surface::Plane(_) | Surface::Cylinder { .. } | Surface::Cone { .. }
        ) {
            return TRIANGLES_PER_FACE;
        }
        let chart = self.chart(graph, face, graph.loops_of(face));
        let inner_points = match chart.grid(surface, self.quality) {
            Some(grid) => chart.interior(&grid).len() as i64,
            None => 0,
        };
        TRIANGLES_PER_INNER_POINT * inner_points + TRIANGLES_PER_FACE
    }
}
