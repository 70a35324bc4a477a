//! Input for Abaqus and CalculiX: nodes, elements, sets and sections. The material and the steps
//! are the analyst's. Names from the model stand only in comments.

use std::collections::BTreeSet;
use std::io::{self, Write};

use brepress_features::recognize::Section;
use brepress_features::reduce::ShellSection;
use glam::DAffine3;

use crate::groups::{ElementType, Group};
use crate::mesh::Mesh;
use crate::write::numbering::{Block, NumberedInstance};

/// The material that all sections name.
const MATERIAL: &str = "DEFAULT";
/// A line holds 132 characters.
const MAX_PATH_BYTES: usize = 100;
/// A line holds at most 16 entries.
const NODES_PER_LINE: usize = 10;
/// Smaller numbers are written as 0, so that no exponent has three digits.
const SMALLEST_NUMBER: f64 = 1e-90;
/// A shell's offset is rounded to the inverse of this, so that a half is written as 0.5.
const OFFSET_STEPS: f64 = 1e6;
/// A section is written as a full rectangle if its moments are less than this many times those of
/// one with its area. Just above 1, a box would have next to no hollow.
const MAX_SOLID_SPREAD: f64 = 1.01;

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    writeln!(
        out,
        "** Millimetres. Sections use the material {MATERIAL}, which is still to be defined."
    )?;
    writeln!(out, "*NODE, NSET=NALL")?;
    for (node, point) in (1_usize..).zip(mesh.points()) {
        writeln!(out, "{node}, {}", list(&point.to_array()))?;
    }
    for instance in mesh.numbered_instances() {
        write_instance(out, instance, mesh.for_abaqus)?;
    }
    write_range(out, "ELSET", "EALL", 0, mesh.totals().elements)
}

fn write_instance(
    out: &mut impl Write,
    instance: NumberedInstance,
    for_abaqus: bool,
) -> io::Result<()> {
    let name = format!("P{}", instance.number);
    let part = instance.part;
    writeln!(out, "** {name} is {}", instance.path_tail(MAX_PATH_BYTES))?;
    for block in instance.blocks() {
        write_block(out, block, for_abaqus)?;
    }
    for border in &part.borders {
        let nodes = border.nodes.iter().map(|&node| instance.node_number(node));
        write_node_set(out, &format!("{name}_E{}", border.edge.0), nodes)?;
    }
    write_range(
        out,
        "ELSET",
        &name,
        instance.elements_before,
        part.element_count(),
    )?;
    write_range(out, "NSET", &name, instance.nodes_before, part.points.len())
}

fn write_block(out: &mut impl Write, block: Block, for_abaqus: bool) -> io::Result<()> {
    let name = block.name();
    let element_name = element_name(block.group, for_abaqus);
    writeln!(out, "*ELEMENT, TYPE={element_name}, ELSET={name}")?;
    for (element, nodes) in block.elements() {
        let mut nodes: Vec<_> = nodes.map(|node| node.to_string()).collect();
        if block.group.element_type() == ElementType::QuadraticSegment {
            // The solvers list a beam's middle node between its ends.
            nodes.swap(1, 2);
        }
        writeln!(out, "{element}, {}", nodes.join(", "))?;
    }
    write_node_set(out, &name, block.elements().flat_map(|(_, nodes)| nodes))?;

    if let Some(section) = block.group.shell_section() {
        write_shell_section(out, &name, section)?;
    }
    if let Some(section) = block.group.beam_section() {
        write_beam_section(out, &name, section, block.owner.instance.placement)?;
    }
    Ok(())
}

fn element_name(group: &Group, for_abaqus: bool) -> &'static str {
    let shape = group.beam_section().map(BeamShape::equivalent_to);
    let is_hollow = matches!(shape, Some(BeamShape::Box { .. }));
    match group.element_type() {
        ElementType::LinearTriangle => "S3",
        ElementType::QuadraticTriangle if for_abaqus => "STRI65",
        ElementType::QuadraticTriangle => "S6",
        ElementType::LinearSegment => "B31",
        // CalculiX has hollow sections only for this one.
        ElementType::QuadraticSegment if is_hollow && !for_abaqus => "B32R",
        ElementType::QuadraticSegment => "B32",
    }
}

fn write_shell_section(out: &mut impl Write, name: &str, section: ShellSection) -> io::Result<()> {
    // The solvers' offset runs from the middle of the wall to the elements, in thicknesses.
    let exact_offset = -section.offset / section.thickness;
    // Adding 0 turns -0 into 0.
    let offset = (exact_offset * OFFSET_STEPS).round() / OFFSET_STEPS + 0.0;
    writeln!(
        out,
        "*SHELL SECTION, ELSET={name}, MATERIAL={MATERIAL}, OFFSET={offset}"
    )?;
    writeln!(out, "{}", number(section.thickness))
}

fn write_beam_section(
    out: &mut impl Write,
    name: &str,
    section: Section,
    placement: DAffine3,
) -> io::Result<()> {
    let [greater, lesser] = section.moments;
    writeln!(
        out,
        "** Area, moments: {}",
        list(&[section.area, greater, lesser])
    )?;
    let (keyword, sizes) = match BeamShape::equivalent_to(section) {
        BeamShape::Rectangle { sides } => ("RECT", list(&sides)),
        BeamShape::Box { sides, walls } => ("BOX", list(&[sides, walls, walls].concat())),
    };
    writeln!(
        out,
        "*BEAM SECTION, ELSET={name}, MATERIAL={MATERIAL}, SECTION={keyword}"
    )?;
    let axis = placement.transform_vector3(section.axis);
    writeln!(out, "{sizes}\n{}", list(&axis.to_array()))
}

/// CalculiX's beams need a shape, and not only an area and moments. Each pair of lengths is along
/// the width and then along the height.
enum BeamShape {
    Rectangle { sides: [f64; 2] },
    Box { sides: [f64; 2], walls: [f64; 2] },
}

impl BeamShape {
    /// The shape with the same moments and area. A full round section has less moment for its area
    /// than any of them, so its rectangle has 2% too little area.
    fn equivalent_to(section: Section) -> Self {
        let [greater, lesser] = section.moments;
        let mean_moment = (greater * lesser).sqrt();
        let height_over_width = (greater / lesser).sqrt();
        // It is 1 for any full rectangle, and more the further out the material lies.
        let spread = 12.0 * mean_moment / (section.area * section.area);
        let is_solid = spread < MAX_SOLID_SPREAD;
        // The hollow has the shape of the outline, and this share of its area.
        let hollow = if is_solid {
            0.0
        } else {
            (spread - 1.0) / (spread + 1.0)
        };

        let outline_area = (12.0 * mean_moment / (1.0 - hollow * hollow)).sqrt();
        let width = (outline_area / height_over_width).sqrt();
        let sides = [width, width * height_over_width];
        if is_solid {
            return Self::Rectangle { sides };
        }
        let walls = sides.map(|side| side * (1.0 - hollow.sqrt()) / 2.0);
        Self::Box { sides, walls }
    }
}

fn write_node_set(
    out: &mut impl Write,
    name: &str,
    nodes: impl Iterator<Item = usize>,
) -> io::Result<()> {
    writeln!(out, "*NSET, NSET={name}")?;
    let distinct: BTreeSet<_> = nodes.collect();
    let entries: Vec<_> = distinct.iter().map(usize::to_string).collect();
    for line in entries.chunks(NODES_PER_LINE) {
        writeln!(out, "{}", line.join(", "))?;
    }
    Ok(())
}

/// Writes an `NSET` or an `ELSET` of the `count` numbers that follow the first `before`.
fn write_range(
    out: &mut impl Write,
    keyword: &str,
    name: &str,
    before: usize,
    count: usize,
) -> io::Result<()> {
    writeln!(out, "*{keyword}, {keyword}={name}, GENERATE")?;
    writeln!(out, "{}, {}, 1", before + 1, before + count)
}

/// CalculiX reads 20 characters of a number.
fn number(value: f64) -> String {
    let value = if value.abs() < SMALLEST_NUMBER {
        0.0
    } else {
        value
    };
    format!("{value:.11e}")
}

fn list(values: &[f64]) -> String {
    let numbers: Vec<_> = values.iter().copied().map(number).collect();
    numbers.join(", ")
}
