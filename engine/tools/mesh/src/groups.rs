//! A part's elements in groups, one for each face and wire, with what a solver needs to know of
//! each.

use std::collections::{BTreeMap, HashMap};

use brepress_brep::{Body, Curve, EdgeId, FaceId};
use brepress_features::recognize::Section;
use brepress_features::reduce::{Gauges, ShellSection};
use glam::DVec3;

use crate::face::face_mesh::Fallback;
use crate::part::{ElementOrder, PartMesh};
use crate::triangle::{Side, sides, unordered};

/// A section's axis is square to a straight wire if the cosine between them is at most this, which
/// is about 0.06° off.
const MAX_SQUARE_COSINE: f64 = 1e-3;
/// A side that lies on no edge is inside a face, and has a triangle on either hand.
const TRIANGLES_AT_INNER_SIDE: usize = 2;

pub(crate) struct GroupedPart {
    pub points: Vec<DVec3>,
    /// Those of faces come first. None is empty.
    pub groups: Vec<Group>,
    pub borders: Vec<Border>,
    pub fallbacks: Vec<FaceFallback>,
    /// Sides that have more or fewer triangles than the geometry has faces there.
    pub unmatched_sides: usize,
    /// Sides on the free borders of sheets.
    pub border_sides: usize,
}

/// A free border of a sheet, where supports and loads go.
pub(crate) struct Border {
    pub edge: EdgeId,
    pub nodes: Vec<u32>,
}

/// A face that the looping method could not mesh.
pub(crate) struct FaceFallback {
    pub face: FaceId,
    pub step_faces: Vec<u32>,
    pub reason: Fallback,
}

pub(crate) struct Group {
    /// The id of its face or its edge.
    pub id: u32,
    pub kind: GroupKind,
    pub order: ElementOrder,
    /// For each element its corners, and then the middles of its sides if it has any.
    pub nodes: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(crate) enum GroupKind {
    Face(Option<ShellSection>),
    Wire(Option<Section>),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ElementType {
    LinearSegment,
    QuadraticSegment,
    LinearTriangle,
    QuadraticTriangle,
}

impl ElementType {
    pub fn node_count(self) -> usize {
        match self {
            Self::LinearSegment => 2,
            Self::QuadraticSegment | Self::LinearTriangle => 3,
            Self::QuadraticTriangle => 6,
        }
    }
}

impl Group {
    pub fn element_type(&self) -> ElementType {
        match (self.kind, self.order) {
            (GroupKind::Wire(_), ElementOrder::Linear) => ElementType::LinearSegment,
            (GroupKind::Wire(_), ElementOrder::Quadratic) => ElementType::QuadraticSegment,
            (GroupKind::Face(_), ElementOrder::Linear) => ElementType::LinearTriangle,
            (GroupKind::Face(_), ElementOrder::Quadratic) => ElementType::QuadraticTriangle,
        }
    }

    /// The nodes of each element.
    pub fn elements(&self) -> std::slice::ChunksExact<'_, u32> {
        self.nodes.chunks_exact(self.element_type().node_count())
    }

    pub fn is_face(&self) -> bool {
        matches!(self.kind, GroupKind::Face(_))
    }

    /// The thickness of a face, if it has one.
    pub fn shell_section(&self) -> Option<ShellSection> {
        match self.kind {
            GroupKind::Face(section) => section,
            GroupKind::Wire(_) => None,
        }
    }

    /// The section of a wire, if it has one.
    pub fn beam_section(&self) -> Option<Section> {
        match self.kind {
            GroupKind::Wire(section) => section,
            GroupKind::Face(_) => None,
        }
    }

    /// The corners of each triangle. A wire has none.
    pub fn triangles(&self, points: &[DVec3]) -> impl Iterator<Item = [DVec3; 3]> {
        self.elements()
            .filter(|_| self.is_face())
            .map(|nodes| [0, 1, 2].map(|corner| points[nodes[corner] as usize]))
    }
}

impl GroupedPart {
    /// `thickness` is for the faces that `gauges` gives none.
    pub fn new(body: &Body, mesh: PartMesh, gauges: &Gauges, thickness: Option<f64>) -> Self {
        let default_section = thickness.map(|thickness| ShellSection {
            thickness,
            offset: 0.0,
        });
        let mut groups = Vec::new();
        let mut fallbacks = Vec::new();
        for (&face, meshed) in &mesh.faces {
            let section = gauges.shell(body, face).or(default_section);
            groups.push(face_group(&mesh, face, section));
            if let Some(reason) = meshed.fallback {
                let step_faces = body[face].sources.clone();
                fallbacks.push(FaceFallback {
                    face,
                    step_faces,
                    reason,
                });
            }
        }

        // An edge that no loop uses is a wire, and one that is used once is a free border.
        let uses = edge_use_counts(body);
        let mut borders = Vec::new();
        let mut border_sides = 0;
        for (&edge, nodes) in &mesh.edges {
            match uses.get(&edge) {
                None => {
                    let section = gauges
                        .sections
                        .get(&edge)
                        .map(|&section| squared_to_edge(section, body, edge));
                    groups.push(wire_group(&mesh, edge, section));
                }
                Some(1) => {
                    border_sides += nodes.len() - 1;
                    let mut with_middles = nodes.clone();
                    with_middles.extend(segments(nodes).filter_map(|side| mesh.middles.get(&side)));
                    borders.push(Border {
                        edge,
                        nodes: with_middles,
                    });
                }
                Some(_) => {}
            }
        }
        groups.retain(|group| !group.nodes.is_empty());

        let unmatched_sides = count_unmatched_sides(&mesh, &uses);
        Self {
            points: mesh.points,
            groups,
            borders,
            fallbacks,
            unmatched_sides,
            border_sides,
        }
    }

    pub fn element_count(&self) -> usize {
        self.groups.iter().map(|group| group.elements().len()).sum()
    }
}

fn order_of(mesh: &PartMesh) -> ElementOrder {
    if mesh.middles.is_empty() {
        ElementOrder::Linear
    } else {
        ElementOrder::Quadratic
    }
}

fn face_group(mesh: &PartMesh, face: FaceId, section: Option<ShellSection>) -> Group {
    let mut nodes = Vec::new();
    for &triangle in &mesh.faces[&face].triangles {
        nodes.extend(triangle);
        for side in sides(triangle) {
            nodes.extend(mesh.middles.get(&side));
        }
    }
    Group {
        id: face.0,
        kind: GroupKind::Face(section),
        order: order_of(mesh),
        nodes,
    }
}

fn wire_group(mesh: &PartMesh, edge: EdgeId, section: Option<Section>) -> Group {
    let mut nodes = Vec::new();
    for &[from, to] in mesh.edges[&edge].array_windows() {
        nodes.extend([from, to]);
        nodes.extend(mesh.middles.get(&unordered(from, to)));
    }
    Group {
        id: edge.0,
        kind: GroupKind::Wire(section),
        order: order_of(mesh),
        nodes,
    }
}

/// The sides between the nodes of an edge, without any that start and end at one node.
fn segments(nodes: &[u32]) -> impl Iterator<Item = Side> {
    nodes
        .array_windows()
        .filter(|[from, to]| from != to)
        .map(|&[from, to]| unordered(from, to))
}

/// How many coedges each edge has. Wires are left out.
fn edge_use_counts(body: &Body) -> BTreeMap<EdgeId, usize> {
    let mut uses = BTreeMap::new();
    for coedge in body.loops.values().flat_map(|ring| &ring.coedges) {
        *uses.entry(coedge.edge).or_default() += 1;
    }
    uses
}

/// Counts the sides that have more or fewer triangles than the geometry has faces there.
fn count_unmatched_sides(mesh: &PartMesh, uses: &BTreeMap<EdgeId, usize>) -> usize {
    let mut expected_on_edges = HashMap::<Side, usize>::new();
    for (edge, nodes) in &mesh.edges {
        let faces = uses.get(edge).copied().unwrap_or(0);
        for side in segments(nodes) {
            *expected_on_edges.entry(side).or_default() += faces;
        }
    }

    let triangles = mesh.faces.values().flat_map(|face| &face.triangles);
    let mut all_sides: Vec<_> = triangles.copied().flat_map(sides).collect();
    all_sides.sort_unstable();
    let mut unmatched = 0;
    for repeats in all_sides.chunk_by(PartialEq::eq) {
        let expected = expected_on_edges
            .remove(&repeats[0])
            .unwrap_or(TRIANGLES_AT_INNER_SIDE);
        if repeats.len() != expected {
            unmatched += 1;
        }
    }
    // The sides that are left have no triangle at all.
    unmatched
        + expected_on_edges
            .values()
            .filter(|&&faces| faces > 0)
            .count()
}

/// The section with an axis that is square to all of this edge. Only round sections bend, so any
/// such axis will do.
fn squared_to_edge(section: Section, body: &Body, edge: EdgeId) -> Section {
    let axis = match body[edge].curve.as_deref() {
        Some(Curve::Circle { plane, .. }) => plane.x.cross(plane.y),
        Some(Curve::Line { direction, .. })
            if section.axis.dot(*direction).abs() > MAX_SQUARE_COSINE =>
        {
            direction.any_orthonormal_vector()
        }
        _ => section.axis,
    };
    Section { axis, ..section }
}
