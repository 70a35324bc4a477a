//! Strips that carry a sheet on through a junction, up to the sheet of the wall that it meets.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::panel::Panel;
use crate::recognize::Survey;
use crate::reduce::verify::solid_defect;
use brepress_brep::facets::Skin;
use brepress_brep::tolerance::{RESOLUTION, Tolerances};
use brepress_brep::{
    Coedge, Convexity, Curve, Edge, FaceId, Graph, Loop, LoopId, Projector, Vertex, follow,
    intersection, mean, meet, pcurve, spaced, straight,
};

/// A strip is at most this many thicknesses wide, which leaves room for fillets at its foot.
const REACH: f64 = 4.0;
/// Walls that meet at less than about 10° have no clear line in common.
const LEAST_SLOPE: f64 = 0.17;

pub(super) struct Junctions<'a> {
    pub survey: &'a Survey<'a>,
    pub skin: &'a Skin<'a>,
    pub panels: &'a [Panel],
    pub owners: &'a BTreeMap<FaceId, usize>,
    pub tolerances: Tolerances,
}

/// A place on the border of a sheet.
#[derive(Clone, Copy)]
struct Border {
    point: DVec3,
    uv: DVec2,
    /// As the coedge runs.
    along: DVec3,
    outwards: DVec3,
}

fn border(graph: &Graph, face: FaceId, coedge: &Coedge, t: f64) -> Option<Border> {
    let (point, tangent) = graph[coedge.edge].curve.as_ref()?.jet(t);
    let uv = graph.uv_on(coedge, &graph[face].surface, t);
    let along = if coedge.forward { tangent } else { -tangent }.try_normalize()?;
    Some(Border {
        point,
        uv,
        along,
        outwards: along.cross(graph[face].normal(uv)),
    })
}

impl Junctions<'_> {
    /// `ring` is a laid copy of the solid's loop `source`. Returns the strips that it gains.
    pub fn extend(&self, graph: &mut Graph, ring: LoopId, source: LoopId) -> Vec<FaceId> {
        let (Loop { face, coedges, .. }, source) =
            (graph[ring].clone(), &self.survey.graph[source]);
        let goals: Vec<_> = coedges
            .iter()
            .zip(&source.coedges)
            .map(|(laid, own)| self.goal(graph, (face, laid), (source.face, own)))
            .collect();
        let (own, mut strips) = (Projector::new(&graph[face], self.tolerances), Vec::new());
        for (i, coedge) in coedges.iter().enumerate() {
            let Some(goal) = goals[i] else { continue };
            let beside = [
                (i + coedges.len() - 1) % coedges.len(),
                (i + 1) % coedges.len(),
            ];
            let (other, span) = (self.probe(goal), graph.span(coedge));
            let corner = |end: usize| {
                let (here, next) = (
                    border(graph, face, coedge, span[end])?,
                    &coedges[beside[end]],
                );
                let mitre = goals[beside[end]]
                    .filter(|&third| third != goal)
                    .map(|third| meet(&[&own, &other, &self.probe(third)], here.point));
                let reach = REACH * self.panels[goal].thickness();
                let mitre = mitre.filter(|&(point, gap)| {
                    gap < self.tolerances.loose && point.distance(here.point) < reach
                });
                // A rim that runs into the junction runs on through it.
                let rim = border(graph, face, next, graph.span(next)[1 - end])
                    .filter(|_| goals[beside[end]].is_none());
                let rim = rim
                    .map(|rim| rim.along * [1.0, -1.0][end])
                    .filter(|way| way.dot(here.outwards) > 0.5);
                mitre
                    .map(|(point, _)| point)
                    .or_else(|| landing(&own, &other, here.point, rim.unwrap_or(here.outwards)))
            };
            let ahead = |t: f64| {
                border(graph, face, coedge, t)
                    .and_then(|at| landing(&own, &other, at.point, at.outwards))
            };
            let via = spaced(span, 16).enumerate().map(|(step, t)| {
                if step % 16 == 0 {
                    corner(step / 16)
                } else {
                    ahead(t)
                }
            });
            let Some(via) = via.collect::<Option<Vec<_>>>() else {
                continue;
            };
            // A closed edge gets two halves, so that no strip needs a seam.
            let halves = [
                ([span[0], mean(span)], &via[..9]),
                ([mean(span), span[1]], &via[8..]),
            ];
            let is_closed = graph[coedge.edge].start == graph[coedge.edge].end;
            let ends = [via[0], via[16]];
            let is_straight = matches!(
                graph[coedge.edge].curve.as_deref(),
                Some(Curve::Line { .. })
            ) && other.surface().is_plane()
                && own.surface().is_plane();
            let pieces = if is_closed {
                halves.to_vec()
            } else {
                vec![(span, if is_straight { &ends[..] } else { &via[..] })]
            };
            for (span, via) in pieces {
                let far = if is_straight {
                    Some(Curve::segment(ends))
                } else {
                    intersection([&own, &other], via, self.tolerances)
                };
                strips.extend(
                    far.and_then(|far| {
                        add_strip(graph, (face, coedge), span, far, self.tolerances)
                    }),
                );
            }
        }
        strips
    }

    fn probe(&self, panel: usize) -> Projector {
        Projector::new(&self.panels[panel].middle, self.tolerances)
    }

    /// The panel that most of an edge would reach first, going on through the material.
    fn goal(
        &self,
        graph: &Graph,
        (face, laid): (FaceId, &Coedge),
        (source, own): (FaceId, &Coedge),
    ) -> Option<usize> {
        let (solid, panel) = (self.survey.graph, self.owners[&source]);
        let beyond = solid.face_across(own.edge, source)?;
        if self.owners.contains_key(&beyond) && self.survey.convexity(own.edge) == Convexity::Smooth
        {
            return None;
        }
        let thickness = self.panels[panel].thickness();
        let widest = REACH * self.panels.iter().map(Panel::thickness).fold(0.0, f64::max);
        let goal_at = |(t, t_own): (f64, f64)| {
            let at = border(graph, face, laid, t)?;
            let inside = solid.point_on(own.edge, t_own)
                - solid.normal_on(source, own.edge, t_own)? * thickness / 2.0;
            let hits = self
                .skin
                .hits(inside, at.outwards, [-0.3 * thickness, widest]);
            let room = hits
                .iter()
                .find(|hit| hit.leaves)
                .map_or(widest, |hit| hit.distance + 0.05 * thickness);
            let near = self.skin.faces_near(
                at.point,
                (room > 0.1 * thickness).then_some(room + thickness)?,
            );
            let others: BTreeSet<_> = near
                .iter()
                .filter_map(|face| self.owners.get(face).copied())
                .collect();
            let crossing = |other: usize| {
                let (probe, thicker) = (
                    self.probe(other),
                    thickness.max(self.panels[other].thickness()),
                );
                let distance = probe.crossing(
                    &Curve::Line {
                        origin: at.point,
                        direction: at.outwards,
                    },
                    0.0,
                )?;
                let point = at.point + at.outwards * distance;
                let is_there = || {
                    self.skin
                        .faces_near(point, 2.0 * thicker)
                        .iter()
                        .any(|face| self.owners.get(face) == Some(&other))
                };
                let is_steep = probe.foot(point).normal.dot(at.outwards).abs() > LEAST_SLOPE;
                (distance > -self.tolerances.loose
                    && distance < room.min(REACH * thicker)
                    && is_steep
                    && is_there())
                .then_some((distance, other))
            };
            let first = others
                .into_iter()
                .filter(|&other| other != panel)
                .filter_map(crossing)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            first
                .filter(|&(distance, _)| distance > self.tolerances.loose)
                .map(|(_, other)| other)
        };
        let places = spaced(graph.span(laid), 6)
            .zip(spaced(solid.span(own), 6))
            .skip(1)
            .step_by(2);
        let goals: Vec<_> = places.filter_map(goal_at).collect();
        goals
            .iter()
            .copied()
            .find(|goal| goals.iter().filter(|&other| other == goal).count() >= 2)
    }
}

/// Where a step from `start` in one surface meets the other.
fn landing(own: &Projector, other: &Projector, start: DVec3, direction: DVec3) -> Option<DVec3> {
    let distance = other.crossing(
        &Curve::Line {
            origin: start,
            direction,
        },
        0.0,
    )?;
    Some(meet(&[own, other], start + direction * distance).0)
}

/// The face between a stretch of a coedge and a curve that runs the same way beyond it.
fn add_strip(
    graph: &mut Graph,
    (face, base): (FaceId, &Coedge),
    span: [f64; 2],
    (far, range): (Curve, [f64; 2]),
    tolerances: Tolerances,
) -> Option<FaceId> {
    let surface = graph[face].surface.clone();
    let near = [
        border(graph, face, base, span[0])?,
        border(graph, face, base, span[1])?,
    ];
    let hint = surface.project(
        far.point(mean(range)),
        Some(graph.uv_on(base, &surface, mean(span))),
    );
    let far_pcurve = if surface.is_plane() {
        None
    } else {
        Some(Arc::new(pcurve(
            &surface,
            &far,
            range,
            Some(hint),
            tolerances,
        )?))
    };
    let mut vertex = |point| {
        graph.add_vertex(Vertex {
            point,
            tolerance: RESOLUTION,
        })
    };
    let near_ends = near.map(|at| vertex(at.point));
    let far_ends = [0, 1].map(|i| {
        if far.point(range[i]).distance(near[i].point) < tolerances.loose {
            near_ends[i]
        } else {
            vertex(far.point(range[i]))
        }
    });
    let coedge = |graph: &mut Graph,
                  (curve, range): (Arc<Curve>, [f64; 2]),
                  [start, end]: [_; 2],
                  forward,
                  pcurve| {
        Coedge {
            edge: graph.add_edge(Edge {
                curve: Some(curve),
                range,
                start,
                end,
                tolerance: RESOLUTION,
            }),
            forward,
            pcurve,
        }
    };
    let sides = [0, 1].map(|i| {
        let ends = Some([near_ends[i], far_ends[i]]).filter(|[a, b]| a != b)?;
        let to = far_pcurve
            .as_ref()
            .map(|pcurve| pcurve.point(range[i]).truncate());
        let pcurve = to.map(|to| {
            (
                straight(near[i].uv, to, [0.0, near[i].uv.distance(to)]),
                [0.0, near[i].uv.distance(to)],
            )
        });
        let (curve, range) = match &pcurve {
            Some((pcurve, range)) => (
                follow(
                    |t| surface.point(pcurve.point(t).truncate()),
                    *range,
                    tolerances,
                ),
                *range,
            ),
            None => Curve::segment([near[i].point, far.point(range[i])]),
        };
        Some(coedge(
            graph,
            (Arc::new(curve), range),
            ends,
            i == 0,
            pcurve.map(|(pcurve, _)| Arc::new(pcurve)),
        ))
    });
    let order = if base.forward { [0, 1] } else { [1, 0] };
    let own = (graph[base.edge].curve.clone()?, order.map(|i| span[i]));
    let back = coedge(
        graph,
        own,
        order.map(|i| near_ends[i]),
        !base.forward,
        base.pcurve.clone(),
    );
    let [out, home] = sides;
    let coedges = [
        Some(back),
        out,
        Some(coedge(
            graph,
            (Arc::new(far), range),
            far_ends,
            true,
            far_pcurve,
        )),
        home,
    ];
    let strip = graph.add_face(graph[face].clone());
    graph.add_loop(Loop {
        face: strip,
        outer: true,
        coedges: coedges.into_iter().flatten().collect(),
    });
    graph.cover_gaps(strip);
    solid_defect(graph, &[strip].into())
        .is_none()
        .then_some(strip)
}
