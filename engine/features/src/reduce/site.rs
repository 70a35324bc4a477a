//! A feature's surroundings, measured before it is removed, and what an edit has done to them.

use std::collections::BTreeMap;

use brepress_brep::facets::Facets;
use brepress_brep::{Bounds, Edge, EdgeId, FaceId, Graph, Surface};
use glam::DVec3;

use crate::recognize::Faces;

/// A curved face's mesh is taken to lie off it by this share of the chord error, on average.
const MEAN_CHORD_ERROR: f64 = 0.25;

pub(super) struct Site {
    /// The mesh points of each of the feature's faces.
    pub face_points: Vec<Vec<DVec3>>,
    /// For each neighbour, points on its border with the feature.
    pub rims: BTreeMap<FaceId, Vec<DVec3>>,
    pub solid: Option<u32>,
}

impl Site {
    pub fn new(graph: &Graph, facets: &Facets, faces: &Faces) -> Self {
        let face_points = faces
            .iter()
            .map(|&face| facets.mesh(graph, face).points.clone())
            .collect();
        let mut rims = BTreeMap::<_, Vec<_>>::new();
        for (edge, host) in rim_of(graph, faces) {
            rims.entry(host)
                .or_default()
                .extend(&facets.polyline(graph, edge).points);
        }
        let solid = faces.first().and_then(|&face| graph.solid_of(face));
        Self {
            face_points,
            rims,
            solid,
        }
    }

    pub fn points(&self) -> Vec<DVec3> {
        self.face_points.concat()
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.face_points.iter().flatten().copied())
    }
}

/// Each edge between a feature and a face that stays, with that face.
pub(super) fn rim_of(graph: &Graph, feature: &Faces) -> impl Iterator<Item = (EdgeId, FaceId)> {
    feature
        .iter()
        .flat_map(|&face| graph.neighbours(face))
        .filter(|(_, host)| !feature.contains(host))
}

pub(super) fn faces_of_solid(graph: &Graph, solid: u32) -> Faces {
    graph
        .faces
        .keys()
        .copied()
        .filter(|&face| graph.solid_of(face) == Some(solid))
        .collect()
}

/// The faces that the edits since the last commit have changed or made.
pub(super) fn changed_faces(graph: &Graph) -> Faces {
    Facets::touched_faces(graph, graph.journal())
        .into_iter()
        .filter(|face| graph.faces.contains_key(face))
        .collect()
}

/// For each edge that those edits have made or lengthened, the points on its new stretches.
pub(super) fn new_stretches(graph: &Graph, facets: &Facets) -> Vec<Vec<DVec3>> {
    let mut stretches = Vec::new();
    for (&id, old) in &graph.journal().edges {
        let Some(edge) = graph.edges.get(&id) else {
            continue;
        };
        // A seam lies within its face, so moving it changes no shape.
        let is_seam = matches!(graph.uses(id), [a, b] if a == b);
        if is_seam {
            continue;
        }
        let polyline = facets.polyline(graph, id);
        let mut points = Vec::new();
        for (&t, &point) in polyline.parameters.iter().zip(&polyline.points) {
            if is_new(old.as_ref(), edge, t) {
                points.push(point);
            }
        }
        if !points.is_empty() {
            stretches.push(points);
        }
    }
    stretches
}

/// Whether an edge's point at `t` was not on the edge before.
fn is_new(old: Option<&Edge>, edge: &Edge, t: f64) -> bool {
    old.is_none_or(|old| old.curve != edge.curve || t < old.range[0] || t > old.range[1])
}

/// A volume that was measured on facets.
pub(super) struct Volume {
    pub value: f64,
    /// How far the facets can have put it out.
    pub uncertainty: f64,
}

impl Volume {
    /// The signed volume of the cones from `apex` to some faces.
    pub fn of_cones(graph: &Graph, facets: &Facets, faces: &Faces, apex: DVec3) -> Self {
        let mut value = 0.0;
        let mut uncertainty = 0.0;
        for &face in faces {
            let Surface::Plane(frame) = &*graph[face].surface else {
                let mesh = facets.mesh(graph, face);
                value += mesh.volume_from(apex);
                uncertainty += MEAN_CHORD_ERROR * facets.quality.chord() * mesh.area();
                continue;
            };
            // A fan from the plane's origin needs only the edges. So a plate with hundreds of holes
            // is not meshed again for each of them.
            let to_plane = frame.origin - apex;
            for coedge in graph.coedges(face) {
                let polyline = facets.polyline(graph, coedge.edge);
                let chords = polyline.points.windows(2);
                let triple_products: f64 = chords
                    .map(|chord| to_plane.dot((chord[0] - apex).cross(chord[1] - apex)))
                    .sum();
                let tetrahedra = triple_products / 6.0;
                value += if coedge.forward {
                    tetrahedra
                } else {
                    -tetrahedra
                };
            }
        }
        Self { value, uncertainty }
    }
}
