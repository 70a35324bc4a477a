//! Strokes as entities.

use std::f64::consts::TAU;

use glam::DVec3;

use super::curves::object_axes;
use super::read::Style;
use super::tags::Text;
use brepress_brep::Curve;
use brepress_planar::Stroke;

/// Hands out handles, and writes entities of one version.
#[derive(Default)]
pub(super) struct Scribe<'a> {
    pub text: Text,
    pub has_classes: bool,
    /// None for an old file that does without handles.
    pub last_handle: Option<u64>,
    /// The next entity takes over this handle.
    pub spare_handle: Option<&'a [u8]>,
    pub owner: &'a [u8],
    pub style: Style<'a>,
    /// Applications' data, which follows each entity.
    pub extras: Style<'a>,
    /// R12 has no ellipses and no splines, so they become chords that are this close.
    pub sag: f64,
}

impl Scribe<'_> {
    pub fn fresh_handle(&mut self) -> Option<String> {
        self.last_handle = self.last_handle.map(|last| last.wrapping_add(1));
        self.last_handle.map(|handle| format!("{handle:X}"))
    }

    pub fn class(&mut self, name: &str) -> &mut Text {
        if self.has_classes {
            self.text.tag(100, name)
        } else {
            &mut self.text
        }
    }

    fn begin(&mut self, kind: &str, class: &str) -> &mut Text {
        self.text.tag(0, kind);
        if let Some(handle) = self
            .spare_handle
            .take()
            .map(<[u8]>::to_vec)
            .or_else(|| self.fresh_handle().map(String::into_bytes))
        {
            self.text.tag(5, handle);
        }
        if !self.owner.is_empty() {
            self.text.tag(330, self.owner);
        }
        self.class("AcDbEntity");
        let (thickness, common): (Vec<_>, Vec<_>) = self
            .style
            .iter()
            .copied()
            .partition(|(code, _)| *code == 39);
        common
            .into_iter()
            .for_each(|(code, value)| _ = self.text.tag(code, value));
        self.class(class);
        thickness
            .into_iter()
            .for_each(|(code, value)| _ = self.text.tag(code, value));
        &mut self.text
    }

    fn normal(&mut self, normal: DVec3) {
        if normal != DVec3::Z {
            self.text.point(210, normal);
        }
    }

    fn finish(&mut self) {
        self.extras
            .iter()
            .for_each(|(code, value)| _ = self.text.tag(*code, value));
    }

    pub fn stroke(&mut self, stroke: &Stroke) {
        let normal = stroke
            .conic()
            .map_or(DVec3::Z, |plane| plane.x.cross(plane.y));
        // Many programs ignore an arc's normal, so it points up wherever it can.
        if normal.z < -1e-9 {
            return self.stroke(&stroke.reversed());
        }
        let normal = if normal.truncate().length() < 1e-12 {
            DVec3::Z
        } else {
            normal
        };
        match &stroke.curve {
            Curve::Line { .. } => {
                _ = self
                    .begin("LINE", "AcDbLine")
                    .point(10, stroke.ends()[0])
                    .point(11, stroke.ends()[1])
            }
            Curve::Circle { plane, radius } => {
                let local = |vector: DVec3| object_axes(normal).matrix3.transpose() * vector;
                let kind = if stroke.is_whole() { "CIRCLE" } else { "ARC" };
                self.begin(kind, "AcDbCircle")
                    .point(10, local(plane.centre))
                    .number(40, *radius);
                self.normal(normal);
                if !stroke.is_whole() {
                    let degrees = |t: f64| {
                        ((t + local(plane.x).truncate().to_angle()).to_degrees() * 1e11).round()
                            / 1e11
                    };
                    let [from, to] = stroke.range.map(|t| degrees(t).rem_euclid(360.0));
                    self.class("AcDbArc").number(50, from).number(51, to);
                }
            }
            Curve::Ellipse {
                plane,
                major,
                minor,
            } if self.has_classes => {
                let [from, to] = if stroke.is_whole() {
                    [0.0, TAU]
                } else {
                    stroke.range.map(|t| t.rem_euclid(TAU))
                };
                let text = self
                    .begin("ELLIPSE", "AcDbEllipse")
                    .point(10, plane.centre)
                    .point(11, plane.x * *major);
                text.point(210, normal)
                    .number(40, minor / major)
                    .number(41, from)
                    .number(42, to);
            }
            Curve::Spline(spline) if self.has_classes => {
                let spline = spline.trimmed(stroke.range);
                let is_rational = spline.poles.iter().any(|pole| (pole.w - 1.0).abs() > 1e-12);
                let text = self
                    .begin("SPLINE", "AcDbSpline")
                    .whole(70, if is_rational { 4 } else { 0 });
                text.whole(71, spline.basis.degree)
                    .whole(72, spline.basis.knots.len())
                    .whole(73, spline.poles.len())
                    .whole(74, 0);
                spline
                    .basis
                    .knots
                    .iter()
                    .for_each(|knot| _ = text.number(40, knot - stroke.range[0]));
                spline
                    .poles
                    .iter()
                    .filter(|_| is_rational)
                    .for_each(|pole| _ = text.number(41, pole.w));
                spline
                    .poles
                    .iter()
                    .for_each(|pole| _ = text.point(10, pole.truncate()));
            }
            _ => {
                return stroke
                    .points(self.sag)
                    .array_windows()
                    .for_each(|&[from, to]| self.stroke(&Stroke::line(from, to)));
            }
        }
        self.finish();
    }

    /// Lines and arcs that follow each other in one plane, each with its widths.
    pub fn polyline(&mut self, run: &[(&Stroke, [f64; 2])], normal: DVec3, is_closed: bool) {
        let local = |point: DVec3| object_axes(normal).matrix3.transpose() * point;
        let vertex = |(stroke, width): &(&Stroke, [f64; 2])| {
            let turn = stroke.conic().map_or(0.0, |plane| {
                plane.x.cross(plane.y).dot(normal).signum() * stroke.sweep()
            });
            (local(stroke.at(0.0)), *width, (turn / 4.0).tan())
        };
        let last = run
            .last()
            .filter(|_| !is_closed)
            .map(|(stroke, _)| (local(stroke.at(1.0)), [0.0; 2], 0.0));
        let vertices: Vec<_> = run.iter().map(vertex).chain(last).collect();
        let height = vertices.first().map_or(0.0, |first| first.0.z);
        if self.has_classes {
            self.begin("LWPOLYLINE", "AcDbPolyline")
                .whole(90, vertices.len())
                .whole(70, is_closed.into())
                .number(38, height);
        } else {
            self.begin("POLYLINE", "")
                .whole(66, 1)
                .point(10, DVec3::Z * height)
                .whole(70, is_closed.into());
            self.normal(normal);
            self.finish();
        }
        for (point, width, bulge) in vertices {
            let text = if self.has_classes {
                &mut self.text
            } else {
                self.begin("VERTEX", "")
            };
            text.number(10, point.x).number(20, point.y);
            if width != [0.0; 2] {
                text.number(40, width[0]).number(41, width[1]);
            }
            if bulge != 0.0 {
                text.number(42, bulge);
            }
        }
        if self.has_classes {
            self.normal(normal);
            self.finish();
        } else {
            self.begin("SEQEND", "");
        }
    }
}
