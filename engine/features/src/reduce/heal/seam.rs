//! Seams. A face that goes all the way round its surface has two loops that do, or one and a pole.
//! The kernel wants them joined into one by an edge that is used twice.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::layout::Layout;
use crate::reduce::Kept;
use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{
    Coedge, Conic, Curve, Edge, EdgeId, FaceId, Loop, LoopId, Surface, Vertex, VertexId,
    nearest_turn, spaced, straight,
};

/// A vertex within this angle of a seam is on it.
const ON_SEAM: f64 = 1e-7;
/// Any other keeps this far from it, or an edge would be split into a sliver.
const CLEAR: f64 = 2e-3;
const SEAMS_COMPARED: usize = 6;

/// Where a seam leaves a loop.
#[derive(Clone, Copy)]
enum Anchor {
    Vertex(VertexId),
    Within(EdgeId, f64),
}

struct Seamer<'a, 'b> {
    layout: &'a mut Layout<'b>,
    face: FaceId,
    surface: Arc<Surface>,
    /// The parameter that goes round.
    axis: usize,
}

/// Adds a seam if the face needs one, and brings its holes into the turn that it lies in.
pub(super) fn close(layout: &mut Layout, face: FaceId) -> Result<(), Kept> {
    let surface = layout.graph[face].surface.clone();
    if surface
        .domains()
        .iter()
        .all(|domain| domain.period().is_none())
    {
        return Ok(());
    }
    let mut seamer = Seamer {
        layout,
        face,
        surface,
        axis: 0,
    };
    let rings = seamer.layout.graph.loops_of(face).to_vec();
    let (round, flat): (Vec<_>, Vec<_>) = rings
        .into_iter()
        .partition(|&ring| seamer.winding(ring) != DVec2::ZERO);
    if !round.is_empty() {
        seamer.sew(&round, &flat).ok_or(Kept::FaceVanishes)?;
    }
    seamer.gather();
    Ok(())
}

impl Seamer<'_, '_> {
    fn coedges(&self, ring: LoopId) -> &[Coedge] {
        &self.layout.graph[ring].coedges
    }

    fn winding(&self, ring: LoopId) -> DVec2 {
        let coedges = self.coedges(ring);
        let ends = [&coedges[0], &coedges[coedges.len() - 1]]
            .map(|coedge| self.layout.uv_ends(coedge, self.face));
        self.surface.whole_periods(ends[1][1] - ends[0][0])
    }

    fn uv(&self, coedge: &Coedge, t: f64) -> DVec2 {
        self.layout.graph.uv_on(coedge, &self.surface, t)
    }

    fn extent(&self, ring: LoopId) -> [DVec2; 2] {
        let along =
            |coedge| spaced(self.layout.graph.span(coedge), 12).map(move |t| self.uv(coedge, t));
        let uvs = self.coedges(ring).iter().flat_map(along);
        uvs.fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |[low, high], uv| {
            [low.min(uv), high.max(uv)]
        })
    }

    fn sew(&mut self, round: &[LoopId], holes: &[LoopId]) -> Option<()> {
        let turn = self.winding(round[0]);
        self.axis = usize::from(turn.x == 0.0);
        let opposed = round[1..].iter().all(|&other| self.winding(other) == -turn);
        if self.surface.is_free_form()
            || round.len() > 2
            || !opposed
            || turn.abs().element_sum() > 1.5 * TAU
        {
            return None;
        }
        let anchors = self.best_anchors(round, holes)?;
        let vertices: Vec<_> = anchors
            .into_iter()
            .map(|anchor| self.vertex_at(anchor))
            .collect();
        let mut coedges = self.starting_at(round[0], vertices[0], None)?;
        let (near, across) = (
            self.layout.uv_ends(&coedges[0], self.face)[0],
            1 - self.axis,
        );
        // The face lies to the left of the first loop.
        let side = turn.perp()[across].signum()
            * if self.layout.graph[self.face].reversed {
                -1.0
            } else {
                1.0
            };
        let mut far = near;
        let (far_vertex, way_back) = if let Some(&second) = round.get(1) {
            far[across] += side * PI;
            let back = self.starting_at(second, vertices[1], Some(far + turn))?;
            far[across] = self.layout.uv_ends(&back[0], self.face)[0][across];
            self.layout.graph.put_loop(second, None);
            (vertices[1], back)
        } else {
            far.y = self.pole(side)?;
            let vertex = self.layout.graph.add_vertex(Vertex {
                point: self.surface.point(far),
                tolerance: RESOLUTION,
            });
            (vertex, vec![self.layout.pole(vertex, far + turn, far)])
        };
        if (far - near)[across] * side <= 0.0 {
            return None;
        }
        let rising = side > 0.0;
        let ([low, high], [start, end]) = if rising {
            ([near, far], [vertices[0], far_vertex])
        } else {
            ([far, near], [far_vertex, vertices[0]])
        };
        let (range, curve) = (
            [low[across], high[across]],
            Some(Arc::new(self.meridian(near))),
        );
        let edge = self.layout.graph.add_edge(Edge {
            curve,
            range,
            start,
            end,
            tolerance: RESOLUTION,
        });
        self.layout.refitted.insert(edge);
        let back = Coedge {
            edge,
            forward: !rising,
            pcurve: Some(Arc::new(straight(low, high, range))),
        };
        coedges.push(Coedge {
            forward: rising,
            ..back.shifted(turn)
        });
        coedges.extend(way_back.into_iter().chain([back]));
        self.layout.graph.put_loop(
            round[0],
            Some(Loop {
                face: self.face,
                outer: true,
                coedges,
            }),
        );
        Some(())
    }

    /// The seam that misses all holes and splits the fewest edges.
    fn best_anchors(&self, round: &[LoopId], holes: &[LoopId]) -> Option<Vec<Anchor>> {
        let coedges = round.iter().flat_map(|&ring| self.coedges(ring));
        let at_vertices = coedges
            .map(|coedge| self.layout.uv_ends(coedge, self.face)[0][self.axis])
            .take(64);
        let holes: Vec<_> = holes
            .iter()
            .map(|&hole| self.extent(hole).map(|uv| uv[self.axis]))
            .collect();
        let clear = |angle: &f64| {
            holes
                .iter()
                .all(|[low, high]| (angle - low + 0.02).rem_euclid(TAU) > high - low + 0.04)
        };
        let splits = |anchors: &Vec<Anchor>| {
            anchors
                .iter()
                .filter(|a| matches!(a, Anchor::Within(..)))
                .count()
        };
        let anchors = |angle| {
            round
                .iter()
                .map(|&ring| self.anchor(ring, angle))
                .collect::<Option<Vec<_>>>()
        };
        let mut on_vertex: Option<Vec<Anchor>> = None;
        // A gear has hundreds of vertices, and each try walks its whole rim.
        for found in at_vertices
            .filter(clear)
            .filter_map(anchors)
            .take(SEAMS_COMPARED)
        {
            if splits(&found) == 0 {
                return Some(found);
            }
            on_vertex = on_vertex
                .filter(|best| splits(best) <= splits(&found))
                .or(Some(found));
        }
        on_vertex.or_else(|| spaced([0.1, TAU], 47).filter(clear).find_map(anchors))
    }

    /// Where a loop passes an angle, if it does so exactly once.
    fn anchor(&self, ring: LoopId, angle: f64) -> Option<Anchor> {
        let (graph, mut found) = (&*self.layout.graph, Vec::new());
        for coedge in self.coedges(ring) {
            let past = |t: f64| nearest_turn(self.uv(coedge, t)[self.axis] - angle, 0.0, Some(TAU));
            match past(graph.span(coedge)[0]).abs() {
                off if off < ON_SEAM => found.push(Anchor::Vertex(graph.ends(coedge)[0])),
                off if off < CLEAR => return None,
                _ => {}
            }
            let cuts: Vec<_> = spaced(graph.span(coedge), 17)
                .map(|t| (t, past(t)))
                .collect();
            for (i, pair) in cuts.windows(2).enumerate() {
                let [(mut a, from), (mut b, to)] = [pair[0], pair[1]];
                let at_vertex =
                    (i == 0 && from.abs() < CLEAR) || (i + 2 == cuts.len() && to.abs() < CLEAR);
                if (from < 0.0) != (to < 0.0) && (from - to).abs() < PI && !at_vertex {
                    for _ in 0..48 {
                        let middle = a.midpoint(b);
                        *(if (past(middle) < 0.0) == (from < 0.0) {
                            &mut a
                        } else {
                            &mut b
                        }) = middle;
                    }
                    found.push(Anchor::Within(coedge.edge, a));
                }
            }
        }
        (found.len() == 1).then(|| found[0])
    }

    fn vertex_at(&mut self, anchor: Anchor) -> VertexId {
        match anchor {
            Anchor::Vertex(vertex) => vertex,
            Anchor::Within(edge, t) => {
                let rest = self.layout.graph.split_edge(edge, t);
                self.layout.refitted.extend([edge, rest]);
                self.layout.graph[rest].start
            }
        }
    }

    /// A loop's coedges from one of its vertices on, in the turn that is nearest to `near`.
    fn starting_at(
        &self,
        ring: LoopId,
        vertex: VertexId,
        near: Option<DVec2>,
    ) -> Option<Vec<Coedge>> {
        let (coedges, turn) = (self.coedges(ring), self.winding(ring));
        let first = coedges
            .iter()
            .position(|coedge| self.layout.graph.ends(coedge)[0] == vertex)?;
        let start = self.layout.uv_ends(&coedges[first], self.face)[0];
        let shift = self.surface.whole_periods(near.unwrap_or(start) - start);
        let later = coedges[..first]
            .iter()
            .map(|coedge| coedge.shifted(shift + turn));
        Some(
            coedges[first..]
                .iter()
                .map(|coedge| coedge.shifted(shift))
                .chain(later)
                .collect(),
        )
    }

    /// The second parameter of the pole on one side.
    fn pole(&self, side: f64) -> Option<f64> {
        match *self.surface {
            Surface::Cone { radius, angle, .. } => Some(-radius / angle.sin()),
            Surface::Sphere { .. } => Some(side * FRAC_PI_2),
            _ => None,
        }
    }

    /// The line or circle through `uv` that crosses the way round, in the surface's own parameter.
    fn meridian(&self, mut uv: DVec2) -> Curve {
        let mut at = |t: f64| -> DVec3 {
            uv[1 - self.axis] = t;
            self.surface.point(uv)
        };
        if let Surface::Cylinder { .. } | Surface::Cone { .. } = *self.surface {
            return Curve::Line {
                origin: at(0.0),
                direction: (at(1.0) - at(0.0)).normalize(),
            };
        }
        let centre = at(0.0).midpoint(at(PI));
        let (x, y) = (at(0.0) - centre, at(FRAC_PI_2) - centre);
        Curve::Circle {
            plane: Conic {
                centre,
                x: x.normalize(),
                y: y.normalize(),
            },
            radius: x.length(),
        }
    }

    fn gather(&mut self) {
        let rings = self.layout.graph.loops_of(self.face).iter();
        let extents: Vec<_> = rings.map(|&ring| (ring, self.extent(ring))).collect();
        let size = |[low, high]: [DVec2; 2]| (high - low).element_product();
        let Some(&(_, [low, high])) = extents
            .iter()
            .max_by(|a, b| size(a.1).total_cmp(&size(b.1)))
        else {
            return;
        };
        for (id, extent) in extents {
            let shift = self
                .surface
                .whole_periods(low.midpoint(high) - extent[0].midpoint(extent[1]));
            if shift != DVec2::ZERO {
                let coedges = self
                    .coedges(id)
                    .iter()
                    .map(|coedge| coedge.shifted(shift))
                    .collect();
                self.layout.graph.put_loop(
                    id,
                    Some(Loop {
                        coedges,
                        ..self.layout.graph[id]
                    }),
                );
            }
        }
    }
}
