//! A solid with flat faces, and how it enters a body.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DMat3, DVec2, DVec3};

use super::Triangle;
use super::voxels::across;
use brepress_brep::facets::{Facets, Quality};
use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{
    Body, Coedge, Colour, Curve, Edge, Face, FaceId, Frame, Graph, Loop, Shell, Surface, Vertex,
};

/// Envelopes are most of what is sent first. Numbers on these grids compress, since their last bytes are
/// zero and rounding noise no longer tells equal ones apart. Both stay well inside the kernel's tolerance,
/// on parts of up to 50 m.
const LENGTH_GRID: f64 = 1.0 / (1_u64 << 28) as f64;
const DIRECTION_GRID: f64 = 1.0 / (1_u64 << 40) as f64;

fn snapped(vector: DVec3, grid: f64) -> DVec3 {
    // Adding zero turns -0 into 0.
    (vector / grid).round() * grid + 0.0
}

#[derive(Clone, Default)]
pub struct Polyhedron {
    pub points: Vec<DVec3>,
    /// Each face is its outer ring, anticlockwise from outside, and then its holes.
    pub faces: Vec<Vec<Vec<usize>>>,
}

impl Polyhedron {
    /// Adds the corners of a ring that lies across an axis, and returns their indices.
    pub(super) fn add_ring(
        &mut self,
        ring: impl Iterator<Item = DVec2>,
        axis: usize,
        height: f64,
    ) -> Vec<usize> {
        let (first, [u, v]) = (self.points.len(), across(axis));
        self.points.extend(
            ring.map(|at| {
                DVec3::AXES[u] * at.x + DVec3::AXES[v] * at.y + DVec3::AXES[axis] * height
            }),
        );
        (first..self.points.len()).collect()
    }

    pub(super) fn join_rings(&mut self, below: &[usize], above: &[usize]) {
        let next = |i: usize| (i + 1) % below.len();
        self.faces.extend(
            (0..below.len())
                .map(|i| vec![vec![below[i], below[next(i)], above[next(i)], above[i]]]),
        );
    }

    pub(super) fn turned_by(mut self, turn: DMat3) -> Self {
        self.points
            .iter_mut()
            .for_each(|point| *point = turn * *point);
        self
    }

    pub(super) fn facets(&self) -> i64 {
        self.faces
            .iter()
            .map(|rings| rings.iter().map(|ring| ring.len() as i64 + 2).sum::<i64>() - 4)
            .sum()
    }

    /// Triangles that may overlap, but whose signed sum is the ring.
    fn fan<'a>(&'a self, ring: &'a [usize]) -> impl Iterator<Item = Triangle> + 'a {
        ring[1..]
            .windows(2)
            .map(|pair| [ring[0], pair[0], pair[1]].map(|i| self.points[i]))
    }

    fn fans_from(&self, apex: DVec3) -> impl Iterator<Item = Triangle> {
        self.faces
            .iter()
            .flatten()
            .flat_map(|ring| self.fan(ring))
            .map(move |fan| fan.map(|point| point - apex))
    }

    pub(super) fn volume(&self) -> f64 {
        self.fans_from(self.points[0])
            .map(|[a, b, c]| a.dot(b.cross(c)) / 6.0)
            .sum()
    }

    /// By the solid angle that the faces fill, seen from the point.
    pub(super) fn contains(&self, point: DVec3) -> bool {
        let angle = |corners: Triangle| {
            let [a, b, c] = corners.map(DVec3::normalize_or_zero);
            2.0 * a
                .dot(b.cross(c))
                .atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
        };
        self.fans_from(point).map(angle).sum::<f64>() > TAU
    }

    pub(super) fn triangles(&self) -> Vec<Triangle> {
        let mut graph = Graph::new(Body::default());
        let faces = self.add_to(&mut graph, 0, None);
        let facets = Facets::new(Quality::for_body(&graph));
        faces
            .into_iter()
            .flat_map(|face| facets.mesh(&graph, face).corners().collect::<Vec<_>>())
            .collect()
    }

    pub fn add_to(&self, graph: &mut Graph, solid: u32, colour: Option<Colour>) -> Vec<FaceId> {
        let shell = Some(graph.add_shell(Shell { solid: Some(solid) }));
        let (mut vertices, mut edges, mut faces) = (HashMap::new(), HashMap::new(), Vec::new());
        for rings in &self.faces {
            let surface = Arc::new(Surface::Plane(self.frame(&rings[0])));
            let face = Face {
                surface,
                reversed: false,
                tolerance: RESOLUTION,
                shell,
                colour,
                sources: Vec::new(),
            };
            let face = graph.add_face(face);
            for (index, ring) in rings.iter().enumerate() {
                let coedge = |(&from, &to): (&usize, &usize)| {
                    let ends = [from.min(to), from.max(to)];
                    let edge = *edges.entry(ends).or_insert_with(|| {
                        let [origin, goal] = ends.map(|i| self.points[i]);
                        let [start, end] = ends.map(|i| {
                            let vertex = Vertex {
                                point: snapped(self.points[i], LENGTH_GRID),
                                tolerance: RESOLUTION,
                            };
                            *vertices
                                .entry(i)
                                .or_insert_with(|| graph.add_vertex(vertex))
                        });
                        let curve = Curve::Line {
                            origin: snapped(origin, LENGTH_GRID),
                            direction: self.direction(ends),
                        };
                        let range = [
                            0.0,
                            (origin.distance(goal) / LENGTH_GRID).round() * LENGTH_GRID,
                        ];
                        graph.add_edge(Edge {
                            curve: Some(curve.into()),
                            range,
                            start,
                            end,
                            tolerance: RESOLUTION,
                        })
                    });
                    Coedge {
                        edge,
                        forward: from < to,
                        pcurve: None,
                    }
                };
                let coedges = ring
                    .iter()
                    .zip(ring.iter().cycle().skip(1))
                    .map(coedge)
                    .collect();
                graph.add_loop(Loop {
                    face,
                    outer: index == 0,
                    coedges,
                });
            }
            faces.push(face);
        }
        faces
    }

    fn direction(&self, [from, to]: [usize; 2]) -> DVec3 {
        snapped(
            (self.points[to] - self.points[from]).normalize_or(DVec3::X),
            DIRECTION_GRID,
        )
    }

    /// Its origin and its x repeat the numbers of an edge, so they take next to no room in a file.
    fn frame(&self, ring: &[usize]) -> Frame {
        let z = self
            .fan(ring)
            .map(|[a, b, c]| (b - a).cross(c - a))
            .sum::<DVec3>()
            .normalize_or(DVec3::Z);
        let ends = [ring[0].min(ring[1]), ring[0].max(ring[1])];
        let along = (self.points[ends[1]] - self.points[ends[0]]).normalize_or_zero();
        let x = along
            .reject_from_normalized(z)
            .try_normalize()
            .unwrap_or(z.any_orthonormal_vector());
        let [x, y, z] = [x, z.cross(x), z].map(|axis| snapped(axis, DIRECTION_GRID));
        Frame {
            origin: snapped(self.points[ends[0]], LENGTH_GRID),
            x,
            y,
            z,
        }
    }
}
