//! Features and faces as landmarks: a kind, a size and a place by which two parts can be matched.

use brepress_brep::facets::{BodyMesh, Facets, Quality};
use brepress_brep::{FaceId, Graph};
use brepress_features::recognize::Kind;
use brepress_features::reduce::Reduced;
use glam::{DAffine3, DVec3};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use serde::{Deserialize, Serialize};

use crate::triangle::{Triangle, area, total_area};

/// Two landmarks are in the same place within this distance, in units of the part's scale.
pub(crate) const SAME_PLACE: f64 = 0.003;
/// A span is measured from at most this many of the outermost points, which bounds the work on a
/// round feature whose points are all equally far out.
const MAX_SPAN_STARTS: usize = 200;
/// The kinds lie this far apart along a fourth coordinate of the tree, in units of the scale.
const KIND_SPACING: f64 = 100.0;

/// One feature, or one face.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Landmark {
    pub kind: Kind,
    pub size: f64,
    pub area: f64,
    pub centre: DVec3,
}

impl Landmark {
    /// Without a size, it gets its longest span. `None` if it has no area.
    fn new(kind: Kind, size: Option<f64>, triangles: &[Triangle]) -> Option<Self> {
        let total = total_area(triangles);
        let weighted_corners: DVec3 = triangles
            .iter()
            .map(|&corners| corners.iter().sum::<DVec3>() * area(corners))
            .sum();
        let centre = weighted_corners / (3.0 * total);
        let size = size.unwrap_or_else(|| longest_span(triangles.as_flattened(), centre));
        (centre.is_finite() && size > 0.0).then_some(Self {
            kind,
            size,
            area: total,
            centre,
        })
    }

    /// The root of its area, in units of its part's scale.
    pub fn relative_size(&self, scale: f64) -> f64 {
        self.area.sqrt() / scale
    }
}

/// A landmark for each face, largest first.
pub(crate) fn of_faces(mesh: &BodyMesh) -> Vec<Landmark> {
    let mut landmarks = Vec::new();
    for face in mesh.faces.values() {
        // Faces are matched by area and place alone, so all get one kind and one size.
        let triangles: Vec<_> = face.corners().collect();
        landmarks.extend(Landmark::new(Kind::Envelope, Some(1.0), &triangles));
    }
    largest_first(landmarks)
}

/// A landmark for each feature, largest first.
pub(crate) fn of_features(reduced: Reduced) -> Vec<Landmark> {
    let quality = reduced.quality;
    let mut graph = Graph::new(reduced.coarsest);
    let mut landmarks = Vec::new();
    // Other kinds that stay are mostly the part's main shape, and overlap each other.
    for kept in reduced.kept.iter().filter(|kept| has_own_size(kept.kind)) {
        landmarks.extend(of_feature(
            &graph,
            quality,
            kept.kind,
            kept.size,
            &kept.faces,
        ));
    }
    // A feature that was removed has its faces again once its record is undone.
    for (feature, record) in reduced.features.into_iter().rev() {
        graph.apply(record.undo);
        graph.commit();
        for recipe in &record.recipes {
            let faces = recipe.faces();
            landmarks.extend(of_feature(
                &graph,
                quality,
                feature.kind,
                feature.size,
                faces,
            ));
        }
    }
    largest_first(landmarks)
}

/// Whether the size of this kind is a radius or a width, and not an estimate of its span.
fn has_own_size(kind: Kind) -> bool {
    matches!(kind, Kind::Fillet | Kind::Chamfer | Kind::Hole)
}

fn of_feature(
    graph: &Graph,
    quality: Quality,
    kind: Kind,
    size: f64,
    faces: &[FaceId],
) -> Option<Landmark> {
    let facets = Facets::new(quality);
    let mut triangles = Vec::new();
    for &face in faces {
        if graph.faces.contains_key(&face) {
            triangles.extend(facets.mesh(graph, face).corners());
        }
    }
    Landmark::new(kind, has_own_size(kind).then_some(size), &triangles)
}

fn largest_first(mut landmarks: Vec<Landmark>) -> Vec<Landmark> {
    landmarks.sort_by(|a, b| b.area.total_cmp(&a.area));
    landmarks
}

/// The greatest distance between two points. The recognisers' own estimate would not do, since it
/// changes by some percent when a part is turned.
fn longest_span(points: &[DVec3], centre: DVec3) -> f64 {
    let mut outermost_first: Vec<_> = points
        .iter()
        .map(|&point| (point.distance(centre), point))
        .collect();
    outermost_first.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    outermost_first.dedup();

    let mut longest = 0.0;
    for &(radius, point) in outermost_first.iter().take(MAX_SPAN_STARTS) {
        // Two points are no further apart than both are from the centre.
        longest = outermost_first
            .iter()
            .take_while(|(other_radius, _)| radius + other_radius > longest)
            .map(|&(_, other)| point.distance(other))
            .fold(longest, f64::max);
    }
    longest
}

/// A part's landmarks, by kind and place.
pub(crate) struct LandmarkTree {
    tree: RTree<GeomWithData<[f64; 4], usize>>,
    scale: f64,
}

/// A landmark that was found in a tree.
pub(crate) struct Neighbour {
    /// Its place in the list that the tree was made from.
    pub index: usize,
    /// In units of the scale.
    pub distance: f64,
}

impl LandmarkTree {
    pub fn new(landmarks: &[Landmark], scale: f64) -> Self {
        let mut entries = Vec::new();
        for (index, landmark) in landmarks.iter().enumerate() {
            let position = tree_position(landmark.kind, landmark.centre, scale);
            entries.push(GeomWithData::new(position, index));
        }
        Self {
            tree: RTree::bulk_load(entries),
            scale,
        }
    }

    /// The landmarks of the same kind as one of another part, nearest first. `map` lays that part
    /// over this one.
    pub fn near(&self, landmark: &Landmark, map: DAffine3) -> impl Iterator<Item = Neighbour> {
        let centre = map.transform_point3(landmark.centre);
        let position = tree_position(landmark.kind, centre, self.scale);
        // The tree cannot order distances that are no numbers.
        let is_finite = position.iter().all(|number| number.is_finite());
        let found = is_finite.then(|| self.tree.nearest_neighbor_iter_with_distance_2(&position));
        found
            .into_iter()
            .flatten()
            .map(|(entry, squared)| Neighbour {
                index: entry.data,
                distance: squared.sqrt(),
            })
            .take_while(|neighbour| neighbour.distance < KIND_SPACING / 2.0)
    }
}

fn tree_position(kind: Kind, centre: DVec3, scale: f64) -> [f64; 4] {
    let kind_coordinate = KIND_SPACING * f64::from(kind as u8);
    (centre / scale).extend(kind_coordinate).into()
}
