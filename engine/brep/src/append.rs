//! Building a new body, entity by entity. Its ids have no gaps.

use glam::{DVec2, DVec3};

use crate::body::{
    Body, Coedge, Edge, EdgeId, Face, FaceId, Loop, LoopId, Shell, ShellId, Vertex, VertexId,
};
use crate::curve::Curve;
use crate::pcurve::straight;
use crate::ring;
use crate::spline::{SplineCurve, SplineSurface};
use crate::surface::{Frame, Surface};
use crate::tolerance::RESOLUTION;

impl Body {
    pub fn push_vertex(&mut self, point: DVec3) -> VertexId {
        let id = VertexId(self.vertices.len() as u32);
        self.vertices.insert(
            id,
            Vertex {
                point,
                tolerance: RESOLUTION,
            },
        );
        id
    }

    pub fn push_edge(
        &mut self,
        curve: Curve,
        range: [f64; 2],
        [start, end]: [VertexId; 2],
    ) -> EdgeId {
        let id = EdgeId(self.edges.len() as u32);
        self.edges.insert(
            id,
            Edge {
                curve: Some(curve.into()),
                range,
                start,
                end,
                tolerance: RESOLUTION,
            },
        );
        id
    }

    /// The outer loop comes first. Loops run as they would if the face were not reversed.
    pub fn push_face(
        &mut self,
        surface: Surface,
        reversed: bool,
        loops: impl IntoIterator<Item = Vec<Coedge>>,
    ) {
        let face = FaceId(self.faces.len() as u32);
        let plain = Face {
            surface: surface.into(),
            reversed,
            tolerance: RESOLUTION,
            shell: None,
            colour: None,
            sources: Vec::new(),
        };
        self.faces.insert(face, plain);
        for (place, mut coedges) in loops.into_iter().enumerate() {
            if reversed {
                ring::reverse(&mut coedges);
            }
            self.loops.insert(
                LoopId(self.loops.len() as u32),
                Loop {
                    face,
                    outer: place == 0,
                    coedges,
                },
            );
        }
    }

    /// A face between two edges along u and two along v, which share its parameters.
    ///
    /// The two along v may be one seam.
    ///
    /// ```text
    ///              rims[1]
    ///            +----->----+
    ///   rails[0] ^          ^ rails[1]      v
    ///            +----->----+               |
    ///              rims[0]                  +-- u
    /// ```
    pub fn push_patch(
        &mut self,
        surface: Surface,
        reversed: bool,
        rims: [EdgeId; 2],
        rails: [EdgeId; 2],
    ) {
        let u @ [left, right] = self[rims[0]].range;
        let v @ [bottom, top] = self[rails[0]].range;
        let bottom_left = DVec2::new(left, bottom);
        let bottom_right = DVec2::new(right, bottom);
        let top_left = DVec2::new(left, top);
        let top_right = DVec2::new(right, top);
        let coedges = vec![
            Coedge {
                edge: rims[0],
                forward: true,
                pcurve: Some(straight(bottom_left, bottom_right, u).into()),
            },
            Coedge {
                edge: rails[1],
                forward: true,
                pcurve: Some(straight(bottom_right, top_right, v).into()),
            },
            Coedge {
                edge: rims[1],
                forward: false,
                pcurve: Some(straight(top_left, top_right, u).into()),
            },
            Coedge {
                edge: rails[0],
                forward: false,
                pcurve: Some(straight(bottom_left, top_left, v).into()),
            },
        ];
        self.push_face(surface, reversed, [coedges]);
    }

    /// A flat face whose outlines all run anticlockwise in the frame. The first is the outer one.
    pub fn push_cap(&mut self, frame: Frame, reversed: bool, outlines: &[Vec<EdgeId>]) {
        let mut loops = Vec::new();
        for (place, edges) in outlines.iter().enumerate() {
            let mut coedges: Vec<_> = edges
                .iter()
                .map(|&edge| Coedge {
                    edge,
                    forward: true,
                    pcurve: None,
                })
                .collect();
            // A hole runs clockwise, to have the face on its left.
            if place > 0 {
                ring::reverse(&mut coedges);
            }
            loops.push(coedges);
        }
        self.push_face(Surface::Plane(frame), reversed, loops);
    }

    /// Declares that all faces bound one solid.
    #[must_use]
    pub fn into_solid(mut self) -> Self {
        self.shells.insert(ShellId(0), Shell { solid: Some(0) });
        for face in self.faces.values_mut() {
            face.shell = Some(ShellId(0));
        }
        self
    }
}

impl SplineSurface {
    /// The row of poles along u that is first (`end` is 0) or last (`end` is 1).
    pub fn rim(&self, end: usize) -> SplineCurve {
        let poles = self.poles[end * (self.v.poles - 1)..]
            .iter()
            .step_by(self.v.poles)
            .copied()
            .collect();
        SplineCurve {
            basis: self.u.clone(),
            poles,
        }
    }

    /// The first row along v.
    pub fn rail(&self) -> SplineCurve {
        SplineCurve {
            basis: self.v.clone(),
            poles: self.poles[..self.v.poles].to_vec(),
        }
    }
}
