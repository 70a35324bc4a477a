//! Finds where points lie on one face's surface.
//!
//! Unlike [`Surface::project`], this never leaves a spline's own range, and it searches as finely as
//! the spline has poles. A thread's flank passes close to itself many times.

use std::cell::OnceCell;

use brepress_brep::{Basis, Domain, Surface};
use glam::{DMat2, DVec2, DVec3};

/// Newton's method needs two to five steps from a good start, and more near a pole.
const MAX_STEPS: usize = 20;

/// Iteration ends at steps this short, in millimetres.
const SETTLED: f64 = 1e-9;

/// How many of the nearest seeds are tried before a point counts as off the surface.
const SEEDS_TRIED: usize = 6;

/// A spline of few poles can still turn all the way round.
const LEAST_SEEDS: usize = 7;

/// The place on a surface that is nearest to a point.
#[derive(Clone, Copy)]
pub(super) struct Foot {
    pub uv: DVec2,
    pub point: DVec3,
    /// The surface's derivatives in u and v.
    pub tangents: [DVec3; 2],
}

impl Foot {
    /// The move in space for a small step in the parameters.
    pub fn moved(&self, step: DVec2) -> DVec3 {
        self.tangents[0] * step.x + self.tangents[1] * step.y
    }

    /// The step in the parameters that comes closest to a move in space.
    pub fn step_for(&self, movement: DVec3) -> DVec2 {
        /// Keeps the step finite at a pole.
        const RIDGE: f64 = 1e-14;
        let [du, dv] = self.tangents;
        let ridge = RIDGE * (du.length_squared() + dv.length_squared());
        let metric = DMat2::from_cols_array(&[
            du.dot(du) + ridge,
            du.dot(dv),
            du.dot(dv),
            dv.dot(dv) + ridge,
        ]);
        metric.inverse() * DVec2::new(movement.dot(du), movement.dot(dv))
    }
}

pub(super) struct Projector<'a> {
    pub surface: &'a Surface,
    /// A foot this close to its point needs no second search.
    near_enough: f64,
    seeds: OnceCell<Vec<(DVec2, DVec3)>>,
}

impl<'a> Projector<'a> {
    pub fn new(surface: &'a Surface, near_enough: f64) -> Self {
        Self {
            surface,
            near_enough,
            seeds: OnceCell::new(),
        }
    }

    pub fn at(&self, uv: DVec2) -> Foot {
        let [point, du, dv] = self.surface.jet(uv);
        Foot {
            uv,
            point,
            tangents: [du, dv],
        }
    }

    /// The foot that is reached from `start`, in the same turn of a surface that goes round.
    pub fn near(&self, point: DVec3, start: DVec2) -> Foot {
        match self.surface {
            Surface::Spline(_) => self.descend(point, start),
            _ => self.at(self.surface.project(point, Some(start))),
        }
    }

    pub fn anywhere(&self, point: DVec3) -> Foot {
        let Surface::Spline(spline) = self.surface else {
            return self.at(self.surface.project(point, None));
        };
        let seeds = self.seeds.get_or_init(|| {
            spline.grid(
                seed_parameters(&spline.u).into_iter(),
                seed_parameters(&spline.v).into_iter(),
            )
        });
        let mut ranked: Vec<_> = seeds
            .iter()
            .map(|&(uv, at)| (at.distance_squared(point), uv))
            .collect();
        if ranked.len() > SEEDS_TRIED {
            ranked.select_nth_unstable_by(SEEDS_TRIED, |a, b| a.0.total_cmp(&b.0));
            ranked.truncate(SEEDS_TRIED);
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = self.descend(point, ranked.first().map_or(DVec2::ZERO, |seed| seed.1));
        for &(_, seed) in ranked.iter().skip(1) {
            if best.point.distance(point) <= self.near_enough {
                break;
            }
            let other = self.descend(point, seed);
            if other.point.distance(point) < best.point.distance(point) {
                best = other;
            }
        }
        best
    }

    /// Keeps parameters within the surface's range.
    pub fn held(&self, uv: DVec2) -> DVec2 {
        let hold = |domain: Domain, value: f64| match domain {
            Domain::Between([low, high]) => value.max(low).min(high),
            _ => value,
        };
        let [u, v] = self.surface.domains();
        DVec2::new(hold(u, uv.x), hold(v, uv.y))
    }

    fn descend(&self, point: DVec3, start: DVec2) -> Foot {
        let mut foot = self.at(self.held(start));
        let mut damping = 1.0;
        for _ in 0..MAX_STEPS {
            let step = self.step_within_range(&foot, point - foot.point) * damping;
            if !step.is_finite() || foot.moved(step).length() < SETTLED {
                break;
            }
            let next = self.at(foot.uv + step);
            if next.point.distance(point) <= foot.point.distance(point) {
                foot = next;
                damping = (2.0 * damping).min(1.0);
            } else {
                damping /= 4.0;
            }
        }
        foot
    }

    /// Where one parameter reaches its limit, the other takes up what is left of the move.
    fn step_within_range(&self, foot: &Foot, movement: DVec3) -> DVec2 {
        let wanted = foot.uv + foot.step_for(movement);
        let mut reached = self.held(wanted);
        for (limited, free) in [(0, 1), (1, 0)] {
            let tangent = foot.tangents[free];
            if reached[limited] != wanted[limited] && tangent.length_squared() > 0.0 {
                let left =
                    movement - foot.tangents[limited] * (reached[limited] - foot.uv[limited]);
                reached[free] = foot.uv[free] + left.dot(tangent) / tangent.length_squared();
                break;
            }
        }
        self.held(reached) - foot.uv
    }
}

/// About one parameter for each pole, and denser where the knots are.
fn seed_parameters(basis: &Basis) -> Vec<f64> {
    let [low, high] = basis.range();
    let mut knots: Vec<f64> = basis
        .knots
        .iter()
        .copied()
        .filter(|knot| (low..=high).contains(knot))
        .collect();
    knots.dedup();
    let per_span = basis.poles.max(LEAST_SEEDS).div_ceil(knots.len() - 1);
    // Seeds stay off the ends of the range, where a side may have collapsed.
    let shares = (0..per_span).map(|place| (place as f64 + 0.5) / per_span as f64);
    knots
        .windows(2)
        .flat_map(|span| {
            shares
                .clone()
                .map(|share| span[0] + (span[1] - span[0]) * share)
        })
        .collect()
}
