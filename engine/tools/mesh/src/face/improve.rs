//! Smoothing and flips, with splits and collapses where the mapping has stretched the mesh.
//!
//! Shapes are judged on the surface itself. The plane only keeps the triangles from folding over.
//! The nodes and sides of the boundary never change.
//!
//! Each round splits long sides, collapses short ones, flips for shape and then for valence,
//! smooths, and evens out the sizes. Rounds end when few sides are still split. Every change is
//! local, so no least quality is guaranteed.

use std::f64::consts::FRAC_PI_3;

use crate::face::half_edge::{HalfEdgeMesh, PerTriangle, Quad};
use crate::face::mapped_face::{MappedFace, Node};
use crate::face::shape_cost::{descent_step, triangle_cost};
use crate::triangle::{Side, Triangle};

/// Sides longer than this many elements are split.
const SPLIT_LENGTH: f64 = 1.45;
/// Sides up to this many elements are collapsed. It is less than half of [`SPLIT_LENGTH`], so that
/// a collapse does not undo a split.
const COLLAPSE_LENGTH: f64 = 0.62;
/// A collapse may not make a side of this many elements.
const MAX_LENGTH_AFTER_COLLAPSE: f64 = 1.7;
/// An inner node with at most this many triangles is collapsed too, since its angles average 90° or
/// more.
const MAX_COLLAPSED_VALENCE: usize = 4;
/// A side that leaves the surface is split only if its length in the plane passes this share of the
/// size, so that the splitting ends at a crease or a pole.
const MIN_SPLIT_SHARE: f64 = 0.2;

/// A collapse may raise the cost by this factor, which smoothing wins back.
const COLLAPSE_COST_FACTOR: f64 = 1.2;
/// A flip for valence may raise the cost by this factor, which smoothing wins back.
const VALENCE_FLIP_COST_FACTOR: f64 = 2.0;
/// A flip for shape must lower the cost to this share, so that rounding cannot flip a side to and
/// fro.
const SHAPE_FLIP_COST_FACTOR: f64 = 0.999;
/// A flip lowers the sum of the squared excess valences if its ends' excess passes that of the
/// other two corners by more than 2. The rest is a margin for ties.
const MIN_VALENCE_IMBALANCE: f64 = 2.01;
/// Six equilateral triangles fit around an inner node.
const IDEAL_INNER_VALENCE: f64 = 6.0;

/// Rounds end once there is at most one split for so many nodes.
const NODES_PER_SPLIT_WHEN_SETTLED: usize = 100;
/// Each round can double the density, so this allows for a mapping that is 4,096 times too small.
const MAX_ROUNDS: usize = 12;
/// How often flips and smoothing are repeated after the last round.
const FINAL_POLISHES: usize = 2;
/// Passes of flips end once there is at most one flip for so many triangles.
const TRIANGLES_PER_FLIP_WHEN_SETTLED: u32 = 100;
/// The most passes of flips for shape.
const MAX_SHAPE_PASSES: usize = 8;
/// The most passes of flips for valence.
const MAX_VALENCE_PASSES: usize = 2;
/// The multiples of its step that a node tries. The first overshoots, which settles in fewer
/// passes. The second is for where that does not help.
const STEP_FACTORS: [f64; 2] = [1.5, 0.5];

/// The first `boundary_count` nodes of the face belong to its boundary, and stay where they are.
pub(super) fn improve(face: &mut MappedFace, mesh: &mut HalfEdgeMesh, boundary_count: usize) {
    let mut improver = Improver {
        face,
        mesh,
        boundary_count,
    };
    improver.polish();
    for round in 1..=MAX_ROUNDS {
        let splits = improver.split_long_sides();
        improver.collapse_nodes();
        improver.polish();
        let ideal_valences = improver.ideal_valences();
        improver.flip_sides(FlipGoal::Valence(&ideal_valences));
        improver.smooth();
        improver.grade_sizes();
        // Grading can make sides too long, so there is always a second round.
        if round > 1 && splits * NODES_PER_SPLIT_WHEN_SETTLED <= improver.face.nodes.len() {
            break;
        }
    }
    for _ in 0..FINAL_POLISHES {
        improver.polish();
    }
}

#[derive(Clone, Copy)]
enum FlipGoal<'a> {
    Shape,
    /// Towards these valences, one for each node, which smoothing then turns into better shapes.
    Valence(&'a [f64]),
}

struct LongSide {
    /// In elements.
    length: f64,
    half_edge: u32,
    ends: Side,
}

struct Improver<'a, 'b> {
    face: &'a mut MappedFace<'b>,
    mesh: &'a mut HalfEdgeMesh,
    boundary_count: usize,
}

impl Improver<'_, '_> {
    fn node(&self, id: u32) -> &Node {
        &self.face.nodes[id as usize]
    }

    fn is_inner(&self, id: u32) -> bool {
        id as usize >= self.boundary_count
    }

    fn inner_nodes(&self) -> std::ops::Range<u32> {
        self.boundary_count as u32..self.face.nodes.len() as u32
    }

    fn cost(&self, triangles: &[Triangle]) -> f64 {
        triangles
            .iter()
            .map(|triangle| triangle_cost(triangle.map(|id| self.node(id))))
            .sum()
    }

    fn leaves_surface(&self, from: u32, to: u32) -> bool {
        self.face.leaves_surface(self.node(from), self.node(to))
    }

    fn polish(&mut self) {
        self.flip_sides(FlipGoal::Shape);
        self.smooth();
    }

    /// For each node, how many equilateral triangles would fill the face around it.
    fn ideal_valences(&self) -> Vec<f64> {
        let mut ideal = vec![IDEAL_INNER_VALENCE; self.face.nodes.len()];
        ideal[..self.boundary_count].fill(0.0);
        for [a, b, c] in self.mesh.triangles() {
            for [corner, next, previous] in [[a, b, c], [b, c, a], [c, a, b]] {
                if self.is_inner(corner) {
                    continue;
                }
                let u = self.node(next).point - self.node(corner).point;
                let v = self.node(previous).point - self.node(corner).point;
                let angle = u.cross(v).length().atan2(u.dot(v));
                ideal[corner as usize] += angle / FRAC_PI_3;
            }
        }
        ideal
    }

    fn flip_sides(&mut self, goal: FlipGoal) {
        let max_passes = match goal {
            FlipGoal::Shape => MAX_SHAPE_PASSES,
            FlipGoal::Valence(_) => MAX_VALENCE_PASSES,
        };
        for _ in 0..max_passes {
            let mut flips = 0;
            for half_edge in 0..self.mesh.half_edge_count() {
                if let Some(quad) = self.mesh.quad(half_edge)
                    && let Some(flipped) = self.worthwhile_flip(quad, goal)
                {
                    self.mesh.replace(&quad.half_edges, &flipped);
                    flips += 1;
                }
            }
            let triangles = self.mesh.half_edge_count() / 3;
            if flips * TRIANGLES_PER_FLIP_WHEN_SETTLED <= triangles {
                break;
            }
        }
    }

    /// The two triangles along a quad's other diagonal, if they serve the goal better.
    fn worthwhile_flip(&self, quad: Quad, goal: FlipGoal) -> Option<[Triangle; 2]> {
        let Quad {
            from,
            to,
            left,
            right,
            ..
        } = quad;
        let old = [[from, to, left], [to, from, right]];
        let new = [[from, right, left], [to, left, right]];
        let is_better = match goal {
            FlipGoal::Shape => self.cost(&new) < SHAPE_FLIP_COST_FACTOR * self.cost(&old),
            FlipGoal::Valence(ideal) => {
                let excess = |node: u32| f64::from(self.mesh.valence(node)) - ideal[node as usize];
                let imbalance = excess(from) + excess(to) - excess(left) - excess(right);
                imbalance > MIN_VALENCE_IMBALANCE
                    && self.cost(&new) < VALENCE_FLIP_COST_FACTOR * self.cost(&old)
            }
        };
        (is_better && !self.leaves_surface(left, right)).then_some(new)
    }

    /// Returns how many sides were split.
    fn split_long_sides(&mut self) -> usize {
        let mut splits = 0;
        for side in self.long_sides() {
            // An earlier split may have given this half-edge to another side.
            let Some(Quad {
                half_edges,
                from,
                to,
                left,
                right,
            }) = self.mesh.quad(side.half_edge)
            else {
                continue;
            };
            if [from, to] != side.ends {
                continue;
            }
            let halfway = self.node(from).planar.midpoint(self.node(to).planar);
            let middle = self.face.add(self.face.node_at(halfway));
            let quarters = [
                [from, middle, left],
                [middle, to, left],
                [to, middle, right],
                [middle, from, right],
            ];
            self.mesh.replace(&half_edges, &quarters);
            splits += 1;
        }
        splits
    }

    /// The inner sides that are too long or leave the surface, the longest first.
    fn long_sides(&self) -> Vec<LongSide> {
        let mut long = Vec::new();
        for half_edge in 0..self.mesh.half_edge_count() {
            let Some(quad) = self.mesh.quad(half_edge) else {
                continue;
            };
            let from = self.node(quad.from);
            let to = self.node(quad.to);
            let length = from.elements_to(to);
            let has_room =
                from.planar.distance(to.planar) > MIN_SPLIT_SHARE * from.size.min(to.size);
            if length > SPLIT_LENGTH || (has_room && self.face.leaves_surface(from, to)) {
                long.push(LongSide {
                    length,
                    half_edge,
                    ends: [quad.from, quad.to],
                });
            }
        }
        long.sort_by(|a, b| b.length.total_cmp(&a.length));
        long
    }

    /// Takes out inner nodes that have a short side or too few triangles.
    fn collapse_nodes(&mut self) {
        for node in self.inner_nodes() {
            if let Some(fan) = self.mesh.fan(node)
                && let Some(triangles) = self.worthwhile_collapse(node, &fan)
            {
                self.mesh.replace(&fan, &triangles);
            }
        }
    }

    /// The triangles that are left when a node merges into its nearest neighbour, if it should.
    fn worthwhile_collapse(&self, node: u32, fan: &[u32]) -> Option<PerTriangle<Triangle>> {
        // Each of these has the node as its first corner.
        let old: PerTriangle<_> = fan
            .iter()
            .map(|&half_edge| self.mesh.triangle(half_edge))
            .collect();
        let (shortest, nearest) = old
            .iter()
            .map(|&[_, other, _]| (self.node(node).elements_to(self.node(other)), other))
            .min_by(|(a, _), (b, _)| a.total_cmp(b))?;
        if shortest > COLLAPSE_LENGTH && fan.len() > MAX_COLLAPSED_VALENCE {
            return None;
        }

        let new: PerTriangle<_> = old
            .iter()
            .filter(|triangle| !triangle.contains(&nearest))
            .map(|&[_, b, c]| [nearest, b, c])
            .collect();
        let is_affordable = self.cost(&new) < COLLAPSE_COST_FACTOR * self.cost(&old);
        let is_worthwhile = is_affordable
            && new
                .iter()
                .all(|&[from, to, _]| self.may_make_side(from, to));
        is_worthwhile.then_some(new)
    }

    fn may_make_side(&self, from: u32, to: u32) -> bool {
        let length = self.node(from).elements_to(self.node(to));
        length < MAX_LENGTH_AFTER_COLLAPSE && !self.leaves_surface(from, to)
    }

    /// Lowers the sizes of inner nodes to what their neighbours allow. Curvature can change faster
    /// than sizes may.
    fn grade_sizes(&mut self) {
        for half_edge in 0..self.mesh.half_edge_count() {
            let Some(Quad { from, to, .. }) = self.mesh.quad(half_edge) else {
                continue;
            };
            let length = self.node(from).point.distance(self.node(to).point);
            let allowed_growth = self.face.sizing.growth * length;
            for [own, other] in [[from, to], [to, from]] {
                if self.is_inner(own) {
                    let limit = self.node(other).size + allowed_growth;
                    let node = &mut self.face.nodes[own as usize];
                    node.size = node.size.min(limit);
                }
            }
        }
    }

    fn smooth(&mut self) {
        for id in self.inner_nodes() {
            if let Some(moved) = self.better_position(id) {
                self.face.nodes[id as usize] = moved;
            }
        }
    }

    /// The node in a place where its triangles cost less, if one is found.
    fn better_position(&self, id: u32) -> Option<Node> {
        let mut opposite_sides = PerTriangle::new();
        for half_edge in self.mesh.fan(id)? {
            let [_, b, c] = self.mesh.triangle(half_edge);
            opposite_sides.push([self.node(b), self.node(c)]);
        }
        let node = self.node(id);
        let step = descent_step(node, &opposite_sides)?;
        let cost_before = fan_cost(node, &opposite_sides);
        for factor in STEP_FACTORS {
            let moved = self
                .face
                .node_with_size(node.planar + step * factor, node.size);
            if fan_cost(&moved, &opposite_sides) < cost_before {
                return Some(moved);
            }
        }
        None
    }
}

fn fan_cost(centre: &Node, opposite_sides: &[[&Node; 2]]) -> f64 {
    opposite_sides
        .iter()
        .map(|&[b, c]| triangle_cost([centre, b, c]))
        .sum()
}
