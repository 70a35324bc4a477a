//! Planning how to close one junction: a ring of faces whose edges end loose.
//!
//! The ring shrinks step by step until it is empty. Each step closes one face, F, by ending the
//! edge that runs into it and the edge that follows, in one of two ways:
//!
//! ```text
//!    \   F   /       \ F /               F                   F
//!  P  o     o  N   P  \ /  N       ----o   o----       ------+------
//!                      +             P       N             P = N
//!                      |
//!                      o
//!
//!  Vertex: the edges meet, and     Join: P and N share a surface,
//!  a new edge leaves between       so they become one face, and
//!  the previous and next faces.    the two edges meet end to end.
//! ```
//!
//! A depth-first search with branch and bound finds the steps that move the ends least. It tries a
//! fixed number of steps, so the result is repeatable but may not be the cheapest for a large ring.
//! Nothing here changes the body.

use std::collections::HashMap;

use brepress_brep::tolerance::{TANGENT, Tolerances};
use brepress_brep::{Curve, Projector, meet};
use glam::DVec3;

use super::loose_end::{LooseEnd, Move, convexities_agree};

/// How many steps the search may try. A corner of six faces needs about two hundred.
const MAX_STEPS: usize = 600;
/// Makes a vertex that is on its surfaces win over one that is nearer but a little off them.
const GAP_COST: f64 = 100.0;
/// A join closes two places of the ring and needs no new edge, so it is tried as early as a vertex
/// with this share of its cost. That changes only the order of the search.
const JOIN_PRIORITY: f64 = 0.25;

/// Closes one face of the ring.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    /// The face's position in the ring as it is by then.
    pub position: usize,
    pub meeting: Meeting,
    pub outcome: Outcome,
}

/// How the two edges of a face come to one point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Meeting {
    pub point: DVec3,
    /// The move of the edge between the previous face and this one.
    pub first: Move,
    /// The move of the edge between this face and the next.
    pub second: Move,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Outcome {
    /// The face leaves the ring, and a new edge runs into the next face.
    Vertex {
        /// An index into [`Junction::ends`].
        new_end: usize,
    },
    /// The face leaves the ring, and its neighbours become one.
    Join,
}

impl Meeting {
    fn cost(&self) -> f64 {
        self.first.cost + self.second.cost
    }
}

impl Step {
    /// Steps are tried from low to high.
    fn rank(&self) -> f64 {
        match self.outcome {
            Outcome::Join => self.meeting.cost() * JOIN_PRIORITY,
            Outcome::Vertex { .. } => self.meeting.cost(),
        }
    }

    /// The positions of the previous face and the next, in a ring of `count`.
    pub fn neighbours(&self, count: usize) -> [usize; 2] {
        neighbours(self.position, count)
    }

    /// Takes out of a ring the positions that this step uses up.
    pub fn shrink<T>(&self, ring: &mut Vec<T>) {
        let [_, next] = self.neighbours(ring.len());
        let joined = matches!(self.outcome, Outcome::Join).then_some(next);
        let mut position = 0;
        ring.retain(|_| {
            let stays = position != self.position && Some(position) != joined;
            position += 1;
            stays
        });
    }
}

fn neighbours(position: usize, count: usize) -> [usize; 2] {
    [(position + count - 1) % count, (position + 1) % count]
}

pub(super) struct Junction<'a> {
    pub faces: Vec<&'a Projector>,
    /// To begin with, the end that runs into each face. The search adds those of new edges.
    pub ends: Vec<LooseEnd>,
    /// No end moves further than this.
    pub max_move: f64,
    pub tolerances: Tolerances,
}

/// A face of the ring and the loose end that runs into it, as indices into the junction's lists.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Slot {
    face: usize,
    end: usize,
}

/// All that a step depends on. The same corner comes up in many branches of the search.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct CornerKey {
    previous_face: usize,
    own: Slot,
    next: Slot,
}

struct Plan {
    cost: f64,
    steps: Vec<Step>,
}

#[derive(Default)]
struct Search {
    solved_corners: HashMap<CornerKey, Option<(Meeting, Outcome)>>,
    /// The steps that lead to the present ring.
    path: Vec<Step>,
    best: Option<Plan>,
    steps_tried: usize,
}

impl Search {
    /// Whether a path of this cost is not worth following. It must beat the best by `margin`.
    fn prunes(&self, cost: f64, margin: f64) -> bool {
        self.steps_tried > MAX_STEPS
            || self
                .best
                .as_ref()
                .is_some_and(|best| cost > best.cost - margin)
    }
}

impl Junction<'_> {
    /// The cheapest steps that were found to close the whole ring.
    pub fn solve(mut self) -> Option<Vec<Step>> {
        let ring: Vec<_> = (0..self.faces.len())
            .map(|i| Slot { face: i, end: i })
            .collect();
        let mut search = Search::default();
        self.descend(&ring, 0.0, &mut search);
        search.best.map(|plan| plan.steps)
    }

    fn descend(&mut self, ring: &[Slot], spent: f64, search: &mut Search) {
        if ring.is_empty() {
            // Pruning lets only a cheaper path get this far.
            search.best = Some(Plan {
                cost: spent,
                steps: search.path.clone(),
            });
            return;
        }
        for step in self.possible_steps(ring, search) {
            let cost = spent + step.meeting.cost();
            if search.prunes(cost, self.tolerances.fine) {
                continue;
            }
            let mut smaller = ring.to_vec();
            if let Outcome::Vertex { new_end } = step.outcome {
                let [_, next] = step.neighbours(ring.len());
                smaller[next].end = new_end;
            }
            step.shrink(&mut smaller);

            search.steps_tried += 1;
            search.path.push(step);
            self.descend(&smaller, cost, search);
            search.path.pop();
        }
    }

    /// A step for each face that can be closed, the most promising first.
    fn possible_steps(&mut self, ring: &[Slot], search: &mut Search) -> Vec<Step> {
        let mut steps = Vec::new();
        // A single loose end has nothing to meet.
        if ring.len() == 1 {
            return steps;
        }
        for (position, &own) in ring.iter().enumerate() {
            let [previous, next] = neighbours(position, ring.len());
            let key = CornerKey {
                previous_face: ring[previous].face,
                own,
                next: ring[next],
            };
            let solved = search
                .solved_corners
                .entry(key)
                .or_insert_with(|| self.solve_corner(key));
            if let Some((meeting, outcome)) = *solved {
                steps.push(Step {
                    position,
                    meeting,
                    outcome,
                });
            }
        }
        steps.sort_by(|a, b| a.rank().total_cmp(&b.rank()));
        steps
    }

    fn solve_corner(&mut self, key: CornerKey) -> Option<(Meeting, Outcome)> {
        let corner = Corner {
            previous: self.faces[key.previous_face],
            own: self.faces[key.own.face],
            next: self.faces[key.next.face],
            first: &self.ends[key.own.end],
            second: &self.ends[key.next.end],
            max_move: self.max_move,
            tolerances: self.tolerances,
        };
        let share_surface = key.previous_face == key.next.face
            || corner
                .previous
                .face
                .coincides(&corner.next.face, self.tolerances.loose);
        if share_surface {
            return Some((corner.cheapest_join()?, Outcome::Join));
        }
        let (meeting, end) = corner.cheapest_vertex()?;
        let new_end = self.ends.len();
        self.ends.push(end);
        Some((meeting, Outcome::Vertex { new_end }))
    }
}

/// One of the two edges of the face that a step closes.
#[derive(Clone, Copy)]
enum Side {
    First,
    Second,
}

/// The geometry of one step: three faces in a row, and the two loose ends between them.
struct Corner<'a> {
    previous: &'a Projector,
    own: &'a Projector,
    next: &'a Projector,
    first: &'a LooseEnd,
    second: &'a LooseEnd,
    max_move: f64,
    tolerances: Tolerances,
}

impl Corner<'_> {
    fn move_to(&self, side: Side, target: DVec3) -> Option<Move> {
        let (end, faces) = match side {
            Side::First => (self.first, [self.own, self.previous]),
            Side::Second => (self.second, [self.next, self.own]),
        };
        let moved = end.move_to(target, faces, self.tolerances)?;
        (moved.cost <= self.max_move).then_some(moved)
    }

    fn cheapest_join(&self) -> Option<Meeting> {
        [Side::First, Side::Second]
            .into_iter()
            .filter_map(|side| self.join_by_moving(side))
            .min_by(|a, b| a.cost().total_cmp(&b.cost()))
    }

    /// One end stays, and the other comes to it.
    fn join_by_moving(&self, side: Side) -> Option<Meeting> {
        let (moving, fixed) = match side {
            Side::First => (self.first, self.second),
            Side::Second => (self.second, self.first),
        };
        let moved = match (moving.edge_id(), fixed.edge_id()) {
            // A new edge has no curve to follow, so it stays if the other edge has one.
            (None, Some(_)) => return None,
            (Some(a), Some(b)) if a == b => moving
                .move_to_own_tail(self.tolerances)
                .filter(|moved| moved.cost <= self.max_move)?,
            _ => self.move_to(side, fixed.point)?,
        };
        let (first, second) = match side {
            Side::First => (moved, fixed.stay()),
            Side::Second => (fixed.stay(), moved),
        };
        let meeting = Meeting {
            point: fixed.point,
            first,
            second,
        };
        convexities_agree(moved.convex, fixed.convex).then_some(meeting)
    }

    /// The best point that the three faces have in common, and the new edge that starts there.
    fn cheapest_vertex(&self) -> Option<(Meeting, LooseEnd)> {
        let (meeting, convex) = self
            .seeds()
            .into_iter()
            .filter_map(|seed| self.vertex_near(seed))
            .min_by(|(a, _), (b, _)| a.cost().total_cmp(&b.cost()))?;
        let blocked_directions = [self.first, self.second]
            .into_iter()
            .filter_map(|end| end.existing.as_ref())
            .filter(|edge| matches!(*edge.curve, Curve::Line { .. }))
            .map(|edge| -edge.velocity())
            .collect();
        let end = LooseEnd {
            point: meeting.point,
            convex,
            existing: None,
            blocked_directions,
        };
        Some((meeting, end))
    }

    /// Points from which to look for a vertex: the two ends, and where each edge's curve crosses
    /// the third face. Following a curve works even where two of the surfaces are tangent.
    fn seeds(&self) -> Vec<DVec3> {
        let mut seeds = vec![self.first.point, self.second.point];
        let apart = self.first.point.distance(self.second.point);
        for (end, third_face) in [(self.first, self.next), (self.second, self.previous)] {
            let Some(edge) = &end.existing else { continue };
            // A curve may cross more than once, so a second search starts further ahead.
            let ahead = edge.head + edge.sense() * apart / edge.velocity().length();
            for start in [edge.head, ahead] {
                let Some(t) = third_face.crossing(&edge.curve, start) else {
                    continue;
                };
                let point = edge.curve.point(t);
                let is_new = seeds
                    .iter()
                    .all(|seed| seed.distance(point) > self.tolerances.exact);
                if is_new && point.distance(end.point) < self.max_move {
                    seeds.push(point);
                }
            }
        }
        seeds
    }

    /// A vertex that both ends can reach, and whether the new edge must be convex, if that is
    /// known.
    fn vertex_near(&self, seed: DVec3) -> Option<(Meeting, Option<bool>)> {
        let faces = [self.previous, self.own, self.next];
        let (point, gap) = meet(&faces, seed);
        if gap.is_nan() || gap >= self.tolerances.loose {
            return None;
        }
        let mut first = self.move_to(Side::First, point)?;
        let second = self.move_to(Side::Second, point)?;
        first.cost += GAP_COST * gap;

        // Three faces in this order can form either a corner whose edges are all alike, or a mixed
        // one, never both. The other arrangement would pass through itself.
        let [a, b, c] = faces.map(|face| face.foot(point).normal);
        let handedness = a.cross(b).dot(c);
        let convex = match (first.convex, second.convex) {
            (Some(first), Some(second)) if handedness.abs() > TANGENT && first == second => {
                let all_alike = handedness < 0.0;
                Some(if all_alike { first } else { !first })
            }
            (Some(_), Some(_)) if handedness < -TANGENT => return None,
            _ => None,
        };
        Some((
            Meeting {
                point,
                first,
                second,
            },
            convex,
        ))
    }
}
