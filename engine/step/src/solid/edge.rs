//! Finds the stretch of its curve that an edge covers. A file gives only the two vertices.

use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{Curve, Domain, SplineCurve, spaced};
use glam::DVec3;

use super::{BuildError, Defect};
use crate::geometry::{self, Units, spline, unsupported};
use crate::part21::{Entity, EntityError, Id};

/// A line that misses its vertices by more than this, in millimetres, is replaced by the line
/// through them. Rounding stays far below it, and some programs write any parallel line.
const LINE_MISS: f64 = 1e-3;

/// A vertex that is at most this many times as far from a spline's end as from the spline is at that end.
const END_PREFERENCE: f64 = 2.0;

/// Parameters that differ by less than this share of a period differ by rounding.
const ROUNDING_SHARE: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct End {
    pub id: Id,
    pub point: DVec3,
}

/// An edge that runs as its curve does.
pub(super) struct ReadEdge {
    pub id: Id,
    pub curve: Curve,
    pub range: [f64; 2],
    pub ends: [End; 2],
    /// Whether the entity runs that way too.
    pub forward: bool,
}

/// A curve between two points.
pub(super) struct Stretch {
    pub curve: Curve,
    pub range: [f64; 2],
    /// Whether the curve leads from the second point to the first.
    pub backwards: bool,
}

fn end(vertex: Entity, units: Units) -> Result<End, EntityError> {
    let point = vertex.own_attributes("VERTEX_POINT", 1)?.get(0).entity()?;
    Ok(End {
        id: vertex.id(),
        point: geometry::point(point, units)?,
    })
}

pub(super) fn read(entity: Entity, units: Units) -> Result<ReadEdge, BuildError> {
    if entity.is("SUBEDGE") || entity.is_complex() {
        return Err(unsupported(entity).into());
    }
    if !entity.is("EDGE_CURVE") {
        return Err(entity.wrong_type("an edge").into());
    }
    let attributes = entity.attributes()?;
    let mut ends = [
        end(attributes.get(1).entity()?, units)?,
        end(attributes.get(2).entity()?, units)?,
    ];
    let directed = geometry::curve(attributes.get(3).entity()?, units)?;
    let mut forward = attributes.get(4).boolean()? != directed.reversed;
    if !forward {
        ends.swap(0, 1);
    }
    let is_closed = ends[0].id == ends[1].id;
    let Stretch {
        curve,
        range,
        backwards,
    } = stretch(directed.geometry, ends.map(|end| end.point), is_closed)
        .ok_or(Defect::EdgeWithoutLength { edge: entity.id() })?;
    if backwards {
        ends.swap(0, 1);
        forward = !forward;
    }
    Ok(ReadEdge {
        id: entity.id(),
        curve,
        range,
        ends,
        forward,
    })
}

/// The curve from one point to the other, or once round if it is closed. `None` has no length.
pub(super) fn stretch(curve: Curve, ends: [DVec3; 2], is_closed: bool) -> Option<Stretch> {
    let stretch = match curve {
        Curve::Spline(spline) => on_spline(spline, ends, is_closed)?,
        Curve::Line { .. } => on_line(curve, ends),
        _ => {
            let parameters = ends.map(|point| curve.project(point, None));
            between(curve, parameters, is_closed)
        }
    };
    let [from, to] = stretch.range;
    let [start, inside] = [from, from + (to - from) / 3.0].map(|t| stretch.curve.point(t));
    (from < to && to.is_finite() && start.distance(inside) > RESOLUTION).then_some(stretch)
}

/// The way from one parameter to another. A curve that goes round is followed forwards.
pub(super) fn between(curve: Curve, [from, to]: [f64; 2], is_closed: bool) -> Stretch {
    let Domain::Round([low, high]) = curve.domain() else {
        return Stretch {
            curve,
            range: [from.min(to), from.max(to)],
            backwards: from > to,
        };
    };
    let period = high - low;
    // A start that rounding has put just before the curve's own start stays there.
    let from = if high - from < ROUNDING_SHARE * period {
        from - period
    } else {
        from
    };
    let length = if is_closed {
        period
    } else {
        (to - from).rem_euclid(period)
    };
    Stretch {
        curve,
        range: [from, from + length],
        backwards: false,
    }
}

fn on_line(line: Curve, ends: [DVec3; 2]) -> Stretch {
    let parameters = ends.map(|point| line.project(point, None));
    let misses = parameters
        .iter()
        .zip(ends)
        .any(|(&t, point)| line.point(t).distance(point) > LINE_MISS);
    if misses {
        let (curve, range) = Curve::segment(ends);
        return Stretch {
            curve,
            range,
            backwards: false,
        };
    }
    between(line, parameters, false)
}

/// A closed spline is made periodic only for an edge that passes the place where it closes.
fn on_spline(spline: SplineCurve, ends: [DVec3; 2], is_closed: bool) -> Option<Stretch> {
    let range @ [low, high] = spline.basis.range();
    let periodic = spline::periodic_curve(&spline);
    let seeds = 3 * spline.poles.len();
    let curve = Curve::Spline(spline);
    let from = parameter_on_spline(&curve, range, seeds, ends[0], [low, high]);
    let to = parameter_on_spline(&curve, range, seeds, ends[1], [high, low]);
    if from < to || (periodic.is_none() && !is_closed) {
        return Some(between(curve, [from, to], false));
    }
    Some(between(Curve::Spline(periodic?), [from, to], is_closed))
}

/// The parameter nearest to a vertex. The spline's own ends are preferred, in the given order.
fn parameter_on_spline(
    curve: &Curve,
    range: [f64; 2],
    seeds: usize,
    point: DVec3,
    ends: [f64; 2],
) -> f64 {
    let distance = |t: f64| curve.point(t).distance(point);
    if distance(ends[0]) <= RESOLUTION {
        return ends[0];
    }
    let nearest = nearest_parameter(curve, range, seeds, point);
    let reach = END_PREFERENCE * distance(nearest) + RESOLUTION;
    ends.into_iter()
        .find(|&end| distance(end) <= reach)
        .unwrap_or(nearest)
}

/// Descends from each seed that is nearer than its neighbours, since a helix passes a point many times.
pub(super) fn nearest_parameter(curve: &Curve, range: [f64; 2], seeds: usize, point: DVec3) -> f64 {
    /// The turn that a vertex lies on has one of the few nearest seeds.
    const DESCENTS: usize = 4;
    let sample = |t: f64| (curve.point(t).distance_squared(point), t);
    let samples: Vec<_> = spaced(range, seeds).map(sample).collect();
    let is_dip = |place: &usize| {
        let neighbours = &samples[place.saturating_sub(1)..(place + 2).min(samples.len())];
        neighbours.iter().all(|other| samples[*place].0 <= other.0)
    };
    let mut dips: Vec<_> = (0..samples.len())
        .filter(is_dip)
        .map(|place| samples[place])
        .collect();
    dips.sort_by(|a, b| a.0.total_cmp(&b.0));
    dips.truncate(DESCENTS);
    let descended = dips
        .into_iter()
        .map(|(_, seed)| sample(curve.project(point, Some(seed)).clamp(range[0], range[1])));
    descended
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(range[0], |(_, t)| t)
}
