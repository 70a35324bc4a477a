//! A body: flat tables of entities with typed ids.
//!
//! Children point at their parents (a loop at its face, a face at its shell), so taking a hole out
//! of a plate changes one loop and leaves the face alone. Ids are stable across resolutions, which
//! leaves gaps in the tables. Geometry sits inside the entity that uses it, so an entity that is
//! withheld takes its geometry along.

use std::collections::BTreeMap;
use std::ops::Index;
use std::sync::Arc;

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

use crate::bounds::Bounds;
use crate::curve::Curve;
use crate::math::spaced;
use crate::surface::Surface;

/// A box is drawn around this many steps of each edge, which is every 45° of a whole circle.
const BOUNDS_STEPS: usize = 8;

macro_rules! ids {
    ($($id:ident => $table:ident: $entity:ty),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $id(pub u32);

        impl Index<$id> for Body {
            type Output = $entity;
            fn index(&self, id: $id) -> &$entity {
                &self.$table[&id]
            }
        }
    )*};
}

ids!(
    VertexId => vertices: Vertex,
    EdgeId => edges: Edge,
    LoopId => loops: Loop,
    FaceId => faces: Face,
    ShellId => shells: Shell
);

/// sRGB with opacity.
pub type Colour = [u8; 4];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Vertex {
    pub point: DVec3,
    pub tolerance: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Edge {
    /// None where the edge has shrunk to a point, as at a pole.
    pub curve: Option<Arc<Curve>>,
    pub range: [f64; 2],
    pub start: VertexId,
    pub end: VertexId,
    pub tolerance: f64,
}

/// One face's use of an edge.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Coedge {
    pub edge: EdgeId,
    /// Whether the edge's own direction has the face on its left, seen from outside.
    pub forward: bool,
    /// The edge in the face's parameters, sharing the edge's parameter. Planes need none.
    pub pcurve: Option<Arc<Curve>>,
}

/// Coedges in order.
///
/// A loop is closed in parameter space too, so faces that go all the way round have seams.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Loop {
    pub face: FaceId,
    pub outer: bool,
    pub coedges: Vec<Coedge>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Face {
    pub surface: Arc<Surface>,
    /// Whether the outside is against the surface's normal.
    pub reversed: bool,
    pub tolerance: f64,
    pub shell: Option<ShellId>,
    pub colour: Option<Colour>,
    /// The STEP entities that the face came from.
    pub sources: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shell {
    /// Shells with the same number bound one solid. An open shell has none.
    pub solid: Option<u32>,
}

/// Solids, sheets and wires. An edge that no loop uses is a wire.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Body {
    pub vertices: BTreeMap<VertexId, Vertex>,
    pub edges: BTreeMap<EdgeId, Edge>,
    pub loops: BTreeMap<LoopId, Loop>,
    pub faces: BTreeMap<FaceId, Face>,
    pub shells: BTreeMap<ShellId, Shell>,
}

impl Face {
    /// The outward unit normal.
    pub fn normal(&self, uv: DVec2) -> DVec3 {
        if self.reversed {
            -self.surface.normal(uv)
        } else {
            self.surface.normal(uv)
        }
    }
}

impl Coedge {
    /// The same coedge, moved in its face's parameters.
    pub fn shifted(&self, by: DVec2) -> Self {
        let mut shifted = self.clone();
        // An unmoved pcurve stays shared.
        if by != DVec2::ZERO
            && let Some(pcurve) = &mut shifted.pcurve
        {
            *pcurve = Arc::new(pcurve.shifted(by.extend(0.0)));
        }
        shifted
    }
}

impl Body {
    /// Where a coedge starts and ends.
    pub fn ends(&self, coedge: &Coedge) -> [VertexId; 2] {
        let edge = &self[coedge.edge];
        if coedge.forward {
            [edge.start, edge.end]
        } else {
            [edge.end, edge.start]
        }
    }

    /// The edge's parameters at which a coedge starts and ends.
    pub fn span(&self, coedge: &Coedge) -> [f64; 2] {
        let [low, high] = self[coedge.edge].range;
        if coedge.forward {
            [low, high]
        } else {
            [high, low]
        }
    }

    pub fn point_on(&self, edge: EdgeId, t: f64) -> DVec3 {
        let edge = &self[edge];
        match &edge.curve {
            Some(curve) => curve.point(t),
            None => self[edge.start].point,
        }
    }

    /// The surface's parameters at the edge's parameter `t`.
    pub fn uv_on(&self, coedge: &Coedge, surface: &Surface, t: f64) -> DVec2 {
        match (&coedge.pcurve, surface) {
            (Some(pcurve), _) => pcurve.point(t).truncate(),
            (None, Surface::Plane(frame)) => frame.local(self.point_on(coedge.edge, t)).truncate(),
            // Only a broken face lacks the curve, and such a face is carried through untouched.
            (None, _) => DVec2::ZERO,
        }
    }

    /// A box around some points of every edge.
    pub fn edge_bounds(&self) -> Bounds {
        let points = self.edges.iter().flat_map(|(&id, edge)| {
            spaced(edge.range, BOUNDS_STEPS).map(move |t| self.point_on(id, t))
        });
        Bounds::of(points)
    }

    pub fn solid_of(&self, face: FaceId) -> Option<u32> {
        self[face].shell.and_then(|shell| self[shell].solid)
    }

    pub fn loops_by_face(&self) -> BTreeMap<FaceId, Vec<LoopId>> {
        let mut by_face: BTreeMap<_, Vec<_>> =
            self.faces.keys().map(|&face| (face, Vec::new())).collect();
        for (&id, ring) in &self.loops {
            by_face.entry(ring.face).or_default().push(id);
        }
        by_face
    }

    /// Whether every id leads somewhere and all geometry can be evaluated. Indexing relies on it.
    pub fn is_well_formed(&self) -> bool {
        self.edges
            .values()
            .all(|edge| self.is_edge_well_formed(edge))
            && self
                .faces
                .values()
                .all(|face| self.is_face_well_formed(face))
            && self
                .loops
                .values()
                .all(|ring| self.is_loop_well_formed(ring))
    }

    fn is_edge_well_formed(&self, edge: &Edge) -> bool {
        self.vertices.contains_key(&edge.start)
            && self.vertices.contains_key(&edge.end)
            && edge.curve.as_deref().is_none_or(Curve::is_well_formed)
    }

    fn is_face_well_formed(&self, face: &Face) -> bool {
        let shell_exists = face
            .shell
            .is_none_or(|shell| self.shells.contains_key(&shell));
        shell_exists && face.surface.is_well_formed()
    }

    fn is_loop_well_formed(&self, ring: &Loop) -> bool {
        self.faces.contains_key(&ring.face)
            && ring.coedges.iter().all(|coedge| {
                self.edges.contains_key(&coedge.edge)
                    && coedge.pcurve.as_deref().is_none_or(Curve::is_well_formed)
            })
    }
}
