//! Sweeps, as their side faces and two caps sewn together. Hollow ones need no boolean that way.

use brepress_kernel::Shape;
use glam::{DAffine3, DQuat, DVec3};

use super::loft::loft;
use super::profile::Section;
use super::{Failure, Made};
use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{Curve, Ends, SplineCurve, parameters, spaced};
use brepress_kernel::rows;
use brepress_planar::{Stroke, rounded};

/// The pieces meet exactly, but for rounding.
const SEWING_GAP: f64 = 1e-5;
/// A loft along a path has a section wherever that has turned this far, in radians.
const TURN: f64 = 0.12;
const PROBES: usize = 24;

pub(super) fn path(corners: &[(DVec3, f64)], is_smooth: bool) -> Made<Vec<Stroke>> {
    let mut corners = corners.to_vec();
    corners.dedup_by(|a, b| a.0.distance(b.0) < RESOLUTION);
    if corners.len() < 2 {
        return Err("a path needs two different points".into());
    } else if is_smooth && corners.len() > 2 {
        let points: Vec<_> = corners.iter().map(|corner| corner.0).collect();
        let spline =
            SplineCurve::through(&points, &parameters(&points, 1.0), Ends::Open([None; 2]));
        return Ok(vec![Stroke {
            range: spline.basis.range(),
            curve: Curve::Spline(spline),
        }]);
    }
    let strokes = rounded(&corners, false).map_err(|corner| {
        Failure::Cause(format!(
            "a radius of {} mm does not fit at point {} of the path",
            corners[corner].1 as f32,
            corner + 1
        ))
    })?;
    let is_kink =
        |[a, b]: &[Stroke; 2]| heading(a, a.range[1]).distance(heading(b, b.range[0])) > 1e-6;
    if strokes.array_windows().any(is_kink) {
        Err("each corner of a path needs a radius".into())
    } else {
        Ok(strokes)
    }
}

fn heading(stroke: &Stroke, t: f64) -> DVec3 {
    stroke.curve.jet(t).1.normalize_or(DVec3::Z)
}

/// The profile's x starts along `across`, and then turns no more than the path makes it.
pub(super) fn sweep(section: &Section, path: &[Stroke], across: DVec3, scales: &[f64]) -> Made {
    if scales.iter().any(|scale| *scale < 1e-3) {
        return Err("a scale must be above 0".into());
    }
    let z = heading(&path[0], path[0].range[0]);
    let x = [across, DVec3::X, DVec3::Y]
        .into_iter()
        .map(|x| x.reject_from_normalized(z))
        .find(|x| x.length() > 1e-6)
        .unwrap_or(DVec3::X)
        .normalize();
    let (mut frame, mut passed) = (DAffine3::from_cols(x, z.cross(x), z, path[0].at(0.0)), 0.0);
    let (mut stations, largest) = (
        vec![(frame, 0.0)],
        scales.iter().copied().reduce(f64::max).unwrap_or(1.0),
    );
    for stroke in path {
        for t in spaced(stroke.range, PROBES).skip(1) {
            let (point, onward) = (stroke.curve.point(t), heading(stroke, t));
            let (step, bend) = (
                point.distance(frame.translation),
                frame.matrix3.transpose() * (onward - frame.z_axis),
            );
            if section.reach(bend.truncate()) * largest >= step {
                return Err("the path bends more tightly than the profile is wide".into());
            }
            // The kernel's tolerance needs axes that are at right angles to the last digits.
            let x = (DQuat::from_rotation_arc(frame.z_axis, onward) * frame.x_axis)
                .reject_from_normalized(onward)
                .normalize();
            (frame, passed) = (
                DAffine3::from_cols(x, onward.cross(x), onward, point),
                passed + step,
            );
            stations.push((frame, passed));
        }
    }
    if scales.iter().all(|scale| *scale == 1.0) && path[0].kind() != "spline" {
        return piecewise(
            &section.halved(),
            path,
            &stations
                .iter()
                .step_by(PROBES)
                .map(|station| station.0)
                .collect::<Vec<_>>(),
        );
    }
    let size = (scales.len() > 1).then(|| {
        let points: Vec<_> = scales.iter().map(|&scale| DVec3::X * scale).collect();
        SplineCurve::through(
            &points,
            &spaced([0.0, passed], scales.len() - 1).collect::<Vec<_>>(),
            Ends::Open([None; 2]),
        )
    });
    let turned: f64 = stations
        .array_windows()
        .map(|[a, b]| a.0.z_axis.distance(b.0.z_axis))
        .sum();
    let spans = ((turned / TURN).round() as usize + if turned > 1e-6 { 2 } else { 0 }).max(
        if scales.len() > 2 {
            2 * scales.len()
        } else {
            1
        },
    );
    let mut chosen: Vec<_> = spaced([0.0, passed], spans)
        .map(|length| {
            stations
                .partition_point(|station| station.1 < length)
                .min(stations.len() - 1)
        })
        .collect();
    chosen.dedup();
    let scaled = |&index: &usize| {
        let (frame, length) = stations[index];
        (
            section,
            frame
                * DAffine3::from_scale(DVec3::splat(
                    size.as_ref().map_or(largest, |size| size.jet(length).0.x),
                )),
        )
    };
    loft(
        &chosen.iter().map(scaled).collect::<Vec<_>>(),
        chosen.len() > 2,
    )
}

/// Along lines and arcs the faces are exact: a circle gives cylinders and tori.
fn piecewise(section: &Section, path: &[Stroke], frames: &[DAffine3]) -> Made {
    let mut faces = vec![
        section.face(&frames[0])?,
        section.face(&frames[frames.len() - 1])?,
    ];
    for (index, (stroke, frame)) in (0..section.loops.len())
        .flat_map(|index| path.iter().zip(frames).map(move |piece| (index, piece)))
    {
        faces.push(match stroke.conic() {
            None => section
                .wire(index, frame)?
                .extrude((stroke.at(1.0) - stroke.at(0.0)).into())?,
            Some(plane) => {
                let about_y =
                    DAffine3::from_cols(plane.x, plane.x.cross(plane.y), -plane.y, plane.centre);
                section
                    .wire(index, &(about_y.inverse() * *frame))?
                    .revolve(stroke.sweep())?
                    .transform(&rows(about_y))?
            }
        });
    }
    Ok(Shape::gathered(&faces)?.enclosed(SEWING_GAP)?)
}
