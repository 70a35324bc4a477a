//! Carrying out the steps that close junctions, and giving the edges their curves.
//!
//! An edge can have a junction at each end. So all junctions are planned first, on the edges as
//! they were. The steps then relink the loops and note where each loose end goes, and only when
//! both its ends are known is an edge trimmed, given a new curve or dropped.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use brepress_brep::tolerance::removal::{ON_CURVE_SHARE, PERIOD_EXCESS};
use brepress_brep::tolerance::{RESOLUTION, Tolerances};
use brepress_brep::{
    Curve, Edge, EdgeId, FaceId, Graph, Projector, Vertex, VertexId, intersection, mean, spaced,
};
use glam::DVec3;

use super::half_edge::{HalfEdge, Link, LinkedLoops};
use super::junction::{Junction, Outcome, Step};
use super::loose_end::LooseEnd;
use crate::recognize::span;
use crate::reduce::end::End;
use crate::reduce::kept::{Failure, Kept};

/// Larger junctions are not one feature, and would take long.
const MAX_JUNCTION_FACES: usize = 80;
/// An end may move this many times the size of its junction, since faces that meet at a shallow
/// angle do so well outside it.
const JUNCTION_REACH: f64 = 3.0;
/// This many chords of an edge's old curve guide the intersection that gives its new one.
const GUIDE_CHORDS: usize = 8;
/// An edge is compared with its neighbour's curve at the ends of this many chords.
const MERGE_CHORDS: usize = 6;

/// Where an end of an edge is to be.
#[derive(Clone, Copy)]
struct Target {
    vertex: VertexId,
    /// The parameter there, if the edge's curve can stay.
    parameter: Option<f64>,
}

/// Closes every junction. `reach` is how far an end may move, beyond what its junction's own size
/// calls for.
pub(super) fn close_junctions(
    graph: &mut Graph,
    loops: &mut LinkedLoops,
    reach: f64,
    tolerances: Tolerances,
) -> Result<(), Failure> {
    let junctions = loops.junctions()?;
    let projectors = loops
        .faces()
        .map(|face| (face, Projector::new(&graph[face], tolerances)))
        .collect();
    let mut closer = Closer {
        graph,
        loops,
        projectors,
        targets: BTreeMap::new(),
        tolerances,
    };
    let plans = closer.plan_all(&junctions, reach)?;
    for (ring, steps) in junctions.into_iter().zip(plans) {
        closer.carry_out(ring, &steps);
    }
    closer.drop_collapsed_edges();
    closer.move_edges()?;
    closer.merge_edges();
    Ok(())
}

struct Closer<'a> {
    graph: &'a mut Graph,
    loops: &'a mut LinkedLoops,
    projectors: BTreeMap<FaceId, Projector>,
    /// Where the head of each loose half-edge goes.
    targets: BTreeMap<HalfEdge, Target>,
    tolerances: Tolerances,
}

impl Closer<'_> {
    fn projector(&self, half: HalfEdge) -> Option<&Projector> {
        let link = self.loops.links.get(&half)?;
        self.projectors.get(&link.face)
    }

    /// The faces on the left and on the right of a half-edge.
    fn sides(&self, half: HalfEdge) -> Option<[&Projector; 2]> {
        Some([self.projector(half)?, self.projector(half.twin())?])
    }

    /// The steps for each junction. A failure names all that stay open, so that a later try can
    /// leave out the faces there.
    fn plan_all(&self, junctions: &[Vec<HalfEdge>], reach: f64) -> Result<Vec<Vec<Step>>, Failure> {
        let loose: BTreeSet<_> = junctions.iter().flatten().copied().collect();
        let mut plans = Vec::new();
        let mut open_ends = Vec::new();
        for ring in junctions {
            match self.plan(ring, &loose, reach) {
                Some(steps) => plans.push(steps),
                None => open_ends.extend(ring.iter().map(|&half| self.head_point(half))),
            }
        }
        if open_ends.is_empty() {
            Ok(plans)
        } else {
            Err(Kept::NeighboursDoNotClose.at(open_ends))
        }
    }

    fn head_point(&self, half: HalfEdge) -> DVec3 {
        self.graph
            .point_on(half.edge, half.head_parameter(self.graph))
    }

    fn plan(&self, ring: &[HalfEdge], loose: &BTreeSet<HalfEdge>, reach: f64) -> Option<Vec<Step>> {
        if ring.len() > MAX_JUNCTION_FACES {
            return None;
        }
        let mut faces = Vec::new();
        let mut ends = Vec::new();
        for &half in ring {
            let [left, right] = self.sides(half)?;
            let tail_is_loose = loose.contains(&half.twin());
            ends.push(LooseEnd::at_head(
                self.graph,
                half,
                [left, right],
                tail_is_loose,
            )?);
            faces.push(left);
        }
        let points: Vec<_> = ends.iter().map(|end| end.point).collect();
        let junction = Junction {
            faces,
            ends,
            max_move: reach + JUNCTION_REACH * span(&points),
            tolerances: self.tolerances,
        };
        junction.solve()
    }

    /// Relinks the loops at one junction. `ring` holds the half-edges that run into it.
    fn carry_out(&mut self, mut ring: Vec<HalfEdge>, steps: &[Step]) {
        for step in steps {
            let [previous, next] = step.neighbours(ring.len());
            let into_previous = ring[previous];
            let first = ring[step.position];
            let second = ring[next];

            let meeting = step.meeting;
            let vertex = self.graph.add_vertex(Vertex {
                point: meeting.point,
                tolerance: RESOLUTION,
            });
            self.targets.insert(
                first,
                Target {
                    vertex,
                    parameter: meeting.first.parameter,
                },
            );
            self.targets.insert(
                second,
                Target {
                    vertex,
                    parameter: meeting.second.parameter,
                },
            );

            let next_face = self.loops.links[&second].face;
            let previous_face = self.loops.links[&into_previous].face;
            let out_of_next = self.loops.next(second);
            match step.outcome {
                Outcome::Join => {
                    self.loops.merge(next_face, previous_face);
                    self.loops.set_next(into_previous, out_of_next);
                    self.loops.set_next(second, first.twin());
                }
                Outcome::Vertex { .. } => {
                    let new = self.start_edge(vertex);
                    self.loops
                        .links
                        .insert(new, Link::new(next_face, out_of_next));
                    self.loops
                        .links
                        .insert(new.twin(), Link::new(previous_face, first.twin()));
                    self.loops.set_next(second, new);
                    self.loops.set_next(into_previous, new.twin());
                    ring[next] = new;
                }
            }
            step.shrink(&mut ring);
        }
    }

    /// Adds an edge that leaves a vertex. It has no curve until a later step has placed its head.
    fn start_edge(&mut self, vertex: VertexId) -> HalfEdge {
        let half = HalfEdge::forward(self.graph.add_edge(Edge {
            curve: None,
            range: [0.0; 2],
            start: vertex,
            end: vertex,
            tolerance: RESOLUTION,
        }));
        self.targets.insert(
            half.twin(),
            Target {
                vertex,
                parameter: None,
            },
        );
        half
    }

    fn edges_to_move(&self) -> BTreeSet<EdgeId> {
        self.targets.keys().map(|half| half.edge).collect()
    }

    /// Where an edge is to start and to finish. An end that was not loose stays where it is.
    fn future_ends(&self, edge: EdgeId) -> [Target; 2] {
        End::BOTH.map(|end| {
            let half = HalfEdge::towards(edge, end);
            self.targets.get(&half).copied().unwrap_or_else(|| Target {
                vertex: half.head(self.graph),
                parameter: Some(half.head_parameter(self.graph)),
            })
        })
    }

    /// Drops the edges that have no length left, and makes one vertex of the two ends of each.
    fn drop_collapsed_edges(&mut self) {
        for edge in self.edges_to_move() {
            let [start, finish] = self.future_ends(edge);
            if !self.collapses(edge, start, finish) {
                continue;
            }
            // An old vertex has other edges that end on it, so it is the one that stays.
            let older = start.vertex.min(finish.vertex);
            let newer = start.vertex.max(finish.vertex);
            self.loops.unlink(edge);
            self.targets.retain(|half, _| half.edge != edge);
            for target in self.targets.values_mut() {
                if target.vertex == newer {
                    target.vertex = older;
                }
            }
        }
    }

    fn collapses(&self, edge: EdgeId, start: Target, finish: Target) -> bool {
        let graph = &*self.graph;
        let start_point = graph[start.vertex].point;
        let is_at_start = |point: DVec3| point.distance(start_point) < self.tolerances.loose;
        if !is_at_start(graph[finish.vertex].point) {
            return false;
        }
        let Some(curve) = &graph[edge].curve else {
            return true;
        };
        // The ends of a closed edge coincide too, but its middle is elsewhere.
        let range = match (start.parameter, finish.parameter) {
            (Some(from), Some(to)) => [from, to],
            _ => graph[edge].range,
        };
        is_at_start(curve.point(mean(range)))
    }

    fn move_edges(&mut self) -> Result<(), Failure> {
        for edge in self.edges_to_move() {
            let Some(moved) = self.moved_edge(edge) else {
                let places = End::BOTH
                    .into_iter()
                    .filter_map(|end| self.targets.get(&HalfEdge::towards(edge, end)))
                    .map(|target| self.graph[target.vertex].point);
                return Err(Kept::EdgeVanishes.at(places));
            };
            self.graph.put_edge(edge, Some(moved));
        }
        Ok(())
    }

    /// An edge between its future ends. It keeps its curve if both lie on that, and otherwise gets
    /// the intersection of its two faces.
    fn moved_edge(&self, edge: EdgeId) -> Option<Edge> {
        let old = &self.graph[edge];
        let [start, finish] = self.future_ends(edge);
        let from = start.parameter.unwrap_or(old.range[0]);
        let to = finish.parameter.unwrap_or(old.range[1]);

        let mut guide = Vec::new();
        if start.parameter.is_none() {
            guide.push(self.graph[start.vertex].point);
        }
        if let Some(curve) = &old.curve {
            let period = curve.domain().period().unwrap_or(f64::INFINITY);
            let overlaps_itself = to - from > period * (1.0 + PERIOD_EXCESS);
            if from >= to || overlaps_itself {
                return None;
            }
            if start.parameter.is_some() && finish.parameter.is_some() {
                return Some(Edge {
                    range: [from, to],
                    start: start.vertex,
                    end: finish.vertex,
                    ..old.clone()
                });
            }
            guide.extend(spaced([from, to], GUIDE_CHORDS).map(|t| curve.point(t)));
        }
        if finish.parameter.is_none() {
            guide.push(self.graph[finish.vertex].point);
        }

        let sides = self.sides(HalfEdge::forward(edge))?;
        let (curve, range) = intersection(sides, &guide, self.tolerances)?;
        Some(Edge {
            curve: Some(Arc::new(curve)),
            range,
            start: start.vertex,
            end: finish.vertex,
            tolerance: RESOLUTION,
        })
    }

    /// Makes one edge of those that a join has left end to end on one line or conic.
    fn merge_edges(&mut self) {
        let moved: Vec<_> = self.targets.keys().copied().collect();
        for half in moved {
            while let Some(longer) = self.merged_with_next(half) {
                let absorbed = self.loops.next(half).edge;
                self.graph.put_edge(half.edge, Some(longer));
                self.loops.unlink(absorbed);
            }
        }
    }

    /// The edge that would cover a half-edge and the next, if nothing else ends between them.
    fn merged_with_next(&self, half: HalfEdge) -> Option<Edge> {
        // An earlier merge may have absorbed this edge.
        let next = self.loops.links.get(&half)?.next;
        let are_alone =
            next.edge != half.edge && self.loops.links.get(&next.twin())?.next == half.twin();
        if !are_alone || !self.targets.contains_key(&next.twin()) {
            return None;
        }
        let edge = &self.graph[half.edge];
        let curve = edge.curve.as_deref()?;
        if matches!(curve, Curve::Spline(_)) {
            return None;
        }

        // Walking along the next edge keeps the parameter in the right turn of a closed curve.
        let mut t = half.head_parameter(self.graph);
        for along_next in spaced(next.span(self.graph), MERGE_CHORDS) {
            let point = self.graph.point_on(next.edge, along_next);
            t = curve.project(point, Some(t));
            if curve.point(t).distance(point) > ON_CURVE_SHARE * self.tolerances.loose {
                return None;
            }
        }

        let mut longer = edge.clone();
        if half.forward {
            longer.range[1] = t;
            longer.end = next.head(self.graph);
        } else {
            longer.range[0] = t;
            longer.start = next.head(self.graph);
        }
        if longer.start == longer.end
            && let Some(period) = curve.domain().period()
        {
            longer.range[1] = longer.range[0] + period;
        }
        Some(longer)
    }
}
