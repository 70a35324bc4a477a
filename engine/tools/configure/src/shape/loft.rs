//! Lofts, as rational B-spline faces that pass exactly through their sections. The kernel's own only come
//! near, and on a slender ellipse not near enough to be closed.

use std::f64::consts::{FRAC_PI_2, TAU};

use brepress_kernel::KernelBody;
use glam::{DAffine3, DVec3, DVec4};

use super::Made;
use super::profile::Section;
use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{
    Basis, Body, Curve, EdgeId, Ends, Frame, SplineCurve, SplineSurface, Surface, parameters,
    spaced,
};
use brepress_planar::Stroke;

pub(super) fn loft(sections: &[(&Section, DAffine3)], is_smooth: bool) -> Made {
    let [first, .., last] = sections else {
        return Err("a loft needs two sections".into());
    };
    if sections
        .iter()
        .any(|(section, _)| section.loops.len() != first.0.loops.len())
    {
        return Err("the sections differ in their number of holes".into());
    }
    let middles: Vec<_> = sections
        .iter()
        .map(|(section, at)| at.transform_point3(section.centroid().extend(0.0)))
        .collect();
    let advances = |sign: f64| {
        let mut steps = sections.array_windows().zip(middles.array_windows());
        steps.all(|([a, b], [from, to])| {
            [a, b]
                .iter()
                .all(|(_, at)| sign * (to - from).dot(at.z_axis) > RESOLUTION)
        })
    };
    let is_backward = advances(-1.0);
    if !is_backward && !advances(1.0) {
        return Err("each section must lie on the same side of the one before".into());
    }
    let (mut body, mut caps) = (Body::default(), [Vec::new(), Vec::new()]);
    for index in 0..first.0.loops.len() {
        let rims = skin(
            &mut body,
            &paired(sections, index)?,
            &parameters(&middles, 1.0),
            is_smooth,
            is_backward != (index > 0),
        );
        caps.iter_mut()
            .zip(rims)
            .for_each(|(cap, rim)| cap.push(rim));
    }
    for (end, (_, at)) in [first, last].into_iter().enumerate() {
        let [x, y, z] = [0, 1, 2].map(|axis| at.matrix3.col(axis).normalize());
        body.push_cap(
            Frame {
                origin: at.translation,
                x,
                y,
                z,
            },
            (end == 0) != is_backward,
            &caps[end],
        );
    }
    Ok(body.into_solid().to_shape()?)
}

/// One loop of each section, in its place, all with the same number of sides. An oval is cut opposite the
/// corners of the others.
fn paired(sections: &[(&Section, DAffine3)], index: usize) -> Made<Vec<Vec<Stroke>>> {
    let loops = || sections.iter().map(|(section, _)| &section.loops[index]);
    let most = loops()
        .max_by_key(|strokes| strokes.len())
        .ok_or("a loft needs two sections")?;
    let middle = most.iter().map(|stroke| stroke.at(0.0)).sum::<DVec3>() / most.len() as f64;
    let towards: Vec<_> = most
        .iter()
        .map(|corner| {
            if most.len() == 1 {
                DVec3::X
            } else {
                corner.at(0.0) - middle
            }
        })
        .collect();
    let sides = |(strokes, (_, at)): (&Vec<Stroke>, &(&Section, DAffine3))| {
        let cut = match (&strokes[..], strokes[0].conic()) {
            ([oval], Some(plane)) => {
                let angle = |way: &DVec3| way.dot(plane.y).atan2(way.dot(plane.x));
                let mut cuts: Vec<_> = towards
                    .iter()
                    .map(|way| {
                        angle(&towards[0]) + (angle(way) - angle(&towards[0])).rem_euclid(TAU)
                    })
                    .collect();
                cuts.push(cuts[0] + TAU);
                cuts.is_sorted_by(|a, b| a < b).then(|| {
                    cuts.array_windows()
                        .map(|&range| oval.between(range))
                        .collect()
                })
            }
            _ => (strokes.len() == most.len()).then(|| strokes.clone()),
        };
        let cut: Vec<Stroke> = cut.ok_or(
            "the sections need the same number of sides, unless they are ovals and the others convex",
        )?;
        Ok(cut.into_iter().map(|stroke| stroke.moved(at)).collect())
    };
    loops().zip(sections).map(sides).collect()
}

/// A line or a conic as so many rational quadratic spans, each pole with its weight.
fn poles(stroke: &Stroke, spans: usize) -> Vec<DVec4> {
    let weight = stroke
        .conic()
        .map_or(1.0, |_| (stroke.sweep() / (2 * spans) as f64).cos());
    let pole = |(place, share): (usize, f64)| match stroke.conic().filter(|_| place % 2 == 1) {
        Some(plane) => (plane.centre + (stroke.at(share) - plane.centre) / weight).extend(weight),
        None => stroke.at(share).extend(1.0),
    };
    spaced([0.0, 1.0], 2 * spans)
        .enumerate()
        .map(pole)
        .collect()
}

/// Through one side of some sections, at these parameters.
fn surface(sides: &[&Stroke], spans: usize, at: &[f64]) -> SplineSurface {
    let rows: Vec<_> = sides.iter().map(|side| poles(side, spans)).collect();
    let rail = |pole: usize| {
        let through = |part: fn(DVec4) -> DVec3| {
            SplineCurve::through(
                &rows.iter().map(|row| part(row[pole])).collect::<Vec<_>>(),
                at,
                Ends::Open([None; 2]),
            )
        };
        let (mut rail, weights) = (
            through(|pole| pole.truncate() * pole.w),
            through(|pole| DVec3::X * pole.w),
        );
        rail.poles
            .iter_mut()
            .zip(weights.poles)
            .for_each(|(pole, weight)| *pole = (pole.truncate() / weight.x).extend(weight.x));
        rail
    };
    let rails: Vec<_> = (0..=2 * spans).map(rail).collect();
    let knots = [0.0]
        .into_iter()
        .chain(spaced([0.0, 1.0], spans).flat_map(|knot| [knot; 2]))
        .chain([1.0])
        .collect();
    let (u, v) = (
        Basis {
            degree: 2,
            periodic: false,
            poles: rails.len(),
            knots,
        },
        rails[0].basis.clone(),
    );
    SplineSurface {
        u,
        v,
        poles: rails.into_iter().flat_map(|rail| rail.poles).collect(),
    }
}

/// The side faces through one loop of each section. Returns the edges at both ends.
fn skin(
    body: &mut Body,
    loops: &[Vec<Stroke>],
    at: &[f64],
    is_smooth: bool,
    reversed: bool,
) -> [Vec<EdgeId>; 2] {
    let (count, stride) = (loops[0].len(), if is_smooth { loops.len() - 1 } else { 1 });
    let spans = |side: usize| {
        let turns = loops
            .iter()
            .map(|strokes| strokes[side].conic().map_or(0.0, |_| strokes[side].sweep()));
        (turns.fold(0.0, f64::max) / FRAC_PI_2 - 1e-6)
            .ceil()
            .max(1.0) as usize
    };
    let mut rims: Vec<Vec<EdgeId>> = Vec::new();
    for from in (0..loops.len() - 1).step_by(stride) {
        let through = |side: usize| {
            let sides: Vec<_> = loops[from..=from + stride]
                .iter()
                .map(|strokes| &strokes[side])
                .collect();
            surface(&sides, spans(side), &at[from..=from + stride])
        };
        let surfaces: Vec<_> = (0..count).map(through).collect();
        for end in usize::from(from > 0)..2 {
            let corners: Vec<_> = surfaces
                .iter()
                .map(|each| body.push_vertex(each.rim(end).poles[0].truncate()))
                .collect();
            let edge = |side: usize| {
                body.push_edge(
                    Curve::Spline(surfaces[side].rim(end)),
                    [0.0, 1.0],
                    [side, side + 1].map(|i| corners[i % count]),
                )
            };
            rims.push((0..count).map(edge).collect());
        }
        let between = |side: usize| [2, 1].map(|back| rims[rims.len() - back][side]);
        let rail = |side: usize| {
            let corners = between(side).map(|edge| body[edge].start);
            body.push_edge(
                Curve::Spline(surfaces[side].rail()),
                surfaces[side].v.range(),
                corners,
            )
        };
        let rails: Vec<_> = (0..count).map(rail).collect();
        for (side, surface) in surfaces.into_iter().enumerate() {
            body.push_patch(
                Surface::Spline(surface),
                reversed,
                between(side),
                [side, side + 1].map(|i| rails[i % count]),
            );
        }
    }
    [rims[0].clone(), rims[rims.len() - 1].clone()]
}
