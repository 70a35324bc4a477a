//! A region's box, or its shadow extruded along an axis.

use glam::{DVec2, DVec3};

use super::Polyhedron;
use super::contour::{Patch, Shadow};
use super::polygon::{self, Ring};
use super::voxels::{Region, Voxels, across};
use brepress_brep::Bounds;

/// Material that is thinner than this share of a cell is no more than the skin of a neighbour.
const THINNEST: f64 = 1e-3;

pub(super) fn block(voxels: &Voxels, region: Region) -> Option<Polyhedron> {
    let Bounds { low, high } = voxels.bounds(region);
    let high = high.max(low + THINNEST * voxels.step);
    let ring = [
        (low.x, low.y),
        (high.x, low.y),
        (high.x, high.y),
        (low.x, high.y),
    ]
    .map(DVec2::from);
    low.is_finite()
        .then(|| prism(&[ring.to_vec()], 2, [low.z, high.z]))
}

/// One prism for each island of the shadow.
pub(super) fn along(voxels: &Voxels, region: Region, axis: usize) -> Option<Vec<Polyhedron>> {
    if !voxels.extrudes_freely(region, axis) {
        return None;
    }
    let [u, v] = across(axis);
    let flat = |point: DVec3| DVec2::new(point[u], point[v]);
    let mut shadow = Shadow::new(
        flat(voxels.corner(region.low)),
        flat(voxels.step),
        [region.length(u), region.length(v)],
    );
    let mut all = Bounds::EMPTY;
    for first in region.columns(axis) {
        let column = voxels.column(region, axis, first);
        let pixel = [first[u] - region.low[u], first[v] - region.low[v]];
        if column.free > 0 {
            shadow.keep_free(pixel);
        } else if column.solid > 0 {
            let bounds = voxels.bounds(region.slab(u, first[u], first[u] + 1).slab(
                v,
                first[v],
                first[v] + 1,
            ));
            shadow.cover(
                pixel,
                Patch {
                    low: flat(bounds.low),
                    high: flat(bounds.high),
                },
            );
            all = all.union(bounds);
        }
    }
    let heights = [all.low[axis], all.high[axis]];
    let islands = polygon::simplified(
        &shadow.outlines(2.0 * voxels.reach),
        super::SLACK * voxels.reach,
    )?;
    (heights[1] - heights[0] > THINNEST * voxels.step[axis]).then(|| {
        islands
            .iter()
            .map(|rings| prism(rings, axis, heights))
            .collect()
    })
}

/// The first ring runs anticlockwise, and its holes clockwise.
fn prism(rings: &[Ring], axis: usize, heights: [f64; 2]) -> Polyhedron {
    let mut solid = Polyhedron::default();
    let (mut bottom, mut top) = (Vec::new(), Vec::new());
    for ring in rings {
        let [below, above] =
            heights.map(|height| solid.add_ring(ring.iter().copied(), axis, height));
        solid.join_rings(&below, &above);
        bottom.push(below.into_iter().rev().collect());
        top.push(above);
    }
    solid.faces.extend([bottom, top]);
    solid
}
