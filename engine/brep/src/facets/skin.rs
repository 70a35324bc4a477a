//! Some faces as a fine mesh, for rays, samples and the question of what lies on them.

use std::collections::BTreeSet;

use glam::{DVec2, DVec3};
use rstar::{PointDistance, RTree};

use crate::body::FaceId;
use crate::facets::divide::Quality;
use crate::facets::mesh::Facets;
use crate::facets::nearest::Triangle;
use crate::facets::ray::{FaceTriangle, Hit, Ray, Source};
use crate::graph::Graph;
use crate::math::EVEN_STEP;

/// Chords must stay clear of each other across a wall that is a thousandth of its part.
const FINER: f64 = 8.0;
/// A direction that no designer uses, so that a ray is unlikely to run along a face or an edge.
const ASKEW: DVec3 = DVec3::new(0.41, 0.57, 0.71);
/// A face's mesh is taken to lie within this many chord errors of its surface.
const STRAY_CHORDS: f64 = 3.0;
/// The mesh of a twisted free-form face strays much farther. This many chord errors are 2% of the
/// part's diagonal.
const TWISTED_STRAY_CHORDS: f64 = 80.0;
/// The sequence of samples starts here, since zero would be a corner of the first triangle.
const SAMPLE_START: f64 = 0.3;
/// Samples keep this share of a triangle away from each of its sides.
const SAMPLE_INSET: f64 = 0.02;
/// What the insets from three sides leave of a triangle.
const SAMPLE_SCALE: f64 = 0.94;

pub struct Skin<'a> {
    pub graph: &'a Graph,
    pub facets: Facets,
    triangles: RTree<FaceTriangle>,
}

/// A point on a face's exact surface, with the outward normal there.
#[derive(Clone, Copy)]
pub struct Spot {
    pub face: FaceId,
    pub uv: DVec2,
    pub point: DVec3,
    pub normal: DVec3,
}

impl<'a> Skin<'a> {
    pub fn new(graph: &'a Graph, faces: impl IntoIterator<Item = FaceId>, part: Quality) -> Self {
        let facets = Facets::new(Quality {
            diagonal: part.diagonal / FINER,
        });
        let mut triangles = Vec::new();
        for face in faces {
            let mesh = facets.mesh(graph, face);
            for (corners, &[first, ..]) in mesh.corners().zip(&mesh.triangles) {
                if corners.iter().all(|corner| corner.is_finite()) {
                    let uv = mesh.uvs[first as usize];
                    triangles.push(FaceTriangle::new(Triangle(corners), Source { face, uv }));
                }
            }
        }
        Self {
            graph,
            facets,
            triangles: RTree::bulk_load(triangles),
        }
    }

    pub fn whole(graph: &'a Graph, part: Quality) -> Self {
        Self::new(graph, graph.faces.keys().copied(), part)
    }

    pub fn area(&self, face: FaceId) -> f64 {
        self.facets.mesh(self.graph, face).area()
    }

    fn spot(&self, face: FaceId, uv: DVec2) -> Spot {
        Spot {
            face,
            uv,
            point: self.graph[face].surface.point(uv),
            normal: self.graph[face].normal(uv),
        }
    }

    /// The point of a face's surface that is nearest to another, searched for around `near`.
    pub fn foot(&self, face: FaceId, near: DVec2, point: DVec3) -> Spot {
        self.spot(face, self.graph[face].surface.project(point, Some(near)))
    }

    /// Spread evenly by area, and the same on every run.
    pub fn samples(&self, face: FaceId, count: usize) -> Vec<Spot> {
        let mesh = self.facets.mesh(self.graph, face);
        let area_each = mesh.area() / count as f64;
        let mut area_passed = 0.0;
        let mut spots = Vec::new();
        for ([a, b, c], triangle) in mesh.corners().zip(&mesh.triangles) {
            area_passed += (b - a).cross(c - a).length() / 2.0;
            let [uv_a, uv_b, uv_c] = triangle.map(|i| mesh.uvs[i as usize]);
            // A sample falls in the triangle that holds the middle of its share of the area.
            while spots.len() < count && (spots.len() as f64 + 0.5) * area_each < area_passed {
                let at = place_in_triangle(spots.len());
                let uv = uv_a + (uv_b - uv_a) * at.x + (uv_c - uv_a) * at.y;
                spots.push(self.spot(face, uv));
            }
        }
        spots
    }

    /// Nearest first. `direction` is a unit vector.
    pub fn hits(&self, origin: DVec3, direction: DVec3, range: [f64; 2]) -> Vec<Hit> {
        let ray = Ray {
            origin,
            direction,
            range,
        };
        let mut hits: Vec<_> = self
            .triangles
            .locate_with_selection_function(&ray)
            .filter_map(|triangle| ray.hit(triangle))
            .collect();
        hits.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        hits
    }

    pub fn encloses(&self, point: DVec3) -> bool {
        self.hits_askew(point).first().is_some_and(|hit| hit.leaves)
    }

    /// How much more often a ray from the point leaves through these faces than it enters.
    pub fn winding(&self, point: DVec3) -> i32 {
        self.hits_askew(point)
            .iter()
            .map(|hit| if hit.leaves { 1 } else { -1 })
            .sum()
    }

    fn hits_askew(&self, point: DVec3) -> Vec<Hit> {
        self.hits(point, ASKEW.normalize(), [0.0, f64::MAX])
    }

    pub fn blocks(&self, ray: &Ray) -> bool {
        self.triangles
            .locate_with_selection_function(ray)
            .any(|triangle| ray.hit(triangle).is_some())
    }

    /// The nearest spot of each face whose mesh comes within `radius`.
    pub fn feet_near(&self, point: DVec3, radius: f64) -> impl Iterator<Item = Spot> {
        let mut seen = BTreeSet::new();
        let near = self
            .triangles
            .locate_within_distance(point.into(), radius * radius);
        near.filter(move |triangle| seen.insert(triangle.data.face))
            .map(move |triangle| self.foot(triangle.data.face, triangle.data.uv, point))
    }

    /// Infinite where there is nothing to measure to.
    pub fn distance(&self, point: DVec3) -> f64 {
        if !point.is_finite() {
            return f64::INFINITY;
        }
        let point = point.to_array();
        match self.triangles.nearest_neighbor(&point) {
            Some(triangle) => triangle.distance_2(&point).sqrt(),
            None => f64::INFINITY,
        }
    }

    pub fn faces_near(&self, point: DVec3, radius: f64) -> BTreeSet<FaceId> {
        self.triangles
            .locate_within_distance(point.into(), radius * radius)
            .map(|triangle| triangle.data.face)
            .collect()
    }

    /// A spot on each face whose exact surface passes within `gap` of a point, in or near its
    /// outline.
    pub fn touching(&self, point: DVec3, gap: f64) -> impl Iterator<Item = Spot> {
        let chord = self.facets.quality.chord();
        let near_mesh = self.feet_near(point, gap + STRAY_CHORDS * chord);
        // For twisted faces the outline decides instead of the mesh. That costs more, so it is put
        // off until the caller asks for more spots.
        let twisted =
            std::iter::once_with(move || self.faces_near(point, TWISTED_STRAY_CHORDS * chord))
                .flatten()
                .filter(|&face| self.graph[face].surface.is_free_form())
                .filter_map(move |face| self.foot_within_outline(face, point));
        near_mesh
            .chain(twisted)
            .filter(move |spot| spot.point.distance(point) <= gap)
    }

    fn foot_within_outline(&self, face: FaceId, point: DVec3) -> Option<Spot> {
        let surface = &self.graph[face].surface;
        let loops = self.graph.loops_of(face);
        let chart = self.facets.chart(self.graph, face, loops);
        let uv = chart.bring_near(surface, surface.project(point, None));
        chart.contains(uv).then(|| self.spot(face, uv))
    }
}

/// The place of a sample in its triangle, as shares of the two sides from the first corner.
fn place_in_triangle(sample: usize) -> DVec2 {
    let in_square = (EVEN_STEP * sample as f64 + SAMPLE_START).fract();
    // The far half of the square is turned onto the near half.
    let in_triangle = if in_square.element_sum() > 1.0 {
        1.0 - in_square
    } else {
        in_square
    };
    SAMPLE_INSET + SAMPLE_SCALE * in_triangle
}
