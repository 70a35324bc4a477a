//! Binary STL in millimetres, with every instance written out.

use std::io::{self, Write};

use glam::DVec3;
use rayon::prelude::*;

use brepress_brep::facets::{BodyMesh, FaceMesh};
use brepress_model::assembly::Scene;

pub fn write_stl(scene: &Scene, out: &mut impl Write) -> io::Result<()> {
    let triangles = |mesh: BodyMesh| {
        mesh.faces
            .values()
            .flat_map(FaceMesh::corners)
            .collect::<Vec<_>>()
    };
    let meshes: Vec<_> = scene
        .bodies
        .par_iter()
        .map(|(body, quality)| triangles(BodyMesh::new(body, *quality)))
        .collect();
    let placed = scene.tree.placed_parts();
    let moved = placed.iter().flat_map(|placed| {
        meshes[placed.part]
            .iter()
            .map(|corners| corners.map(|corner| placed.placement.transform_point3(corner)))
    });
    write_triangles(
        placed.iter().map(|placed| meshes[placed.part].len()).sum(),
        moved,
        out,
    )
}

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
    write!(out, "{:80}", "brepress, millimetres")?;
    out.write_all(&count.to_le_bytes())?;
    for [a, b, c] in triangles {
        let vectors = [(b - a).cross(c - a).normalize_or_zero(), a, b, c];
        out.write_all(
            vectors
                .map(|v| v.as_vec3().to_array().map(f32::to_le_bytes))
                .as_flattened()
                .as_flattened(),
        )?;
        out.write_all(&[0, 0])?;
    }
    Ok(())
}
