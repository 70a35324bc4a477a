//! The crossings of isotherms and streamlines, which the surface passes through.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::contour::Contour;
use super::field::{Field, Probe};
use brepress_brep::{Ends, SplineCurve, parameters, spaced};
use brepress_planar::Ring;

/// Streamlines out of a slot crowd together without limit, which would pinch the surface. They are held
/// at least this share of their distance at the outlet apart.
const LEAST_SPREAD: f64 = 0.015;
/// Sections follow the outlet and the billet this closely, and the isotherms between this closely, as shares
/// of their size. The isotherms of linear elements are no more exact than that.
const FIT_AT_ENDS: f64 = 3e-4;
const FIT_BETWEEN: f64 = 2e-3;
const ROUNDS: usize = 10;
const MAX_STREAMLINES: usize = 6000;

/// Sections stand from the outlet to the billet.
pub(super) struct Net {
    /// The crossings of each section. The first is repeated at the end.
    pub crossings: Vec<Vec<DVec3>>,
    /// Centripetal, and averaged over the sections.
    pub parameters: Vec<f64>,
    pub curves: Vec<SplineCurve>,
}

/// The field's value at each of `shares` of the way from the outlet to the billet.
///
/// The way is measured by the streamlines that move most. Equal steps of the value would empty a whole
/// slot between the first two sections.
pub(super) fn levels(field: &Field, outlet: &Ring, shares: &[f64]) -> Vec<f64> {
    const PILOTS: usize = 400;
    const RUNGS: usize = 600;
    let pilot = |place: f64| {
        let start = field.start(outlet.at(place));
        let (mut passed, mut last) = (vec![(0.0, 0.0)], start.point);
        field.climb(start, 1.0, |probe| {
            let (value, length) = passed[passed.len() - 1];
            passed.push((
                probe.value.max(value),
                length + std::mem::replace(&mut last, probe.point).distance(probe.point),
            ));
        });
        passed
    };
    let places: Vec<_> = spaced([0.0, outlet.length()], PILOTS).skip(1).collect();
    let pilots: Vec<_> = places.into_par_iter().map(pilot).collect();
    let mut values: Vec<_> = pilots
        .iter()
        .flatten()
        .map(|step| step.0)
        .filter(|value| *value > 0.0 && *value < 1.0)
        .collect();
    values.sort_by(f64::total_cmp);
    let rungs = values.iter().step_by(values.len().div_ceil(RUNGS).max(1));
    let (mut ladder, mut before) = (vec![(0.0, 0.0)], vec![0.0; pilots.len()]);
    for &value in rungs.chain([&1.0]) {
        let now: Vec<_> = pilots.iter().map(|passed| look_up(passed, value)).collect();
        let step = now
            .iter()
            .zip(&before)
            .map(|(now, before)| (now - before).powi(4))
            .sum::<f64>()
            .powf(0.25);
        ladder.push((ladder[ladder.len() - 1].0 + step, value));
        before = now;
    }
    shares
        .iter()
        .map(|share| look_up(&ladder, share * ladder[ladder.len() - 1].0))
        .collect()
}

/// In a table that does not fall.
fn look_up(table: &[(f64, f64)], key: f64) -> f64 {
    let after = table
        .partition_point(|row| row.0 < key)
        .min(table.len() - 1);
    let [(low, from), (high, to)] = [table[after.saturating_sub(1)], table[after]];
    if high > low {
        from + (to - from) * ((key - low) / (high - low)).min(1.0)
    } else {
        to
    }
}

impl Net {
    /// Starts with this many streamlines, and adds more wherever a section misses its isotherm.
    pub fn new(
        field: &Field,
        [outlet, billet]: [&Contour; 2],
        levels: &[f64],
        streamlines: usize,
    ) -> Self {
        let between: Vec<_> = levels[1..levels.len() - 1]
            .par_iter()
            .map(|&value| field.isotherm(value))
            .collect();
        let rings: Vec<&Ring> = [&outlet.ring]
            .into_iter()
            .chain(&between)
            .chain([&billet.ring])
            .collect();
        let mut seeds = first_seeds(outlet, streamlines);
        let mut net = Self::traced(field, &rings, levels, &seeds);
        for _ in 0..ROUNDS {
            let finer = refined(&seeds, net.misses(&rings));
            if finer.len() == seeds.len() || finer.len() > MAX_STREAMLINES {
                break;
            }
            net = Self::traced(field, &rings, levels, &finer);
            seeds = finer;
        }
        net
    }

    /// From the outlet to the billet.
    pub fn streamline(&self, index: usize) -> Vec<DVec2> {
        self.crossings
            .iter()
            .map(|section| section[index].truncate())
            .collect()
    }

    /// `seeds` are rising places on the outlet, and end a whole turn after they start.
    fn traced(field: &Field, rings: &[&Ring], levels: &[f64], seeds: &[f64]) -> Self {
        let mut probes: Vec<Probe> = seeds[..seeds.len() - 1]
            .iter()
            .map(|&place| field.start(rings[0].at(place)))
            .collect();
        let closed = |points: Vec<DVec2>| {
            points
                .iter()
                .chain(&points[..1])
                .map(|point| point.extend(0.0))
                .collect::<Vec<_>>()
        };
        let mut crossings = vec![closed(probes.iter().map(|probe| probe.point).collect())];
        let least: Vec<_> = seeds
            .array_windows()
            .map(|[a, b]| LEAST_SPREAD * (b - a))
            .collect();
        for (ring, &value) in rings.iter().zip(levels).skip(1) {
            probes
                .par_iter_mut()
                .for_each(|probe| *probe = field.climb(*probe, value, |_| {}));
            let places: Vec<_> = probes
                .par_iter()
                .map(|probe| ring.nearest(probe.point).0)
                .collect();
            crossings.push(closed(
                held_apart(&places, &least, ring.length())
                    .map(|place| ring.at(place))
                    .collect(),
            ));
        }
        let mut shared = vec![0.0; seeds.len()];
        for own in crossings.iter().map(|points| parameters(points, 0.5)) {
            shared
                .iter_mut()
                .zip(&own)
                .for_each(|(sum, t)| *sum += t / own[own.len() - 1] / crossings.len() as f64);
        }
        let curves = crossings
            .par_iter()
            .map(|points| SplineCurve::through(points, &shared, Ends::Closed))
            .collect();
        Self {
            crossings,
            parameters: shared,
            curves,
        }
    }

    /// For each span between streamlines, whether a section strays from its isotherm there, or runs backwards.
    fn misses(&self, rings: &[&Ring]) -> Vec<bool> {
        let is_end = |section: usize| section == 0 || section + 1 == rings.len();
        let slack = |(section, ring): (usize, &&Ring)| {
            ring.size()
                * if is_end(section) {
                    FIT_AT_ENDS
                } else {
                    FIT_BETWEEN
                }
        };
        let slacks: Vec<_> = rings.iter().enumerate().map(slack).collect();
        let misses = |span: usize| {
            (0..rings.len()).any(|section| {
                let [from, to] = [span, span + 1].map(|end| self.crossings[section][end]);
                let mut jets = spaced([self.parameters[span], self.parameters[span + 1]], 3)
                    .map(|t| self.curves[section].jet(t));
                let [start, end] = [from, to].map(|end| rings[section].nearest(end.truncate()).0);
                let along = (end - start).rem_euclid(rings[section].length());
                // A bump between two streamlines leaves the curve near the isotherm, but not the other way round.
                along - from.distance(to) > slacks[section].max(0.02 * along)
                    || jets.any(|(point, slope)| {
                        rings[section].nearest(point.truncate()).1 > slacks[section]
                            || slope.dot(to - from) <= 0.0
                    })
            })
        };
        (0..self.parameters.len() - 1)
            .into_par_iter()
            .map(misses)
            .collect()
    }
}

/// Evenly spaced, with one on each corner.
fn first_seeds(outlet: &Contour, count: usize) -> Vec<f64> {
    let (length, mut stops) = (outlet.ring.length(), outlet.corners());
    stops.sort_by(f64::total_cmp);
    stops.extend(stops.is_empty().then_some(0.0));
    stops.push(stops[0] + length);
    stops.dedup_by(|later, earlier| *later - *earlier < 1e-6 * length);
    let between = |&[from, to]: &[f64; 2]| {
        spaced(
            [from, to],
            ((to - from) / length * count as f64).round().max(1.0) as usize,
        )
        .skip(1)
    };
    let seeds: Vec<_> = [stops[0]]
        .into_iter()
        .chain(stops.array_windows().flat_map(between))
        .collect();
    refined(&seeds, vec![false; seeds.len() - 1])
}

/// Halves the marked spans, and then those that are much longer than a neighbour.
fn refined(seeds: &[f64], mut halves: Vec<bool>) -> Vec<f64> {
    const UNEVEN: f64 = 2.5;
    let mut seeds = seeds.to_vec();
    loop {
        let spans = seeds.array_windows().zip(&halves);
        let later = spans.flat_map(|(&[from, to], halve)| {
            halve.then(|| from.midpoint(to)).into_iter().chain([to])
        });
        seeds = [seeds[0]].into_iter().chain(later).collect();
        let count = seeds.len() - 1;
        let width = |span: usize| seeds[span % count + 1] - seeds[span % count];
        halves = (0..count)
            .map(|span| width(span) > UNEVEN * width(span + 1).min(width(span + count - 1)))
            .collect();
        if !halves.contains(&true) {
            return seeds;
        }
    }
}

/// Places on a ring, in order, with each gap widened smoothly to at least about `least`. On average they stay put.
fn held_apart(places: &[f64], least: &[f64], length: f64) -> impl Iterator<Item = f64> {
    let gap = |i: usize| {
        (places[(i + 1) % places.len()] - places[i] + length / 4.0).rem_euclid(length)
            - length / 4.0
    };
    let widened = |i: usize| gap(i).max(0.0).hypot(least[i]);
    let scale = length / (0..places.len()).map(widened).sum::<f64>();
    let (mut held, mut drift, mut mean_drift) = (vec![places[0]], 0.0, 0.0);
    for i in 0..places.len() - 1 {
        held.push(held[i] + scale * widened(i));
        drift += scale * widened(i) - gap(i);
        mean_drift += drift * gap(i + 1) / length;
    }
    held.into_iter().map(move |place| place - mean_drift)
}
