//! Comparing bodies by geometry, since an edited file keeps none of the stored ids.

use brepress_brep::facets::{Quality, Skin, Spot};
use brepress_brep::tolerance::Tolerances;
use brepress_brep::tolerance::recognition::{COINCIDENT_COSINE, EDGE_TOLERANCE_FACTOR};
use brepress_brep::{FaceId, Graph};
use glam::DVec3;

/// A face is compared at this many points. An edit that misses them all can still show on its
/// edges, or in the faces that the edit adds.
const SAMPLES_PER_FACE: usize = 6;

/// All the faces of a body, with how closely a point must match them.
pub(super) struct Boundary<'a> {
    pub skin: Skin<'a>,
    pub gap: f64,
}

/// A point of an edge, which may miss its faces by its tolerance.
#[derive(Clone, Copy)]
pub(super) struct EdgePoint {
    pub point: DVec3,
    pub tolerance: f64,
}

impl<'a> Boundary<'a> {
    pub fn of(graph: &'a Graph, quality: Quality) -> Self {
        Self {
            skin: Skin::whole(graph, quality),
            gap: Tolerances::for_part(quality.diagonal).loose,
        }
    }

    pub fn graph(&self) -> &'a Graph {
        self.skin.graph
    }

    /// The faces that a point of another body's edge lies on.
    pub fn faces_at(&self, sample: EdgePoint) -> impl Iterator<Item = FaceId> {
        let reach = self.gap + EDGE_TOLERANCE_FACTOR * sample.tolerance;
        self.skin
            .touching(sample.point, reach)
            .map(|spot| spot.face)
    }

    pub fn holds_edge_point(&self, sample: EdgePoint) -> bool {
        self.faces_at(sample).next().is_some()
    }

    /// Whether a face coincides with another body's at this spot. The two may look opposite ways,
    /// since a sheet has no inside.
    pub fn holds(&self, spot: &Spot) -> bool {
        self.skin
            .touching(spot.point, self.gap)
            .any(|own| own.normal.dot(spot.normal).abs() > COINCIDENT_COSINE)
    }

    /// The share of the spots that it holds. `None` if there are no spots.
    pub fn share_of(&self, spots: &[Spot]) -> Option<f64> {
        if spots.is_empty() {
            return None;
        }
        let held = spots.iter().filter(|spot| self.holds(spot)).count();
        Some(held as f64 / spots.len() as f64)
    }
}

/// A few spots on each of the faces that the body has.
pub(super) fn sample_faces(
    graph: &Graph,
    faces: impl IntoIterator<Item = FaceId>,
    quality: Quality,
) -> Vec<Spot> {
    // Sampling casts no rays, so the skin needs to index no faces.
    let skin = Skin::new(graph, [], quality);
    faces
        .into_iter()
        .filter(|face| graph.faces.contains_key(face))
        .flat_map(|face| skin.samples(face, SAMPLES_PER_FACE))
        .collect()
}
