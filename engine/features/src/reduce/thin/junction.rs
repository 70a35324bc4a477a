//! Carries a sheet on through a junction, up to the sheet of the wall that it meets.
//!
//! Each edge of a sheet looks outwards through the material for the middle of another panel, its
//! goal. If it finds one, a strip is added between the edge and the curve in which the two middles
//! meet. Seen from above, with goals beyond two of the edges:
//!
//! ```text
//!   goal  +-------------------+
//!         |      strip      / |
//!         +---------------+   |     Strips with different goals are mitred at the point that
//!         |               |   |     the three middles share. Any other end of a strip follows
//!    free |     sheet     |   |     the sheet's free edge, or goes straight outwards.
//!         |               |   |
//!                            goal
//! ```

use std::collections::BTreeSet;

use brepress_brep::{
    Coedge, Convexity, Curve, FaceId, Graph, LoopId, Projector, intersection, mean, meet, spaced,
};
use glam::DVec3;

use super::panel::{Panel, Walls};
use super::strip::{BorderPoint, StripOutline};
use crate::reduce::end::End;

/// A strip is at most this many thicknesses wide, which leaves room for fillets at its foot.
const MAX_WIDTH: f64 = 4.0;
/// Walls that meet at less than about 10° have no clear line in common.
const MIN_CROSSING_SINE: f64 = 0.17;
/// A free edge continues through a junction if it leaves within 60° of straight outwards.
const MIN_OUTWARD_COSINE: f64 = 0.5;
/// The far side of a strip is guided by this many chords. It is even, so that it can be halved.
const GUIDE_CHORDS: usize = 16;

/// An edge looks for its goal from the middle of each of this many equal stretches.
const GOAL_SAMPLES: usize = 3;
/// A majority of them must agree.
const MIN_GOAL_VOTES: usize = 2;
/// The look outwards starts this many thicknesses behind the edge, so that it finds the wall's own
/// end face if the edge is free.
const LOOK_BEHIND: f64 = 0.3;
/// A goal may lie this many thicknesses beyond the material, since a sheet can lie on a face.
const DEPTH_MARGIN: f64 = 0.05;
/// An edge with no more than this many thicknesses of material beyond it is free.
const MIN_DEPTH: f64 = 0.1;
/// A middle is unbounded, so a face of its panel must be within this many thicknesses of where it
/// is crossed.
const MAX_FACE_DISTANCE: f64 = 2.0;

/// `ring` is a laid copy of the solid's loop `source`. Returns the strips that it gains.
pub(super) fn add_strips(
    walls: &Walls,
    graph: &mut Graph,
    ring: LoopId,
    source: LoopId,
) -> Vec<FaceId> {
    let face = graph[ring].face;
    let source = &walls.survey.graph[source];
    let mut edges = Vec::new();
    for (laid, original) in graph[ring].coedges.iter().zip(&source.coedges) {
        let search = GoalSearch {
            walls,
            graph,
            face,
            laid,
            source_face: source.face,
            original,
        };
        edges.push(BorderEdge {
            coedge: laid.clone(),
            goal: search.goal(),
        });
    }

    let own = Projector::new(&graph[face], walls.tolerances);
    let mut strips = Vec::new();
    for (i, edge) in edges.iter().enumerate() {
        let Some(goal) = edge.goal else { continue };
        let extension = Extension {
            walls,
            face,
            coedge: &edge.coedge,
            neighbours: [
                &edges[(i + edges.len() - 1) % edges.len()],
                &edges[(i + 1) % edges.len()],
            ],
            goal,
            own: &own,
            other: middle_of(walls, goal),
        };
        for outline in extension.outlines(graph) {
            strips.extend(outline.add_to(graph, walls.tolerances));
        }
    }
    strips
}

fn middle_of(walls: &Walls, panel: usize) -> Projector {
    Projector::new(&walls.panels[panel].middle, walls.tolerances)
}

/// How far along a line its crossing with a surface is.
fn distance_to(surface: &Projector, origin: DVec3, direction: DVec3) -> Option<f64> {
    surface.crossing(&Curve::Line { origin, direction }, 0.0)
}

/// A coedge of a sheet, and the index of the panel that it is to be extended to.
struct BorderEdge {
    coedge: Coedge,
    goal: Option<usize>,
}

/// Finds the goal of one edge, which is known both on the sheet and on the solid.
struct GoalSearch<'a> {
    walls: &'a Walls<'a>,
    graph: &'a Graph,
    face: FaceId,
    laid: &'a Coedge,
    source_face: FaceId,
    original: &'a Coedge,
}

impl GoalSearch<'_> {
    /// The panel that most of the edge would reach first, going on through the material.
    fn goal(&self) -> Option<usize> {
        let survey = self.walls.survey;
        let panel = self.walls.panel_of(self.source_face)?;
        let beyond = survey
            .graph
            .face_across(self.original.edge, self.source_face)?;
        // A wall that flows into the next is only sewn to it.
        if self.walls.panel_of(beyond).is_some()
            && survey.convexity(self.original.edge) == Convexity::Smooth
        {
            return None;
        }
        let on_sheet = spaced(self.graph.span(self.laid), 2 * GOAL_SAMPLES);
        let on_solid = spaced(survey.graph.span(self.original), 2 * GOAL_SAMPLES);
        let middles = on_sheet.zip(on_solid).skip(1).step_by(2);
        let votes: Vec<_> = middles
            .filter_map(|(t, source_t)| self.goal_at(panel, t, source_t))
            .collect();
        votes
            .iter()
            .copied()
            .find(|goal| votes.iter().filter(|&vote| vote == goal).count() >= MIN_GOAL_VOTES)
    }

    /// The first other middle beyond one point of the edge, unless the sheet reaches it already.
    fn goal_at(&self, panel: usize, t: f64, source_t: f64) -> Option<usize> {
        let walls = self.walls;
        let thickness = walls.panels[panel].thickness();
        let border = BorderPoint::on(self.graph, self.face, self.laid, t)?;
        let depth = self.depth_beyond(source_t, border.outwards, thickness)?;

        let nearby_faces = walls.skin.faces_near(border.point, depth + thickness);
        let nearby_panels: BTreeSet<_> = nearby_faces
            .into_iter()
            .filter_map(|face| walls.panel_of(face))
            .collect();
        let (distance, nearest) = nearby_panels
            .into_iter()
            .filter(|&other| other != panel)
            .filter_map(|other| {
                Some((
                    self.distance_to_panel(other, border, thickness, depth)?,
                    other,
                ))
            })
            .min_by(|(a, _), (b, _)| a.total_cmp(b))?;
        (distance > walls.tolerances.loose).then_some(nearest)
    }

    /// How far the material goes on beyond the edge, in the middle of the wall. None if it is free.
    fn depth_beyond(&self, source_t: f64, outwards: DVec3, thickness: f64) -> Option<f64> {
        let solid = self.walls.survey.graph;
        let edge = self.original.edge;
        let normal = solid.normal_on(self.source_face, edge, source_t)?;
        let inside = solid.point_on(edge, source_t) - normal * thickness / 2.0;

        let thickest = self
            .walls
            .panels
            .iter()
            .map(Panel::thickness)
            .fold(0.0, f64::max);
        let widest = MAX_WIDTH * thickest;
        let hits = self
            .walls
            .skin
            .hits(inside, outwards, [-LOOK_BEHIND * thickness, widest]);
        let depth = match hits.iter().find(|hit| hit.leaves) {
            Some(exit) => exit.distance + DEPTH_MARGIN * thickness,
            None => widest,
        };
        (depth > MIN_DEPTH * thickness).then_some(depth)
    }

    /// How far outwards a panel's middle is, if a strip could end on it within `depth`.
    fn distance_to_panel(
        &self,
        panel: usize,
        from: BorderPoint,
        own_thickness: f64,
        depth: f64,
    ) -> Option<f64> {
        let walls = self.walls;
        let middle = middle_of(walls, panel);
        let thicker = own_thickness.max(walls.panels[panel].thickness());
        let distance = distance_to(&middle, from.point, from.outwards)?;
        let crossing = from.point + from.outwards * distance;

        let is_in_reach =
            distance > -walls.tolerances.loose && distance < depth.min(MAX_WIDTH * thicker);
        let is_steep = middle.foot(crossing).normal.dot(from.outwards).abs() > MIN_CROSSING_SINE;
        if !is_in_reach || !is_steep {
            return None;
        }
        let faces = walls.skin.faces_near(crossing, MAX_FACE_DISTANCE * thicker);
        faces
            .into_iter()
            .any(|face| walls.panel_of(face) == Some(panel))
            .then_some(distance)
    }
}

/// Extends one edge of a sheet to its goal.
struct Extension<'a> {
    walls: &'a Walls<'a>,
    face: FaceId,
    coedge: &'a Coedge,
    /// The edges of the loop at the coedge's start and at its finish.
    neighbours: [&'a BorderEdge; 2],
    goal: usize,
    /// The sheet's own surface.
    own: &'a Projector,
    /// The goal's middle.
    other: Projector,
}

impl<'a> Extension<'a> {
    /// The strips that the edge needs: usually one, and none if the goal cannot be followed.
    fn outlines(&self, graph: &Graph) -> Vec<StripOutline<'a>> {
        let Some(guide) = self.guide(graph) else {
            return Vec::new();
        };
        let span = graph.span(self.coedge);
        let edge = &graph[self.coedge.edge];
        let stretches = if edge.start == edge.end {
            // A closed edge gets two halves, so that no strip needs a seam.
            let half = GUIDE_CHORDS / 2;
            vec![
                ([span[0], mean(span)], &guide[..=half]),
                ([mean(span), span[1]], &guide[half..]),
            ]
        } else {
            vec![(span, &guide[..])]
        };
        let is_straight = matches!(edge.curve.as_deref(), Some(Curve::Line { .. }))
            && self.own.surface().is_plane()
            && self.other.surface().is_plane();

        let mut outlines = Vec::new();
        for (base_span, points) in stretches {
            let far = if is_straight {
                Some(Curve::segment([guide[0], guide[GUIDE_CHORDS]]))
            } else {
                intersection([self.own, &self.other], points, self.walls.tolerances)
            };
            if let Some((far_curve, far_range)) = far {
                outlines.push(StripOutline {
                    face: self.face,
                    base: self.coedge,
                    base_span,
                    far_curve,
                    far_range,
                });
            }
        }
        outlines
    }

    /// Points along the strip's far side, where the two middles meet.
    fn guide(&self, graph: &Graph) -> Option<Vec<DVec3>> {
        let mut points = vec![self.corner(graph, End::Start)?];
        let along = spaced(graph.span(self.coedge), GUIDE_CHORDS);
        for t in along.take(GUIDE_CHORDS).skip(1) {
            let border = BorderPoint::on(graph, self.face, self.coedge, t)?;
            points.push(self.landing(border.point, border.outwards)?);
        }
        points.push(self.corner(graph, End::Finish)?);
        Some(points)
    }

    /// The strip's far corner at one end of the edge.
    fn corner(&self, graph: &Graph, end: End) -> Option<DVec3> {
        let here = BorderPoint::at_end(graph, self.face, self.coedge, end)?;
        let neighbour = end.of(self.neighbours);
        let direction = match neighbour.goal {
            Some(third) => {
                if let Some(mitre) = self.mitre(third, here.point) {
                    return Some(mitre);
                }
                here.outwards
            }
            None => self
                .continuing_direction(graph, &neighbour.coedge, end, here.outwards)
                .unwrap_or(here.outwards),
        };
        self.landing(here.point, direction)
    }

    /// The point near a corner of the sheet where its surface, the goal and a third middle meet.
    fn mitre(&self, third: usize, corner: DVec3) -> Option<DVec3> {
        if third == self.goal {
            return None;
        }
        let (point, gap) = meet(
            &[self.own, &self.other, &middle_of(self.walls, third)],
            corner,
        );
        let reach = MAX_WIDTH * self.walls.panels[self.goal].thickness();
        (gap < self.walls.tolerances.loose && point.distance(corner) < reach).then_some(point)
    }

    /// A free edge that runs into the junction at `end` runs on through it in this direction.
    fn continuing_direction(
        &self,
        graph: &Graph,
        free_edge: &Coedge,
        end: End,
        outwards: DVec3,
    ) -> Option<DVec3> {
        let tangent = BorderPoint::at_end(graph, self.face, free_edge, end.opposite())?.tangent;
        let direction = match end {
            End::Start => tangent,
            End::Finish => -tangent,
        };
        (direction.dot(outwards) > MIN_OUTWARD_COSINE).then_some(direction)
    }

    /// Where a step from `start` in the sheet's surface meets the goal.
    fn landing(&self, start: DVec3, direction: DVec3) -> Option<DVec3> {
        let distance = distance_to(&self.other, start, direction)?;
        // A straight step leaves a curved sheet, so the point is brought back on to both surfaces.
        let (point, _) = meet(&[self.own, &self.other], start + direction * distance);
        Some(point)
    }
}
