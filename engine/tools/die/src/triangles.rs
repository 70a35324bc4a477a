//! The wall or the block as triangles that follow the streamlines.

use std::f64::consts::TAU;

use brepress_brep::spaced;
use brepress_planar::Ring;
use glam::{DVec2, DVec3};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::solid::Block;
use crate::wall::{INLET, OUTLET, Wall};

/// Each span between streamlines, and each between sections, is divided into this many steps.
const STEPS: usize = 2;
/// The block's outside has a side for every 2°.
const BLOCK_SIDES: usize = 180;

type Triangle = [DVec3; 3];

/// None if an end of the block cannot be triangulated.
pub(crate) fn triangles(wall: &Wall, block: Option<Block>) -> Option<Vec<Triangle>> {
    // An open cubic has three more poles than spans.
    let spans = wall.surface.v.poles - 3;
    let rows: Vec<Vec<_>> = spaced([INLET, OUTLET], STEPS * spans)
        .map(|v| wall.points_around(v, STEPS).collect())
        .collect();
    let mut triangles = Vec::new();
    for [low, high] in rows.array_windows() {
        triangles.extend(band(low, high));
    }
    let Some(block) = block else {
        return Some(triangles);
    };

    // A block's material lies outside the wall, so there the triangles look inwards.
    for corners in &mut triangles {
        corners.reverse();
    }
    let inlet = &rows[0];
    let outlet = &rows[rows.len() - 1];
    let low_rim = rim(block, inlet[0].z);
    let high_rim = rim(block, outlet[0].z);
    triangles.extend(band(&low_rim, &high_rim));
    let bottom = annulus(&low_rim, inlet)?;
    triangles.extend(bottom.into_iter().map(|[a, b, c]| [c, b, a]));
    triangles.extend(annulus(&high_rim, outlet)?);
    Some(triangles)
}

fn rim(block: Block, z: f64) -> Vec<DVec3> {
    spaced([0.0, TAU], BLOCK_SIDES)
        .skip(1)
        .map(|angle| (block.centre + DVec2::from_angle(angle) * block.radius).extend(z))
        .collect()
}

/// The triangles between two anticlockwise polygons with equally many points, looking outwards.
fn band(low: &[DVec3], high: &[DVec3]) -> impl Iterator<Item = Triangle> {
    (0..low.len()).flat_map(|this| {
        let next = (this + 1) % low.len();
        [
            [low[this], low[next], high[next]],
            [low[this], high[next], high[this]],
        ]
    })
}

/// The flat face between a convex polygon and an anticlockwise hole in it, looking up. None if the
/// hole crosses or touches itself.
fn annulus(outer: &[DVec3], hole: &[DVec3]) -> Option<Vec<Triangle>> {
    // The outer polygon is the convex hull, so only the hole's sides need to be constraints.
    let points = [hole, outer].concat();
    let vertices = points
        .iter()
        .map(|point| spade::mitigate_underflow(Point2::new(point.x, point.y)))
        .collect();
    let constraints = (0..hole.len())
        .map(|from| [from, (from + 1) % hole.len()])
        .collect();
    let mut sides_cross = false;
    let delaunay = ConstrainedDelaunayTriangulation::<Point2<f64>>::try_bulk_load_cdt(
        vertices,
        constraints,
        |_| sides_cross = true,
    )
    .ok()?;

    let points_coincide = delaunay.num_vertices() != points.len();
    let is_anticlockwise = Ring::new(hole.iter().map(|point| point.truncate())).area() > 0.0;
    if sides_cross || points_coincide || !is_anticlockwise {
        return None;
    }
    let mut triangles = Vec::new();
    for face in delaunay.inner_faces() {
        let corners = face.vertices().map(|vertex| vertex.index());
        if !is_in_hole(corners, hole.len()) {
            triangles.push(corners.map(|corner| points[corner]));
        }
    }
    Some(triangles)
}

/// A triangle within the hole has only the hole's points, in the order in which the hole runs. One
/// in a concave bay of the hole has them in the opposite order.
fn is_in_hole([a, b, c]: [usize; 3], hole_points: usize) -> bool {
    let rising_steps = usize::from(a < b) + usize::from(b < c) + usize::from(c < a);
    a.max(b).max(c) < hole_points && rising_steps == 2
}
