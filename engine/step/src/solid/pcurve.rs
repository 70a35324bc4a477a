//! Lays each edge into the parameters of its faces, and measures how far it is from them.
//!
//! Pcurves in the file are ignored: most programs write none, and the rest need not share their
//! edge's parameter. Lines and circles on quadrics mostly run along a parameter at an even pace, and
//! are found from one point. Any other edge is sampled from its middle outwards, each sample starting
//! from its neighbour's place. A straight line or a cubic spline is then fitted to the samples,
//! halving its spans until it follows them.

use std::sync::Arc;

use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{Basis, Curve, FaceId, Frame, SplineCurve, Surface, mean, spaced, straight};
use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::Defect;
use super::draft::{Draft, LEAST_TASK};
use super::projector::{Foot, Projector};

/// A tolerance is this much wider than the widest gap among the samples. Five samples of a whole
/// circle that is off centre can miss the widest gap by a factor of √2.
pub(super) const SAMPLING_MARGIN: f64 = 1.5;

/// A pcurve follows its edge at least this closely, in millimetres, however large the part is.
const COARSEST_FIT: f64 = 1e-4;

/// The kernel's checker compares an edge with its pcurves at the ends of this many equal spans.
const CHECKED_SPANS: usize = 22;

/// A conic turns by at most 45° between samples.
const LEAST_SPANS: usize = 8;

/// A span is halved this often at most. That resolves a kink in a surface to a four-thousandth.
const MAX_HALVINGS: usize = 12;

/// The samples are doubled this often at most, where the fit strays between them.
const MAX_RETRIES: usize = 3;

/// A span of the fit must agree with at least this many samples inside it.
const LEAST_WITNESSES: usize = 3;

/// An end lies at a pole if the surface's derivative there has shrunk to this share.
const POLE_SHRINKAGE: f64 = 1e-3;

/// A share of a span that is small against it, and large against rounding.
const NUDGE: f64 = 1e-9;

struct Laid {
    /// A plane needs none.
    pcurve: Option<Curve>,
    gap: f64,
}

pub(super) fn add_pcurves(draft: &mut Draft) -> Result<(), Defect> {
    let faces = draft.faces();
    // One free-form face takes as long as dozens of others.
    let outcomes: Vec<_> = faces
        .par_iter()
        .with_min_len(LEAST_TASK / 8)
        .map(|&face| lay_edges(draft, face))
        .collect();
    let mut rings = std::mem::take(&mut draft.rings);
    for (rings, outcome) in rings.iter_mut().zip(outcomes) {
        for (coedge, laid) in rings.iter_mut().flatten().zip(outcome?) {
            draft.check_gap(laid.gap)?;
            draft.widen_edge(coedge.edge, SAMPLING_MARGIN * laid.gap);
            coedge.pcurve = laid.pcurve.map(Arc::new);
        }
    }
    draft.rings = rings;
    Ok(())
}

fn lay_edges(draft: &Draft, face: FaceId) -> Result<Vec<Laid>, Defect> {
    let tolerances = draft.tolerances();
    let projector = Projector::new(&draft.body[face].surface, tolerances.loose);
    let mut all = Vec::new();
    for coedge in draft.rings_of(face).iter().flatten() {
        let edge = &draft.body[coedge.edge];
        let laid = edge.curve.as_deref().and_then(|curve| {
            let fit = tolerances.fine.min(COARSEST_FIT);
            Layer {
                projector: &projector,
                curve,
                range: edge.range,
                fit,
            }
            .lay()
        });
        all.push(laid.ok_or(Defect::NoPcurve {
            face: draft.source_of(face),
        })?);
    }
    Ok(all)
}

/// A point of the edge with its place on the surface.
#[derive(Clone, Copy)]
struct Sample {
    t: f64,
    point: DVec3,
    foot: Foot,
    /// How the parameters change with `t`, just before and just after. They differ at a kink.
    slopes: [DVec2; 2],
}

impl Sample {
    /// How far from the foot some nearby parameters are, in space.
    fn error(&self, uv: DVec2) -> f64 {
        self.foot.moved(uv - self.foot.uv).length()
    }

    fn gap(&self) -> f64 {
        self.point.distance(self.foot.point)
    }

    fn is_kink(&self) -> bool {
        self.slopes[0] != self.slopes[1]
    }
}

/// Lays one edge onto one surface.
struct Layer<'a> {
    projector: &'a Projector<'a>,
    curve: &'a Curve,
    range: [f64; 2],
    /// How closely the pcurve follows the edge's shadow on the surface.
    fit: f64,
}

impl Layer<'_> {
    fn lay(mut self) -> Option<Laid> {
        if let Surface::Plane(plane) = self.projector.surface {
            return Some(Laid {
                pcurve: None,
                gap: self.gap_to_plane(plane),
            });
        }
        let middle = self.projector.anywhere(self.curve.point(mean(self.range)));
        if let Some(laid) = self.along_a_parameter(&middle) {
            return Some(laid);
        }
        let mut samples = self.samples(middle.uv);
        if !samples.iter().all(|sample| {
            sample.foot.uv.is_finite()
                && sample.slopes[0].is_finite()
                && sample.slopes[1].is_finite()
        }) {
            return None;
        }
        // It is no use following a shadow much more closely than the edge follows the surface.
        let widest = samples.iter().map(Sample::gap).fold(0.0, f64::max);
        self.fit = self.fit.max(widest / 2.0);
        let mut retries = 0;
        loop {
            let straight = self.straight_through(&samples);
            let (pcurve, sampled_gap) = straight.unwrap_or_else(|| self.spline_through(&samples));
            let gap = self.gap_of(&pcurve, CHECKED_SPANS).max(sampled_gap);
            // The samples may all have fallen where a wavy path meets the fit, as they do on a
            // circle that a rational spline passes at an uneven pace.
            if gap <= 2.0 * (sampled_gap + self.fit) || retries == MAX_RETRIES {
                let is_sound = pcurve.is_well_formed();
                return is_sound.then_some(Laid {
                    pcurve: Some(pcurve),
                    gap,
                });
            }
            samples = self.doubled(&samples);
            retries += 1;
        }
    }

    fn gap_of(&self, pcurve: &Curve, spans: usize) -> f64 {
        let gap_at = |t: f64| {
            self.projector
                .surface
                .point(pcurve.point(t).truncate())
                .distance(self.curve.point(t))
        };
        // Unlike `f64::max`, this keeps a gap that is not a number.
        spaced(self.range, spans)
            .map(gap_at)
            .max_by(|a, b| a.abs().total_cmp(&b.abs()))
            .unwrap_or(0.0)
    }

    fn gap_to_plane(&self, plane: &Frame) -> f64 {
        let height = |point: DVec3| (point - plane.origin).dot(plane.z).abs();
        let highest = |spans: usize| {
            spaced(self.range, spans)
                .map(|t| height(self.curve.point(t)))
                .fold(0.0, f64::max)
        };
        match self.curve {
            Curve::Line { .. } => highest(1),
            Curve::Spline(spline) => {
                // A spline stays within the hull of its poles.
                let hull = spline
                    .poles
                    .iter()
                    .map(|pole| height(pole.truncate()))
                    .fold(0.0, f64::max);
                if hull < RESOLUTION {
                    hull
                } else {
                    highest(CHECKED_SPANS * (1 + spline.poles.len() / 8))
                }
            }
            _ => highest(LEAST_SPANS / 2),
        }
    }

    /// A line or a circle that runs along u or v, with that parameter as its own.
    fn along_a_parameter(&self, middle: &Foot) -> Option<Laid> {
        if self.projector.surface.is_free_form()
            || !matches!(self.curve, Curve::Line { .. } | Curve::Circle { .. })
        {
            return None;
        }
        let t = mean(self.range);
        let (point, tangent) = self.curve.jet(t);
        let direction = middle.step_for(tangent).round();
        if direction.abs().element_sum() != 1.0 {
            return None;
        }
        let line = Curve::Line {
            origin: (middle.uv - direction * t).extend(0.0),
            direction: direction.extend(0.0),
        };
        let gap = self.gap_of(&line, LEAST_SPANS / 2);
        (gap <= self.fit.max(2.0 * point.distance(middle.point))).then_some(Laid {
            pcurve: Some(line),
            gap,
        })
    }

    fn sample(&self, t: f64, start: DVec2) -> Sample {
        let (point, tangent) = self.curve.jet(t);
        let foot = self.projector.near(point, start);
        Sample {
            t,
            point,
            foot,
            slopes: [foot.step_for(tangent); 2],
        }
    }

    /// The parameters to sample at, each with whether the curve may have a kink there.
    fn stations(&self) -> Vec<(f64, bool)> {
        let [from, to] = self.range;
        let mut breaks = vec![(from, false)];
        if let Curve::Spline(SplineCurve { basis, .. }) = self.curve {
            let margin = (to - from) * NUDGE * 1e3;
            let [low, high] = basis.range();
            for shift in [Some(0.0), basis.period()].into_iter().flatten() {
                for run in basis
                    .knots
                    .chunk_by(|a, b| a == b)
                    .filter(|run| (low..=high).contains(&run[0]))
                {
                    let knot = run[0] + shift;
                    if breaks[breaks.len() - 1].0 + margin < knot && knot < to - margin {
                        breaks.push((knot, run.len() >= basis.degree));
                    }
                }
            }
        }
        breaks.push((to, false));
        let per_span = LEAST_SPANS.div_ceil(breaks.len() - 1).max(2);
        let mut stations = vec![breaks[0]];
        for span in breaks.windows(2) {
            let inner = spaced([span[0].0, span[1].0], per_span)
                .skip(1)
                .take(per_span - 1);
            stations.extend(inner.map(|t| (t, false)));
            stations.push(span[1]);
        }
        stations
    }

    fn samples(&self, middle_uv: DVec2) -> Vec<Sample> {
        let stations = self.stations();
        let middle = self.sample(mean(self.range), middle_uv);
        let (before, after) = stations.split_at(stations.partition_point(|&(t, _)| t < middle.t));
        let mut samples = self.march(middle, before.iter().rev());
        samples.reverse();
        samples.extend(self.march(middle, after.iter()));
        let last = samples.len() - 1;
        samples[0] = self.mended_at_pole(samples[0], &samples[1], &middle);
        samples[last] = self.mended_at_pole(samples[last], &samples[last - 1], &middle);
        samples
    }

    fn march<'s>(
        &self,
        mut previous: Sample,
        stations: impl Iterator<Item = &'s (f64, bool)>,
    ) -> Vec<Sample> {
        let mut samples = Vec::new();
        for &(t, may_kink) in stations {
            let mut sample = self.sample(t, previous.foot.uv);
            if may_kink {
                self.find_kink(&mut sample);
            }
            samples.push(sample);
            previous = sample;
        }
        samples
    }

    fn find_kink(&self, sample: &mut Sample) {
        /// Tangents that differ by less than this share are taken as one.
        const SMOOTH: f64 = 1e-5;
        let nudge = NUDGE * (self.range[1] - self.range[0]);
        let [before, after] = [-nudge, nudge].map(|offset| self.curve.jet(sample.t + offset).1);
        if before.distance(after) > SMOOTH * after.length() {
            sample.slopes = [before, after].map(|tangent| sample.foot.step_for(tangent));
        }
    }

    /// At a pole one parameter can have any value, so it is taken from the way that the edge arrives.
    fn mended_at_pole(&self, mut end: Sample, neighbour: &Sample, middle: &Sample) -> Sample {
        /// The share of the last span from which the arrival is judged.
        const APPROACH: f64 = 0.1;
        let has_shrunk = |axis: &usize| {
            end.foot.tangents[*axis].length()
                < POLE_SHRINKAGE * middle.foot.tangents[*axis].length()
        };
        let Some(free) = (0..2).find(has_shrunk) else {
            return end;
        };
        let step = APPROACH * (neighbour.t - end.t);
        let far = self.sample(end.t + 2.0 * step, neighbour.foot.uv);
        let near = self.sample(end.t + step, far.foot.uv);
        let slope = (far.foot.uv - near.foot.uv) / step;
        let mut uv = near.foot.uv - slope * step;
        // The other parameter is well defined, unless the end has slipped onto the far side of an apex.
        if (end.foot.uv[1 - free] - uv[1 - free]).abs() < (slope[1 - free] * step).abs() {
            uv[1 - free] = end.foot.uv[1 - free];
        }
        end.foot = self.projector.at(self.projector.held(uv));
        end.slopes = [(near.foot.uv - end.foot.uv) / step; 2];
        end
    }

    /// A straight line that is passed at an even pace, with its widest gap, if one fits.
    fn straight_through(&self, samples: &[Sample]) -> Option<(Curve, f64)> {
        let [from, to] = [samples.first()?, samples.last()?].map(|sample| sample.foot.uv);
        let middle = samples[samples.len() / 2].foot.uv;
        // Lines of constant u or v come first, so that rounding does not tilt them.
        let candidates = [
            [from.with_x(middle.x), to.with_x(middle.x)],
            [from.with_y(middle.y), to.with_y(middle.y)],
            [from, to],
        ];
        candidates.into_iter().find_map(|[from, to]| {
            let mut widest: f64 = 0.0;
            for sample in samples {
                let error = sample.error(from.lerp(
                    to,
                    (sample.t - self.range[0]) / (self.range[1] - self.range[0]),
                ));
                widest = widest.max((error <= self.fit).then(|| error.hypot(sample.gap()))?);
            }
            (from != to).then(|| (straight(from, to, self.range), widest))
        })
    }

    /// A cubic spline with its widest gap.
    fn spline_through(&self, samples: &[Sample]) -> (Curve, f64) {
        let mut nodes = vec![samples[0]];
        let gap = self.fit_span(samples, 0, &mut nodes);
        (hermite_spline(&nodes), gap)
    }

    /// Adds the nodes after the first sample, and returns the widest gap.
    fn fit_span(&self, samples: &[Sample], halvings: usize, nodes: &mut Vec<Sample>) -> f64 {
        let [first, last] = [samples[0], samples[samples.len() - 1]];
        let inner = &samples[1..samples.len() - 1];
        if inner.len() < LEAST_WITNESSES {
            return self.fit_span(&self.doubled(samples), halvings + 1, nodes);
        }
        let errors = inner
            .iter()
            .map(|sample| sample.error(hermite_point(&first, &last, sample.t)));
        if halvings >= MAX_HALVINGS || errors.clone().all(|error| error <= self.fit) {
            nodes.push(last);
            let gaps = errors
                .zip(inner)
                .map(|(error, sample)| error.hypot(sample.gap()));
            return gaps.fold(first.gap().max(last.gap()), f64::max);
        }
        // A kink can only be followed by a node on it.
        let half = samples.len() / 2;
        let kinks = (1..samples.len() - 1).filter(|&place| samples[place].is_kink());
        let cut = kinks
            .min_by_key(|place| place.abs_diff(half))
            .unwrap_or(half);
        let before = self.fit_span(&samples[..=cut], halvings, nodes);
        before.max(self.fit_span(&samples[cut..], halvings, nodes))
    }

    /// With a new sample between each two.
    fn doubled(&self, samples: &[Sample]) -> Vec<Sample> {
        let mut denser = vec![samples[0]];
        for pair in samples.windows(2) {
            denser.push(self.sample(
                pair[0].t.midpoint(pair[1].t),
                pair[0].foot.uv.midpoint(pair[1].foot.uv),
            ));
            denser.push(pair[1]);
        }
        denser
    }
}

/// The inner poles of the cubic Bézier curve between two samples.
fn handles(first: &Sample, last: &Sample) -> [DVec2; 2] {
    let third = (last.t - first.t) / 3.0;
    [
        first.foot.uv + first.slopes[1] * third,
        last.foot.uv - last.slopes[0] * third,
    ]
}

fn hermite_point(first: &Sample, last: &Sample, t: f64) -> DVec2 {
    let [leaving, arriving] = handles(first, last);
    let done = (t - first.t) / (last.t - first.t);
    let left = 1.0 - done;
    first.foot.uv * (left * left * left)
        + (leaving * left + arriving * done) * (3.0 * left * done)
        + last.foot.uv * (done * done * done)
}

/// A smooth node is a double knot, and a kink is a triple knot with a pole of its own.
fn hermite_spline(nodes: &[Sample]) -> Curve {
    let mut poles = vec![nodes[0].foot.uv];
    let mut knots = vec![nodes[0].t; 4];
    for (place, pair) in nodes.windows(2).enumerate() {
        poles.extend(handles(&pair[0], &pair[1]));
        let repeats = match pair[1].is_kink() {
            _ if place + 2 == nodes.len() => 4,
            true => 3,
            false => 2,
        };
        if repeats > 2 {
            poles.push(pair[1].foot.uv);
        }
        knots.extend(std::iter::repeat_n(pair[1].t, repeats));
    }
    Curve::Spline(SplineCurve {
        basis: Basis {
            degree: 3,
            periodic: false,
            poles: poles.len(),
            knots,
        },
        poles: poles
            .into_iter()
            .map(|pole| pole.extend(0.0).extend(1.0))
            .collect(),
    })
}
