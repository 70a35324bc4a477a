//! The crossings of isotherms and streamlines, which the wall passes through.
//!
//! ```text
//!     billet    o-------o-------o-------o     Each row is a section: a closed spline through
//!                \      |       |      /      the crossings on one isotherm.
//!     isotherm    o-----o-------o-----o
//!                  \     \     /     /        Each column is a streamline. It has the same
//!     outlet        o-----o---o-----o         parameter on every section.
//! ```
//!
//! 1. Streamlines climb from their seeds on the outlet, one isotherm at a time.
//! 2. Crossings that crowd together slide apart along their isotherm.
//! 3. A spline is interpolated through the crossings of each section.
//! 4. Wherever a spline misses its isotherm, a seed is added, and all is traced again.
//!
//! Refinement has limits, so the fit is an aim and no guarantee. The die's report measures it.

use brepress_brep::{Ends, SplineCurve, parameters, spaced};
use brepress_planar::Ring;
use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::field::Field;
use crate::seeds::{first_seeds, refined};
use crate::settings::Contours;
use crate::wall::{INLET, OUTLET};

/// Streamlines out of a slot crowd together without limit, which would pinch the surface. They are
/// held at least this share of their distance at the outlet apart.
const MIN_SPREAD: f64 = 0.015;
/// The end sections follow the outlet and the billet within this share of their size.
const FIT_AT_ENDS: f64 = 3e-4;
/// The same for the sections between. The isotherms of linear elements are no more exact than that.
const FIT_BETWEEN: f64 = 2e-3;
/// Between two streamlines, an isotherm may be longer than its chord by this share of its length.
/// A circular arc of 40° is.
const MAX_DETOUR: f64 = 0.02;
/// A section is compared with its isotherm at the ends and the thirds of each span.
const FIT_STEPS: usize = 3;
/// These two end the refinement at a sharp corner, which no smooth spline ever fits.
const MAX_REFINEMENTS: usize = 10;
const MAX_STREAMLINES: usize = 6000;
/// Centripetal parameters grow with this power of the distance between points.
const CENTRIPETAL: f64 = 0.5;

/// Its lists of sections run from the outlet to the billet.
pub(crate) struct Net {
    /// The field's value on each section.
    pub levels: Vec<f64>,
    /// The crossings of each section, at z = 0. The first is repeated at the end.
    crossings: Vec<Vec<DVec3>>,
    /// The spline through the crossings of each section.
    pub curves: Vec<SplineCurve>,
    /// The parameter of each streamline on all those splines, and then that of their end.
    pub parameters: Vec<f64>,
}

impl Net {
    /// Starts with this many streamlines, and adds more wherever a section misses its isotherm.
    pub fn new(field: &Field, contours: &Contours, levels: &[f64], streamlines: usize) -> Self {
        // The ends are the contours themselves, which are more exact than the mesh's boundary.
        let inner_levels = &levels[1..levels.len() - 1];
        let inner: Vec<_> = inner_levels
            .par_iter()
            .map(|&value| field.isotherm(value))
            .collect();
        let mut isotherms = vec![&contours.outlet.ring];
        isotherms.extend(&inner);
        isotherms.push(&contours.billet.ring);

        let mut seeds = first_seeds(&contours.outlet, streamlines);
        let mut net = Self::traced(field, &isotherms, levels, &seeds);
        for _ in 0..MAX_REFINEMENTS {
            let finer = refined(&seeds, &net.missed_spans(&isotherms));
            if finer.len() == seeds.len() || finer.len() > MAX_STREAMLINES {
                break;
            }
            seeds = finer;
            net = Self::traced(field, &isotherms, levels, &seeds);
        }
        net
    }

    pub fn streamline_count(&self) -> usize {
        self.parameters.len() - 1
    }

    /// The crossings of one streamline, from the outlet to the billet.
    pub fn streamline(&self, index: usize) -> Vec<DVec2> {
        self.crossings
            .iter()
            .map(|section| section[index].truncate())
            .collect()
    }

    /// The wall's parameter v at each section, from the inlet to the outlet.
    pub fn stations(&self) -> impl Iterator<Item = f64> + Clone {
        spaced([INLET, OUTLET], self.curves.len() - 1)
    }

    fn traced(field: &Field, isotherms: &[&Ring], levels: &[f64], seeds: &[f64]) -> Self {
        let outlet = isotherms[0];
        let starts = seeds[..seeds.len() - 1]
            .iter()
            .map(|&place| outlet.at(place));
        let mut tips: Vec<_> = starts
            .clone()
            .map(|point| field.streamline_start(point))
            .collect();
        let min_gaps: Vec<_> = seeds
            .array_windows()
            .map(|[from, to]| MIN_SPREAD * (to - from))
            .collect();

        let mut crossings = vec![closed(starts)];
        for (isotherm, &level) in isotherms.iter().zip(levels).skip(1) {
            tips.par_iter_mut()
                .for_each(|tip| *tip = field.climb(*tip, level, |_| {}));
            // Only the crossings slide. The tips go on along their true streamlines.
            let places: Vec<_> = tips
                .par_iter()
                .map(|tip| place_on(isotherm, tip.point))
                .collect();
            let places = held_apart(&places, &min_gaps, isotherm.length());
            crossings.push(closed(places.into_iter().map(|place| isotherm.at(place))));
        }

        let parameters = mean_parameters(&crossings);
        let curves = crossings
            .par_iter()
            .map(|points| SplineCurve::through(points, &parameters, Ends::Closed))
            .collect();
        Self {
            levels: levels.to_vec(),
            crossings,
            curves,
            parameters,
        }
    }

    /// For each span between streamlines, whether any section misses its isotherm there.
    fn missed_spans(&self, isotherms: &[&Ring]) -> Vec<bool> {
        let mut tolerances = Vec::new();
        for (section, isotherm) in isotherms.iter().enumerate() {
            let is_end = section == 0 || section + 1 == isotherms.len();
            let share = if is_end { FIT_AT_ENDS } else { FIT_BETWEEN };
            tolerances.push(isotherm.size() * share);
        }
        (0..self.streamline_count())
            .into_par_iter()
            .map(|span| {
                (0..isotherms.len()).any(|section| {
                    self.misses(section, span, isotherms[section], tolerances[section])
                })
            })
            .collect()
    }

    /// Whether one span of a section strays from its isotherm, or runs backwards.
    fn misses(&self, section: usize, span: usize, isotherm: &Ring, tolerance: f64) -> bool {
        let from = self.crossings[section][span];
        let to = self.crossings[section][span + 1];

        // If the spline cuts off a bump of the isotherm, each of its points is still near the
        // isotherm. The bump shows only in the isotherm's length.
        let advance = place_on(isotherm, to.truncate()) - place_on(isotherm, from.truncate());
        let length = advance.rem_euclid(isotherm.length());
        let detour = length - from.distance(to);
        if detour > tolerance.max(MAX_DETOUR * length) {
            return true;
        }

        let range = [self.parameters[span], self.parameters[span + 1]];
        spaced(range, FIT_STEPS).any(|parameter| {
            let (point, tangent) = self.curves[section].jet(parameter);
            let (_, distance) = isotherm.nearest(point.truncate());
            distance > tolerance || tangent.dot(to - from) <= 0.0
        })
    }
}

/// The distance along a ring at which it is nearest to a point.
fn place_on(ring: &Ring, point: DVec2) -> f64 {
    let (place, _) = ring.nearest(point);
    place
}

/// The points at z = 0, with the first repeated at the end.
fn closed(points: impl Iterator<Item = DVec2>) -> Vec<DVec3> {
    let mut points: Vec<_> = points.map(|point| point.extend(0.0)).collect();
    points.push(points[0]);
    points
}

/// The centripetal parameters of each section, scaled to end at 1 and averaged over all sections.
fn mean_parameters(sections: &[Vec<DVec3>]) -> Vec<f64> {
    let mut means = vec![0.0; sections[0].len()];
    for points in sections {
        let own = parameters(points, CENTRIPETAL);
        let end = own[own.len() - 1];
        for (mean, parameter) in means.iter_mut().zip(own) {
            *mean += parameter / end / sections.len() as f64;
        }
    }
    means
}

/// Moves places on a ring so that they are in order, and the gap after each is at least about its
/// entry in `min_gaps`. On average they stay where they are.
fn held_apart(places: &[f64], min_gaps: &[f64], perimeter: f64) -> Vec<f64> {
    // Crowded streamlines may have swapped places. So a gap of up to a quarter turn backwards is
    // negative, and not most of a turn forwards.
    let count = places.len();
    let quarter_turn = perimeter / 4.0;
    let mut gaps = Vec::with_capacity(count);
    for (index, place) in places.iter().enumerate() {
        let advance = places[(index + 1) % count] - place;
        gaps.push((advance + quarter_turn).rem_euclid(perimeter) - quarter_turn);
    }

    // The hypotenuse is a smooth maximum. Afterwards the gaps must add up to one turn again.
    let widened: Vec<_> = gaps
        .iter()
        .zip(min_gaps)
        .map(|(gap, &min)| gap.max(0.0).hypot(min))
        .collect();
    let scale = perimeter / widened.iter().sum::<f64>();

    // Lay them out from the first place, and then take back the mean drift, weighted by length.
    let mut held = vec![places[0]];
    let mut drift = 0.0;
    let mut mean_drift = 0.0;
    for index in 0..count - 1 {
        let gap = scale * widened[index];
        held.push(held[index] + gap);
        drift += gap - gaps[index];
        mean_drift += drift * gaps[index + 1] / perimeter;
    }
    held.into_iter().map(|place| place - mean_drift).collect()
}
