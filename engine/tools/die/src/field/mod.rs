//! The Laplace field between outlet and billet, by linear finite elements.
//!
//! It is 0 at the outlet and 1 at the billet. Deep in a slot it falls by a factor of 23 for each width,
//! and only numbers near 0 have the digits for that.

use std::collections::HashMap;

use faer::prelude::Solve;
use faer::sparse::{SparseColMat, Triplet};
use glam::{DAffine3, DVec2};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::contour::Contour;
use brepress_mesh::flat_triangles;
use brepress_planar::{Regions, Ring, Stroke, faces};

/// Elements across the narrowest gap, along the outlet, and at its corners, at a fineness of 1.
const ACROSS_GAP: f64 = 6.0;
const ALONG_OUTLET: f64 = 400.0;
const AT_CORNERS: f64 = 3000.0;
/// Elements across the billet.
const ACROSS_BILLET: f64 = 50.0;
const GROWTH: f64 = 0.15;
/// A boundary side turns no further than this, in radians.
const TURN: f64 = 0.15;

pub(super) struct Field {
    pub points: Vec<DVec2>,
    pub triangles: Vec<[usize; 3]>,
    pub values: Vec<f64>,
    /// Across the side opposite each corner.
    neighbours: Vec<[Option<usize>; 3]>,
    /// The way up at each node. Between nodes it changes smoothly, which the elements' own gradients do not.
    directions: Vec<DVec2>,
    /// The sides on the outlet, each with its triangle.
    shore: RTree<GeomWithData<Line<[f64; 2]>, usize>>,
}

/// A point, and a triangle that holds it or is the nearest to do so.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub point: DVec2,
    pub value: f64,
    triangle: usize,
}

impl Field {
    /// `fineness` divides all element sizes.
    pub fn new(outlet: &Contour, billet: &Contour, fineness: f64) -> Result<Self, String> {
        let size = billet.ring.size() / ACROSS_BILLET / fineness;
        let along = (outlet.ring.length() / ALONG_OUTLET / fineness).min(size);
        let least = along * ALONG_OUTLET / AT_CORNERS;
        let rims = [(outlet, along, 1.0), (billet, size, -1.0)].map(|(contour, longest, side)| {
            divided(
                contour,
                side,
                [least, longest],
                &[&outlet.ring, &billet.ring],
                fineness,
            )
        });
        let sides = rims.iter().flat_map(|rim| rim.points.array_windows());
        let mut regions = Regions::new(
            sides
                .map(|[a, b]| Stroke::line(a.extend(0.0), b.extend(0.0)))
                .collect(),
            1e-3 * least,
        );
        regions.cut_holes();
        let (points, triangles) = flat_triangles(
            &faces(&regions, &DAffine3::IDENTITY),
            [least / 2.0, size],
            GROWTH / fineness.max(0.25),
        )
        .filter(|_| matches!(&regions.faces[..], [face] if face.loops.len() == 2))
        .ok_or("the gaps of this profile are too narrow to mesh")?;

        let opposite = |(id, &[a, b, c]): (usize, &[usize; 3])| {
            [[b, c], [c, a], [a, b]].map(|side| (side, id))
        };
        let owners: HashMap<_, _> = triangles.iter().enumerate().flat_map(opposite).collect();
        let across = |each| opposite(each).map(|([from, to], _)| owners.get(&[to, from]).copied());
        let neighbours = triangles.iter().enumerate().map(across).collect();
        let (mut fixed, mut normals, mut shore) = (
            vec![None; points.len()],
            vec![DVec2::ZERO; points.len()],
            Vec::new(),
        );
        for ([from, to], id) in triangles
            .iter()
            .enumerate()
            .flat_map(opposite)
            .filter(|([a, b], _)| !owners.contains_key(&[*b, *a]))
        {
            let [inner, outer] = rims
                .each_ref()
                .map(|rim| rim.nearest(points[from].midpoint(points[to])).1);
            let inward = (points[to] - points[from]).perp().normalize_or_zero();
            for node in [from, to] {
                fixed[node] = Some(if inner < outer { 0.0 } else { 1.0 });
                normals[node] += if inner < outer { inward } else { -inward };
            }
            shore.extend(
                (inner < outer).then(|| {
                    GeomWithData::new(Line::new(points[from].into(), points[to].into()), id)
                }),
            );
        }
        let mut field = Self {
            points,
            triangles,
            values: Vec::new(),
            neighbours,
            directions: normals,
            shore: RTree::bulk_load(shore),
        };
        field.values = field
            .solved(&fixed)
            .ok_or("the field's equations have no solution")?;
        for triangle in &field.triangles {
            let slopes = field.slopes(triangle);
            let gradient: DVec2 = (0..3)
                .map(|corner| slopes[corner] * field.values[triangle[corner]])
                .sum();
            triangle
                .iter()
                .filter(|&&node| fixed[node].is_none())
                .for_each(|&node| field.directions[node] += gradient);
        }
        field
            .directions
            .iter_mut()
            .for_each(|way| *way = (*way / way.abs().max_element()).normalize_or_zero());
        Ok(field)
    }

    /// The gradient of each corner's share.
    fn slopes(&self, triangle: &[usize; 3]) -> [DVec2; 3] {
        let [a, b, c] = triangle.map(|node| self.points[node]);
        [c - b, a - c, b - a].map(|side| side.perp() / (b - a).perp_dot(c - a))
    }

    fn solved(&self, fixed: &[Option<f64>]) -> Option<Vec<f64>> {
        let given = fixed
            .iter()
            .enumerate()
            .filter(|(_, value)| value.is_some());
        let mut entries: Vec<_> = given
            .map(|(node, _)| Triplet::new(node, node, 1.0))
            .collect();
        let mut loads = faer::Col::from_fn(fixed.len(), |node| fixed[node].unwrap_or(0.0));
        for triangle in &self.triangles {
            let slopes = self.slopes(triangle);
            let area = 0.5 / slopes[0].perp_dot(slopes[1]);
            for (i, j) in (0..9)
                .map(|entry| (entry / 3, entry % 3))
                .filter(|&(i, _)| fixed[triangle[i]].is_none())
            {
                let (row, column, stiffness) =
                    (triangle[i], triangle[j], area * slopes[i].dot(slopes[j]));
                match fixed[column] {
                    Some(value) => loads[row] -= stiffness * value,
                    None => entries
                        .extend((column <= row).then(|| Triplet::new(row, column, stiffness))),
                }
            }
        }
        let matrix =
            SparseColMat::<usize, f64>::try_new_from_triplets(fixed.len(), fixed.len(), &entries)
                .ok()?;
        matrix
            .sp_cholesky(faer::Side::Lower)
            .ok()?
            .solve_in_place(&mut loads);
        Some(loads.iter().copied().collect())
    }

    /// At a point of the outlet.
    pub fn start(&self, point: DVec2) -> Probe {
        Probe {
            point,
            value: 0.0,
            triangle: self
                .shore
                .nearest_neighbor(&point.into())
                .map_or(0, |side| side.data),
        }
    }

    /// Walks from another probe to a point near it. Also returns the way up there.
    fn probe(&self, point: DVec2, near: &Probe) -> (Probe, DVec2) {
        const LONGEST_WALK: usize = 200;
        let (mut triangle, mut shares) = (near.triangle, [0.0; 3]);
        for step in 0..LONGEST_WALK {
            let nodes = &self.triangles[triangle];
            let slopes = self.slopes(nodes);
            shares = [0, 1, 2]
                .map(|corner| slopes[corner].dot(point - self.points[nodes[(corner + 1) % 3]]));
            let exits = (0..3).filter(|&corner| {
                shares[corner] < -1e-12 && self.neighbours[triangle][corner].is_some()
            });
            let exit = exits
                .min_by(|&a, &b| shares[a].total_cmp(&shares[b]))
                .filter(|_| step + 1 < LONGEST_WALK);
            let Some(next) = exit.and_then(|corner| self.neighbours[triangle][corner]) else {
                break;
            };
            triangle = next;
        }
        let corners = self.triangles[triangle].into_iter().zip(shares);
        let value = corners
            .clone()
            .map(|(node, share)| self.values[node] * share)
            .sum();
        let way: DVec2 = corners
            .map(|(node, share)| self.directions[node] * share.max(0.0))
            .sum();
        (
            Probe {
                point,
                value,
                triangle,
            },
            way.normalize_or_zero(),
        )
    }

    /// Follows a streamline up to a value, and tells `passing` of each step. It ends just on that value.
    pub fn climb(&self, mut at: Probe, value: f64, mut passing: impl FnMut(&Probe)) -> Probe {
        /// Of a triangle's height.
        const STEP: f64 = 0.5;
        const MAX_STEPS: usize = 20_000;
        let mut way = self.probe(at.point, &at).1;
        for _ in (0..MAX_STEPS).take_while(|_| value > 0.0) {
            if at.value >= value {
                break;
            }
            let steepest = self
                .slopes(&self.triangles[at.triangle])
                .map(DVec2::length)
                .into_iter()
                .fold(0.0, f64::max);
            let halfway = self.probe(at.point + way * (0.5 * STEP / steepest), &at).1;
            let mut next;
            (next, way) = self.probe(at.point + halfway * (STEP / steepest), &at);
            if next.value > value {
                next.point = at
                    .point
                    .lerp(next.point, (value - at.value) / (next.value - at.value));
                next.value = value;
            }
            at = next;
            passing(&at);
        }
        at
    }

    /// The anticlockwise line of one value between 0 and 1. Where elements leave islands, it is the longest.
    pub fn isotherm(&self, value: f64) -> Ring {
        let is_low = |node: usize| self.values[node] < value;
        // The line leaves a triangle by the side that falls, as the triangle's corners go round.
        let exit = |triangle: usize| {
            let nodes = self.triangles[triangle];
            (0..3)
                .find(|corner| !is_low(nodes[(corner + 1) % 3]) && is_low(nodes[(corner + 2) % 3]))
        };
        let (mut seen, mut longest) = (vec![false; self.triangles.len()], Vec::new());
        for first in 0..self.triangles.len() {
            let (mut line, mut next) = (Vec::new(), Some(first));
            while let Some((triangle, corner)) = next
                .filter(|&id| !seen[id])
                .and_then(|id| Some((id, exit(id)?)))
            {
                let [high, low] = [1, 2].map(|step| self.triangles[triangle][(corner + step) % 3]);
                let share = (value - self.values[low]) / (self.values[high] - self.values[low]);
                line.push(self.points[low].lerp(self.points[high], share));
                (seen[triangle], next) = (true, self.neighbours[triangle][corner]);
            }
            longest = if line.len() > longest.len() {
                line
            } else {
                longest
            };
        }
        if Ring::new(longest.iter().copied()).area() < 0.0 {
            longest.reverse();
        }
        Ring::new(longest)
    }
}

/// A contour as a polygon whose sides are short at corners, in bends and across narrow gaps.
/// The field lies on its right for a `side` of 1.
fn divided(
    contour: &Contour,
    side: f64,
    [least, longest]: [f64; 2],
    walls: &[&Ring],
    fineness: f64,
) -> Ring {
    let (ring, mut corners) = (&contour.ring, contour.corners());
    corners.sort_by(f64::total_cmp);
    let is_smooth = corners.is_empty();
    corners.push(corners.first().map_or(0.0, |first| first + ring.length()));
    corners.extend(is_smooth.then(|| ring.length()));
    let is_fine = |[from, to]: [f64; 2]| {
        let [a, middle, b] = [from, from.midpoint(to), to].map(|place| ring.at(place));
        let outward = -(b - a).perp().normalize_or_zero() * side;
        let reach = (to - from) * ACROSS_GAP * fineness;
        let ray = [
            middle + outward * 0.05 * (to - from),
            middle + outward * reach,
        ];
        let bends = (middle - a).angle_to(b - middle).abs() * 2.0 > TURN / fineness
            || a.distance(b) < 0.99 * (to - from);
        let at_corner = !is_smooth && [from, to].iter().any(|end| corners.contains(end));
        to - from <= longest
            && !bends
            && !at_corner
            && walls
                .iter()
                .all(|wall| wall.crossing(&Ring::new(ray)).is_none())
    };
    let (mut pending, mut points): (Vec<[f64; 2]>, _) =
        (corners.array_windows().rev().copied().collect(), Vec::new());
    while let Some([from, to]) = pending.pop() {
        if to - from < 2.0 * least || is_fine([from, to]) {
            points.push(ring.at(from));
        } else {
            pending.extend([[from.midpoint(to), to], [from, from.midpoint(to)]]);
        }
    }
    Ring::new(points)
}
