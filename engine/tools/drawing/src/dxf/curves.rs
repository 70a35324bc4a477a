//! The geometry of single entities.

use std::f64::consts::TAU;

use brepress_brep::{Ends, SplineCurve, parameters};
use brepress_planar::Stroke;
use glam::{DAffine3, DVec3};

use crate::dxf::code::{self, flag};
use crate::dxf::file::{Dxf, Entity};
use crate::dxf::numbers::{Numbers, object_axes};
use crate::error::ReadError;
use crate::figure::{ContainerKind, spline_stroke, whole_spline};

/// An arc's two angles are equal within this many degrees.
const SAME_DEGREES: f64 = 1e-7;
/// An ellipse is whole within this many radians. A whole turn is often written as 6.283185.
const WHOLE_TURN_TOLERANCE: f64 = 1e-5;
/// Far above any real degree. It keeps sums with a damaged one from overflowing.
const MAX_DEGREE: usize = 255;
/// Fit points get parameters that grow with this power of the distance between them.
const CHORD_LENGTH: f64 = 1.0;

/// One curve of an entity.
pub(super) struct Segment {
    pub stroke: Stroke,
    /// At its start and its end. Only polylines have widths other than 0.
    pub widths: [f64; 2],
}

/// All curves of one entity.
pub(super) struct Curves {
    pub segments: Vec<Segment>,
    pub container: ContainerKind,
    /// None unless it is a flat polyline.
    pub polyline_normal: Option<DVec3>,
}

impl Curves {
    fn single(stroke: Stroke) -> Self {
        Self {
            segments: vec![Segment {
                stroke,
                widths: [0.0; 2],
            }],
            container: ContainerKind::Loose,
            polyline_normal: None,
        }
    }

    fn is_sound(&self) -> bool {
        !self.segments.is_empty()
            && self
                .segments
                .iter()
                .all(|segment| segment.stroke.is_sound())
    }
}

/// None for an entity that is no curve, is invisible, or is too odd to be taken for a curve.
pub(super) fn curves(file: &Dxf, entity: &Entity) -> Result<Option<Curves>, ReadError> {
    let kind = file.kind(entity.start);
    let is_curve = matches!(
        kind,
        b"LINE" | b"ARC" | b"CIRCLE" | b"ELLIPSE" | b"SPLINE" | b"LWPOLYLINE" | b"POLYLINE"
    );
    if !is_curve {
        return Ok(None);
    }
    let numbers = Numbers::of(file, entity.start)?;
    if numbers.get(code::INVISIBLE) != 0.0 {
        return Ok(None);
    }
    let curves = match kind {
        b"LINE" => Some(Curves::single(line(&numbers))),
        b"CIRCLE" => Some(Curves::single(part_of_circle(&numbers, [0.0, TAU]))),
        b"ARC" => arc(&numbers).map(Curves::single),
        b"ELLIPSE" => Some(Curves::single(ellipse(&numbers))),
        b"SPLINE" => spline(&numbers).map(Curves::single),
        b"LWPOLYLINE" => Polyline::lightweight(&numbers).curves(),
        _ if numbers.has_flag(flag::POLYGON_MESH | flag::POLYFACE_MESH) => None,
        _ => Polyline::with_vertex_records(file, entity, &numbers)?.curves(),
    };
    Ok(curves.filter(Curves::is_sound))
}

fn line(numbers: &Numbers) -> Stroke {
    Stroke::line(numbers.point(code::POINT), numbers.point(code::line::END))
}

fn part_of_circle(numbers: &Numbers, radians: [f64; 2]) -> Stroke {
    let centre = numbers.point(code::POINT);
    let radius = numbers.get(code::arc::RADIUS).abs();
    Stroke::arc(centre, radius, radians).moved(&object_axes(numbers.normal()))
}

fn arc(numbers: &Numbers) -> Option<Stroke> {
    let start = numbers.get(code::arc::START_ANGLE);
    let end = numbers.get_or(code::arc::END_ANGLE, 360.0);
    // Programs disagree on whether such an arc is a circle or nothing.
    if (start - end).abs() < SAME_DEGREES {
        return None;
    }
    Some(part_of_circle(numbers, [start, end].map(f64::to_radians)))
}

fn ellipse(numbers: &Numbers) -> Stroke {
    let major = numbers.point(code::ellipse::MAJOR_AXIS);
    let minor = numbers.normal().cross(major) * numbers.get_or(code::ellipse::RATIO, 1.0);
    let start = numbers.get(code::ellipse::START_PARAMETER);
    let end = numbers.get_or(code::ellipse::END_PARAMETER, TAU);
    let is_whole = (end - start - TAU).abs() < WHOLE_TURN_TOLERANCE;
    // A stroke takes equal ends for a whole turn.
    let range = if is_whole {
        [start, start]
    } else {
        [start, end]
    };
    Stroke::oval(numbers.point(code::POINT), [major, minor], range)
}

fn spline(numbers: &Numbers) -> Option<Stroke> {
    let weights = numbers
        .all(code::spline::WEIGHT)
        .chain(std::iter::repeat(1.0));
    let points = numbers
        .items(code::POINT)
        .map(|item| item.point(code::POINT));
    let poles: Vec<_> = points
        .zip(weights)
        .map(|(point, weight)| point.extend(weight))
        .collect();
    if poles.is_empty() {
        return spline_through_fit_points(numbers);
    }
    let degree = numbers.get_or(code::spline::DEGREE, 3.0) as usize;
    let knots = numbers.all(code::spline::KNOT).collect();
    spline_stroke(degree.min(MAX_DEGREE), knots, poles)
}

fn spline_through_fit_points(numbers: &Numbers) -> Option<Stroke> {
    let items = numbers.items(code::spline::FIT_POINT);
    let mut points: Vec<_> = items
        .map(|item| item.point(code::spline::FIT_POINT))
        .collect();
    let ends = if numbers.has_flag(flag::CLOSED) {
        points.push(*points.first()?);
        Ends::Closed
    } else {
        let codes = [code::spline::START_TANGENT, code::spline::END_TANGENT];
        Ends::Open(codes.map(|code| numbers.point(code).try_normalize()))
    };
    points.dedup();
    if points.len() < 2 {
        return None;
    }
    whole_spline(SplineCurve::through(
        &points,
        &parameters(&points, CHORD_LENGTH),
        ends,
    ))
}

/// What the two kinds of polyline have in common.
struct Polyline {
    vertices: Vec<Numbers>,
    is_closed: bool,
    /// For the segments that have no widths of their own.
    default_widths: [f64; 2],
    /// None for a polyline in space, which has only straight segments.
    normal: Option<DVec3>,
    /// The height of a flat polyline along its normal.
    elevation: f64,
}

impl Polyline {
    /// An LWPOLYLINE, which holds its vertices in its own record.
    fn lightweight(numbers: &Numbers) -> Self {
        Self {
            vertices: numbers.items(code::POINT).collect(),
            is_closed: numbers.has_flag(flag::CLOSED),
            default_widths: [numbers.get(code::polyline::CONSTANT_WIDTH); 2],
            normal: Some(numbers.normal()),
            elevation: numbers.get(code::polyline::LIGHTWEIGHT_ELEVATION),
        }
    }

    /// A POLYLINE, whose own record has these numbers.
    fn with_vertex_records(
        file: &Dxf,
        entity: &Entity,
        numbers: &Numbers,
    ) -> Result<Self, ReadError> {
        let mut vertices = Vec::new();
        for record in entity
            .clone()
            .filter(|&record| file.kind(record) == b"VERTEX")
        {
            let vertex = Numbers::of(file, record)?;
            if !vertex.has_flag(flag::VERTEX_OF_FRAME) {
                vertices.push(vertex);
            }
        }
        let is_flat = !numbers.has_flag(flag::POLYLINE_3D);
        Ok(Self {
            vertices,
            is_closed: numbers.has_flag(flag::CLOSED),
            default_widths: stated_widths(numbers),
            normal: is_flat.then(|| numbers.normal()),
            elevation: numbers.get(code::polyline::ELEVATION),
        })
    }

    /// A vertex in the polyline's own coordinates.
    fn point(&self, vertex: &Numbers) -> DVec3 {
        let point = vertex.point(code::POINT);
        if self.normal.is_some() {
            point.with_z(self.elevation)
        } else {
            point
        }
    }

    /// None if it has no vertices.
    fn curves(&self) -> Option<Curves> {
        let first = self.vertices.first()?;
        let last = self.vertices.last()?;
        let axes = self.normal.map_or(DAffine3::IDENTITY, object_axes);
        let next_vertices = self.vertices[1..]
            .iter()
            .chain(self.is_closed.then_some(first));

        // A vertex holds the bulge and the widths of the segment that starts at it.
        let mut segments = Vec::new();
        for (vertex, next) in self.vertices.iter().zip(next_vertices) {
            let from = self.point(vertex);
            let to = self.point(next);
            if from == to {
                continue;
            }
            let bulge = if self.normal.is_some() {
                vertex.get(code::polyline::BULGE)
            } else {
                0.0
            };
            segments.push(Segment {
                stroke: Stroke::bulged(from, to, bulge).moved(&axes),
                widths: self.widths(vertex),
            });
        }

        let container = if segments.len() == 1 {
            ContainerKind::Loose
        } else if self.is_closed || self.point(first) == self.point(last) {
            ContainerKind::ClosedPolyline
        } else {
            ContainerKind::Chain
        };
        Some(Curves {
            segments,
            container,
            polyline_normal: self.normal,
        })
    }

    fn widths(&self, vertex: &Numbers) -> [f64; 2] {
        let own = stated_widths(vertex);
        [0, 1].map(|end| {
            if own[end] > 0.0 {
                own[end]
            } else {
                self.default_widths[end]
            }
        })
    }
}

fn stated_widths(numbers: &Numbers) -> [f64; 2] {
    [code::polyline::START_WIDTH, code::polyline::END_WIDTH].map(|code| numbers.get(code))
}
