//! Gmsh's format 4.1, as text. Each face and wire is an entity, in a group of its own and in its part's.

use std::io::{self, Write};

use super::{Block, Placed, tail};
use crate::Mesh;
use brepress_brep::Bounds;

/// Gmsh takes names of up to 127 characters.
const PATH_BYTES: usize = 100;

fn dimension(block: &Block) -> usize {
    if block.group.is_face() { 2 } else { 1 }
}

/// The number makes it unique, however it is cut.
fn name(placed: Placed) -> String {
    format!(
        "P{} {}",
        placed.number,
        tail(&placed.instance.path, PATH_BYTES).replace(['"', '\\'], "'")
    )
}

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let (blocks, [nodes, elements]) = (Vec::from_iter(mesh.blocks().zip(1_usize..)), mesh.totals());
    let own_group = |entity: usize| mesh.instances.len() + entity;
    let mut names = Vec::new();
    for same in blocks.chunk_by(|(a, _), (b, _)| {
        (a.placed.number, dimension(a)) == (b.placed.number, dimension(b))
    }) {
        let (first, _) = &same[0];
        let wires = if first.group.is_face() { "" } else { " wires" };
        names.push(format!(
            "{} {} \"{}{wires}\"",
            dimension(first),
            first.placed.number,
            name(first.placed)
        ));
        let named = |(block, entity): &(Block, usize)| {
            format!(
                "{} {} \"P{}_{}\"",
                dimension(block),
                own_group(*entity),
                block.placed.number,
                block.label()
            )
        };
        names.extend(same.iter().map(named));
    }
    writeln!(out, "$MeshFormat\n4.1 0 8\n$EndMeshFormat")?;
    writeln!(
        out,
        "$PhysicalNames\n{}\n{}\n$EndPhysicalNames",
        names.len(),
        names.join("\n")
    )?;

    let (faces, wires): (Vec<_>, Vec<_>) =
        blocks.iter().partition(|(block, _)| block.group.is_face());
    writeln!(out, "$Entities\n0 {} {} 0", wires.len(), faces.len())?;
    for &(Block { placed, group, .. }, entity) in wires.into_iter().chain(faces) {
        let point = |&node: &u32| {
            placed
                .instance
                .placement
                .transform_point3(placed.part.points[node as usize])
        };
        let Bounds { low, high } = Bounds::of(group.nodes.iter().map(point));
        let corners = [low, high]
            .map(|at| format!("{:?} {:?} {:?}", at.x, at.y, at.z))
            .join(" ");
        writeln!(
            out,
            "{entity} {corners} 2 {} {} 0",
            placed.number,
            own_group(entity)
        )?;
    }

    // An instance's nodes are listed with its first entity.
    writeln!(
        out,
        "$EndEntities\n$Nodes\n{} {nodes} 1 {nodes}",
        mesh.placed().count()
    )?;
    for (block, entity) in blocks
        .iter()
        .filter(|(block, _)| block.elements_before == block.placed.elements_before)
    {
        let count = block.placed.part.points.len();
        writeln!(out, "{} {entity} 0 {count}", dimension(block))?;
        (1..=count).try_for_each(|node| writeln!(out, "{}", block.placed.nodes_before + node))?;
        block
            .placed
            .points()
            .try_for_each(|at| writeln!(out, "{:?} {:?} {:?}", at.x, at.y, at.z))?;
    }

    writeln!(
        out,
        "$EndNodes\n$Elements\n{} {elements} 1 {elements}",
        blocks.len()
    )?;
    for (block, entity) in &blocks {
        let kind = match (block.group.is_face(), block.group.per_element) {
            (false, 2) => 1,
            (false, _) => 8,
            (true, 3) => 2,
            (true, _) => 9,
        };
        writeln!(
            out,
            "{} {entity} {kind} {}",
            dimension(block),
            block.group.elements().len()
        )?;
        for (number, mut nodes) in block.elements() {
            write!(out, "{number}")?;
            nodes.try_for_each(|node| write!(out, " {node}"))?;
            writeln!(out)?;
        }
    }
    writeln!(out, "$EndElements")?;

    for (name, value) in mesh.properties() {
        writeln!(
            out,
            "$ElementData\n1\n\"{name}\"\n1\n0\n3\n0\n1\n{elements}"
        )?;
        for (block, _) in &blocks {
            let value = value(block.group.kind).unwrap_or(0.0);
            block
                .elements()
                .try_for_each(|(number, _)| writeln!(out, "{number} {value:?}"))?;
        }
        writeln!(out, "$EndElementData")?;
    }
    Ok(())
}
