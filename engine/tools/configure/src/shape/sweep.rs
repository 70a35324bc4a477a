//! Sweeps: a section that is carried along a path.
//!
//! The section stays at right angles to the path, and turns no more than the path makes it. Its
//! frame is found at stations along the way, each by the least rotation from the one before. This
//! is known as a rotation-minimising frame.
//!
//! - Along lines and arcs at one scale the result is exact, so a circle gives cylinders and tori.
//!   The side faces and two caps are sewn together, and a hollow sweep needs no boolean.
//! - Along a spline, or with a scale, the result is a loft through some of the stations.
//!
//! A bend that is too tight for the section is refused. A path that comes back to cross itself
//! is not noticed here.

use brepress_brep::{Curve, SplineCurve, parameters, spaced};
use brepress_kernel::{Shape, rows};
use brepress_planar::Stroke;
use glam::{DAffine3, DQuat, DVec3};

use crate::shape::error::ShapeError;
use crate::shape::loft::{BY_CHORD_LENGTH, FREE_ENDS, PlacedSection, loft};
use crate::shape::profile::{Chain, Corner, Section, drop_repeated_corners, round_corners};
use crate::shape::step::Sweep;

/// The gap that sewing closes, in millimetres. The pieces meet exactly, but for rounding.
const SEWING_GAP: f64 = 1e-5;
/// Directions that differ by no more radians than this are the same. Paths are computed here and
/// not read from a CAD file, so only rounding has to be allowed for.
const NEGLIGIBLE_ANGLE: f64 = 1e-6;
/// A smaller scale counts as 0, which would shrink the section to a point.
const MIN_SCALE: f64 = 1e-3;
/// Into how many steps each line, arc or spline of a path is divided.
const STATIONS_PER_STROKE: usize = 24;
/// A loft along a path gets one span for each turn by this many radians, which is about 7°.
const TURN_PER_SPAN: f64 = 0.12;
/// A path that bends at all gets this many spans more, so that even a slight bend is followed by
/// a curve and not by a chord.
const EXTRA_SPANS_IF_BENT: usize = 2;
/// A scale that is given at more than the two ends gets at least this many spans for each value.
const SPANS_PER_SCALE: usize = 2;

/// A place on the path.
#[derive(Clone, Copy)]
struct Station {
    /// Its z runs along the path.
    frame: DAffine3,
    /// From the start of the path, measured along the chords between stations.
    distance: f64,
}

pub(super) fn sweep(definition: &Sweep) -> Result<Shape, ShapeError> {
    let section = definition.profile.to_section()?;
    let path = path_strokes(&definition.path, definition.is_smooth)?;
    let scales = &definition.scales[..];
    if scales.iter().any(|&scale| scale < MIN_SCALE) {
        return Err(ShapeError::ScaleTooSmall);
    }

    let start = start_frame(&path[0], definition.across);
    let stations = stations_along(&path, start, &section, largest_scale(scales))?;

    let is_unscaled = scales.iter().all(|&scale| scale == 1.0);
    let is_spline = path[0].kind() == "spline";
    if is_unscaled && !is_spline {
        exact_sweep(&section.with_halved_ellipses(), &path, &stations)
    } else {
        lofted_sweep(&section, &stations, scales)
    }
}

fn largest_scale(scales: &[f64]) -> f64 {
    scales.iter().copied().reduce(f64::max).unwrap_or(1.0)
}

/// One spline, or lines and arcs that are tangent to each other. The result is never empty.
fn path_strokes(corners: &[Corner], is_smooth: bool) -> Result<Vec<Stroke>, ShapeError> {
    let mut corners = corners.to_vec();
    drop_repeated_corners(&mut corners);
    if corners.len() < 2 {
        return Err(ShapeError::PathTooShort);
    }
    if is_smooth && corners.len() > 2 {
        return Ok(vec![spline_through(&corners)]);
    }

    let strokes = round_corners(&corners, Chain::Open).map_err(|index| ShapeError::PathRadius {
        radius: corners[index].radius,
        point: index + 1,
    })?;
    for [before, after] in strokes.array_windows() {
        let arriving = tangent(before, before.range[1]);
        let leaving = tangent(after, after.range[0]);
        if arriving.distance(leaving) > NEGLIGIBLE_ANGLE {
            return Err(ShapeError::SharpPathCorner);
        }
    }
    Ok(strokes)
}

fn spline_through(corners: &[Corner]) -> Stroke {
    let points: Vec<_> = corners.iter().map(|corner| corner.point).collect();
    let spline = SplineCurve::through(&points, &parameters(&points, BY_CHORD_LENGTH), FREE_ENDS);
    Stroke {
        range: spline.basis.range(),
        curve: Curve::Spline(spline),
    }
}

/// The unit tangent at a parameter.
fn tangent(stroke: &Stroke, parameter: f64) -> DVec3 {
    let derivative = stroke.curve.jet(parameter).1;
    derivative.normalize_or(DVec3::Z)
}

/// The frame at the start of the path. Its x follows `across`. If that is zero or runs along the
/// path, the x axis stands in for it, and after that the y axis.
fn start_frame(first: &Stroke, across: DVec3) -> DAffine3 {
    let z = tangent(first, first.range[0]);
    let x = [across, DVec3::X, DVec3::Y]
        .into_iter()
        .map(|candidate| candidate.reject_from_normalized(z))
        .find(|sideways| sideways.length() > NEGLIGIBLE_ANGLE)
        .unwrap_or(DVec3::X)
        .normalize();
    DAffine3::from_cols(x, z.cross(x), z, first.at(0.0))
}

/// The station at the start, and then [`STATIONS_PER_STROKE`] for each stroke.
fn stations_along(
    path: &[Stroke],
    start: DAffine3,
    section: &Section,
    largest_scale: f64,
) -> Result<Vec<Station>, ShapeError> {
    let mut frame = start;
    let mut distance = 0.0;
    let mut stations = vec![Station { frame, distance }];
    for stroke in path {
        for parameter in spaced(stroke.range, STATIONS_PER_STROKE).skip(1) {
            let point = stroke.curve.point(parameter);
            let direction = tangent(stroke, parameter);
            let step = point.distance(frame.translation);

            // On the inside of a bend, the section's edge falls behind by its reach times the
            // angle. If that uses up the whole step, the solid folds into itself.
            let bend = frame.matrix3.transpose() * (direction - frame.z_axis);
            if section.reach(bend.truncate()) * largest_scale >= step {
                return Err(ShapeError::BendTooTight);
            }

            frame = next_frame(&frame, point, direction);
            distance += step;
            stations.push(Station { frame, distance });
        }
    }
    Ok(stations)
}

/// The frame at `origin` with this `z`, by the least rotation from the frame before.
fn next_frame(before: &DAffine3, origin: DVec3, z: DVec3) -> DAffine3 {
    let turned_x = DQuat::from_rotation_arc(before.z_axis, z) * before.x_axis;
    // The kernel's tolerance needs axes that are at right angles to the last digits.
    let x = turned_x.reject_from_normalized(z).normalize();
    DAffine3::from_cols(x, z.cross(x), z, origin)
}

/// Sews the solid from two caps, and from each loop's faces along each line and arc.
fn exact_sweep(
    section: &Section,
    path: &[Stroke],
    stations: &[Station],
) -> Result<Shape, ShapeError> {
    // One frame at the start of each stroke, and one at the end of the last.
    let frames: Vec<_> = stations
        .iter()
        .step_by(STATIONS_PER_STROKE)
        .map(|station| station.frame)
        .collect();
    let start_cap = section.face(&frames[0])?;
    let end_cap = section.face(&frames[frames.len() - 1])?;

    let mut faces = vec![start_cap, end_cap];
    for loop_index in 0..section.loops.len() {
        for (stroke, frame) in path.iter().zip(&frames) {
            faces.push(side_faces(section, loop_index, stroke, frame)?);
        }
    }
    Ok(Shape::gathered(&faces)?.enclosed(SEWING_GAP)?)
}

/// The faces that one loop leaves along a line or an arc, which it enters at `frame`.
fn side_faces(
    section: &Section,
    loop_index: usize,
    stroke: &Stroke,
    frame: &DAffine3,
) -> Result<Shape, ShapeError> {
    let Some(arc) = stroke.conic() else {
        let along_line = stroke.at(1.0) - stroke.at(0.0);
        let wire = section.wire(loop_index, frame)?;
        return Ok(wire.extrude(along_line.into())?);
    };
    // The kernel revolves about y, so the work is done in a frame whose y is the arc's axis.
    let arc_frame = DAffine3::from_cols(arc.x, arc.x.cross(arc.y), -arc.y, arc.centre);
    let wire = section.wire(loop_index, &(arc_frame.inverse() * *frame))?;
    Ok(wire.revolve(stroke.sweep())?.transform(&rows(arc_frame))?)
}

/// Lofts through copies of the section at stations that are about evenly spaced.
fn lofted_sweep(
    section: &Section,
    stations: &[Station],
    scales: &[f64],
) -> Result<Shape, ShapeError> {
    let last_station = stations.len() - 1;
    let length = stations[last_station].distance;
    let scale = Scale::along(length, scales);

    let mut chosen = Vec::new();
    for distance in spaced([0.0, length], span_count(stations, scales)) {
        let next_station = stations.partition_point(|station| station.distance < distance);
        chosen.push(next_station.min(last_station));
    }
    chosen.dedup();

    let mut sections = Vec::new();
    for index in chosen {
        let Station { frame, distance } = stations[index];
        let placement = frame * DAffine3::from_scale(DVec3::splat(scale.at(distance)));
        sections.push(PlacedSection { section, placement });
    }
    let is_smooth = sections.len() > 2;
    loft(&sections, is_smooth)
}

/// How many spans a loft needs to follow both the path's bends and the changes of scale.
fn span_count(stations: &[Station], scales: &[f64]) -> usize {
    let total_turn: f64 = stations
        .array_windows()
        .map(|[from, to]| from.frame.z_axis.distance(to.frame.z_axis))
        .sum();
    let mut for_bends = (total_turn / TURN_PER_SPAN).round() as usize;
    if total_turn > NEGLIGIBLE_ANGLE {
        for_bends += EXTRA_SPANS_IF_BENT;
    }
    let for_scales = if scales.len() > 2 {
        SPANS_PER_SCALE * scales.len()
    } else {
        1
    };
    for_bends.max(for_scales)
}

/// The section's scale, as a function of the distance along the path.
enum Scale {
    Constant(f64),
    /// The x of this curve is the scale, and its parameter is the distance.
    Varying(SplineCurve),
}

impl Scale {
    /// Spreads the values evenly over a path of this length.
    fn along(length: f64, scales: &[f64]) -> Self {
        match scales {
            [] => Self::Constant(1.0),
            [only] => Self::Constant(*only),
            _ => {
                let points: Vec<_> = scales.iter().map(|&scale| DVec3::X * scale).collect();
                let distances: Vec<_> = spaced([0.0, length], scales.len() - 1).collect();
                Self::Varying(SplineCurve::through(&points, &distances, FREE_ENDS))
            }
        }
    }

    fn at(&self, distance: f64) -> f64 {
        match self {
            Self::Constant(scale) => *scale,
            Self::Varying(curve) => curve.jet(distance).0.x,
        }
    }
}
