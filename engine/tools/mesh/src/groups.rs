//! A part's elements in groups, one for each face and wire, with what a solver needs to know of each.

use std::collections::{BTreeMap, HashMap};

use glam::DVec3;

use super::part::{PartMesh, sides, unordered};
use brepress_brep::{Body, Curve, EdgeId, FaceId};
use brepress_features::recognize::Section;
use brepress_features::reduce::{Gauges, ShellSection};

pub(super) struct MeshedPart {
    pub points: Vec<DVec3>,
    /// Faces first. None is empty.
    pub groups: Vec<Group>,
    /// The nodes along each free border of a sheet, where supports and loads go.
    pub borders: Vec<(EdgeId, Vec<u32>)>,
    /// Faces that needed a fallback: the id, the STEP entities and why.
    pub fallbacks: Vec<(FaceId, Vec<u32>, String)>,
    /// Sides that have more or fewer triangles than the geometry has faces there.
    pub unmatched_sides: usize,
    /// Sides on the free borders of sheets.
    pub border_sides: usize,
}

pub(super) struct Group {
    /// Of its face or its edge.
    pub id: u32,
    pub kind: GroupKind,
    /// For each element its corners, and then the middles of its sides if it has any.
    pub nodes: Vec<u32>,
    pub per_element: usize,
}

#[derive(Clone, Copy)]
pub(super) enum GroupKind {
    Face(Option<ShellSection>),
    Wire(Option<Section>),
}

impl Group {
    pub fn elements(&self) -> std::slice::ChunksExact<'_, u32> {
        self.nodes.chunks_exact(self.per_element)
    }

    pub fn is_face(&self) -> bool {
        matches!(self.kind, GroupKind::Face(_))
    }

    pub fn triangles(&self, points: &[DVec3]) -> impl Iterator<Item = [DVec3; 3]> {
        self.elements()
            .filter(|_| self.is_face())
            .map(|nodes| [0, 1, 2].map(|corner| points[nodes[corner] as usize]))
    }
}

impl MeshedPart {
    pub fn new(body: &Body, mesh: PartMesh, gauges: &Gauges, thickness: Option<f64>) -> Self {
        let order = if mesh.middles.is_empty() { 0 } else { 1 };
        let middle = |ends: [u32; 2]| mesh.middles.get(&ends).copied();
        let (mut groups, mut borders, mut fallbacks) = (Vec::new(), Vec::new(), Vec::new());
        for (&id, patch) in &mesh.faces {
            let nodes = patch.triangles.iter().flat_map(|&corners| {
                corners
                    .into_iter()
                    .chain(sides(corners).into_iter().filter_map(middle))
            });
            let kind = GroupKind::Face(gauges.shell(body, id).or(thickness.map(|thickness| {
                ShellSection {
                    thickness,
                    offset: 0.0,
                }
            })));
            groups.push(Group {
                id: id.0,
                kind,
                nodes: nodes.collect(),
                per_element: 3 + 3 * order,
            });
            fallbacks.extend(
                patch
                    .fallback
                    .map(|reason| (id, body[id].sources.clone(), reason.to_string())),
            );
        }

        let mut uses = BTreeMap::<_, usize>::new();
        body.loops
            .values()
            .flat_map(|ring| &ring.coedges)
            .for_each(|coedge| *uses.entry(coedge.edge).or_default() += 1);
        let (mut expected, mut border_sides) = (HashMap::<_, usize>::new(), 0);
        for (&id, along) in &mesh.edges {
            let segments = along
                .array_windows()
                .map(|&[a, b]| unordered(a, b))
                .filter(|[a, b]| a != b);
            let count = uses.get(&id).copied().unwrap_or(0);
            segments
                .clone()
                .for_each(|ends| *expected.entry(ends).or_default() += count);
            if count == 0 {
                let nodes = along
                    .array_windows()
                    .flat_map(|&[a, b]| [a, b].into_iter().chain(middle(unordered(a, b))));
                let section = gauges
                    .sections
                    .get(&id)
                    .map(|section| across(*section, body, id));
                groups.push(Group {
                    id: id.0,
                    kind: GroupKind::Wire(section),
                    nodes: nodes.collect(),
                    per_element: 2 + order,
                });
            } else if count == 1 {
                border_sides += along.len() - 1;
                borders.push((
                    id,
                    along
                        .iter()
                        .copied()
                        .chain(segments.filter_map(middle))
                        .collect(),
                ));
            }
        }
        let mut all: Vec<_> = mesh
            .faces
            .values()
            .flat_map(|patch| &patch.triangles)
            .copied()
            .flat_map(sides)
            .collect();
        all.sort_unstable();
        let wrong = all
            .chunk_by(PartialEq::eq)
            .filter(|same| same.len() != expected.remove(&same[0]).unwrap_or(2))
            .count();
        let unmatched_sides = wrong + expected.values().filter(|&&count| count > 0).count();
        groups.retain(|group| !group.nodes.is_empty());
        Self {
            points: mesh.points,
            groups,
            borders,
            fallbacks,
            unmatched_sides,
            border_sides,
        }
    }
}

/// The section with an axis that is square to all of this edge. Only round sections bend, so any will do.
fn across(section: Section, body: &Body, edge: EdgeId) -> Section {
    let axis = match body[edge].curve.as_deref() {
        Some(Curve::Circle { plane, .. }) => plane.x.cross(plane.y),
        Some(Curve::Line { direction, .. }) if section.axis.dot(*direction).abs() > 1e-3 => {
            direction.any_orthonormal_vector()
        }
        _ => section.axis,
    };
    Section { axis, ..section }
}
