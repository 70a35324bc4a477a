//! Seams: the edges that cut open a face which goes all the way round its surface.
//!
//! Such a face has two loops that wind round the surface, or one such loop and a pole. The kernel
//! wants a single outer loop that is closed in parameter space, so the two are joined by an edge
//! that is used twice, one period apart. Here is a cylinder with a hole, unrolled:
//!
//! ```text
//!    far +---------<----------+ far + turn     the second loop, or a pole
//!        |        ___         |
//!   seam v       (___)        ^ seam
//!        |        hole        |
//!   near +--------->----------+ near + turn    the first loop
//! ```
//!
//! # Steps
//!
//! 1. Find the loops that wind: their ends lie a period apart in parameters.
//! 2. Choose a meridian that misses all holes and crosses each winding loop once. One through
//!    existing vertices is preferred, and otherwise the edges that it crosses are split
//!    ([`super::anchor`]).
//! 3. Join the loops along that meridian.
//! 4. Move each hole by whole periods into the turn that the outer loop covers.
//!
//! # Limits
//!
//! A seam is always a whole meridian of a cylinder, cone, sphere or torus, so it is a line or an
//! arc. There is none on a free-form surface, for a loop that winds twice or in both parameters,
//! or where holes block every meridian.

use std::collections::BTreeSet;
use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{
    Coedge, Conic, Curve, Edge, EdgeId, FaceId, Graph, Loop, LoopId, Surface, Vertex, VertexId,
    straight,
};
use glam::DVec2;

use super::anchor::{Anchor, AnchorSearch};
use super::uv::{add_pole_edge, finish_uv, start_uv, uv_extent};
use crate::reduce::kept::Kept;

/// A loop's extent is measured with this many chords for each edge.
const EXTENT_CHORDS: usize = 12;
/// Windings are whole turns, so this limit lies between one and two.
const MAX_WINDING: f64 = 1.5 * TAU;

/// Adds a seam if the face needs one, and brings its holes into the turn that it lies in. The edges
/// that are made or split are added to `refitted`.
pub(super) fn close_face(
    graph: &mut Graph,
    face: FaceId,
    refitted: &mut BTreeSet<EdgeId>,
) -> Result<(), Kept> {
    let surface = graph[face].surface.clone();
    if surface
        .domains()
        .iter()
        .all(|domain| domain.period().is_none())
    {
        return Ok(());
    }
    let rings = graph.loops_of(face).to_vec();
    let mut periodic = PeriodicFace {
        graph,
        refitted,
        face,
        surface,
    };
    let (winding, holes): (Vec<_>, Vec<_>) = rings
        .into_iter()
        .partition(|&ring| periodic.winding(ring) != DVec2::ZERO);
    if !winding.is_empty() {
        periodic
            .add_seam(&winding, &holes)
            .ok_or(Kept::FaceVanishes)?;
    }
    periodic.gather_holes();
    Ok(())
}

/// Which of a surface's parameters is which, as indices into a `DVec2`.
#[derive(Clone, Copy)]
struct Axes {
    /// The parameter in which the loops wind.
    around: usize,
    /// The parameter that changes along a meridian.
    along: usize,
}

impl Axes {
    fn of_turn(turn: DVec2) -> Self {
        if turn.x == 0.0 {
            Self {
                around: 1,
                along: 0,
            }
        } else {
            Self {
                around: 0,
                along: 1,
            }
        }
    }
}

#[derive(Clone, Copy)]
struct SeamEnd {
    vertex: VertexId,
    uv: DVec2,
}

struct PeriodicFace<'a> {
    graph: &'a mut Graph,
    refitted: &'a mut BTreeSet<EdgeId>,
    face: FaceId,
    surface: Arc<Surface>,
}

impl PeriodicFace<'_> {
    fn coedges(&self, ring: LoopId) -> &[Coedge] {
        &self.graph[ring].coedges
    }

    fn start_uv(&self, coedge: &Coedge) -> DVec2 {
        start_uv(self.graph, coedge, &self.surface)
    }

    /// The whole periods by which a loop's finish lies from its start.
    fn winding(&self, ring: LoopId) -> DVec2 {
        let coedges = self.coedges(ring);
        let start = self.start_uv(&coedges[0]);
        let finish = finish_uv(self.graph, &coedges[coedges.len() - 1], &self.surface);
        self.surface.whole_periods(finish - start)
    }

    fn extent(&self, ring: LoopId) -> [DVec2; 2] {
        uv_extent(self.graph, self.coedges(ring), &self.surface, EXTENT_CHORDS)
    }

    /// Makes the outer loop from the winding ones.
    fn add_seam(&mut self, winding: &[LoopId], holes: &[LoopId]) -> Option<()> {
        let first = winding[0];
        let turn = self.winding(first);
        let bound_a_band = match *winding {
            [_] => true,
            [_, second] => self.winding(second) == -turn,
            _ => false,
        };
        if !bound_a_band || self.surface.is_free_form() || turn.abs().element_sum() > MAX_WINDING {
            return None;
        }
        let axes = Axes::of_turn(turn);
        let hole_extents = holes.iter().map(|&hole| self.extent(hole));
        let search = AnchorSearch {
            graph: self.graph,
            surface: &self.surface,
            winding,
            blocked: hole_extents
                .map(|extent| extent.map(|uv| uv[axes.around]))
                .collect(),
            around: axes.around,
        };
        let anchors = search.best_anchors()?;
        let vertices: Vec<_> = anchors
            .into_iter()
            .map(|anchor| self.vertex_at(anchor))
            .collect();

        let mut coedges = self.starting_at(first, vertices[0], None)?;
        let near = SeamEnd {
            vertex: vertices[0],
            uv: self.start_uv(&coedges[0]),
        };
        // The face lies to the left of the first loop: 1 if that is up the meridian, else -1.
        let left = turn.perp()[axes.along].signum();
        let side = if self.graph[self.face].reversed {
            -left
        } else {
            left
        };
        let (far, way_back) = match winding.get(1) {
            Some(&second) => self.take_second_loop(second, vertices[1], near.uv, turn, side)?,
            None => self.add_pole(near.uv, turn, side)?,
        };
        if (far.uv - near.uv)[axes.along] * side <= 0.0 {
            return None;
        }

        let rises = side > 0.0;
        let upwards = if rises {
            self.add_seam_edge(near, far, near.uv, axes)
        } else {
            self.add_seam_edge(far, near, near.uv, axes)
        };
        coedges.push(Coedge {
            forward: rises,
            ..upwards.shifted(turn)
        });
        coedges.extend(way_back);
        coedges.push(Coedge {
            forward: !rises,
            ..upwards
        });
        let outer = Loop {
            face: self.face,
            outer: true,
            coedges,
        };
        self.graph.put_loop(first, Some(outer));
        Some(())
    }

    /// Deletes the second loop. Returns the seam's end on it, and its coedges from there on.
    fn take_second_loop(
        &mut self,
        ring: LoopId,
        vertex: VertexId,
        near: DVec2,
        turn: DVec2,
        side: f64,
    ) -> Option<(SeamEnd, Vec<Coedge>)> {
        let along = Axes::of_turn(turn).along;
        // A torus's meridians are closed too. Aiming half a turn into the face finds the second
        // loop on the proper side of the first.
        let mut uv = near;
        uv[along] += side * PI;
        let coedges = self.starting_at(ring, vertex, Some(uv + turn))?;
        uv[along] = self.start_uv(&coedges[0])[along];
        self.graph.put_loop(ring, None);
        Some((SeamEnd { vertex, uv }, coedges))
    }

    /// Returns the seam's end at the pole on one side, and the degenerate edge round that pole.
    fn add_pole(&mut self, near: DVec2, turn: DVec2, side: f64) -> Option<(SeamEnd, Vec<Coedge>)> {
        let v = match *self.surface {
            Surface::Cone { radius, angle, .. } => -radius / angle.sin(),
            Surface::Sphere { .. } => side * FRAC_PI_2,
            _ => return None,
        };
        let uv = DVec2::new(near.x, v);
        let point = self.surface.point(uv);
        let vertex = self.graph.add_vertex(Vertex {
            point,
            tolerance: RESOLUTION,
        });
        let coedge = add_pole_edge(self.graph, vertex, uv + turn, uv);
        self.refitted.insert(coedge.edge);
        Some((SeamEnd { vertex, uv }, vec![coedge]))
    }

    /// Adds the edge up the meridian through `through`, and returns its forward coedge.
    fn add_seam_edge(&mut self, low: SeamEnd, high: SeamEnd, through: DVec2, axes: Axes) -> Coedge {
        let range = [low.uv[axes.along], high.uv[axes.along]];
        let edge = self.graph.add_edge(Edge {
            curve: Some(Arc::new(meridian(&self.surface, through, axes))),
            range,
            start: low.vertex,
            end: high.vertex,
            tolerance: RESOLUTION,
        });
        self.refitted.insert(edge);
        Coedge {
            edge,
            forward: true,
            pcurve: Some(Arc::new(straight(low.uv, high.uv, range))),
        }
    }

    fn vertex_at(&mut self, anchor: Anchor) -> VertexId {
        match anchor {
            Anchor::Vertex(vertex) => vertex,
            Anchor::Within(edge, t) => {
                let rest = self.graph.split_edge(edge, t);
                self.refitted.extend([edge, rest]);
                self.graph[rest].start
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
        let coedges = self.coedges(ring);
        let first = coedges
            .iter()
            .position(|coedge| self.graph.ends(coedge)[0] == vertex)?;
        let start = self.start_uv(&coedges[first]);
        let shift = self.surface.whole_periods(near.unwrap_or(start) - start);
        // The coedges that came before the vertex now come last, which is one turn later.
        let later_shift = shift + self.winding(ring);
        let (before, after) = coedges.split_at(first);
        let after = after.iter().map(|coedge| coedge.shifted(shift));
        let before = before.iter().map(|coedge| coedge.shifted(later_shift));
        Some(after.chain(before).collect())
    }

    /// Moves each loop by whole periods to the largest, which is the outer one.
    fn gather_holes(&mut self) {
        let rings = self.graph.loops_of(self.face).to_vec();
        let extents: Vec<_> = rings.iter().map(|&ring| self.extent(ring)).collect();
        let Some(&[low, high]) = extents.iter().max_by(|a, b| area(a).total_cmp(&area(b))) else {
            return;
        };
        let centre = low.midpoint(high);
        for (id, [low, high]) in rings.into_iter().zip(extents) {
            let shift = self.surface.whole_periods(centre - low.midpoint(high));
            if shift != DVec2::ZERO {
                let coedges = self
                    .coedges(id)
                    .iter()
                    .map(|coedge| coedge.shifted(shift))
                    .collect();
                let moved = Loop {
                    coedges,
                    ..self.graph[id]
                };
                self.graph.put_loop(id, Some(moved));
            }
        }
    }
}

fn area(&[low, high]: &[DVec2; 2]) -> f64 {
    (high - low).element_product()
}

/// The line or circle that runs through `uv` along the surface, in the surface's own parameter.
fn meridian(surface: &Surface, mut uv: DVec2, axes: Axes) -> Curve {
    let mut point_at = |t: f64| {
        uv[axes.along] = t;
        surface.point(uv)
    };
    let origin = point_at(0.0);
    if let Surface::Cylinder { .. } | Surface::Cone { .. } = surface {
        let direction = (point_at(1.0) - origin).normalize();
        return Curve::Line { origin, direction };
    }
    let centre = origin.midpoint(point_at(PI));
    let x = origin - centre;
    let y = point_at(FRAC_PI_2) - centre;
    Curve::Circle {
        plane: Conic {
            centre,
            x: x.normalize(),
            y: y.normalize(),
        },
        radius: x.length(),
    }
}
