//! The faces that divided curves enclose in the XY plane.
//!
//! 1. Ends that lie close together become one vertex, and each edge becomes two half-edges.
//! 2. The half-edges that leave each vertex are sorted by bearing. Taking the sharpest left turn at
//!    every vertex then traces cycles that each have one face on their left.
//! 3. An edge whose halves are in the same cycle encloses nothing. Such edges are left out, and the
//!    cycles are traced again.
//! 4. An anticlockwise cycle is the outer loop of a face. A clockwise one goes round the outside of
//!    an *outline*, a connected set of edges, and is a hole in the smallest face around it.
//!
//! ```text
//!   +-------<-------+
//!   |    +-->--+    |      The outer face has two loops, and its depth is 0.
//!   v    ^     v    ^      The inner square is also a face of its own, at depth 1.
//!   |    +--<--+    |
//!   +------->-------+
//! ```

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};
use petgraph::unionfind::UnionFind;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::end::End;
use crate::index::clusters;
use crate::ring::Ring;
use crate::stroke::Stroke;

/// Bearings are taken within this share of each edge. It is below a half, so that the two ends of a
/// closed edge are told apart.
const BEARING_SHARE: f64 = 0.3;
/// This many bisections find where a curve leaves a circle, to 2e-8 of its range.
const BEARING_BISECTIONS: usize = 24;
/// Turns a bearing in radians into an integer to sort by, with nearly all its digits.
const BEARING_SCALE: f64 = 1e15;

/// An edge in one direction, named by the end from which it leaves.
pub(crate) type HalfEdge = End;

pub struct Regions {
    pub(crate) edges: Vec<Stroke>,
    /// For each end, the index of the end that stands for its vertex.
    vertices: Vec<usize>,
    pub faces: Vec<Region>,
}

pub struct Region {
    /// The outer one first. The face is on their left.
    pub loops: Vec<Boundary>,
    /// How many separate outlines lie around it. A hole in a plate has one.
    pub depth: usize,
}

pub struct Boundary {
    pub(crate) half_edges: Vec<HalfEdge>,
    pub ring: Ring,
    /// Negative for a hole.
    pub area: f64,
}

impl Region {
    pub fn area(&self) -> f64 {
        self.loops.iter().map(|boundary| boundary.area).sum()
    }

    fn outer(&self) -> &Boundary {
        &self.loops[0]
    }
}

impl Regions {
    /// The strokes must meet only at their ends, within `reach`.
    pub fn new(mut edges: Vec<Stroke>, reach: f64) -> Self {
        edges.retain(|edge| edge.length() > reach);
        let edges = without_twins(edges, reach);
        let ends: Vec<_> = edges.iter().flat_map(Stroke::ends).collect();
        let mut regions = Self {
            edges,
            vertices: clusters(&ends, reach, |_, _| true),
            faces: Vec::new(),
        };
        let cycles = regions.cycles(regions.enclosing_half_edges());
        let boundaries = cycles
            .into_iter()
            .map(|cycle| regions.boundary(cycle, reach))
            .collect();
        regions.faces = regions.nest(boundaries);
        regions
    }

    /// A loop as strokes that follow each other.
    pub fn strokes(&self, boundary: &Boundary) -> Vec<Stroke> {
        boundary
            .half_edges
            .iter()
            .map(|&half| self.stroke(half))
            .collect()
    }

    /// A point where more than two edges meet.
    pub fn fork(&self) -> Option<DVec2> {
        let mut vertices = self.vertices.clone();
        vertices.sort_unstable();
        let &[vertex, ..] = vertices
            .array_windows()
            .find(|[first, _, third]| first == third)?;
        Some(self.position(vertex).truncate())
    }

    /// Makes holes of the faces that lie within one outline, or three, and so on.
    pub fn cut_holes(&mut self) {
        self.faces.retain(|face| face.depth % 2 == 0);
    }

    /// The vertex at an end, which is where the half-edge of that name starts.
    pub(crate) fn vertex(&self, end: End) -> usize {
        self.vertices[end.index()]
    }

    pub(crate) fn position(&self, vertex: usize) -> DVec3 {
        let end = End::from_index(vertex);
        end.pick(self.edges[end.stroke()].ends())
    }

    fn stroke(&self, half: HalfEdge) -> Stroke {
        let edge = &self.edges[half.stroke()];
        if half.is_start() {
            edge.clone()
        } else {
            edge.reversed()
        }
    }

    /// The halves of the edges that have different cycles on their two sides.
    fn enclosing_half_edges(&self) -> Vec<HalfEdge> {
        let mut half_edges: Vec<_> = End::all(self.edges.len()).collect();
        let mut cycle_of = vec![0; half_edges.len()];
        for (id, cycle) in self.cycles(half_edges.clone()).into_iter().enumerate() {
            for half in cycle {
                cycle_of[half.index()] = id;
            }
        }
        half_edges.retain(|half| cycle_of[half.index()] != cycle_of[half.opposite().index()]);
        half_edges
    }

    /// Links half-edges into cycles that each have one face on their left.
    fn cycles(&self, mut half_edges: Vec<HalfEdge>) -> Vec<Vec<HalfEdge>> {
        let mut next = vec![None; self.vertices.len()];
        half_edges.sort_by_key(|&half| self.vertex(half));
        for star in half_edges.chunk_by_mut(|&a, &b| self.vertex(a) == self.vertex(b)) {
            self.sort_anticlockwise(star);
            // What arrives along one edge leaves along the next one clockwise.
            for (place, half) in star.iter().enumerate() {
                let clockwise = (place + star.len() - 1) % star.len();
                next[half.opposite().index()] = Some(star[clockwise]);
            }
        }

        let mut cycles = Vec::new();
        for mut half in End::all(self.edges.len()) {
            let mut cycle = Vec::new();
            // Taking each link as it is used ends the cycle, and keeps it from being traced again.
            while let Some(onward) = next[half.index()].take() {
                cycle.push(half);
                half = onward;
            }
            if !cycle.is_empty() {
                cycles.push(cycle);
            }
        }
        cycles
    }

    /// Sorts the half-edges that leave one vertex.
    fn sort_anticlockwise(&self, star: &mut [HalfEdge]) {
        if star.len() <= 2 {
            return;
        }
        // Tangent curves leave in one direction, so they are told apart on a circle about the
        // vertex.
        let reaches = star
            .iter()
            .map(|&half| self.lead(half, BEARING_SHARE).length());
        let radius = reaches.fold(f64::INFINITY, f64::min);
        star.sort_by_cached_key(|&half| (self.bearing(half, radius) * BEARING_SCALE) as i64);
    }

    /// The angle at which a half-edge passes through a circle about its start.
    fn bearing(&self, half: HalfEdge, radius: f64) -> f64 {
        let mut inside = 0.0_f64;
        let mut outside = BEARING_SHARE;
        // A line has the same bearing at any distance.
        if !self.edges[half.stroke()].is_line() {
            for _ in 0..BEARING_BISECTIONS {
                let middle = inside.midpoint(outside);
                if self.lead(half, middle).length() > radius {
                    outside = middle;
                } else {
                    inside = middle;
                }
            }
        }
        self.lead(half, outside).to_angle()
    }

    /// From a half-edge's start to the point at a share of it.
    fn lead(&self, half: HalfEdge, share: f64) -> DVec2 {
        let edge = &self.edges[half.stroke()];
        let lead = if half.is_start() {
            edge.at(share) - edge.at(0.0)
        } else {
            edge.at(1.0 - share) - edge.at(1.0)
        };
        lead.truncate()
    }

    fn boundary(&self, half_edges: Vec<HalfEdge>, sag: f64) -> Boundary {
        let mut points = Vec::new();
        let mut area_beside_chords = 0.0;
        for &half in &half_edges {
            let stroke = self.stroke(half);
            for &[from, to] in stroke.cuts(sag).array_windows() {
                let [a, middle, b] =
                    [from, from.midpoint(to), to].map(|t| stroke.curve.point(t).truncate());
                // The area between a chord and a parabola.
                area_beside_chords += 2.0 / 3.0 * (middle - a).perp_dot(b - a);
                points.push(a);
            }
        }
        let ring = Ring::new(points);
        Boundary {
            half_edges,
            area: ring.area() + area_beside_chords,
            ring,
        }
    }

    /// Makes faces of the anticlockwise loops, and gives each clockwise one to the face around it.
    fn nest(&self, boundaries: Vec<Boundary>) -> Vec<Region> {
        let outlines = Outlines::new(self, &boundaries);
        let mut faces = Vec::new();
        let mut holes = Vec::new();
        let mut boxes = Vec::new();
        for boundary in boundaries {
            if boundary.area > 0.0 {
                let [low, high] = boundary.ring.extent();
                let extent = Rectangle::from_corners(low.to_array(), high.to_array());
                boxes.push(GeomWithData::new(extent, faces.len()));
                faces.push(Region {
                    loops: vec![boundary],
                    depth: 0,
                });
            } else {
                holes.push(boundary);
            }
        }
        let boxes = RTree::bulk_load(boxes);

        // The largest holes come first, so an outline's depth is known before those within it.
        holes.sort_by(|a, b| a.area.total_cmp(&b.area));
        let mut depths = BTreeMap::new();
        for hole in holes {
            let point = hole.ring.points[0];
            let mut candidates: Vec<usize> = boxes
                .locate_all_at_point(&point.to_array())
                .map(|entry| entry.data)
                .collect();
            candidates.sort_by(|&a, &b| faces[a].outer().area.total_cmp(&faces[b].outer().area));
            let smallest_around = candidates.into_iter().find(|&face| {
                let outer = faces[face].outer();
                outer.area > -hole.area
                    && outlines.of(outer) != outlines.of(&hole)
                    && outer.ring.contains(point)
            });
            if let Some(face) = smallest_around {
                let depth_around = depths.get(&outlines.of(faces[face].outer())).unwrap_or(&0);
                depths.insert(outlines.of(&hole), depth_around + 1);
                faces[face].loops.push(hole);
            }
        }
        for face in &mut faces {
            face.depth = *depths.get(&outlines.of(face.outer())).unwrap_or(&0);
        }
        faces
    }
}

/// The connected sets of edges.
struct Outlines<'a> {
    regions: &'a Regions,
    vertices: UnionFind<usize>,
}

impl<'a> Outlines<'a> {
    fn new(regions: &'a Regions, boundaries: &[Boundary]) -> Self {
        let mut vertices = UnionFind::new(regions.vertices.len());
        for &half in boundaries.iter().flat_map(|boundary| &boundary.half_edges) {
            vertices.union(regions.vertex(half), regions.vertex(half.opposite()));
        }
        Self { regions, vertices }
    }

    /// A number that is the same for all loops of one outline.
    fn of(&self, boundary: &Boundary) -> usize {
        self.vertices
            .find(self.regions.vertex(boundary.half_edges[0]))
    }
}

/// Splitting leaves twins where curves of different kinds ran along each other.
fn without_twins(edges: Vec<Stroke>, reach: f64) -> Vec<Stroke> {
    let anchors: Vec<_> = edges.iter().map(Stroke::anchor).collect();
    let leaders = clusters(&anchors, reach, |a, b| edges[a].coincides(&edges[b], reach));
    let numbered = edges.into_iter().enumerate();
    numbered
        .filter_map(|(id, edge)| (leaders[id] == id).then_some(edge))
        .collect()
}
