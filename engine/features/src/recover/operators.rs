//! The kernel's operations that put a feature back by geometry: a boolean with a solid, a blend
//! along edges, and the thickening of a sheet.
//!
//! The first two return a valid body, or nothing.

use std::collections::BTreeSet;

use brepress_brep::facets::Spot;
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, Convexity, Edge, EdgeId, Graph, mean, spaced};
use brepress_kernel::{Boolean, KernelBody, Shape};
use glam::DVec3;

use crate::recognize::Kind;

/// A boolean may change the volume by this share of the whole body more than its tool explains.
const MAX_VOLUME_ERROR: f64 = 1e-4;
/// A stored edge is divided into this many steps, to find whether a present edge overlaps it.
const OVERLAP_STEPS: usize = 16;

/// A solid to cut away or to add.
pub(super) struct Tool {
    pub solid: Shape,
    pub operation: Boolean,
    pub volume: f64,
    /// Spots where it borders on the surface of the body that it is applied to.
    pub lid: Vec<Spot>,
}

pub(super) fn count_solids(body: &Body) -> usize {
    let solids: BTreeSet<_> = body
        .shells
        .values()
        .filter_map(|shell| shell.solid)
        .collect();
    solids.len()
}

/// The shape as a body, if that has faces and passes the kernel's checker.
fn valid_body(shape: &Shape) -> Option<Body> {
    let flat = shape.to_flat().ok()?;
    if flat.faces.is_empty() {
        return None;
    }
    // What is checked is the shape as it will be read back, not as the kernel holds it now.
    let defect = Shape::from_flat(&flat).ok()?.defect().ok()?;
    defect.is_none().then(|| Body::from_flat(&flat))
}

/// Cuts a tool away from a body, or adds it.
pub(super) fn combine(body: &Body, tool: &Tool, gap: f64) -> Option<Body> {
    let shape = body.to_shape().ok()?;
    let result = shape.combine(&tool.solid, tool.operation, gap).ok()?;
    let volume_before = shape.measure().ok()?.volume;
    // A boolean leaves faces split. Merging them is tidier, but may fail where the boolean did not.
    let merged = result.merged();
    merged
        .into_iter()
        .chain([result])
        .filter(|result| has_likely_volume(result, volume_before, tool))
        .find_map(|result| valid_body(&result))
}

/// The kernel can report success with most of the body gone. The volume must have moved the right
/// way, and by no more than the tool's.
fn has_likely_volume(result: &Shape, volume_before: f64, tool: &Tool) -> bool {
    let Ok(after) = result.measure() else {
        return false;
    };
    let change = if tool.operation == Boolean::Unite {
        after.volume - volume_before
    } else {
        volume_before - after.volume
    };
    let margin = MAX_VOLUME_ERROR * volume_before;
    (-margin..=tool.volume + margin).contains(&change)
}

/// Fillets or chamfers the sharp edges that run along a stored wire, however far they reach now.
///
/// `wire` names edges of the body `stored`, each with a fillet's radius or a chamfer's width. They
/// must all have the same size.
pub(super) fn blend(
    body: &Graph,
    stored: &Body,
    wire: &[(EdgeId, f64)],
    kind: Kind,
    gap: f64,
) -> Option<Body> {
    let &(_, size) = wire.first()?;
    let has_one_size = wire.iter().all(|(_, other)| (other - size).abs() < gap);
    if !has_one_size {
        return None;
    }
    let edges = sharp_edges_along(body, stored, wire, gap);
    let first = *edges.first()?;
    let turn = body.bend(first, mean(body[first].range))?;

    // The kernel does not know our ids, and asks about each of its edges by the middle point.
    let middles: Vec<DVec3> = edges
        .iter()
        .map(|&edge| body.point_on(edge, mean(body[edge].range)))
        .collect();
    let is_chosen = |point: [f64; 3]| middles.iter().any(|own| own.distance(point.into()) < gap);

    let shape = body.to_shape().ok()?;
    let result = if kind == Kind::Chamfer {
        // The kernel takes the distance from the edge along each face, and not the width.
        let setback = size / (2.0 * (turn / 2.0).cos());
        shape.chamfer(setback, is_chosen)
    } else {
        shape.fillet(size, is_chosen)
    };
    valid_body(&result.ok()?)
}

fn sharp_edges_along(body: &Graph, stored: &Body, wire: &[(EdgeId, f64)], gap: f64) -> Vec<EdgeId> {
    let stored_edges: Vec<&Edge> = wire
        .iter()
        .filter_map(|(edge, _)| stored.edges.get(edge))
        .collect();
    body.edges
        .keys()
        .copied()
        .filter(|&edge| body.convexity(edge) != Convexity::Smooth)
        .filter(|&edge| {
            stored_edges
                .iter()
                .any(|old| runs_along(&body[edge], old, gap))
        })
        .collect()
}

/// Whether an edge lies on the curve of a stored one, and the two overlap by more than an end.
fn runs_along(edge: &Edge, stored: &Edge, gap: f64) -> bool {
    let (Some(curve), Some(stored_curve)) = (&edge.curve, &stored.curve) else {
        return false;
    };
    let is_on_curve = spaced(edge.range, 2).all(|t| {
        let point = curve.point(t);
        let nearest = stored_curve.point(stored_curve.project(point, None));
        nearest.distance(point) < gap
    });
    let mut inner_points = spaced(stored.range, OVERLAP_STEPS)
        .skip(1)
        .take(OVERLAP_STEPS - 1)
        .map(|t| stored_curve.point(t));
    is_on_curve
        && inner_points.any(|point| {
            let t = curve.project(point, Some(mean(edge.range)));
            (edge.range[0]..=edge.range[1]).contains(&t)
        })
}

/// The wall of the face that `on` lies on. Its middle is `offset` along the normal.
pub fn thicken(
    graph: &Graph,
    on: &Spot,
    thickness: f64,
    offset: f64,
    tolerances: Tolerances,
) -> Option<Shape> {
    // The kernel thickens to one side only, so a copy of the face is first moved to the back.
    let mut back = Graph::new(Body::default());
    let face = back.add_copies(graph, &graph.with_loops([on.face]))[0];
    let moved = graph[on.face].offset(offset - thickness / 2.0, on.uv)?;
    back.lay_on(face, moved, tolerances);
    let shape = back.to_shape().ok()?;
    let wall = if back[face].surface.is_plane() {
        shape.extrude((on.normal * thickness).into())
    } else {
        shape.thickened(thickness)
    };
    wall.ok()
}
