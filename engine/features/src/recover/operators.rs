//! Recovery by geometry: section or unite with a sheet body, blend along a wire body, thicken a sheet.
//!
//! Each returns a valid body, or nothing.

use std::collections::BTreeSet;

use brepress_kernel::KernelBody;
use brepress_kernel::{Boolean, Shape};
use glam::DVec3;

use super::difference::Tool;
use brepress_brep::facets::Spot;
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, Convexity, EdgeId, Graph, mean, spaced};

/// As a share of the whole body.
const VOLUME_ERROR: f64 = 1e-4;

pub(super) fn solids_in(body: &Body) -> usize {
    body.shells
        .values()
        .filter_map(|shell| shell.solid)
        .collect::<BTreeSet<_>>()
        .len()
}

fn if_valid(shape: &Shape) -> Option<Body> {
    let flat = shape.to_flat().ok().filter(|flat| !flat.faces.is_empty())?;
    matches!(Shape::from_flat(&flat).ok()?.defect(), Ok(None)).then(|| Body::from_flat(&flat))
}

/// The kernel can report success with most of the body gone, so the volume is checked too.
pub(super) fn combine(body: &Body, tool: &Tool, gap: f64) -> Option<Body> {
    let shape = body.to_shape().ok()?;
    let result = shape.combine(&tool.solid, tool.how, gap).ok()?;
    let (before, sense) = (
        shape.measure().ok()?.volume,
        if tool.how == Boolean::Unite {
            1.0
        } else {
            -1.0
        },
    );
    let is_likely = |result: &Shape| {
        let range = -VOLUME_ERROR * before..=tool.volume + VOLUME_ERROR * before;
        result
            .measure()
            .is_ok_and(|after| range.contains(&(sense * (after.volume - before))))
    };
    result
        .merged()
        .into_iter()
        .chain([result])
        .filter(is_likely)
        .find_map(|result| if_valid(&result))
}

/// Blends the sharp edges that run along a wire body, however far they reach now. A chamfer's size is its width.
pub(super) fn blend(
    body: &Graph,
    (owner, wire): (&Body, &[(EdgeId, f64)]),
    is_flat: bool,
    gap: f64,
) -> Option<Body> {
    let size = wire.first()?.1;
    let runs_along = |id: EdgeId, stored: EdgeId| {
        let (edge, old) = (&body[id], owner.edges.get(&stored)?);
        let (curve, old_curve) = (edge.curve.as_ref()?, old.curve.as_ref()?);
        let is_on = |t: f64| {
            old_curve
                .point(old_curve.project(curve.point(t), None))
                .distance(curve.point(t))
                < gap
        };
        let is_within = |t: f64| {
            (edge.range[0]..=edge.range[1])
                .contains(&curve.project(old_curve.point(t), Some(mean(edge.range))))
        };
        Some(
            spaced(edge.range, 2).all(is_on)
                && spaced(old.range, 16).skip(1).take(15).any(is_within),
        )
    };
    let matches = |&id: &EdgeId| {
        wire.iter()
            .any(|&(stored, _)| runs_along(id, stored) == Some(true))
    };
    let edges: Vec<_> = body
        .edges
        .keys()
        .copied()
        .filter(|&id| body.convexity(id) != Convexity::Smooth)
        .filter(matches)
        .collect();
    let middle = |id: EdgeId| mean(body[id].range);
    let pick = |point: [f64; 3]| {
        edges
            .iter()
            .any(|&id| body.point_on(id, middle(id)).distance(DVec3::from(point)) < gap)
    };
    let (shape, first) = (body.to_shape().ok()?, *edges.first()?);
    let setback = size / (2.0 * (body.bend(first, middle(first))? / 2.0).cos());
    let is_even = wire.iter().all(|(_, other)| (other - size).abs() < gap);
    if_valid(
        &is_even
            .then(|| {
                if is_flat {
                    shape.chamfer(setback, pick)
                } else {
                    shape.fillet(size, pick)
                }
            })?
            .ok()?,
    )
}

/// The wall of the face that `on` lies on. Its middle is `offset` along the normal.
pub fn thicken(
    graph: &Graph,
    on: &Spot,
    thickness: f64,
    offset: f64,
    tolerances: Tolerances,
) -> Option<Shape> {
    let mut back = Graph::new(Body::default());
    let face = back.add_copies(graph, &graph.with_loops([on.face]))[0];
    back.lay_on(
        face,
        graph[on.face].offset(offset - thickness / 2.0, on.uv)?,
        tolerances,
    );
    let shape = back.to_shape().ok()?;
    if back[face].surface.is_plane() {
        shape.extrude((on.normal * thickness).into())
    } else {
        shape.thickened(thickness)
    }
    .ok()
}
