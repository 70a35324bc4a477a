//! A feature's surroundings, measured before it is removed, and what an edit has done to them.

use std::collections::BTreeMap;

use glam::DVec3;

use crate::recognize::Faces;
use brepress_brep::facets::Facets;
use brepress_brep::{Bounds, FaceId, Graph, Surface};

pub(super) struct Site {
    /// The points of each of its faces.
    pub patches: Vec<Vec<DVec3>>,
    /// For each neighbour, points on its border with the feature.
    pub rims: BTreeMap<FaceId, Vec<DVec3>>,
    pub solid: Option<u32>,
}

impl Site {
    pub fn new(graph: &Graph, facets: &Facets, faces: &Faces) -> Self {
        let solid = faces.first().and_then(|&face| graph.solid_of(face));
        let mut site = Self {
            patches: Vec::new(),
            rims: BTreeMap::new(),
            solid,
        };
        for &face in faces {
            site.patches.push(facets.mesh(graph, face).points.clone());
            for (edge, other) in graph
                .neighbours(face)
                .filter(|(_, other)| !faces.contains(other))
            {
                site.rims
                    .entry(other)
                    .or_default()
                    .extend(&facets.polyline(graph, edge).points);
            }
        }
        site
    }

    pub fn points(&self) -> Vec<DVec3> {
        self.patches.concat()
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.patches.iter().flatten().copied())
    }
}

/// The faces that the edits since the last commit have changed or made.
pub(super) fn changed_faces(graph: &Graph) -> Faces {
    let touched = Facets::touched_faces(graph, graph.journal()).into_iter();
    touched
        .filter(|face| graph.faces.contains_key(face))
        .collect()
}

/// Points on the stretches of edges that those edits have made.
pub(super) fn new_points(graph: &Graph, facets: &Facets) -> Vec<Vec<DVec3>> {
    let stretches = graph.journal().edges.iter().filter_map(|(id, old)| {
        let edge = graph.edges.get(id)?;
        let is_seam = matches!(graph.uses(*id), [a, b] if a == b);
        let line = facets.polyline(graph, *id);
        let is_new = |t: f64| {
            old.as_ref()
                .is_none_or(|old| old.curve != edge.curve || t < old.range[0] || t > old.range[1])
        };
        let fresh = line
            .parameters
            .iter()
            .zip(&line.points)
            .filter(|(t, _)| is_new(**t) && !is_seam);
        Some(fresh.map(|(_, point)| *point).collect::<Vec<_>>())
    });
    stretches.filter(|points| !points.is_empty()).collect()
}

/// The volume of the cones from `apex` to some faces, and how far facets can put that out.
pub(super) fn volume(graph: &Graph, facets: &Facets, faces: &Faces, apex: DVec3) -> (f64, f64) {
    let (mut volume, mut doubt) = (0.0, 0.0);
    for &face in faces {
        // A plate with hundreds of holes is not meshed again for each of them.
        if let Surface::Plane(frame) = &*graph[face].surface {
            for coedge in graph.coedges(face) {
                let line = facets.polyline(graph, coedge.edge);
                let fan = line
                    .points
                    .windows(2)
                    .map(|c| (frame.origin - apex).dot((c[0] - apex).cross(c[1] - apex)));
                volume += fan.sum::<f64>() / if coedge.forward { 6.0 } else { -6.0 };
            }
        } else {
            let mesh = facets.mesh(graph, face);
            volume += mesh.volume_from(apex);
            doubt += 0.25 * facets.quality.chord() * mesh.area();
        }
    }
    (volume, doubt)
}
