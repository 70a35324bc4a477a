//! Some faces as a fine mesh, for rays, samples and the question of what lies on them.

use std::collections::BTreeSet;

use glam::{DVec2, DVec3};
use rstar::primitives::GeomWithData;
use rstar::{AABB, PointDistance, RTree, SelectionFunction};

use super::nearest::Triangle;
use super::{Facets, Quality};
use crate::{EVEN_STEP, FaceId, Graph};

/// Chords must stay clear of each other across a wall that is a thousandth of its part.
const FINER: f64 = 8.0;

type Tile = GeomWithData<Triangle, (FaceId, DVec2)>;

pub struct Skin<'a> {
    pub graph: &'a Graph,
    pub facets: Facets,
    tiles: RTree<Tile>,
}

/// A point on a face's exact surface, with the outward normal there.
#[derive(Clone, Copy)]
pub struct Spot {
    pub face: FaceId,
    pub uv: DVec2,
    pub point: DVec3,
    pub normal: DVec3,
}

/// Where a ray passes through the mesh.
#[derive(Clone, Copy)]
pub struct Hit {
    pub distance: f64,
    /// Whether it passes from the inside out.
    pub leaves: bool,
    pub face: FaceId,
    /// Parameters close by.
    pub uv: DVec2,
}

pub struct Ray {
    pub origin: DVec3,
    pub direction: DVec3,
    pub range: [f64; 2],
}

impl SelectionFunction<Tile> for &Ray {
    fn should_unpack_parent(&self, bounds: &AABB<[f64; 3]>) -> bool {
        self.crosses(bounds)
    }
}

impl Ray {
    pub fn crosses(&self, bounds: &AABB<[f64; 3]>) -> bool {
        let [a, b] = [(bounds.lower(), -1e-9), (bounds.upper(), 1e-9)]
            .map(|(corner, margin)| (DVec3::from(corner) + margin - self.origin) / self.direction);
        a.min(b).max_element().max(self.range[0]) <= a.max(b).min_element().min(self.range[1])
    }

    fn hit(&self, tile: &Tile) -> Option<Hit> {
        let [a, b, c] = tile.geom().0.map(|corner| corner - self.origin);
        let sides = [a.cross(b), b.cross(c), c.cross(a)].map(|side| side.dot(self.direction));
        let facing: f64 = sides.iter().sum();
        let distance = a.dot(b.cross(c)) / facing;
        let within = sides.iter().all(|side| side / facing > -1e-9)
            && (self.range[0]..=self.range[1]).contains(&distance);
        within.then_some(Hit {
            distance,
            leaves: facing > 0.0,
            face: tile.data.0,
            uv: tile.data.1,
        })
    }
}

impl<'a> Skin<'a> {
    pub fn new(graph: &'a Graph, faces: impl IntoIterator<Item = FaceId>, part: Quality) -> Self {
        let (facets, mut tiles) = (
            Facets::new(Quality {
                diagonal: part.diagonal / FINER,
            }),
            Vec::new(),
        );
        for face in faces {
            let mesh = facets.mesh(graph, face);
            let tile = |(corners, [first, ..]): ([DVec3; 3], &[u32; 3])| {
                Tile::new(Triangle(corners), (face, mesh.uvs[*first as usize]))
            };
            let finite = mesh
                .corners()
                .zip(&mesh.triangles)
                .filter(|(corners, _)| corners.iter().all(|c| c.is_finite()));
            tiles.extend(finite.map(tile));
        }
        Self {
            graph,
            facets,
            tiles: RTree::bulk_load(tiles),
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
        let (share, mut passed, mut spots) = (mesh.area() / count as f64, 0.0, Vec::new());
        for ([a, b, c], triangle) in mesh.corners().zip(&mesh.triangles) {
            passed += (b - a).cross(c - a).length() / 2.0;
            let [a, b, c] = triangle.map(|i| mesh.uvs[i as usize]);
            while spots.len() < count && (spots.len() as f64 + 0.5) * share < passed {
                let at = (EVEN_STEP * spots.len() as f64 + 0.3).fract();
                let at = 0.02 + 0.94 * if at.element_sum() > 1.0 { 1.0 - at } else { at };
                spots.push(self.spot(face, a + (b - a) * at.x + (c - a) * at.y));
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
            .tiles
            .locate_with_selection_function(&ray)
            .filter_map(|tile| ray.hit(tile))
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

    /// In a direction that no designer uses.
    fn hits_askew(&self, point: DVec3) -> Vec<Hit> {
        self.hits(
            point,
            DVec3::new(0.41, 0.57, 0.71).normalize(),
            [0.0, f64::MAX],
        )
    }

    pub fn blocks(&self, ray: &Ray) -> bool {
        self.tiles
            .locate_with_selection_function(ray)
            .any(|tile| ray.hit(tile).is_some())
    }

    /// The nearest spot of each face whose mesh comes within `radius`.
    pub fn feet_near(&self, point: DVec3, radius: f64) -> impl Iterator<Item = Spot> {
        let mut seen = BTreeSet::new();
        let near = self
            .tiles
            .locate_within_distance(point.into(), radius * radius);
        near.filter(move |tile| seen.insert(tile.data.0))
            .map(move |tile| self.foot(tile.data.0, tile.data.1, point))
    }

    /// Infinite where there is nothing to measure to.
    pub fn distance(&self, point: DVec3) -> f64 {
        let nearest = point
            .is_finite()
            .then(|| self.tiles.nearest_neighbor(&point.into()))
            .flatten();
        nearest.map_or(f64::INFINITY, |tile| tile.distance_2(&point.into()).sqrt())
    }

    pub fn faces_near(&self, point: DVec3, radius: f64) -> BTreeSet<FaceId> {
        self.tiles
            .locate_within_distance(point.into(), radius * radius)
            .map(|tile| tile.data.0)
            .collect()
    }

    /// A spot on each face whose exact surface passes within `gap` of a point, near or in its outline.
    pub fn touching(&self, point: DVec3, gap: f64) -> impl Iterator<Item = Spot> {
        let chord = self.facets.quality.chord();
        // The mesh of a twisted face strays much farther than its chords do, so there the outline decides.
        let twisted = std::iter::once_with(move || self.faces_near(point, 80.0 * chord)).flatten();
        let twisted = twisted
            .filter(|&face| self.graph[face].surface.is_free_form())
            .filter_map(move |face| {
                let (surface, chart) = (
                    &self.graph[face].surface,
                    self.facets
                        .chart(self.graph, face, self.graph.loops_of(face)),
                );
                let uv = chart.bring_near(surface, surface.project(point, None));
                chart.contains(uv).then(|| self.spot(face, uv))
            });
        self.feet_near(point, gap + 3.0 * chord)
            .chain(twisted)
            .filter(move |spot| spot.point.distance(point) <= gap)
    }
}
