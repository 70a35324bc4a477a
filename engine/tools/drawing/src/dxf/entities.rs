//! Writes strokes as entities, in the manner of one version of DXF.

use std::f64::consts::TAU;

use brepress_brep::{Curve, SplineCurve};
use brepress_planar::Stroke;
use glam::DVec3;

use crate::dxf::code::{self, flag};
use crate::dxf::numbers::object_axes;
use crate::dxf::style::Style;
use crate::dxf::tags::{Tag, TagWriter};
use crate::writing::{NORMAL_NOISE, WEIGHT_NOISE, conic_normal, is_clockwise};

/// Angles are rounded to this many steps a degree before they are wrapped. Otherwise one that noise
/// has put just below 0 would be written as 360.
const STEPS_PER_DEGREE: f64 = 1e11;

#[derive(Default)]
pub(super) struct EntityWriter<'a> {
    pub out: TagWriter,
    pub is_after_r12: bool,
    /// R12 has no ellipses and no splines, so they become chords that are this close.
    pub sag: f64,
    /// None for an old file that does without handles.
    pub last_handle: Option<u64>,
    /// The next entity takes over this handle, from the one that it replaces.
    pub spare_handle: Option<&'a [u8]>,
    /// The handle of the block that holds the next entities. It may be empty.
    pub owner: &'a [u8],
    /// How the next entities are drawn.
    pub style: Style<'a>,
    /// Applications' data, which follows each of the next entities.
    pub extended_data: Vec<Tag<'a>>,
}

/// A line or an arc of a polyline.
pub(super) struct PolylineSegment<'a> {
    pub stroke: &'a Stroke,
    /// At its start and its end.
    pub widths: [f64; 2],
}

/// A point in a polyline's own coordinates, with the shape of the segment that starts there.
struct Vertex {
    point: DVec3,
    widths: [f64; 2],
    bulge: f64,
}

impl EntityWriter<'_> {
    /// None for a file without handles.
    pub fn new_handle(&mut self) -> Option<String> {
        let handle = self.last_handle?.wrapping_add(1);
        self.last_handle = Some(handle);
        Some(format!("{handle:X}"))
    }

    pub fn stroke(&mut self, stroke: &Stroke) {
        if is_clockwise(stroke) {
            return self.stroke(&stroke.reversed());
        }
        match &stroke.curve {
            Curve::Line { .. } => self.line(stroke),
            Curve::Circle { plane, radius } => self.arc(stroke, plane.centre, plane.x, *radius),
            Curve::Ellipse {
                plane,
                major,
                minor,
            } if self.is_after_r12 => {
                self.ellipse(stroke, plane.centre, plane.x * *major, minor / major);
            }
            Curve::Spline(spline) if self.is_after_r12 => self.spline(spline, stroke.range),
            _ => {
                for &[from, to] in stroke.points(self.sag).array_windows() {
                    self.stroke(&Stroke::line(from, to));
                }
            }
        }
    }

    fn line(&mut self, stroke: &Stroke) {
        let [start, end] = stroke.ends();
        self.begin("LINE", "AcDbLine");
        self.out.point(code::POINT, start);
        self.out.point(code::line::END, end);
        self.finish();
    }

    /// The stroke's angles count from `x_axis`.
    fn arc(&mut self, stroke: &Stroke, centre: DVec3, x_axis: DVec3, radius: f64) {
        let normal = clean_normal(stroke);
        let to_object = object_axes(normal).matrix3.transpose();
        self.begin(
            if stroke.is_whole() { "CIRCLE" } else { "ARC" },
            "AcDbCircle",
        );
        self.out.point(code::POINT, to_object * centre);
        self.out.number(code::arc::RADIUS, radius);
        self.normal(normal);
        if !stroke.is_whole() {
            let offset = (to_object * x_axis).truncate().to_angle();
            let [start, end] = stroke.range.map(|angle| wrapped_degrees(angle + offset));
            self.subclass("AcDbArc");
            self.out.number(code::arc::START_ANGLE, start);
            self.out.number(code::arc::END_ANGLE, end);
        }
        self.finish();
    }

    fn ellipse(&mut self, stroke: &Stroke, centre: DVec3, major_axis: DVec3, ratio: f64) {
        let [start, end] = if stroke.is_whole() {
            [0.0, TAU]
        } else {
            stroke.range.map(|parameter| parameter.rem_euclid(TAU))
        };
        self.begin("ELLIPSE", "AcDbEllipse");
        self.out.point(code::POINT, centre);
        self.out.point(code::ellipse::MAJOR_AXIS, major_axis);
        self.out.point(code::NORMAL, clean_normal(stroke));
        self.out.number(code::ellipse::RATIO, ratio);
        self.out.number(code::ellipse::START_PARAMETER, start);
        self.out.number(code::ellipse::END_PARAMETER, end);
        self.finish();
    }

    fn spline(&mut self, whole: &SplineCurve, range: [f64; 2]) {
        // A SPLINE has no range of its own, so the curve itself is cut.
        let SplineCurve { basis, poles } = whole.trimmed(range);
        let is_rational = poles.iter().any(|pole| (pole.w - 1.0).abs() > WEIGHT_NOISE);
        self.begin("SPLINE", "AcDbSpline");
        self.out.integer(
            code::FLAGS,
            if is_rational {
                flag::SPLINE_RATIONAL
            } else {
                0
            },
        );
        self.out.integer(code::spline::DEGREE, basis.degree);
        self.out
            .integer(code::spline::KNOT_COUNT, basis.knots.len());
        self.out.integer(code::spline::POLE_COUNT, poles.len());
        self.out.integer(code::spline::FIT_POINT_COUNT, 0);
        for knot in &basis.knots {
            self.out.number(code::spline::KNOT, knot - range[0]);
        }
        if is_rational {
            for pole in &poles {
                self.out.number(code::spline::WEIGHT, pole.w);
            }
        }
        for pole in &poles {
            self.out.point(code::POINT, pole.truncate());
        }
        self.finish();
    }

    /// Writes lines and arcs that follow each other in one plane.
    pub fn polyline(&mut self, segments: &[PolylineSegment], normal: DVec3, is_closed: bool) {
        let vertices = vertices(segments, normal, is_closed);
        let elevation = vertices.first().map_or(0.0, |first| first.point.z);
        if self.is_after_r12 {
            self.begin("LWPOLYLINE", "AcDbPolyline");
            self.out
                .integer(code::polyline::VERTEX_COUNT, vertices.len());
            self.out.integer(code::FLAGS, is_closed.into());
            self.out
                .number(code::polyline::LIGHTWEIGHT_ELEVATION, elevation);
            for vertex in &vertices {
                self.vertex(vertex);
            }
            self.normal(normal);
            self.finish();
        } else {
            // R12 has a record for each vertex, and no subclasses.
            self.begin("POLYLINE", "");
            self.out.integer(code::polyline::VERTICES_FOLLOW, 1);
            self.out.point(code::POINT, DVec3::Z * elevation);
            self.out.integer(code::FLAGS, is_closed.into());
            self.normal(normal);
            self.finish();
            for vertex in &vertices {
                self.begin("VERTEX", "");
                self.vertex(vertex);
            }
            self.begin("SEQEND", "");
        }
    }

    fn vertex(&mut self, vertex: &Vertex) {
        self.out.point_2d(code::POINT, vertex.point);
        if vertex.widths != [0.0; 2] {
            let [start, end] = vertex.widths;
            self.out.number(code::polyline::START_WIDTH, start);
            self.out.number(code::polyline::END_WIDTH, end);
        }
        if vertex.bulge != 0.0 {
            self.out.number(code::polyline::BULGE, vertex.bulge);
        }
    }

    /// Starts a record with the tags that all entities have.
    fn begin(&mut self, kind: &str, subclass: &str) {
        self.out.tag(code::KIND, kind);
        if let Some(handle) = self.spare_handle.take() {
            self.out.tag(code::HANDLE, handle);
        } else if let Some(handle) = self.new_handle() {
            self.out.tag(code::HANDLE, handle);
        }
        if !self.owner.is_empty() {
            self.out.tag(code::OWNER, self.owner);
        }

        // Of a style, only the thickness belongs to the entity's own subclass.
        self.subclass("AcDbEntity");
        let mut thickness = None;
        for &(code, value) in &self.style.tags {
            if code == code::THICKNESS {
                thickness = Some(value);
            } else {
                self.out.tag(code, value);
            }
        }
        self.subclass(subclass);
        if let Some(value) = thickness {
            self.out.tag(code::THICKNESS, value);
        }
    }

    fn subclass(&mut self, name: &str) {
        if self.is_after_r12 {
            self.out.tag(code::SUBCLASS, name);
        }
    }

    /// Writes a normal, unless it is the default.
    fn normal(&mut self, normal: DVec3) {
        if normal != DVec3::Z {
            self.out.point(code::NORMAL, normal);
        }
    }

    fn finish(&mut self) {
        for tag in &self.extended_data {
            self.out.tag(tag.code, tag.value);
        }
    }
}

/// The normal of a circle or an ellipse, made exactly the z axis where it nearly is.
fn clean_normal(stroke: &Stroke) -> DVec3 {
    let normal = conic_normal(stroke).unwrap_or(DVec3::Z);
    if normal.truncate().length() < NORMAL_NOISE {
        DVec3::Z
    } else {
        normal
    }
}

/// An angle in degrees, from 0 up to 360.
fn wrapped_degrees(radians: f64) -> f64 {
    let rounded = (radians.to_degrees() * STEPS_PER_DEGREE).round() / STEPS_PER_DEGREE;
    rounded.rem_euclid(360.0)
}

fn vertices(segments: &[PolylineSegment], normal: DVec3, is_closed: bool) -> Vec<Vertex> {
    let to_object = object_axes(normal).matrix3.transpose();
    let mut vertices = Vec::new();
    for &PolylineSegment { stroke, widths } in segments {
        // An arc's sweep is negative if it runs clockwise about the polyline's normal.
        let sweep = match conic_normal(stroke) {
            Some(own_normal) => own_normal.dot(normal).signum() * stroke.sweep(),
            None => 0.0,
        };
        vertices.push(Vertex {
            point: to_object * stroke.at(0.0),
            widths,
            bulge: (sweep / 4.0).tan(),
        });
    }
    if !is_closed && let Some(last) = segments.last() {
        vertices.push(Vertex {
            point: to_object * last.stroke.at(1.0),
            widths: [0.0; 2],
            bulge: 0.0,
        });
    }
    vertices
}
