//! A face laid out in its parameter space: boundary polygons, and grid points inside them.

use std::ops::Deref;

use glam::{DVec2, DVec3};

use super::{Polyline, Quality};
use crate::{Body, EdgeId, FaceId, LoopId, Surface, nearest_turn, spaced};

/// Grid points keep this share of a cell away from the boundary.
const CLEARANCE: f64 = 0.3;
/// Keeps damaged geometry from asking for endless work.
const MAX_GRID_POINTS: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub uv: DVec2,
    pub point: DVec3,
}

pub struct Chart {
    /// One closed polygon for each loop.
    pub rings: Vec<Vec<Node>>,
}

/// Grid lines in u and v. Measured in cells, curvature is about even, which suits a Delaunay mesh.
pub(super) struct Grid([Vec<f64>; 2]);

impl Chart {
    pub fn new<P: Deref<Target = Polyline>>(
        body: &Body,
        face: FaceId,
        loops: &[LoopId],
        polyline: impl Fn(EdgeId) -> P,
    ) -> Self {
        let surface = &body[face].surface;
        let ring = |&id: &LoopId| {
            let mut nodes = Vec::new();
            for coedge in &body[id].coedges {
                let line = polyline(coedge.edge);
                let last = line.points.len() - 1;
                nodes.extend((0..last).map(|step| {
                    let i = if coedge.forward { step } else { last - step };
                    Node {
                        uv: body.uv_on(coedge, surface, line.parameters[i]),
                        point: line.points[i],
                    }
                }));
            }
            nodes
        };
        Self {
            rings: loops.iter().map(ring).collect(),
        }
    }

    pub fn sides(&self) -> impl Iterator<Item = [Node; 2]> {
        self.rings
            .iter()
            .flat_map(|ring| (0..ring.len()).map(|i| [ring[i], ring[(i + 1) % ring.len()]]))
    }

    pub fn contains(&self, uv: DVec2) -> bool {
        self.sides()
            .filter_map(|[a, b]| crossing(a.uv, b.uv, uv.y))
            .filter(|&u| u > uv.x)
            .count()
            % 2
            == 1
    }

    /// The same point of a periodic surface, in the turn that the face lies in.
    pub fn bring_near(&self, surface: &Surface, uv: DVec2) -> DVec2 {
        let ([low, high], [u, v]) = (self.extent(), surface.domains());
        let middle = low.midpoint(high);
        DVec2::new(
            nearest_turn(uv.x, middle.x, u.period()),
            nearest_turn(uv.y, middle.y, v.period()),
        )
    }

    /// The lowest and highest parameters.
    pub fn extent(&self) -> [DVec2; 2] {
        let widen = |[low, high]: [DVec2; 2], node: &Node| [low.min(node.uv), high.max(node.uv)];
        self.rings
            .iter()
            .flatten()
            .fold([DVec2::INFINITY, DVec2::NEG_INFINITY], widen)
    }

    pub(super) fn grid(&self, surface: &Surface, quality: Quality) -> Option<Grid> {
        let [low, high] = self.extent();
        if surface.is_plane() || !low.cmplt(high).all() {
            return None;
        }
        let lines = |axis: usize| {
            let (range, across) = ([low[axis], high[axis]], [low[1 - axis], high[1 - axis]]);
            let probes = match surface {
                Surface::Cylinder { .. } | Surface::Cone { .. } | Surface::Extrusion { .. }
                    if axis == 1 =>
                {
                    return range.to_vec();
                }
                Surface::Spline(spline) => {
                    (2 * [spline.u.poles, spline.v.poles][axis]).clamp(16, 512)
                }
                _ => 32,
            };
            let uv = move |t, other| {
                if axis == 0 {
                    DVec2::new(t, other)
                } else {
                    DVec2::new(other, t)
                }
            };
            let curves: Vec<_> = spaced(across, 2)
                .map(|other| move |t| surface.point(uv(t, other)))
                .collect();
            quality.divide(range, probes, &curves)
        };
        Some(Grid([lines(0), lines(1)]))
    }

    /// The grid's crossings inside the face, clear of its boundary.
    pub(super) fn interior(&self, grid: &Grid) -> Vec<DVec2> {
        let [us, vs] = &grid.0;
        if us.len() <= 2 || vs.len() <= 2 || us.len() * vs.len() > MAX_GRID_POINTS {
            return Vec::new();
        }
        let sides: Vec<_> = self
            .sides()
            .map(|side| side.map(|node| grid.in_cells(node.uv)))
            .collect();
        let mut inside = Vec::new();
        for (row, &v) in vs.iter().enumerate().take(vs.len() - 1).skip(1) {
            let y = row as f64;
            let near =
                |[a, b]: &&[DVec2; 2]| a.y.min(b.y) < y + CLEARANCE && a.y.max(b.y) > y - CLEARANCE;
            let near: Vec<_> = sides.iter().filter(near).collect();
            for (column, &u) in us.iter().enumerate().take(us.len() - 1).skip(1) {
                let at = DVec2::new(column as f64, y);
                let crossings = near
                    .iter()
                    .filter_map(|[a, b]| crossing(*a, *b, y))
                    .filter(|&x| x > at.x);
                if crossings.count() % 2 == 1
                    && near
                        .iter()
                        .all(|[a, b]| distance_to_side(at, *a, *b) > CLEARANCE)
                {
                    inside.push(DVec2::new(u, v));
                }
            }
        }
        inside
    }
}

impl Grid {
    pub fn in_cells(&self, uv: DVec2) -> DVec2 {
        let along = |lines: &[f64], t: f64| {
            let cell = lines
                .partition_point(|&line| line <= t)
                .clamp(1, lines.len() - 1)
                - 1;
            cell as f64 + (t - lines[cell]) / (lines[cell + 1] - lines[cell])
        };
        DVec2::new(along(&self.0[0], uv.x), along(&self.0[1], uv.y))
    }
}

/// Where a side crosses the line of constant `y`.
fn crossing(a: DVec2, b: DVec2, y: f64) -> Option<f64> {
    ((a.y > y) != (b.y > y)).then(|| a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y))
}

fn distance_to_side(point: DVec2, a: DVec2, b: DVec2) -> f64 {
    let share =
        ((point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    point.distance(a.lerp(b, share))
}
