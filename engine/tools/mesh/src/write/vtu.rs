//! VTK's unstructured grid, as XML text. Parts and faces are numbers on the cells.

use std::fmt::Display;
use std::io::{self, Write};
use std::iter::repeat_n;

use super::Block;
use crate::Mesh;

fn array(
    out: &mut impl Write,
    attributes: &str,
    mut values: impl Iterator<Item = impl Display>,
) -> io::Result<()> {
    writeln!(out, r#"<DataArray {attributes} format="ascii">"#)?;
    values.try_for_each(|value| writeln!(out, "{value}"))?;
    writeln!(out, "</DataArray>")
}

fn for_each_cell<T: Clone>(mesh: &Mesh, value: impl Fn(Block) -> T) -> impl Iterator<Item = T> {
    mesh.blocks()
        .flat_map(move |block| repeat_n(value(block), block.group.elements().len()))
}

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let [nodes, elements] = mesh.totals();
    writeln!(out, r#"<?xml version="1.0"?>"#)?;
    writeln!(
        out,
        r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian">"#
    )?;
    writeln!(
        out,
        r#"<UnstructuredGrid><Piece NumberOfPoints="{nodes}" NumberOfCells="{elements}"><Points>"#
    )?;
    let points = mesh
        .placed()
        .flat_map(|placed| placed.points())
        .map(|at| format!("{:?} {:?} {:?}", at.x, at.y, at.z));
    array(out, r#"type="Float64" NumberOfComponents="3""#, points)?;

    writeln!(out, "</Points><Cells>")?;
    let corners = mesh
        .blocks()
        .flat_map(Block::elements)
        .flat_map(|(_, nodes)| nodes)
        .map(|node| node - 1);
    array(out, r#"type="Int64" Name="connectivity""#, corners)?;
    let ends = for_each_cell(mesh, |block| block.group.per_element).scan(0, |end, count| {
        *end += count;
        Some(*end)
    });
    array(out, r#"type="Int64" Name="offsets""#, ends)?;
    let kind = |block: Block| match (block.group.is_face(), block.group.per_element) {
        (false, 2) => 3,
        (false, _) => 21,
        (true, 3) => 5,
        (true, _) => 22,
    };
    array(
        out,
        r#"type="UInt8" Name="types""#,
        for_each_cell(mesh, kind),
    )?;

    writeln!(out, "</Cells><CellData>")?;
    array(
        out,
        r#"type="Int64" Name="part""#,
        for_each_cell(mesh, |block| block.placed.number),
    )?;
    array(
        out,
        r#"type="Int64" Name="face""#,
        for_each_cell(mesh, |block| block.group.id),
    )?;
    for (name, value) in mesh.properties() {
        let values = for_each_cell(mesh, |block| value(block.group.kind).unwrap_or(0.0));
        array(out, &format!(r#"type="Float64" Name="{name}""#), values)?;
    }
    writeln!(out, "</CellData></Piece></UnstructuredGrid></VTKFile>")
}
