//! Input for Abaqus and CalculiX: nodes, elements, sets and sections. The material and the steps are the
//! analyst's. Names from the model stand only in comments.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::{Block, tail};
use crate::Mesh;
use crate::groups::GroupKind;
use brepress_features::recognize::Section;

/// The material that all sections name.
const MATERIAL: &str = "DEFAULT";
/// Lines hold 132 characters, and 16 entries.
const PATH_BYTES: usize = 100;
const PER_LINE: usize = 10;

/// CalculiX reads 20 characters of a number.
fn number(value: f64) -> String {
    format!("{:.11e}", if value.abs() < 1e-90 { 0.0 } else { value })
}

fn list(values: impl IntoIterator<Item = f64>) -> String {
    Vec::from_iter(values.into_iter().map(number)).join(", ")
}

fn node_set(
    out: &mut impl Write,
    name: &str,
    nodes: impl Iterator<Item = usize>,
) -> io::Result<()> {
    writeln!(out, "*NSET, NSET={name}")?;
    let nodes: Vec<_> = BTreeSet::from_iter(nodes)
        .iter()
        .map(usize::to_string)
        .collect();
    nodes
        .chunks(PER_LINE)
        .try_for_each(|line| writeln!(out, "{}", line.join(", ")))
}

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    writeln!(
        out,
        "** Millimetres. Sections use the material {MATERIAL}, which is still to be defined."
    )?;
    writeln!(out, "*NODE, NSET=NALL")?;
    for (node, at) in (1_usize..).zip(mesh.placed().flat_map(|placed| placed.points())) {
        writeln!(out, "{node}, {}", list(at.to_array()))?;
    }
    for placed in mesh.placed() {
        let part = format!("P{}", placed.number);
        writeln!(
            out,
            "** {part} is {}",
            tail(&placed.instance.path, PATH_BYTES)
        )?;
        placed.blocks().try_for_each(|block| {
            group(
                out,
                block,
                &format!("{part}_{}", block.label()),
                mesh.for_abaqus,
            )
        })?;
        for (edge, nodes) in &placed.part.borders {
            node_set(
                out,
                &format!("{part}_E{}", edge.0),
                nodes
                    .iter()
                    .map(|&node| placed.nodes_before + node as usize + 1),
            )?;
        }
        let (elements, nodes) = (placed.elements_before, placed.nodes_before);
        writeln!(
            out,
            "*ELSET, ELSET={part}, GENERATE\n{}, {}, 1",
            elements + 1,
            elements + placed.element_count()
        )?;
        writeln!(
            out,
            "*NSET, NSET={part}, GENERATE\n{}, {}, 1",
            nodes + 1,
            nodes + placed.part.points.len()
        )?;
    }
    writeln!(
        out,
        "*ELSET, ELSET=EALL, GENERATE\n1, {}, 1",
        mesh.totals()[1]
    )
}

fn group(out: &mut impl Write, block: Block, name: &str, for_abaqus: bool) -> io::Result<()> {
    let shape = if let GroupKind::Wire(Some(section)) = block.group.kind {
        Some(equivalent(section))
    } else {
        None
    };
    let kind = match (block.group.is_face(), block.group.per_element, &shape) {
        (true, 3, _) => "S3",
        (true, ..) if for_abaqus => "STRI65",
        (true, ..) => "S6",
        (false, 2, _) => "B31",
        // CalculiX has hollow sections only for this one.
        (false, _, Some(("BOX", _))) if !for_abaqus => "B32R",
        (false, ..) => "B32",
    };
    writeln!(out, "*ELEMENT, TYPE={kind}, ELSET={name}")?;
    for (element, nodes) in block.elements() {
        let mut nodes: Vec<_> = nodes.map(|node| node.to_string()).collect();
        if kind.starts_with("B32") {
            nodes.swap(1, 2);
        }
        writeln!(out, "{element}, {}", nodes.join(", "))?;
    }
    node_set(out, name, block.elements().flat_map(|(_, nodes)| nodes))?;
    match (block.group.kind, shape) {
        (GroupKind::Face(Some(shell)), _) => {
            // The solvers' offset runs from the middle of the wall to the elements, in thicknesses.
            let offset = (-shell.offset / shell.thickness * 1e6).round() / 1e6 + 0.0;
            writeln!(
                out,
                "*SHELL SECTION, ELSET={name}, MATERIAL={MATERIAL}, OFFSET={offset}\n{}",
                number(shell.thickness)
            )
        }
        (GroupKind::Wire(Some(section)), Some((shape, sizes))) => {
            writeln!(
                out,
                "** Area, moments: {}",
                list([section.area, section.moments[0], section.moments[1]])
            )?;
            let axis = block
                .placed
                .instance
                .placement
                .transform_vector3(section.axis);
            writeln!(
                out,
                "*BEAM SECTION, ELSET={name}, MATERIAL={MATERIAL}, SECTION={shape}"
            )?;
            writeln!(out, "{}\n{}", list(sizes), list(axis.to_array()))
        }
        _ => Ok(()),
    }
}

/// A rectangle or a box with the same moments and area, since CalculiX's beams need a shape. A full round
/// section has less than any of them, so its rectangle has 2% too little area.
fn equivalent(
    Section {
        area,
        moments: [greater, lesser],
        ..
    }: Section,
) -> (&'static str, Vec<f64>) {
    const SOLID: f64 = 1.01;
    let (mean, tallness) = ((greater * lesser).sqrt(), (greater / lesser).sqrt());
    let spread = 12.0 * mean / (area * area);
    // The hollow is the outline, scaled by the root of this.
    let hollow = if spread < SOLID {
        0.0
    } else {
        (spread - 1.0) / (spread + 1.0)
    };
    let width = ((12.0 * mean / (1.0 - hollow * hollow)).sqrt() / tallness).sqrt();
    let walls = [width, width * tallness].map(|side| side * (1.0 - hollow.sqrt()) / 2.0);
    if spread < SOLID {
        ("RECT", vec![width, width * tallness])
    } else {
        ("BOX", [[width, width * tallness], walls, walls].concat())
    }
}
