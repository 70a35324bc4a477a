//! Builds a strip: the face between an edge of a sheet and a curve beyond it, on the same surface.
//!
//! ```text
//!        +------- far ------->+
//!   side ^       strip        v side      A side is left out where the far curve
//!        +<------ base -------+           touches the base.
//!         ------------------->
//!                sheet
//! ```
//!
//! A strip shares no edge or vertex with its sheet. The kernel unites them later.

use std::sync::Arc;

use brepress_brep::tolerance::{RESOLUTION, Tolerances};
use brepress_brep::{
    Coedge, Curve, Edge, EdgeId, FaceId, Graph, Loop, Surface, Vertex, VertexId, follow, mean,
    pcurve, straight,
};
use glam::{DVec2, DVec3};

use crate::reduce::end::End;
use crate::reduce::verify::solid_defect;

/// A place on the border of a sheet.
#[derive(Clone, Copy)]
pub(super) struct BorderPoint {
    pub point: DVec3,
    pub uv: DVec2,
    /// The unit direction in which the coedge runs.
    pub tangent: DVec3,
    /// The unit direction in which the sheet would go on.
    pub outwards: DVec3,
}

impl BorderPoint {
    /// None where the edge has no direction.
    pub fn on(graph: &Graph, face: FaceId, coedge: &Coedge, t: f64) -> Option<Self> {
        let (point, derivative) = graph[coedge.edge].curve.as_ref()?.jet(t);
        let velocity = if coedge.forward {
            derivative
        } else {
            -derivative
        };
        let tangent = velocity.try_normalize()?;
        let uv = graph.uv_on(coedge, &graph[face].surface, t);
        Some(Self {
            point,
            uv,
            tangent,
            outwards: tangent.cross(graph[face].normal(uv)),
        })
    }

    pub fn at_end(graph: &Graph, face: FaceId, coedge: &Coedge, end: End) -> Option<Self> {
        Self::on(graph, face, coedge, end.of(graph.span(coedge)))
    }
}

pub(super) struct StripOutline<'a> {
    /// The sheet.
    pub face: FaceId,
    pub base: &'a Coedge,
    /// The stretch of the base that the strip stands on, in the order in which the coedge runs.
    pub base_span: [f64; 2],
    /// It runs the same way as the base.
    pub far_curve: Curve,
    pub far_range: [f64; 2],
}

/// One end of a strip, from the base to the far curve.
struct Side {
    near: BorderPoint,
    near_vertex: VertexId,
    far_point: DVec3,
    /// None on a plane.
    far_uv: Option<DVec2>,
    far_vertex: VertexId,
}

impl StripOutline<'_> {
    /// Adds the strip as a face of its own, and returns it if it is valid. An invalid one stays in
    /// the graph, where nothing refers to it.
    pub fn add_to(self, graph: &mut Graph, tolerances: Tolerances) -> Option<FaceId> {
        let surface = graph[self.face].surface.clone();
        let near = [
            BorderPoint::on(graph, self.face, self.base, self.base_span[0])?,
            BorderPoint::on(graph, self.face, self.base, self.base_span[1])?,
        ];
        let far_pcurve = if surface.is_plane() {
            None
        } else {
            Some(Arc::new(self.far_pcurve(graph, &surface, tolerances)?))
        };

        let near_vertices = near.map(|border| add_vertex(graph, border.point));
        let [start, finish] = End::BOTH.map(|end| {
            let near = end.of(near);
            let near_vertex = end.of(near_vertices);
            let t = end.of(self.far_range);
            let far_point = self.far_curve.point(t);
            let touches = far_point.distance(near.point) < tolerances.loose;
            Side {
                near,
                near_vertex,
                far_point,
                far_uv: far_pcurve.as_ref().map(|pcurve| pcurve.point(t).truncate()),
                far_vertex: if touches {
                    near_vertex
                } else {
                    add_vertex(graph, far_point)
                },
            }
        });
        let outwards = start.add_edge(graph, &surface, tolerances);
        let inwards = finish
            .add_edge(graph, &surface, tolerances)
            .map(|side| Coedge {
                forward: false,
                ..side
            });
        let base = self.add_base(graph, near_vertices)?;
        let far_vertices = [start.far_vertex, finish.far_vertex];
        let far = Coedge {
            edge: add_edge(
                graph,
                Arc::new(self.far_curve),
                self.far_range,
                far_vertices,
            ),
            forward: true,
            pcurve: far_pcurve,
        };

        let coedges = [Some(base), outwards, Some(far), inwards]
            .into_iter()
            .flatten()
            .collect();
        let strip = graph.add_face(graph[self.face].clone());
        graph.add_loop(Loop {
            face: strip,
            outer: true,
            coedges,
        });
        graph.cover_gaps(strip);
        solid_defect(graph, &[strip].into())
            .is_none()
            .then_some(strip)
    }

    /// The far curve in the sheet's parameters, in the same turn as the base.
    fn far_pcurve(
        &self,
        graph: &Graph,
        surface: &Surface,
        tolerances: Tolerances,
    ) -> Option<Curve> {
        let base_uv = graph.uv_on(self.base, surface, mean(self.base_span));
        let far_middle = self.far_curve.point(mean(self.far_range));
        let hint = surface.project(far_middle, Some(base_uv));
        pcurve(
            surface,
            &self.far_curve,
            self.far_range,
            Some(hint),
            tolerances,
        )
    }

    /// Adds a copy of the base's stretch, which the strip passes against the sheet's direction.
    fn add_base(&self, graph: &mut Graph, mut vertices: [VertexId; 2]) -> Option<Coedge> {
        let curve = graph[self.base.edge].curve.clone()?;
        let mut range = self.base_span;
        if !self.base.forward {
            range.reverse();
            vertices.reverse();
        }
        Some(Coedge {
            edge: add_edge(graph, curve, range, vertices),
            forward: !self.base.forward,
            pcurve: self.base.pcurve.clone(),
        })
    }
}

impl Side {
    /// Adds the edge from the base outwards, unless it has no length.
    fn add_edge(
        &self,
        graph: &mut Graph,
        surface: &Surface,
        tolerances: Tolerances,
    ) -> Option<Coedge> {
        if self.near_vertex == self.far_vertex {
            return None;
        }
        let (curve, range, pcurve) = match self.far_uv {
            // On a curved surface the side is straight in parameters, and its curve follows that.
            Some(far_uv) => {
                let range = [0.0, self.near.uv.distance(far_uv)];
                let pcurve = straight(self.near.uv, far_uv, range);
                let curve = follow(
                    |t| surface.point(pcurve.point(t).truncate()),
                    range,
                    tolerances,
                );
                (curve, range, Some(Arc::new(pcurve)))
            }
            None => {
                let (curve, range) = Curve::segment([self.near.point, self.far_point]);
                (curve, range, None)
            }
        };
        let edge = add_edge(
            graph,
            Arc::new(curve),
            range,
            [self.near_vertex, self.far_vertex],
        );
        Some(Coedge {
            edge,
            forward: true,
            pcurve,
        })
    }
}

fn add_vertex(graph: &mut Graph, point: DVec3) -> VertexId {
    graph.add_vertex(Vertex {
        point,
        tolerance: RESOLUTION,
    })
}

fn add_edge(
    graph: &mut Graph,
    curve: Arc<Curve>,
    range: [f64; 2],
    [start, end]: [VertexId; 2],
) -> EdgeId {
    graph.add_edge(Edge {
        curve: Some(curve),
        range,
        start,
        end,
        tolerance: RESOLUTION,
    })
}
