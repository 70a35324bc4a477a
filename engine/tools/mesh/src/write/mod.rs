//! Meshes as solvers and viewers read them. Nodes and elements are numbered through all instances.

mod inp;
mod msh;
mod vtu;

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;

use glam::DVec3;

use super::groups::{Group, GroupKind, MeshedPart};
use super::{Instance, Mesh};
use brepress_base::error::Error;
use brepress_base::output::Output;
use brepress_pipeline::exchange::write_triangles;

type Writer = fn(&Mesh, &mut BufWriter<&File>) -> io::Result<()>;
type Property = (&'static str, fn(GroupKind) -> Option<f64>);

/// The values that `.msh` and `.vtu` give for each element, where any element has them.
const PROPERTIES: [Property; 5] = [
    ("thickness", |kind| {
        if let GroupKind::Face(shell) = kind {
            Some(shell?.thickness)
        } else {
            None
        }
    }),
    ("offset", |kind| {
        if let GroupKind::Face(shell) = kind {
            Some(shell?.offset)
        } else {
            None
        }
    }),
    ("area", |kind| {
        if let GroupKind::Wire(section) = kind {
            Some(section?.area)
        } else {
            None
        }
    }),
    ("moment_1", |kind| {
        if let GroupKind::Wire(section) = kind {
            Some(section?.moments[0])
        } else {
            None
        }
    }),
    ("moment_2", |kind| {
        if let GroupKind::Wire(section) = kind {
            Some(section?.moments[1])
        } else {
            None
        }
    }),
];

fn writer(path: &Path) -> Result<Writer, Error> {
    Ok(match brepress_base::output::ending(path).as_str() {
        "stl" => stl,
        "msh" => |mesh, out| msh::write(mesh, out),
        "vtu" => |mesh, out| vtu::write(mesh, out),
        "inp" => |mesh, out| inp::write(mesh, out),
        _ => {
            return Err(Error::write(
                path,
                "a mesh is written as .stl, .msh, .vtu or .inp",
            ));
        }
    })
}

pub(super) fn check(path: &Path) -> Result<(), Error> {
    writer(path).and_then(|_| Output::create(path)).map(drop)
}

pub(super) fn save(mesh: &Mesh, path: &Path) -> Result<(), Error> {
    let writer = writer(path)?;
    if mesh.blocks().next().is_none() {
        return Err(Error::write(path, "the model has nothing to mesh"));
    }
    Output::write(path, |out| writer(mesh, out))
}

fn stl(mesh: &Mesh, out: &mut BufWriter<&File>) -> io::Result<()> {
    let triangles = mesh.blocks().flat_map(|Block { placed, group, .. }| {
        group.triangles(&placed.part.points).map(move |corners| {
            corners.map(|corner| placed.instance.placement.transform_point3(corner))
        })
    });
    write_triangles(mesh.report.triangles as usize, triangles, out)
}

/// An instance that has elements.
#[derive(Clone, Copy)]
struct Placed<'a> {
    /// From 1, as in the report.
    number: usize,
    instance: &'a Instance,
    part: &'a MeshedPart,
    /// How many nodes and elements come before it.
    nodes_before: usize,
    elements_before: usize,
}

/// One group of one instance.
#[derive(Clone, Copy)]
struct Block<'a> {
    placed: Placed<'a>,
    group: &'a Group,
    elements_before: usize,
}

impl Mesh {
    fn placed(&self) -> impl Iterator<Item = Placed<'_>> {
        let (mut nodes, mut elements) = (0, 0);
        self.instances
            .iter()
            .zip(1..)
            .filter_map(move |(instance, number)| {
                let part =
                    Some(&self.parts[instance.part]).filter(|part| !part.groups.is_empty())?;
                let placed = Placed {
                    number,
                    instance,
                    part,
                    nodes_before: nodes,
                    elements_before: elements,
                };
                (nodes, elements) = (nodes + part.points.len(), elements + placed.element_count());
                Some(placed)
            })
    }

    fn blocks(&self) -> impl Iterator<Item = Block<'_>> {
        self.placed().flat_map(Placed::blocks)
    }

    /// Of nodes and of elements.
    fn totals(&self) -> [usize; 2] {
        self.placed().last().map_or([0; 2], |last| {
            [
                last.nodes_before + last.part.points.len(),
                last.elements_before + last.element_count(),
            ]
        })
    }

    fn properties(&self) -> impl Iterator<Item = Property> {
        PROPERTIES.into_iter().filter(|(_, value)| {
            self.parts
                .iter()
                .flat_map(|part| &part.groups)
                .any(|group| value(group.kind).is_some())
        })
    }
}

impl<'a> Placed<'a> {
    fn element_count(&self) -> usize {
        self.part
            .groups
            .iter()
            .map(|group| group.elements().len())
            .sum()
    }

    fn points(self) -> impl Iterator<Item = DVec3> {
        self.part
            .points
            .iter()
            .map(move |&point| self.instance.placement.transform_point3(point))
    }

    fn blocks(self) -> impl Iterator<Item = Block<'a>> {
        self.part
            .groups
            .iter()
            .scan(self.elements_before, move |before, group| {
                let elements_before = std::mem::replace(before, *before + group.elements().len());
                Some(Block {
                    placed: self,
                    group,
                    elements_before,
                })
            })
    }
}

impl<'a> Block<'a> {
    /// Each element's number and nodes, all from 1.
    fn elements(self) -> impl Iterator<Item = (usize, impl Iterator<Item = usize>)> {
        let numbered = move |nodes: &'a [u32]| {
            nodes
                .iter()
                .map(move |&node| self.placed.nodes_before + node as usize + 1)
        };
        (self.elements_before + 1..).zip(self.group.elements().map(numbered))
    }

    /// Such as `F12` for a face, or `E3` for a wire.
    fn label(&self) -> String {
        format!(
            "{}{}",
            if self.group.is_face() { 'F' } else { 'E' },
            self.group.id
        )
    }
}

/// The end of a path, in so many bytes and without control characters.
fn tail(path: &str, bytes: usize) -> String {
    path[path.ceil_char_boundary(path.len().saturating_sub(bytes))..].replace(char::is_control, " ")
}
