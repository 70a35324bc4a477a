//! Gmsh's format 4.1, as text.
//!
//! Each face and wire is an entity, in a physical group of its own and in its instance's. The
//! instances' groups have their numbers, and those of the entities follow.

use std::io::{self, Write};

use brepress_brep::Bounds;

use crate::groups::ElementType;
use crate::mesh::Mesh;
use crate::write::numbering::{Block, NumberedInstance, Totals, coordinates};
use crate::write::properties::Property;

/// Gmsh takes names of up to 127 characters.
const MAX_PATH_BYTES: usize = 100;

struct Entity<'a> {
    tag: usize,
    /// The physical group that holds only this entity.
    own_group: usize,
    block: Block<'a>,
}

impl Entity<'_> {
    fn dimension(&self) -> usize {
        if self.block.group.is_face() { 2 } else { 1 }
    }
}

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let mut entities = Vec::new();
    for (tag, block) in (1..).zip(mesh.blocks()) {
        let own_group = mesh.instances.len() + tag;
        entities.push(Entity {
            tag,
            own_group,
            block,
        });
    }
    let totals = mesh.totals();

    writeln!(out, "$MeshFormat\n4.1 0 8\n$EndMeshFormat")?;
    write_physical_names(&entities, out)?;
    write_entities(&entities, out)?;
    write_nodes(&entities, totals, out)?;
    write_elements(&entities, totals, out)?;
    for property in Property::all_in(mesh) {
        write_element_data(&entities, totals, property, out)?;
    }
    Ok(())
}

/// The number makes the name unique, however the path is cut.
fn instance_name(instance: NumberedInstance) -> String {
    let path = instance.path_tail(MAX_PATH_BYTES).replace(['"', '\\'], "'");
    format!("P{} {path}", instance.number)
}

fn write_physical_names(entities: &[Entity], out: &mut impl Write) -> io::Result<()> {
    // A physical group has one dimension, so an instance has one for its faces and one for its
    // wires.
    let instance_groups = entities.chunk_by(|a, b| {
        a.block.owner.number == b.block.owner.number && a.dimension() == b.dimension()
    });
    let mut lines = Vec::new();
    for members in instance_groups {
        let first = &members[0];
        let dimension = first.dimension();
        let number = first.block.owner.number;
        let name = instance_name(first.block.owner);
        let suffix = if first.block.group.is_face() {
            ""
        } else {
            " wires"
        };
        lines.push(format!("{dimension} {number} \"{name}{suffix}\""));
        for entity in members {
            let name = entity.block.name();
            lines.push(format!("{dimension} {} \"{name}\"", entity.own_group));
        }
    }
    writeln!(out, "$PhysicalNames\n{}", lines.len())?;
    writeln!(out, "{}\n$EndPhysicalNames", lines.join("\n"))
}

fn write_entities(entities: &[Entity], out: &mut impl Write) -> io::Result<()> {
    let (faces, wires): (Vec<_>, Vec<_>) = entities
        .iter()
        .partition(|entity| entity.block.group.is_face());
    // The counts are those of points, curves, surfaces and volumes.
    writeln!(out, "$Entities\n0 {} {} 0", wires.len(), faces.len())?;
    for Entity {
        tag,
        own_group,
        block,
    } in wires.into_iter().chain(faces)
    {
        let bounds = Bounds::of(
            block
                .group
                .nodes
                .iter()
                .map(|&node| block.owner.point(node)),
        );
        let low = coordinates(bounds.low);
        let high = coordinates(bounds.high);
        let instance_group = block.owner.number;
        // It is in two physical groups, and lists no entities that bound it.
        writeln!(out, "{tag} {low} {high} 2 {instance_group} {own_group} 0")?;
    }
    writeln!(out, "$EndEntities")
}

fn write_nodes(entities: &[Entity], totals: Totals, out: &mut impl Write) -> io::Result<()> {
    // All the nodes of an instance are listed with its first entity.
    let firsts: Vec<_> = entities
        .iter()
        .filter(|entity| entity.block.elements_before == entity.block.owner.elements_before)
        .collect();
    let nodes = totals.nodes;
    writeln!(
        out,
        "$Nodes\n{} {nodes} 1 {nodes}",
        instance_count(entities)
    )?;
    for entity in firsts {
        let instance = entity.block.owner;
        let count = instance.part.points.len();
        writeln!(out, "{} {} 0 {count}", entity.dimension(), entity.tag)?;
        for node in 0..count as u32 {
            writeln!(out, "{}", instance.node_number(node))?;
        }
        for point in instance.points() {
            writeln!(out, "{}", coordinates(point))?;
        }
    }
    writeln!(out, "$EndNodes")
}

fn instance_count(entities: &[Entity]) -> usize {
    entities
        .chunk_by(|a, b| a.block.owner.number == b.block.owner.number)
        .count()
}

fn type_code(element_type: ElementType) -> u8 {
    match element_type {
        ElementType::LinearSegment => 1,
        ElementType::LinearTriangle => 2,
        ElementType::QuadraticSegment => 8,
        ElementType::QuadraticTriangle => 9,
    }
}

fn write_elements(entities: &[Entity], totals: Totals, out: &mut impl Write) -> io::Result<()> {
    let elements = totals.elements;
    writeln!(out, "$Elements\n{} {elements} 1 {elements}", entities.len())?;
    for entity in entities {
        let code = type_code(entity.block.group.element_type());
        let count = entity.block.group.elements().len();
        writeln!(out, "{} {} {code} {count}", entity.dimension(), entity.tag)?;
        for (number, nodes) in entity.block.elements() {
            write!(out, "{number}")?;
            for node in nodes {
                write!(out, " {node}")?;
            }
            writeln!(out)?;
        }
    }
    writeln!(out, "$EndElements")
}

fn write_element_data(
    entities: &[Entity],
    totals: Totals,
    property: Property,
    out: &mut impl Write,
) -> io::Result<()> {
    // It has one text, its name, and one real number, the time 0.
    writeln!(out, "$ElementData\n1\n\"{}\"\n1\n0", property.name())?;
    // It has three integers: the time step 0, one component, and the number of values.
    writeln!(out, "3\n0\n1\n{}", totals.elements)?;
    for entity in entities {
        let value = property.value_or_zero(entity.block.group);
        for (number, _) in entity.block.elements() {
            writeln!(out, "{number} {value:?}")?;
        }
    }
    writeln!(out, "$EndElementData")
}
