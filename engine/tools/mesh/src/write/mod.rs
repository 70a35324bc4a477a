//! Meshes as solvers and viewers read them. The path's ending chooses the format.

mod inp;
mod msh;
mod numbering;
mod properties;
mod vtu;

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;

use brepress_base::error::Error;
use brepress_base::output::{Output, ending};
use brepress_pipeline::exchange::write_triangles;

use crate::mesh::Mesh;

enum Format {
    Stl,
    Msh,
    Vtu,
    Inp,
}

impl Format {
    fn of(path: &Path) -> Result<Self, Error> {
        match ending(path).as_str() {
            "stl" => Ok(Self::Stl),
            "msh" => Ok(Self::Msh),
            "vtu" => Ok(Self::Vtu),
            "inp" => Ok(Self::Inp),
            _ => Err(Error::write(
                path,
                "a mesh is written as .stl, .msh, .vtu or .inp",
            )),
        }
    }
}

/// Fails if a mesh could not be saved at this path. It leaves no file behind.
pub(crate) fn check(path: &Path) -> Result<(), Error> {
    Format::of(path)?;
    Output::create(path)?;
    Ok(())
}

pub(crate) fn save(mesh: &Mesh, path: &Path) -> Result<(), Error> {
    let format = Format::of(path)?;
    if mesh.blocks().next().is_none() {
        return Err(Error::write(path, "the model has nothing to mesh"));
    }
    Output::write(path, |out| match format {
        Format::Stl => write_stl(mesh, out),
        Format::Msh => msh::write(mesh, out),
        Format::Vtu => vtu::write(mesh, out),
        Format::Inp => inp::write(mesh, out),
    })
}

fn write_stl(mesh: &Mesh, out: &mut BufWriter<&File>) -> io::Result<()> {
    let triangles = mesh.blocks().flat_map(|block| {
        let placement = block.owner.instance.placement;
        let local = block.group.triangles(&block.owner.part.points);
        local.map(move |corners| corners.map(|corner| placement.transform_point3(corner)))
    });
    write_triangles(mesh.report.triangles as usize, triangles, out)
}
