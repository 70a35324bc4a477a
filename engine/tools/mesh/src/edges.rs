//! Divides each edge once, so that all the faces along it share its nodes.

use std::collections::BTreeMap;

use glam::DVec3;
use rayon::prelude::*;

use super::sizing::{Field, LARGEST_TURN, Sizing, even_cuts};
use brepress_brep::{Body, Coedge, Curve, EdgeId, Surface, spaced};

/// Sizes are looked up this many times for each element.
const LOOKS: f64 = 2.0;

/// An edge measured: how far along it each parameter is, and the size that curvature allows there.
struct Gauge {
    probes: Vec<Probe>,
    turn: f64,
}

#[derive(Clone, Copy)]
struct Probe {
    t: f64,
    point: DVec3,
    size: f64,
    /// Along the curve, to the next probe.
    length: f64,
}

pub(super) struct Division {
    /// Parameters, each with the number of elements before it.
    passed: Vec<(f64, f64)>,
    pub count: usize,
}

impl Division {
    /// From the edge's start to its end.
    pub fn parameters(&self) -> Vec<f64> {
        let [first, last] = [0, self.passed.len() - 1].map(|end| self.passed[end].0);
        [first]
            .into_iter()
            .chain(even_cuts(&self.passed, self.count))
            .chain([last])
            .collect()
    }
}

pub(super) fn divide(body: &Body, sizing: Sizing) -> BTreeMap<EdgeId, Division> {
    let mut uses: BTreeMap<_, Vec<_>> = body.edges.keys().map(|&id| (id, Vec::new())).collect();
    for ring in body.loops.values() {
        for coedge in &ring.coedges {
            uses.entry(coedge.edge)
                .or_default()
                .push((coedge, &*body[ring.face].surface));
        }
    }
    let gauges: Vec<_> = uses
        .par_iter()
        .map(|(&id, uses)| (id, Gauge::new(body, id, uses, sizing)))
        .collect();
    let probes = gauges
        .iter()
        .filter(|(id, _)| body[*id].curve.is_some())
        .flat_map(|(_, gauge)| &gauge.probes);
    let field = Field::new(probes.map(|probe| (probe.point, probe.size)), sizing);
    let mut divisions: BTreeMap<_, _> = gauges
        .par_iter()
        .map(|(id, gauge)| (*id, gauge.divide(&field)))
        .collect();

    // Two edges between the same vertices must not become the same segment.
    let mut between = BTreeMap::<_, Vec<_>>::new();
    for (&id, edge) in body.edges.iter().filter(|(_, edge)| edge.curve.is_some()) {
        between
            .entry([edge.start.min(edge.end), edge.start.max(edge.end)])
            .or_default()
            .push(id);
    }
    for ([start, end], edges) in between {
        let least = if start == end { 3 } else { edges.len().min(2) };
        edges.iter().for_each(|id| {
            _ = divisions
                .entry(*id)
                .and_modify(|each| each.count = each.count.max(least))
        });
    }
    divisions
}

impl Gauge {
    fn new(body: &Body, id: EdgeId, uses: &[(&Coedge, &Surface)], sizing: Sizing) -> Self {
        let edge = &body[id];
        let count = match edge.curve.as_deref() {
            None => 1,
            Some(Curve::Spline(spline)) => (2 * spline.poles.len()).clamp(16, 2048),
            Some(Curve::Line { .. }) => 8,
            Some(Curve::Circle { .. }) => 16,
            Some(_) => 32,
        };
        let jet = |t| {
            (
                t,
                edge.curve
                    .as_ref()
                    .map_or((body[edge.start].point, DVec3::ZERO), |curve| curve.jet(t)),
            )
        };
        let jets: Vec<_> = spaced(edge.range, count).map(jet).collect();
        let step = |pair: &[(f64, (DVec3, DVec3))]| {
            let [(from, along), (to, onward)] = [pair[0].1, pair[1].1];
            let turn = along.cross(onward).length().atan2(along.dot(onward));
            // An arc is this much longer than its chord.
            (
                from.distance(to)
                    * if turn > 1e-6 {
                        turn / (2.0 * (turn / 2.0).sin())
                    } else {
                        1.0
                    },
                turn,
            )
        };
        let steps: Vec<_> = jets.windows(2).map(step).collect();
        let (length, turn) = steps
            .iter()
            .fold((0.0, 0.0), |sum, step| (sum.0 + step.0, sum.1 + step.1));
        let probe = |(index, &(t, (point, _))): (usize, &(f64, (DVec3, DVec3)))| {
            let (length_here, turn_here) = steps[index.min(count - 1)];
            let beside = uses.iter().map(|(coedge, surface)| {
                sizing.on_surface(surface, body.uv_on(coedge, surface, t))
            });
            // The neighbours of a short edge shrink towards it.
            let own = sizing
                .for_curvature(turn_here / length_here)
                .min(f64::max(length, sizing.least));
            Probe {
                t,
                point,
                size: beside.fold(own, f64::min),
                length: length_here,
            }
        };
        Self {
            probes: jets.iter().enumerate().map(probe).collect(),
            turn,
        }
    }

    fn divide(&self, field: &Field) -> Division {
        let mut passed = vec![(self.probes[0].t, 0.0)];
        let mut total = 0.0;
        for &[from, to] in self.probes.array_windows() {
            let (length, mut share) = (from.length, 0.0_f64);
            let size_at = |share: f64| {
                field.at(
                    from.point.lerp(to.point, share),
                    from.size + (to.size - from.size) * share,
                )
            };
            while share < 1.0 {
                let next = (share + size_at(share) / (LOOKS * length)).min(1.0);
                total += (next - share) * length / size_at(share.midpoint(next));
                passed.push((from.t + (to.t - from.t) * next, total));
                share = next;
            }
        }
        // Rounding up holds the sizes as bounds. The slack keeps equal edges equal.
        let count = (total.max(self.turn / LARGEST_TURN) - 0.05).ceil().max(1.0) as usize;
        Division { passed, count }
    }
}
