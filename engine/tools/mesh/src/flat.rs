//! The mesher for tools that solve a problem on a flat region.

use brepress_brep::Body;
use glam::DVec2;

use crate::face::face_mesh::Fallback;
use crate::part::{ElementOrder, mesh_part};
use crate::sizing::Sizing;

/// The nodes and triangles of one face in the XY plane, with sides between two sizes. Returns
/// `None` if the face needs the fallback that leaves it without inner nodes.
pub fn flat_triangles(
    body: &Body,
    [least, size]: [f64; 2],
    growth: f64,
) -> Option<(Vec<DVec2>, Vec<[usize; 3]>)> {
    let sizing = Sizing {
        size,
        least,
        chord: size,
        growth,
    };
    let mesh = mesh_part(body, sizing, ElementOrder::Linear);
    let face = mesh.faces.values().next()?;
    if face.fallback == Some(Fallback::EarClipping) {
        return None;
    }
    let points = mesh.points.iter().map(|point| point.truncate());
    let triangles = face
        .triangles
        .iter()
        .map(|nodes| nodes.map(|node| node as usize));
    Some((points.collect(), triangles.collect()))
}
