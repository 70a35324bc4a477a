//! Numbers the nodes and elements of a mesh from 1, through all its instances.
//!
//! The numbers are worked out as the instances are walked, so no expanded copy of the mesh is held.

use glam::DVec3;

use crate::groups::{Group, GroupedPart};
use crate::mesh::{Instance, Mesh};

/// An instance that has elements.
#[derive(Clone, Copy)]
pub(super) struct NumberedInstance<'a> {
    /// From 1, as in the report.
    pub number: usize,
    pub instance: &'a Instance,
    pub part: &'a GroupedPart,
    pub nodes_before: usize,
    pub elements_before: usize,
}

/// One group of one instance.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub owner: NumberedInstance<'a>,
    pub group: &'a Group,
    pub elements_before: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub nodes: usize,
    pub elements: usize,
}

impl Totals {
    fn add(&mut self, part: &GroupedPart) {
        self.nodes += part.points.len();
        self.elements += part.element_count();
    }
}

impl Mesh {
    pub(super) fn numbered_instances(&self) -> impl Iterator<Item = NumberedInstance<'_>> {
        let mut before = Totals::default();
        (1..)
            .zip(&self.instances)
            .filter_map(move |(number, instance)| {
                let part = &self.parts[instance.part];
                if part.groups.is_empty() {
                    return None;
                }
                let numbered = NumberedInstance {
                    number,
                    instance,
                    part,
                    nodes_before: before.nodes,
                    elements_before: before.elements,
                };
                before.add(part);
                Some(numbered)
            })
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = Block<'_>> {
        self.numbered_instances().flat_map(NumberedInstance::blocks)
    }

    /// The points of all nodes, in the order of their numbers.
    pub(super) fn points(&self) -> impl Iterator<Item = DVec3> {
        self.numbered_instances().flat_map(NumberedInstance::points)
    }

    pub(super) fn totals(&self) -> Totals {
        let mut totals = Totals::default();
        for instance in self.numbered_instances() {
            totals.add(instance.part);
        }
        totals
    }
}

impl<'a> NumberedInstance<'a> {
    /// The number in the file of one of the part's nodes.
    pub fn node_number(&self, node: u32) -> usize {
        self.nodes_before + node as usize + 1
    }

    /// Where one of the part's nodes stands in the whole.
    pub fn point(&self, node: u32) -> DVec3 {
        self.instance
            .placement
            .transform_point3(self.part.points[node as usize])
    }

    pub fn points(self) -> impl Iterator<Item = DVec3> {
        (0..self.part.points.len() as u32).map(move |node| self.point(node))
    }

    pub fn blocks(self) -> impl Iterator<Item = Block<'a>> {
        let mut elements_before = self.elements_before;
        self.part.groups.iter().map(move |group| {
            let block = Block {
                owner: self,
                group,
                elements_before,
            };
            elements_before += group.elements().len();
            block
        })
    }

    /// The end of its path, in so many bytes and without control characters.
    pub fn path_tail(&self, max_bytes: usize) -> String {
        let path = &self.instance.path;
        let start = path.ceil_char_boundary(path.len().saturating_sub(max_bytes));
        path[start..].replace(char::is_control, " ")
    }
}

impl<'a> Block<'a> {
    /// Each element's number, and the numbers of its nodes.
    pub fn elements(self) -> impl Iterator<Item = (usize, impl Iterator<Item = usize>)> {
        let nodes = self.group.elements().map(move |nodes: &'a [u32]| {
            nodes.iter().map(move |&node| self.owner.node_number(node))
        });
        (self.elements_before + 1..).zip(nodes)
    }

    /// Such as `P2_F12` for a face of the second instance, or `P2_E3` for a wire.
    pub fn name(&self) -> String {
        let letter = if self.group.is_face() { 'F' } else { 'E' };
        format!("P{}_{letter}{}", self.owner.number, self.group.id)
    }
}

/// The coordinates of a point, in the fewest digits that read back exactly.
pub(super) fn coordinates(point: DVec3) -> impl std::fmt::Display {
    std::fmt::from_fn(move |out| write!(out, "{:?} {:?} {:?}", point.x, point.y, point.z))
}
