//! Smoothing and flips, with splits and collapses where the mapping has stretched the mesh.
//!
//! Shapes are judged on the surface itself. The plane only keeps the triangles from folding over.

use std::f64::consts::FRAC_PI_3;

use glam::{DMat2, DVec2, DVec3};
use smallvec::SmallVec;

use super::canvas::{Canvas, Node};
use super::net::Net;

/// Below this quality a triangle's cost rises in a line, so that folded ones can be compared.
const POOR: f64 = 0.01;
/// Sides are split above the first of these lengths, in elements, and collapsed below the second,
/// unless that makes one longer than the third.
const LONG: f64 = 1.45;
const SHORT: f64 = 0.62;
const LONGEST_MADE: f64 = 1.7;
/// Collapses and flips for valence may raise the cost by these factors, which smoothing wins back.
const COLLAPSE_COST: f64 = 1.2;
const VALENCE_COST: f64 = 2.0;
/// Rounds end once there is at most one split for so many nodes. Each can double the density.
const SETTLED: usize = 100;
const MOST_ROUNDS: usize = 12;
/// Steps overshoot, which settles in fewer passes. The second is for where that does not help.
const STEPS: [f64; 2] = [1.5, 0.5];

pub(super) struct Improver<'a, 'b> {
    pub canvas: &'a mut Canvas<'b>,
    pub net: &'a mut Net,
    /// How many nodes belong to the boundary, and stay where they are.
    pub fixed: usize,
}

/// The inverse of a triangle's quality, as seen along the surface's normal: 1 if it is equilateral.
fn cost([a, b, c]: [&Node; 3]) -> f64 {
    let (u, v) = (b.at - a.at, c.at - a.at);
    if u.perp_dot(v) <= 1e-9 * (u.length_squared() + v.length_squared()) {
        return 1e9;
    }
    let (u, v) = (b.point - a.point, c.point - a.point);
    let area = u
        .cross(v)
        .dot((a.normal + b.normal + c.normal).normalize_or_zero());
    let quality =
        12_f64.sqrt() * area / (u.length_squared() + v.length_squared() + u.distance_squared(v));
    if quality > POOR {
        1.0 / quality
    } else {
        (2.0 - quality.max(-1.0) / POOR) / POOR
    }
}

impl Improver<'_, '_> {
    pub fn run(&mut self) {
        self.polish();
        for round in 1..=MOST_ROUNDS {
            let splits = self.split();
            self.collapse();
            self.polish();
            self.flip(Some(&self.ideal_valences()));
            self.smooth();
            self.grade();
            if round > 1 && splits * SETTLED <= self.canvas.nodes.len() {
                break;
            }
        }
        (0..2).for_each(|_| self.polish());
    }

    fn polish(&mut self) {
        self.flip(None);
        self.smooth();
    }

    fn node(&self, id: u32) -> &Node {
        &self.canvas.nodes[id as usize]
    }

    fn cost(&self, triangles: &[[u32; 3]]) -> f64 {
        triangles
            .iter()
            .map(|triangle| cost(triangle.map(|id| self.node(id))))
            .sum()
    }

    /// A side's length, in elements.
    fn span(a: &Node, b: &Node) -> f64 {
        a.point.distance(b.point) / a.size.midpoint(b.size)
    }

    fn ideal_valences(&self) -> Vec<f64> {
        let mut ideal = vec![6.0; self.canvas.nodes.len()];
        ideal[..self.fixed].fill(0.0);
        for [a, b, c] in self.net.triangles() {
            for [at, from, to] in [[a, b, c], [b, c, a], [c, a, b]]
                .into_iter()
                .filter(|turn| (turn[0] as usize) < self.fixed)
            {
                let [u, v] = [from, to].map(|end| self.node(end).point - self.node(at).point);
                ideal[at as usize] += u.cross(v).length().atan2(u.dot(v)) / FRAC_PI_3;
            }
        }
        ideal
    }

    /// Flips for better shapes, or else towards ideal valences, which smoothing then turns into better shapes.
    fn flip(&mut self, ideal: Option<&[f64]>) {
        for _ in 0..if ideal.is_some() { 2 } else { 8 } {
            let mut flips = 0;
            for side in 0..self.net.side_count() {
                let Some((twin, [a, b, left, right])) = self.net.quad(side) else {
                    continue;
                };
                let (old, new) = (
                    [[a, b, left], [b, a, right]],
                    [[a, right, left], [b, left, right]],
                );
                let gains = match ideal {
                    None => self.cost(&new) < 0.999 * self.cost(&old),
                    Some(ideal) => {
                        let excess = |node: u32| {
                            f64::from(self.net.valences[node as usize]) - ideal[node as usize]
                        };
                        // From 2 up, the flip lowers the sum of the squared excesses.
                        excess(a) + excess(b) - excess(left) - excess(right) > 2.01
                            && self.cost(&new) < VALENCE_COST * self.cost(&old)
                    }
                };
                if gains && !self.canvas.strays(self.node(left), self.node(right)) {
                    self.net.replace(&[side, twin], &new);
                    flips += 1;
                }
            }
            if flips * 100 <= self.net.side_count() / 3 {
                break;
            }
        }
    }

    fn split(&mut self) -> usize {
        let before = self.canvas.nodes.len();
        let mut long = Vec::new();
        for side in 0..self.net.side_count() {
            let Some((_, [a, b, ..])) = self.net.quad(side) else {
                continue;
            };
            let [from, to] = [self.node(a), self.node(b)];
            let has_room = from.at.distance(to.at) > 0.2 * from.size.min(to.size);
            if Self::span(from, to) > LONG || (has_room && self.canvas.strays(from, to)) {
                long.push((Self::span(from, to), side, [a, b]));
            }
        }
        long.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, side, ends) in long {
            let Some((twin, [a, b, left, right])) =
                self.net.quad(side).filter(|(_, quad)| quad[..2] == ends)
            else {
                continue;
            };
            let node = self.canvas.node(self.node(a).at.midpoint(self.node(b).at));
            let middle = self.canvas.add(node);
            self.net.replace(
                &[side, twin],
                &[
                    [a, middle, left],
                    [middle, b, left],
                    [b, middle, right],
                    [middle, a, right],
                ],
            );
        }
        self.canvas.nodes.len() - before
    }

    /// Takes out inner nodes that have a short side or too few triangles.
    fn collapse(&mut self) {
        for node in self.fixed as u32..self.canvas.nodes.len() as u32 {
            let Some(fan) = self.net.fan(node) else {
                continue;
            };
            let old: SmallVec<[_; 10]> = fan.iter().map(|&side| self.net.triangle(side)).collect();
            let spans = old
                .iter()
                .map(|&[_, other, _]| (Self::span(self.node(node), self.node(other)), other));
            let Some((span, heir)) = spans.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                continue;
            };
            if span > SHORT && fan.len() > 4 {
                continue;
            }
            let staying = old.iter().filter(|triangle| !triangle.contains(&heir));
            let new: SmallVec<[_; 10]> = staying.map(|&[_, b, c]| [heir, b, c]).collect();
            let is_fit = |&[_, b, _]: &[u32; 3]| {
                Self::span(self.node(heir), self.node(b)) < LONGEST_MADE
                    && !self.canvas.strays(self.node(heir), self.node(b))
            };
            if self.cost(&new) < COLLAPSE_COST * self.cost(&old) && new.iter().all(is_fit) {
                self.net.replace(&fan, &new);
            }
        }
    }

    /// Curvature can change faster than sizes may.
    fn grade(&mut self) {
        for side in 0..self.net.side_count() {
            let Some((_, [a, b, ..])) = self.net.quad(side) else {
                continue;
            };
            let slack = self.canvas.sizing.growth * self.node(a).point.distance(self.node(b).point);
            for [own, other] in [[a, b], [b, a]]
                .into_iter()
                .filter(|pair| pair[0] as usize >= self.fixed)
            {
                self.canvas.nodes[own as usize].size =
                    self.node(own).size.min(self.node(other).size + slack);
            }
        }
    }

    fn smooth(&mut self) {
        for id in self.fixed as u32..self.canvas.nodes.len() as u32 {
            let Some(fan) = self.net.fan(id) else {
                continue;
            };
            let rim: SmallVec<[_; 10]> = fan
                .iter()
                .map(|&side| self.net.triangle(side))
                .map(|[_, b, c]| [self.node(b), self.node(c)])
                .collect();
            let node = self.node(id);
            let Some(step) = descent(node, &rim) else {
                continue;
            };
            let total = |node: &Node| rim.iter().map(|&[b, c]| cost([node, b, c])).sum::<f64>();
            let before = total(node);
            let moved = STEPS
                .into_iter()
                .map(|share| self.canvas.placed(node.at + step * share, node.size))
                .find(|moved| total(moved) < before);
            drop(rim);
            if let Some(moved) = moved {
                self.canvas.nodes[id as usize] = moved;
            }
        }
    }
}

/// A step in the plane that should lower the cost of the triangles around a node, unless it has settled.
fn descent(node: &Node, rim: &[[&Node; 2]]) -> Option<DVec2> {
    let (mut pull, mut stiffness) = (DVec3::ZERO, 0.0);
    let (mut spread, mut images) = (DMat2::ZERO, [DVec3::ZERO; 2]);
    for [b, c] in rim {
        let (u, v, flat) = (b.point - node.point, c.point - node.point, b.at - node.at);
        let squares = u.length_squared() + v.length_squared() + u.distance_squared(v);
        let area = u.cross(v).dot(node.normal).max(0.03 * squares);
        pull += (2.0 * (u + v) + node.normal.cross(v - u) * (squares / area)) / area;
        stiffness += (4.0 + squares * u.distance_squared(v) / (4.0 * area * area)) / area;
        spread += DMat2::from_cols(flat * flat.x, flat * flat.y);
        images = [images[0] + u * flat.x, images[1] + u * flat.y];
    }
    let step = pull / stiffness;
    // The neighbours tell how the plane lies on the surface here.
    let inverse = spread.inverse();
    let [x, y] =
        [inverse.x_axis, inverse.y_axis].map(|column| images[0] * column.x + images[1] * column.y);
    let metric = DMat2::from_cols_array(&[x.dot(x), x.dot(y), x.dot(y), y.dot(y)]);
    let flat = metric.inverse() * DVec2::new(x.dot(step), y.dot(step));
    (flat.is_finite() && step.length() > 0.01 * node.size).then_some(flat)
}
