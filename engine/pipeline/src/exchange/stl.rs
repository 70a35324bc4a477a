//! Binary STL in millimetres, with every instance written out.

use std::io::{self, Write};

use brepress_brep::Body;
use brepress_brep::facets::{BodyMesh, FaceMesh, Quality};
use brepress_model::assembly::Scene;
use glam::DVec3;
use rayon::prelude::*;

const HEADER_BYTES: usize = 80;
/// Each triangle ends with a count of further bytes, which the format wants to be zero.
const NO_ATTRIBUTES: [u8; 2] = [0, 0];

pub fn write_stl(scene: &Scene, out: &mut impl Write) -> io::Result<()> {
    let bodies = scene.bodies.par_iter();
    let parts: Vec<_> = bodies
        .map(|(body, quality)| triangles_of(body, *quality))
        .collect();
    let instances = scene.tree.placed_parts();
    let count = instances
        .iter()
        .map(|instance| parts[instance.part].len())
        .sum();
    let placed = instances.iter().flat_map(|instance| {
        let triangles = parts[instance.part].iter();
        triangles.map(|corners| corners.map(|corner| instance.placement.transform_point3(corner)))
    });
    write_triangles(count, placed, out)
}

fn triangles_of(body: &Body, quality: Quality) -> Vec<[DVec3; 3]> {
    let mesh = BodyMesh::new(body, quality);
    mesh.faces.values().flat_map(FaceMesh::corners).collect()
}

/// The file states its number of triangles before it lists them.
pub fn write_triangles(
    count: usize,
    triangles: impl Iterator<Item = [DVec3; 3]>,
    out: &mut impl Write,
) -> io::Result<()> {
    let count = u32::try_from(count)
        .map_err(|_| io::Error::other("STL cannot hold this many triangles"))?;
    if count == 0 {
        return Err(io::Error::other(
            "the model has only wires, which STL cannot hold",
        ));
    }
    write!(out, "{:HEADER_BYTES$}", "brepress, millimetres")?;
    out.write_all(&count.to_le_bytes())?;
    for [a, b, c] in triangles {
        let normal = (b - a).cross(c - a).normalize_or_zero();
        let numbers =
            [normal, a, b, c].map(|vector| vector.as_vec3().to_array().map(f32::to_le_bytes));
        out.write_all(numbers.as_flattened().as_flattened())?;
        out.write_all(&NO_ATTRIBUTES)?;
    }
    Ok(())
}
