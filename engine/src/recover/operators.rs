//! Recovery by geometry: section or unite with a sheet body, blend along a wire body, thicken a sheet.
//!
//! Each returns a valid body, or nothing.

use std::collections::BTreeSet;

use brepress_kernel::{Boolean, Shape};
use glam::DVec3;

use super::compare::{Surface, all_spots};
use crate::brep::tolerance::Slack;
use crate::brep::{Body, Convexity, EdgeId, Graph, mean, spaced};
use crate::facets::{Quality, Spot};

pub(super) fn solids_in(body: &Body) -> usize {
    body.shells.values().filter_map(|shell| shell.solid).collect::<BTreeSet<_>>().len()
}

fn if_valid(shape: &Shape) -> Option<Body> {
    let flat = shape.to_flat().ok().filter(|flat| !flat.faces.is_empty())?;
    matches!(Shape::from_flat(&flat).ok()?.defect(), Ok(None)).then(|| Body::from_flat(&flat))
}

pub(super) fn combine(body: &Body, tool: &Shape, how: Boolean, gap: f64) -> Option<Body> {
    let result = body.to_shape().ok()?.combine(tool, how, gap).ok()?;
    result.merged().ok().as_ref().and_then(if_valid).or_else(|| if_valid(&result))
}

/// What lies between a sheet body and the faces that were closed over it.
pub(super) struct Tool {
    pub solid: Shape,
    pub how: Boolean,
    /// Spots on those faces.
    lid: Vec<Spot>,
}

impl Tool {
    /// One for each member of a pattern.
    pub fn all(coarser: &Body, finer: &Graph, quality: Quality) -> Option<Vec<Self>> {
        let (old, new, surface, mut tools) =
            (coarser.to_shape().ok()?, finer.to_shape().ok()?, Surface::of(finer, quality), Vec::new());
        for (from, less, how) in [(&old, &new, Boolean::Subtract), (&new, &old, Boolean::Unite)] {
            let pieces = Graph::new(Body::from_flat(
                &from.combine(less, Boolean::Subtract, surface.gap).ok()?.to_flat().ok()?,
            ));
            let spots = all_spots(&pieces, quality);
            for solid in 0..solids_in(&pieces) as u32 {
                let faces = pieces.faces.keys().copied().filter(|&face| pieces.solid_of(face) == Some(solid));
                let lid = spots
                    .iter()
                    .filter(|spot| pieces.solid_of(spot.face) == Some(solid) && !surface.holds(spot));
                let solid = Shape::from_flat(&pieces.excerpt(&pieces.with_loops(faces), true)).ok()?;
                tools.push(Self { solid, how, lid: lid.copied().collect() });
            }
        }
        Some(tools)
    }

    /// Whether the sheet body still sections the body, or still stands on it.
    pub fn fits(&self, body: &Surface) -> bool {
        body.share_of(&self.lid).is_none_or(|share| share > 0.8)
    }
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
        let is_on =
            |t: f64| old_curve.point(old_curve.project(curve.point(t), None)).distance(curve.point(t)) < gap;
        let is_within = |t: f64| {
            (edge.range[0]..=edge.range[1])
                .contains(&curve.project(old_curve.point(t), Some(mean(edge.range))))
        };
        Some(spaced(edge.range, 2).all(is_on) && spaced(old.range, 16).skip(1).take(15).any(is_within))
    };
    let matches = |&id: &EdgeId| wire.iter().any(|&(stored, _)| runs_along(id, stored) == Some(true));
    let edges: Vec<_> = body
        .edges
        .keys()
        .copied()
        .filter(|&id| body.convexity(id) != Convexity::Smooth)
        .filter(matches)
        .collect();
    let middle = |id: EdgeId| mean(body[id].range);
    let pick = |point: [f64; 3]| {
        edges.iter().any(|&id| body.point_on(id, middle(id)).distance(DVec3::from(point)) < gap)
    };
    let (shape, first) = (body.to_shape().ok()?, *edges.first()?);
    let setback = size / (2.0 * (body.bend(first, middle(first))? / 2.0).cos());
    let is_even = wire.iter().all(|(_, other)| (other - size).abs() < gap);
    if_valid(
        &is_even
            .then(|| if is_flat { shape.chamfer(setback, pick) } else { shape.fillet(size, pick) })?
            .ok()?,
    )
}

/// The wall of the face that `on` lies on. Its middle is `offset` along the normal.
pub(crate) fn thicken(graph: &Graph, on: &Spot, thickness: f64, offset: f64, slack: Slack) -> Option<Shape> {
    let mut back = Graph::new(Body::default());
    let face = back.add_copies(graph, &graph.with_loops([on.face]))[0];
    back.lay_on(face, graph[on.face].offset(offset - thickness / 2.0, on.uv)?, slack);
    let shape = back.to_shape().ok()?;
    if back[face].surface.is_plane() {
        shape.extrude((on.normal * thickness).into())
    } else {
        shape.thickened(thickness)
    }
    .ok()
}
