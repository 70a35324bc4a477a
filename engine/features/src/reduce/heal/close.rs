//! Carrying out the steps that close junctions, and giving the edges their curves.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::DVec3;

use super::junction::{Junction, Outcome, Step};
use super::ray::Ray;
use super::web::{Half, Use, Web};
use crate::recognize::span;
use crate::reduce::{Failure, Kept};
use brepress_brep::tolerance::{RESOLUTION, Tolerances};
use brepress_brep::{
    Curve, Edge, EdgeId, FaceId, Graph, Projector, Vertex, VertexId, intersection, mean, spaced,
};

/// Larger junctions are not one feature, and would take long.
const MAX_FACES: usize = 80;

/// Where a loose end goes, and the parameter there if the edge's curve can stay.
type Tips = BTreeMap<Half, (VertexId, Option<f64>)>;

pub(super) struct Router<'a> {
    pub graph: &'a mut Graph,
    pub web: &'a mut Web,
    pub probes: BTreeMap<FaceId, Projector>,
    pub tolerances: Tolerances,
}

impl Router<'_> {
    /// `reach` is how far an end may move, beyond what its junction's own size calls for.
    pub fn close_all(&mut self, reach: f64) -> Result<(), Failure> {
        let junctions = self.web.junctions()?;
        let loose: BTreeSet<_> = junctions.iter().flatten().copied().collect();
        let plans: Vec<_> = junctions
            .iter()
            .map(|halves| self.plan(halves, &loose, reach))
            .collect();
        let open = junctions
            .iter()
            .zip(&plans)
            .filter(|(_, plan)| plan.is_none())
            .flat_map(|(halves, _)| halves);
        let spots: Vec<_> = open
            .map(|half| {
                self.graph.point_on(
                    half.edge,
                    self.graph[half.edge].range[usize::from(half.forward)],
                )
            })
            .collect();
        let plans = plans
            .into_iter()
            .collect::<Option<Vec<_>>>()
            .ok_or(Kept::NeighboursDoNotClose.at(spots))?;
        let mut tips = Tips::new();
        for (halves, steps) in junctions.into_iter().zip(plans) {
            self.carry_out(halves, &steps, &mut tips);
        }
        self.contract_points(&mut tips);
        for edge in tips.keys().map(|half| half.edge).collect::<BTreeSet<_>>() {
            let ends = [false, true]
                .into_iter()
                .filter_map(|forward| tips.get(&Half { edge, forward }));
            let failure = || Kept::EdgeVanishes.at(ends.map(|tip| self.graph[tip.0].point));
            let moved = self.moved(edge, &tips).ok_or_else(failure)?;
            self.graph.put_edge(edge, Some(moved));
        }
        for &half in tips.keys() {
            while self.web.uses.contains_key(&half) && self.absorb_next(half, &tips).is_some() {}
        }
        Ok(())
    }

    fn sides(&self, half: Half) -> Option<[&Projector; 2]> {
        let probe = |half| self.probes.get(&self.web.uses.get(&half)?.face);
        Some([probe(half)?, probe(half.twin())?])
    }

    fn plan(&self, halves: &[Half], loose: &BTreeSet<Half>, reach: f64) -> Option<Vec<Step>> {
        if halves.len() > MAX_FACES {
            return None;
        }
        let ray = |&half: &Half| {
            Ray::along(
                self.graph,
                half,
                self.sides(half)?,
                loose.contains(&half.twin()),
            )
        };
        let rays = halves.iter().map(ray).collect::<Option<Vec<_>>>()?;
        let faces = halves
            .iter()
            .map(|&half| Some(self.sides(half)?[0]))
            .collect::<Option<_>>()?;
        let limit = reach + 3.0 * span(&rays.iter().map(|ray| ray.origin).collect::<Vec<_>>());
        Junction {
            faces,
            rays,
            limit,
            tolerances: self.tolerances,
        }
        .solve()
    }

    fn carry_out(&mut self, mut ring: Vec<Half>, steps: &[Step], tips: &mut Tips) {
        for step in steps {
            let [before, after] = step.beside(ring.len());
            let (earlier, first, second) = (ring[before], ring[step.at], ring[after]);
            let vertex = self.graph.add_vertex(Vertex {
                point: step.point,
                tolerance: RESOLUTION,
            });
            tips.extend([
                (first, (vertex, step.reaches[0].t)),
                (second, (vertex, step.reaches[1].t)),
            ]);
            let web = &mut *self.web;
            let (left, right, onwards) = (
                web.uses[&second].face,
                web.uses[&earlier].face,
                web.next(second),
            );
            if let Outcome::Join = step.outcome {
                web.merge(left, right);
                web.link(earlier, onwards);
                web.link(second, first.twin());
            } else {
                let unrouted = Edge {
                    curve: None,
                    range: [0.0; 2],
                    start: vertex,
                    end: vertex,
                    tolerance: RESOLUTION,
                };
                let fresh = Half {
                    edge: self.graph.add_edge(unrouted),
                    forward: true,
                };
                tips.insert(fresh.twin(), (vertex, None));
                web.uses.extend([
                    (fresh, Use::new(left, onwards)),
                    (fresh.twin(), Use::new(right, first.twin())),
                ]);
                web.link(second, fresh);
                web.link(earlier, fresh.twin());
                ring[after] = fresh;
            }
            step.shrink(&mut ring);
        }
    }

    /// An edge's ends and their parameters, as they are to be.
    fn ends(&self, edge: EdgeId, tips: &Tips) -> [(VertexId, Option<f64>); 2] {
        [false, true].map(|forward| {
            let half = Half { edge, forward };
            let old = (
                half.tip(self.graph),
                Some(self.graph[edge].range[usize::from(forward)]),
            );
            tips.get(&half).copied().unwrap_or(old)
        })
    }

    /// Drops the edges that have no length left.
    fn contract_points(&mut self, tips: &mut Tips) {
        for edge in tips.keys().map(|half| half.edge).collect::<BTreeSet<_>>() {
            let [(start, from), (end, to)] = self.ends(edge, tips);
            let graph = &*self.graph;
            let close = |point: DVec3| point.distance(graph[start].point) < self.tolerances.loose;
            let goes_round = graph[edge].curve.as_ref().is_some_and(|curve| {
                !close(curve.point(mean(from.zip(to).map_or(graph[edge].range, Into::into))))
            });
            if close(graph[end].point) && !goes_round {
                // An old vertex has other edges that end on it, so it is the one that stays.
                let (stays, goes) = (start.min(end), start.max(end));
                self.web.unlink(edge);
                tips.retain(|half, _| half.edge != edge);
                tips.values_mut()
                    .filter(|tip| tip.0 == goes)
                    .for_each(|tip| tip.0 = stays);
            }
        }
    }

    fn moved(&self, edge: EdgeId, tips: &Tips) -> Option<Edge> {
        let (old, [(start, from), (end, to)]) = (&self.graph[edge], self.ends(edge, tips));
        let range = [from.unwrap_or(old.range[0]), to.unwrap_or(old.range[1])];
        let mut via = Vec::from_iter(from.is_none().then(|| self.graph[start].point));
        if let Some(curve) = &old.curve {
            let longest = curve
                .domain()
                .period()
                .map_or(f64::INFINITY, |period| period * (1.0 + 1e-6));
            if range[0] >= range[1] || range[1] - range[0] > longest {
                return None;
            } else if from.is_some() && to.is_some() {
                return Some(Edge {
                    range,
                    start,
                    end,
                    ..old.clone()
                });
            }
            via.extend(spaced(range, 8).map(|t| curve.point(t)));
        }
        via.extend(to.is_none().then(|| self.graph[end].point));
        let (curve, range) = intersection(
            self.sides(Half {
                edge,
                forward: true,
            })?,
            &via,
            self.tolerances,
        )?;
        Some(Edge {
            curve: Some(Arc::new(curve)),
            range,
            start,
            end,
            tolerance: RESOLUTION,
        })
    }

    /// Makes one edge of two that follow each other on one line or conic, with nothing else between them.
    fn absorb_next(&mut self, half: Half, tips: &Tips) -> Option<()> {
        let next = self.web.next(half);
        let alone = next.edge != half.edge && self.web.uses.get(&next.twin())?.next == half.twin();
        let mut edge = self.graph[half.edge].clone();
        let curve = edge
            .curve
            .clone()
            .filter(|curve| !matches!(**curve, Curve::Spline(_)))?;
        if !alone || !tips.contains_key(&next.twin()) {
            return None;
        }
        let [low, high] = self.graph[next.edge].range;
        let t = &mut edge.range[usize::from(half.forward)];
        for at in spaced(
            if next.forward {
                [low, high]
            } else {
                [high, low]
            },
            6,
        ) {
            let point = self.graph.point_on(next.edge, at);
            *t = curve.project(point, Some(*t));
            if curve.point(*t).distance(point) > self.tolerances.loose / 4.0 {
                return None;
            }
        }
        *(if half.forward {
            &mut edge.end
        } else {
            &mut edge.start
        }) = next.tip(self.graph);
        if let Some(period) = curve.domain().period().filter(|_| edge.start == edge.end) {
            edge.range[1] = edge.range[0] + period;
        }
        self.graph.put_edge(half.edge, Some(edge));
        self.web.unlink(next.edge);
        Some(())
    }
}
