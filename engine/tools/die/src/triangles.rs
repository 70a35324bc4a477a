//! The wall or the block as triangles that follow the streamlines.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::solid::Block;
use super::wall::Wall;
use brepress_brep::spaced;
use brepress_planar::Ring;

/// For each span between streamlines, and for each between sections.
const STEPS: usize = 2;
const SIDES_OF_BLOCK: usize = 180;

pub(super) fn triangles(wall: &Wall, block: Option<Block>) -> Option<Vec<[DVec3; 3]>> {
    let around = wall.around(STEPS);
    let ring = |v: f64| {
        around[1..]
            .iter()
            .map(|&u| wall.point(u, v))
            .collect::<Vec<_>>()
    };
    let rings: Vec<_> = spaced([0.0, 1.0], STEPS * (wall.surface.v.poles - 3))
        .map(ring)
        .collect();
    let mut triangles: Vec<_> = rings
        .array_windows()
        .flat_map(|[low, high]| band(low, high))
        .collect();
    let Some((centre, radius)) = block else {
        return Some(triangles);
    };

    triangles.iter_mut().for_each(|corners| corners.reverse());
    let ends = [&rings[0], &rings[rings.len() - 1]];
    let rim = |z: f64| {
        spaced([0.0, TAU], SIDES_OF_BLOCK)
            .skip(1)
            .map(|angle| (centre + DVec2::from_angle(angle) * radius).extend(z))
            .collect::<Vec<_>>()
    };
    let rims = ends.map(|end| rim(end[0].z));
    triangles.extend(band(&rims[0], &rims[1]));
    triangles.extend(
        washer(&rims[0], ends[0])?
            .into_iter()
            .map(|[a, b, c]| [c, b, a]),
    );
    triangles.extend(washer(&rims[1], ends[1])?);
    Some(triangles)
}

fn band(low: &[DVec3], high: &[DVec3]) -> impl Iterator<Item = [DVec3; 3]> {
    (0..low.len())
        .map(|i| (i, (i + 1) % low.len()))
        .flat_map(|(i, j)| [[low[i], low[j], high[j]], [low[i], high[j], high[i]]])
}

/// The flat face between two rings, looking up.
fn washer(outer: &[DVec3], inner: &[DVec3]) -> Option<Vec<[DVec3; 3]>> {
    let (points, hole) = (
        [inner, outer].concat(),
        Ring::new(inner.iter().map(|point| point.truncate())),
    );
    let flat = points
        .iter()
        .map(|point| spade::mitigate_underflow(Point2::new(point.x, point.y)))
        .collect();
    let mut is_simple = true;
    let sides = (0..inner.len())
        .map(|i| [i, (i + 1) % inner.len()])
        .collect();
    let delaunay =
        ConstrainedDelaunayTriangulation::<Point2<f64>>::try_bulk_load_cdt(flat, sides, |_| {
            is_simple = false
        })
        .ok()?;
    let faces = delaunay
        .inner_faces()
        .map(|face| face.vertices().map(|vertex| vertex.index()));
    // The hole's own triangles have only its corners, in the order in which it runs.
    let is_in_hole = |&[a, b, c]: &[usize; 3]| {
        a.max(b).max(c) < inner.len()
            && usize::from(a < b) + usize::from(b < c) + usize::from(c < a) == 2
    };
    let is_sound = is_simple && delaunay.num_vertices() == points.len() && hole.area() > 0.0;
    is_sound.then(|| {
        faces
            .filter(|face| !is_in_hole(face))
            .map(|face| face.map(|corner| points[corner]))
            .collect()
    })
}
