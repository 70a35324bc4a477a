//! VTK's unstructured grid, as XML text. Parts and faces are numbers on the cells.

use std::fmt::Display;
use std::io::{self, Write};
use std::iter::repeat_n;

use crate::groups::ElementType;
use crate::mesh::Mesh;
use crate::write::numbering::{Block, Totals, coordinates};
use crate::write::properties::Property;

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let Totals { nodes, elements } = mesh.totals();
    writeln!(out, r#"<?xml version="1.0"?>"#)?;
    writeln!(
        out,
        r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian">"#
    )?;
    writeln!(
        out,
        r#"<UnstructuredGrid><Piece NumberOfPoints="{nodes}" NumberOfCells="{elements}"><Points>"#
    )?;
    let points = mesh.points().map(coordinates);
    write_array(out, r#"type="Float64" NumberOfComponents="3""#, points)?;
    writeln!(out, "</Points><Cells>")?;
    write_cells(mesh, out)?;
    writeln!(out, "</Cells><CellData>")?;
    write_cell_data(mesh, out)?;
    writeln!(out, "</CellData></Piece></UnstructuredGrid></VTKFile>")
}

fn write_cells(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    // VTK numbers its points from 0.
    let connectivity = mesh
        .blocks()
        .flat_map(Block::elements)
        .flat_map(|(_, nodes)| nodes)
        .map(|node| node - 1);
    write_array(out, r#"type="Int64" Name="connectivity""#, connectivity)?;

    // A cell's offset is where its nodes end in the connectivity.
    let mut end = 0;
    let offsets = per_cell(mesh, |block| block.group.element_type()).map(|element_type| {
        end += element_type.node_count();
        end
    });
    write_array(out, r#"type="Int64" Name="offsets""#, offsets)?;

    let types = per_cell(mesh, |block| type_code(block.group.element_type()));
    write_array(out, r#"type="UInt8" Name="types""#, types)
}

fn write_cell_data(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let parts = per_cell(mesh, |block| block.owner.number);
    write_array(out, r#"type="Int64" Name="part""#, parts)?;
    let faces = per_cell(mesh, |block| block.group.id);
    write_array(out, r#"type="Int64" Name="face""#, faces)?;
    for property in Property::all_in(mesh) {
        let attributes = format!(r#"type="Float64" Name="{}""#, property.name());
        let values = per_cell(mesh, |block| property.value_or_zero(block.group));
        write_array(out, &attributes, values)?;
    }
    Ok(())
}

fn type_code(element_type: ElementType) -> u8 {
    match element_type {
        ElementType::LinearSegment => 3,
        ElementType::LinearTriangle => 5,
        ElementType::QuadraticSegment => 21,
        ElementType::QuadraticTriangle => 22,
    }
}

/// A block's value, once for each of its elements.
fn per_cell<T: Clone>(mesh: &Mesh, value: impl Fn(Block) -> T) -> impl Iterator<Item = T> {
    mesh.blocks()
        .flat_map(move |block| repeat_n(value(block), block.group.elements().len()))
}

fn write_array(
    out: &mut impl Write,
    attributes: &str,
    values: impl Iterator<Item = impl Display>,
) -> io::Result<()> {
    writeln!(out, r#"<DataArray {attributes} format="ascii">"#)?;
    for value in values {
        writeln!(out, "{value}")?;
    }
    writeln!(out, "</DataArray>")
}
