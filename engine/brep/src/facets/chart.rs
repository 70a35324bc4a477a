//! A face laid out in its parameter space: boundary polygons, and grid points inside them.

use std::ops::Deref;

use glam::{DVec2, DVec3};

use crate::body::{Body, EdgeId, FaceId, LoopId};
use crate::facets::divide::{Polyline, Quality};
use crate::math::spaced;
use crate::surface::Surface;

/// Grid points keep this share of a cell away from the boundary.
const CLEARANCE: f64 = 0.3;
/// Keeps damaged geometry from asking for endless work.
const MAX_GRID_POINTS: usize = 1 << 16;
/// A spline can turn at each pole, so its curvature is sampled this often for each.
const SAMPLES_PER_POLE: usize = 2;
/// The bounds of that number of samples. The upper one limits the cost of a large spline.
const MIN_SPLINE_SAMPLES: usize = 16;
const MAX_SPLINE_SAMPLES: usize = 512;
/// How often the curvature of any other surface is sampled in each direction.
const OTHER_SAMPLES: usize = 32;

/// A corner of a polygon, in parameter space and in space.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub uv: DVec2,
    pub point: DVec3,
}

pub struct Chart {
    /// One closed polygon for each loop.
    pub rings: Vec<Vec<Node>>,
}

/// Grid lines in u and v.
///
/// Measured in cells, curvature is about even, which suits a Delaunay mesh.
pub(super) struct Grid {
    us: Vec<f64>,
    vs: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    U,
    V,
}

impl Chart {
    pub fn new<P: Deref<Target = Polyline>>(
        body: &Body,
        face: FaceId,
        loops: &[LoopId],
        polyline: impl Fn(EdgeId) -> P,
    ) -> Self {
        let surface = &body[face].surface;
        let mut rings = Vec::with_capacity(loops.len());
        for &ring in loops {
            let mut nodes = Vec::new();
            for coedge in &body[ring].coedges {
                let line = polyline(coedge.edge);
                let last = line.points.len() - 1;
                // A coedge's last point is the first of the next, so it is left out.
                for step in 0..last {
                    let i = if coedge.forward { step } else { last - step };
                    nodes.push(Node {
                        uv: body.uv_on(coedge, surface, line.parameters[i]),
                        point: line.points[i],
                    });
                }
            }
            rings.push(nodes);
        }
        Self { rings }
    }

    pub fn sides(&self) -> impl Iterator<Item = [Node; 2]> {
        self.rings
            .iter()
            .flat_map(|ring| (0..ring.len()).map(|i| [ring[i], ring[(i + 1) % ring.len()]]))
    }

    /// Whether a ray from `uv` towards higher u crosses the boundary an odd number of times.
    pub fn contains(&self, uv: DVec2) -> bool {
        let crossings = self.sides().filter_map(|[a, b]| crossing(a.uv, b.uv, uv.y));
        crossings.filter(|&u| u > uv.x).count() % 2 == 1
    }

    /// The same point of a periodic surface, in the turn that the face lies in.
    pub fn bring_near(&self, surface: &Surface, uv: DVec2) -> DVec2 {
        let [low, high] = self.extent();
        surface.nearest_turn(uv, low.midpoint(high))
    }

    /// The lowest and highest parameters.
    pub fn extent(&self) -> [DVec2; 2] {
        let mut low = DVec2::INFINITY;
        let mut high = DVec2::NEG_INFINITY;
        for node in self.rings.iter().flatten() {
            low = low.min(node.uv);
            high = high.max(node.uv);
        }
        [low, high]
    }

    /// A plane needs no grid, and a chart without extent can have none.
    pub(super) fn grid(&self, surface: &Surface, quality: Quality) -> Option<Grid> {
        let [low, high] = self.extent();
        if surface.is_plane() || !low.cmplt(high).all() {
            return None;
        }
        let u_range = [low.x, high.x];
        let v_range = [low.y, high.y];
        Some(Grid {
            us: grid_lines(surface, Direction::U, u_range, v_range, quality),
            vs: grid_lines(surface, Direction::V, v_range, u_range, quality),
        })
    }

    /// The grid's crossings inside the face, clear of its boundary.
    pub(super) fn interior(&self, grid: &Grid) -> Vec<DVec2> {
        let Grid { us, vs } = grid;
        if us.len() <= 2 || vs.len() <= 2 || us.len() * vs.len() > MAX_GRID_POINTS {
            return Vec::new();
        }
        let sides: Vec<_> = self
            .sides()
            .map(|side| side.map(|node| grid.in_cells(node.uv)))
            .collect();
        let mut inside = Vec::new();
        // The first and last lines run along the edge of the extent, so nothing on them is inside.
        for (row, &v) in vs[..vs.len() - 1].iter().enumerate().skip(1) {
            let y = row as f64;
            let mut near_row = Vec::new();
            for &[a, b] in &sides {
                if a.y.min(b.y) < y + CLEARANCE && a.y.max(b.y) > y - CLEARANCE {
                    near_row.push([a, b]);
                }
            }
            for (column, &u) in us[..us.len() - 1].iter().enumerate().skip(1) {
                if is_well_inside(DVec2::new(column as f64, y), &near_row) {
                    inside.push(DVec2::new(u, v));
                }
            }
        }
        inside
    }
}

impl Grid {
    /// Parameters in units of cells, so that the grid's crossings have whole coordinates.
    pub fn in_cells(&self, uv: DVec2) -> DVec2 {
        DVec2::new(
            cell_coordinate(&self.us, uv.x),
            cell_coordinate(&self.vs, uv.y),
        )
    }
}

fn cell_coordinate(lines: &[f64], t: f64) -> f64 {
    let lines_passed = lines.partition_point(|&line| line <= t);
    let cell = lines_passed.clamp(1, lines.len() - 1) - 1;
    cell as f64 + (t - lines[cell]) / (lines[cell + 1] - lines[cell])
}

/// Divides `range` of one parameter. `across` is the range of the other.
fn grid_lines(
    surface: &Surface,
    direction: Direction,
    range: [f64; 2],
    across: [f64; 2],
    quality: Quality,
) -> Vec<f64> {
    let samples = match surface {
        // These surfaces are straight along v.
        Surface::Cylinder { .. } | Surface::Cone { .. } | Surface::Extrusion { .. }
            if direction == Direction::V =>
        {
            return range.to_vec();
        }
        Surface::Spline(spline) => {
            let poles = match direction {
                Direction::U => spline.u.poles,
                Direction::V => spline.v.poles,
            };
            (SAMPLES_PER_POLE * poles).clamp(MIN_SPLINE_SAMPLES, MAX_SPLINE_SAMPLES)
        }
        _ => OTHER_SAMPLES,
    };
    // The curves along both borders and along the middle stand for the whole surface.
    let mut curves = Vec::new();
    for other in spaced(across, 2) {
        curves.push(move |t| match direction {
            Direction::U => surface.point(DVec2::new(t, other)),
            Direction::V => surface.point(DVec2::new(other, t)),
        });
    }
    quality.divide(range, samples, &curves)
}

/// Whether a point lies inside the boundary and keeps its clearance from it. `sides` must hold all
/// that come near the point's row.
fn is_well_inside(point: DVec2, sides: &[[DVec2; 2]]) -> bool {
    let crossings = sides.iter().filter_map(|&[a, b]| crossing(a, b, point.y));
    let is_inside = crossings.filter(|&x| x > point.x).count() % 2 == 1;
    is_inside
        && sides
            .iter()
            .all(|&[a, b]| distance_to_side(point, a, b) > CLEARANCE)
}

/// Where a side crosses the line of constant `y`.
fn crossing(a: DVec2, b: DVec2, y: f64) -> Option<f64> {
    ((a.y > y) != (b.y > y)).then(|| a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y))
}

fn distance_to_side(point: DVec2, a: DVec2, b: DVec2) -> f64 {
    let length_squared = a.distance_squared(b).max(f64::MIN_POSITIVE);
    let share = (point - a).dot(b - a) / length_squared;
    point.distance(a.lerp(b, share.clamp(0.0, 1.0)))
}
