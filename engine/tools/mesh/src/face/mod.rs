//! Meshes one face, from the nodes of its edges inwards.
//!
//! The mesh keeps every boundary node and adds none to the boundary, so neighbouring faces fit.
//!
//! 1. [`mapping`] lays the face in a plane in which lengths are about true.
//! 2. [`boundary`] puts the nodes of its edges there, and [`region`] checks that they enclose a
//!    region and joins the holes to the outer loop by cuts.
//! 3. [`looping`] splits the loops until only triangles are left.
//! 4. [`improve`] smooths, flips, splits and collapses, judging shapes on the surface itself.
//!
//! If step 3 fails, step 4 starts from a Delaunay triangulation of the boundary. If step 1 or 2
//! fails, [`ear_clipping`] closes the face without inner nodes. Both are reported.

pub(crate) mod boundary;
mod ear_clipping;
pub(crate) mod face_mesh;
mod half_edge;
mod improve;
mod looping;
mod mapped_face;
mod mapping;
mod region;
mod shape_cost;

use brepress_brep::Face;

use crate::face::boundary::{BoundaryNode, PlanarBoundary};
use crate::face::face_mesh::{FaceMesh, Fallback};
use crate::face::half_edge::HalfEdgeMesh;
use crate::sizing::Sizing;

/// `rings` has the nodes around each of the face's loops.
pub(crate) fn mesh_face(face: &Face, rings: &[Vec<BoundaryNode>], sizing: Sizing) -> FaceMesh {
    if let Ok(boundary) = PlanarBoundary::new(face, rings, sizing)
        && let Some(mesh) = fill(boundary)
    {
        return mesh;
    }
    close_without_inner_nodes(rings)
}

/// `None` if not even the Delaunay triangles fill the boundary.
fn fill(boundary: PlanarBoundary) -> Option<FaceMesh> {
    let PlanarBoundary {
        mut face,
        sides,
        part_numbers,
        region,
    } = boundary;
    let boundary_count = face.nodes.len();

    let looped = region
        .loops_without_holes(&mut face, &sides)
        .and_then(|loops| looping::triangulate(&mut face, loops))
        .and_then(|triangles| HalfEdgeMesh::new(&triangles, &sides, face.nodes.len()));
    let mut fallback = None;
    let mut mesh = match looped {
        Some(mesh) => mesh,
        None => {
            fallback = Some(Fallback::Delaunay);
            face.nodes.truncate(boundary_count);
            HalfEdgeMesh::new(&region.triangles, &sides, boundary_count)?
        }
    };
    improve::improve(&mut face, &mut mesh, boundary_count);

    // Collapses leave inner nodes without triangles. Those are dropped, and the rest renumbered.
    let mut inner = Vec::new();
    let mut uvs = Vec::new();
    let mut new_numbers = Vec::new();
    for (index, node) in face.nodes.iter().enumerate() {
        new_numbers.push(uvs.len() as u32);
        let is_inner = index >= boundary_count;
        if is_inner && !mesh.has_node(index as u32) {
            continue;
        }
        uvs.push(face.mapping.to_surface(node.planar));
        if is_inner {
            inner.push(node.point);
        }
    }
    let triangles = mesh
        .triangles()
        .map(|triangle| triangle.map(|node| new_numbers[node as usize]));
    Some(FaceMesh {
        boundary: part_numbers,
        inner,
        triangles: triangles.collect(),
        uvs,
        fallback,
    })
}

fn close_without_inner_nodes(rings: &[Vec<BoundaryNode>]) -> FaceMesh {
    let mut boundary = Vec::new();
    let mut points = Vec::new();
    let mut index_rings = Vec::new();
    for ring in rings {
        let first = points.len() as u32;
        boundary.extend(ring.iter().map(|node| node.number));
        points.extend(ring.iter().map(|node| node.point));
        index_rings.push((first..points.len() as u32).collect());
    }
    FaceMesh {
        boundary,
        inner: Vec::new(),
        triangles: ear_clipping::triangulate(index_rings, &points),
        uvs: Vec::new(),
        fallback: Some(Fallback::EarClipping),
    }
}
