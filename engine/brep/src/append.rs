//! Building a new body, entity by entity. Its ids have no gaps.

use glam::{DVec2, DVec3};

use super::tolerance::RESOLUTION;
use super::*;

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
                coedges.reverse();
                coedges.iter_mut().for_each(|coedge| coedge.forward ^= true);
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

    /// A face between two edges along u and two along v, which share its parameters. The latter may be one seam.
    pub fn push_patch(
        &mut self,
        surface: Surface,
        reversed: bool,
        rims: [EdgeId; 2],
        rails: [EdgeId; 2],
    ) {
        let (u, v) = (self[rims[0]].range, self[rails[0]].range);
        let around = |end: usize| {
            (
                rims[end],
                straight(DVec2::new(u[0], v[end]), DVec2::new(u[1], v[end]), u),
            )
        };
        let along = |side: usize| {
            (
                rails[side],
                straight(DVec2::new(u[side], v[0]), DVec2::new(u[side], v[1]), v),
            )
        };
        let sides = [around(0), along(1), around(1), along(0)]
            .into_iter()
            .zip([true, true, false, false]);
        let coedges = sides.map(|((edge, pcurve), forward)| Coedge {
            edge,
            forward,
            pcurve: Some(pcurve.into()),
        });
        self.push_face(surface, reversed, [coedges.collect()]);
    }

    /// A flat face whose outlines all run anticlockwise in the frame. The first is the outer one.
    pub fn push_cap(&mut self, frame: Frame, reversed: bool, outlines: &[Vec<EdgeId>]) {
        let coedges = |(place, edges): (usize, &Vec<EdgeId>)| {
            let each = edges.iter().map(|&edge| Coedge {
                edge,
                forward: place == 0,
                pcurve: None,
            });
            if place == 0 {
                each.collect()
            } else {
                each.rev().collect()
            }
        };
        self.push_face(
            Surface::Plane(frame),
            reversed,
            outlines.iter().enumerate().map(coedges),
        );
    }

    /// Declares that all faces bound one solid.
    #[must_use]
    pub fn into_solid(mut self) -> Self {
        self.shells.insert(ShellId(0), Shell { solid: Some(0) });
        self.faces
            .values_mut()
            .for_each(|face| face.shell = Some(ShellId(0)));
        self
    }
}

impl SplineSurface {
    /// The first or the last row of poles along u.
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
