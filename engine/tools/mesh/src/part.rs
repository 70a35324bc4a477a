//! Meshes one part: its edges first, and then its faces in parallel.
//!
//! Nodes are numbered in a fixed order, whatever the threads do: those of the edges, the inner ones
//! of each face, and last the middle nodes of quadratic elements.

use std::collections::{BTreeMap, HashMap, HashSet};

use brepress_brep::{Body, EdgeId, Face, FaceId};
use glam::DVec3;
use rayon::prelude::*;

use crate::face::face_mesh::{FaceMesh, Fallback};
use crate::face::mesh_face;
use crate::sizing::Sizing;
use crate::triangle::{Side, Triangle, sides, unordered};
use crate::wireframe::Wireframe;

/// A middle node may bow its side by this share of a triangle's height. More would fold the
/// element.
const MAX_BOW_SHARE: f64 = 0.2;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ElementOrder {
    Linear,
    /// Each side has a node in its middle.
    Quadratic,
}

#[derive(Default)]
pub(crate) struct PartMesh {
    pub points: Vec<DVec3>,
    pub faces: BTreeMap<FaceId, FaceTriangles>,
    /// The nodes along each edge. Poles are left out.
    pub edges: BTreeMap<EdgeId, Vec<u32>>,
    /// In a quadratic mesh, the node in the middle of each side.
    pub middles: HashMap<Side, u32>,
}

pub(crate) struct FaceTriangles {
    pub triangles: Vec<Triangle>,
    pub fallback: Option<Fallback>,
}

/// For each side, the point of the geometry that is nearest to its middle.
type MiddlePoints = BTreeMap<Side, DVec3>;

pub(crate) fn mesh_part(body: &Body, sizing: Sizing, order: ElementOrder) -> PartMesh {
    let wireframe = Wireframe::new(body, sizing);
    let face_meshes: Vec<_> = body
        .loops_by_face()
        .par_iter()
        .map(|(&face, loops)| {
            (
                face,
                mesh_face(&body[face], &wireframe.rings(face, loops), sizing),
            )
        })
        .collect();

    let mut part = PartMesh {
        points: wireframe.points.clone(),
        ..PartMesh::default()
    };
    let mut taken_sides = HashSet::new();
    for (&id, nodes) in &wireframe.edges {
        if body[id].curve.is_some() {
            let numbers: Vec<_> = nodes.iter().map(|node| node.number).collect();
            taken_sides.extend(numbers.array_windows().map(|&[a, b]| unordered(a, b)));
            part.edges.insert(id, numbers);
        }
    }

    // The edges go first, so that a side on an edge gets its middle from the curve.
    let mut middle_points = match order {
        ElementOrder::Linear => MiddlePoints::new(),
        ElementOrder::Quadratic => middles_on_edges(body, &wireframe),
    };
    for (id, mut mesh) in face_meshes {
        mesh.split_taken_chords(&mut taken_sides, &body[id], &wireframe.points);
        let numbers = part.add_face(id, &mesh);
        if order == ElementOrder::Quadratic {
            part.find_middles_on_face(&body[id], &mesh, &numbers, &mut middle_points);
        }
    }
    if order == ElementOrder::Quadratic {
        part.limit_bows(&mut middle_points);
        part.add_middle_nodes(middle_points);
    }
    part
}

fn middles_on_edges(body: &Body, wireframe: &Wireframe) -> MiddlePoints {
    let mut middles = MiddlePoints::new();
    for (&id, nodes) in &wireframe.edges {
        let Some(curve) = &body[id].curve else {
            continue;
        };
        for [from, to] in nodes.array_windows() {
            let straight = straight_middle(&wireframe.points, [from.number, to.number]);
            let guess = from.parameter.midpoint(to.parameter);
            let parameter = curve.project(straight, Some(guess));
            middles.insert(
                unordered(from.number, to.number),
                body.point_on(id, parameter),
            );
        }
    }
    middles
}

fn straight_middle(points: &[DVec3], [from, to]: Side) -> DVec3 {
    points[from as usize].midpoint(points[to as usize])
}

impl PartMesh {
    /// Adds a face's inner nodes and its triangles. Returns the part's number for each of its
    /// nodes.
    fn add_face(&mut self, id: FaceId, mesh: &FaceMesh) -> Vec<u32> {
        let first_inner = self.points.len() as u32;
        self.points.extend(&mesh.inner);
        let mut numbers = mesh.boundary.clone();
        numbers.extend(first_inner..self.points.len() as u32);

        // Where a pole is a side in the plane, its triangle has no area, and its other sides are
        // one.
        let triangles = mesh
            .triangles
            .iter()
            .map(|corners| corners.map(|corner| numbers[corner as usize]))
            .filter(|[a, b, c]| a != b && b != c && c != a)
            .collect();
        self.faces.insert(
            id,
            FaceTriangles {
                triangles,
                fallback: mesh.fallback,
            },
        );
        numbers
    }

    /// Adds a point for each of a face's sides that has none yet.
    fn find_middles_on_face(
        &self,
        face: &Face,
        mesh: &FaceMesh,
        numbers: &[u32],
        middles: &mut MiddlePoints,
    ) {
        for [a, b] in mesh.triangles.iter().copied().flat_map(sides) {
            let side = unordered(numbers[a as usize], numbers[b as usize]);
            middles.entry(side).or_insert_with(|| {
                let straight = straight_middle(&self.points, side);
                if mesh.uvs.is_empty() {
                    return straight;
                }
                let guess = mesh.uvs[a as usize].midpoint(mesh.uvs[b as usize]);
                let (_, on_surface, _) = face.surface.foot(straight, Some(guess));
                on_surface
            });
        }
    }

    /// Draws each middle towards its straight side, as far as the triangles along it require.
    fn limit_bows(&self, middles: &mut MiddlePoints) {
        for &triangle in self.faces.values().flat_map(|face| &face.triangles) {
            let [a, b, c] = triangle.map(|node| self.points[node as usize]);
            let longest_side = a.distance(b).max(b.distance(c)).max(c.distance(a));
            let least_height = (b - a).cross(c - a).length() / longest_side;
            // A triangle whose corners coincide has a height of NaN, which `max` turns into 0.
            let max_bow = MAX_BOW_SHARE * least_height.max(0.0);
            for side in sides(triangle) {
                if let Some(middle) = middles.get_mut(&side) {
                    let straight = straight_middle(&self.points, side);
                    *middle = straight + (*middle - straight).clamp_length_max(max_bow);
                }
            }
        }
    }

    fn add_middle_nodes(&mut self, middles: MiddlePoints) {
        for ([from, to], point) in middles {
            if from != to {
                self.middles.insert([from, to], self.points.len() as u32);
                self.points.push(point);
            }
        }
    }
}
