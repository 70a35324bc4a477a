//! Closing one junction: a ring of faces whose edges end loose.
//!
//! The ring shrinks step by step. Either the two edges of a face meet in a vertex, from which a new
//! edge leaves between its neighbours; or those neighbours share a surface, and the two edges become
//! one. A bounded search finds the steps that move the edges least.

use std::collections::HashMap;

use glam::DVec3;

use super::ray::{Ray, Reach, agree};
use brepress_brep::tolerance::{TANGENT, Tolerances};
use brepress_brep::{Curve, Projector, meet};

/// How many steps the search may try. A corner of six faces needs about two hundred.
const STEPS: usize = 600;
/// Makes a vertex that is on its surfaces win over one that is nearer but a little off them.
const GAP_COST: f64 = 100.0;

/// Ends the edge that runs into a face of the ring, and the edge that follows it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    /// The face's place in the ring as it is by then.
    pub at: usize,
    pub point: DVec3,
    pub reaches: [Reach; 2],
    pub outcome: Outcome,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Outcome {
    /// The face leaves the ring, and the next face gets a new ray, by its index.
    Vertex(usize),
    /// The face leaves the ring, and its neighbours become one.
    Join,
}

/// A face and the ray that runs into it, by index.
type Slot = (usize, usize);

pub(super) struct Junction<'a> {
    pub faces: Vec<&'a Projector>,
    /// To begin with, one for each face.
    pub rays: Vec<Ray>,
    /// No end moves further than this.
    pub limit: f64,
    pub tolerances: Tolerances,
}

#[derive(Default)]
struct Search {
    known: HashMap<(usize, Slot, Slot), Option<Step>>,
    steps: Vec<Step>,
    best: Option<(f64, Vec<Step>)>,
    tried: usize,
}

impl Step {
    fn cost(&self) -> f64 {
        self.reaches[0].cost + self.reaches[1].cost
    }

    /// The places of the face before this one and the face after it, in a ring of `count`.
    pub fn beside(&self, count: usize) -> [usize; 2] {
        [(self.at + count - 1) % count, (self.at + 1) % count]
    }

    /// Takes out of a ring the places that this step uses up.
    pub fn shrink<T>(&self, ring: &mut Vec<T>) {
        let next = self.beside(ring.len())[1];
        let mut places = 0..;
        ring.retain(|_| {
            places.next().is_some_and(|i| {
                i != self.at && (i != next || !matches!(self.outcome, Outcome::Join))
            })
        });
    }
}

impl Junction<'_> {
    pub fn solve(mut self) -> Option<Vec<Step>> {
        let (ring, mut search) = (
            (0..self.faces.len()).map(|i| (i, i)).collect::<Vec<_>>(),
            Search::default(),
        );
        self.descend(&ring, 0.0, &mut search);
        search.best.map(|(_, steps)| steps)
    }

    fn descend(&mut self, ring: &[Slot], spent: f64, search: &mut Search) {
        if ring.is_empty() {
            search.best = Some((spent, search.steps.clone()));
        }
        let count = ring.len();
        let mut options = Vec::new();
        for at in (0..count).filter(|_| count > 1) {
            let key = (
                ring[(at + count - 1) % count].0,
                ring[at],
                ring[(at + 1) % count],
            );
            let step = *search
                .known
                .entry(key)
                .or_insert_with(|| self.step(key.0, key.1, key.2));
            options.extend(step.map(|step| Step { at, ..step }));
        }
        let rank = |step: &Step| {
            step.cost()
                * if matches!(step.outcome, Outcome::Join) {
                    0.25
                } else {
                    1.0
                }
        };
        options.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        for step in options {
            let total = spent + step.cost();
            if search.tried > STEPS
                || search
                    .best
                    .as_ref()
                    .is_some_and(|best| total > best.0 - self.tolerances.fine)
            {
                continue;
            }
            let mut smaller = ring.to_vec();
            if let Outcome::Vertex(ray) = step.outcome {
                smaller[step.beside(count)[1]].1 = ray;
            }
            step.shrink(&mut smaller);
            search.tried += 1;
            search.steps.push(step);
            self.descend(&smaller, total, search);
            search.steps.pop();
        }
    }

    fn step(&mut self, before: usize, (own, first): Slot, (after, second): Slot) -> Option<Step> {
        let faces = [before, own, after].map(|face| self.faces[face]);
        let rays = [&self.rays[first], &self.rays[second]];
        if before == after
            || faces[0]
                .face
                .coincides(&faces[2].face, self.tolerances.loose)
        {
            return self.join(faces, rays);
        }
        let vertices = self
            .seeds(faces, rays)
            .into_iter()
            .filter_map(|seed| self.vertex(faces, rays, seed));
        let (step, convex) = vertices.min_by(|a, b| a.0.cost().total_cmp(&b.0.cost()))?;
        let spokes = rays.iter().filter_map(|ray| ray.spoke.as_ref());
        let straight = spokes.filter(|spoke| matches!(*spoke.curve, Curve::Line { .. }));
        let taken = straight.map(|spoke| -spoke.heading()).collect();
        self.rays.push(Ray {
            origin: step.point,
            convex,
            spoke: None,
            taken,
        });
        Some(Step {
            outcome: Outcome::Vertex(self.rays.len() - 1),
            ..step
        })
    }

    fn reach(
        &self,
        faces: [&Projector; 3],
        ray: &Ray,
        which: usize,
        point: DVec3,
    ) -> Option<Reach> {
        ray.reach(point, [faces[which + 1], faces[which]], self.tolerances)
            .filter(|reach| reach.cost <= self.limit)
    }

    /// One end stays, and the other comes to it. A new edge has no curve to follow, so it stays.
    fn join(&self, faces: [&Projector; 3], rays: [&Ray; 2]) -> Option<Step> {
        let edges = rays.map(|ray| ray.spoke.as_ref().map(|spoke| spoke.edge));
        let moving = |mover: usize| {
            let fixed = rays[1 - mover];
            let moved = if edges[0].is_some() && edges[0] == edges[1] {
                rays[mover]
                    .close(self.tolerances)
                    .filter(|reach| reach.cost <= self.limit)?
            } else {
                self.reach(faces, rays[mover], mover, fixed.origin)?
            };
            let mut reaches = [Reach {
                t: fixed.spoke.as_ref().map(|spoke| spoke.tip),
                ..Reach::default()
            }; 2];
            reaches[mover] = moved;
            let step = Step {
                at: 0,
                point: fixed.origin,
                reaches,
                outcome: Outcome::Join,
            };
            agree(moved.convex, fixed.convex).then_some(step)
        };
        let movers = (0..2).filter(|&mover| edges[mover].is_some() || edges[1 - mover].is_none());
        movers
            .filter_map(moving)
            .min_by(|a, b| a.cost().total_cmp(&b.cost()))
    }

    /// Following a known curve to the third surface works even where two of the surfaces are tangent.
    fn seeds(&self, faces: [&Projector; 3], rays: [&Ray; 2]) -> Vec<DVec3> {
        let mut seeds = vec![rays[0].origin, rays[1].origin];
        let apart = seeds[0].distance(seeds[1]);
        for (ray, third) in [(rays[0], faces[2]), (rays[1], faces[0])] {
            let Some(spoke) = &ray.spoke else { continue };
            let ahead = spoke.tip + spoke.sense() * apart / spoke.heading().length();
            let crossings = [spoke.tip, ahead]
                .into_iter()
                .filter_map(|t| third.crossing(&spoke.curve, t));
            for point in crossings.map(|t| spoke.curve.point(t)) {
                if point.distance(ray.origin) < self.limit
                    && seeds
                        .iter()
                        .all(|seed| seed.distance(point) > self.tolerances.exact)
                {
                    seeds.push(point);
                }
            }
        }
        seeds
    }

    /// With the convexity that the new edge must have.
    fn vertex(
        &self,
        faces: [&Projector; 3],
        rays: [&Ray; 2],
        seed: DVec3,
    ) -> Option<(Step, Option<bool>)> {
        let (point, gap) =
            Some(meet(&faces, seed)).filter(|(_, gap)| *gap < self.tolerances.loose)?;
        let mut reaches = [
            self.reach(faces, rays[0], 0, point)?,
            self.reach(faces, rays[1], 1, point)?,
        ];
        reaches[0].cost += GAP_COST * gap;
        // Three faces in this order can form either a corner whose edges are all alike, or a mixed
        // one, never both. The other arrangement would pass through itself.
        let [a, b, c] = faces.map(|face| face.foot(point).normal);
        let turn = a.cross(b).dot(c);
        let convex = match (reaches[0].convex, reaches[1].convex) {
            (Some(first), Some(second)) if turn.abs() > TANGENT && first == second => {
                Some(first == (turn < 0.0))
            }
            (Some(_), Some(_)) if turn < -TANGENT => return None,
            _ => None,
        };
        Some((
            Step {
                at: 0,
                point,
                reaches,
                outcome: Outcome::Join,
            },
            convex,
        ))
    }
}
