//! The looping method: splits a loop in two along its best line, until only triangles are left.
//!
//! ```text
//! o---o---o---o        o---o---o---o
//! |           |        |    \      |     The line gets nodes of its own, and
//! o           o   ->   o     o     o     each half is then split in turn.
//! |           |        |      \    |
//! o---o---o---o        o---o---o---o
//! ```
//!
//! The criterion is that of Lee, Joun and Lim. It favours angles that are multiples of 60°, short
//! lines, lines that hold a whole number of elements, and lines through the fine places. A line
//! also pays for passing close to another node, and may never touch the loop.
//!
//! All triangles turn anticlockwise in the plane. The method fails where a loop has no valid line
//! among those that are tried, and large loops try only a few.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_3, FRAC_PI_6, PI, TAU};

use glam::DVec2;

use crate::face::mapped_face::{MappedFace, Node};
use crate::face::mapping::bounding_box;
use crate::triangle::Triangle;

// The paper gives no weights for the criterion's terms. `docs/meshing.md` says how these were
// chosen.
const ANGLE_WEIGHT: f64 = 1.0;
const LENGTH_WEIGHT: f64 = 2.0;
const REMAINDER_WEIGHT: f64 = 1.0;
const SIZE_WEIGHT: f64 = 1.0;

/// All pairs of nodes are tried in loops up to this size. Larger ones try rays from so many nodes.
const FEW_NODES: usize = 14;
/// Lines in loops this small get no nodes, which ends the splitting.
const MAX_UNDIVIDED_LOOP: usize = 5;
/// Nor do lines get nodes after this many splits, which no sound face reaches.
const MAX_DIVIDED_DEPTH: usize = 400;
/// Above this many nodes lopsided splits cost extra, or time would grow with the square.
const MANY_NODES: usize = 200;
/// Smaller angles, in radians, would leave a triangle without area.
const MIN_ANGLE: f64 = 1e-7;
/// A corner that passes a straight angle by less than this is straight, and not reflex. It is below
/// [`MIN_ANGLE`], so the excess could never become a triangle's corner.
const STRAIGHT_SLACK: f64 = MIN_ANGLE / 10.0;
/// A line pays for passing a node closer than this share of the size there. An equilateral triangle
/// on the line would be 0.87 high.
const CLEARANCE: f64 = 0.6;
/// A line that passes a node closer than this share of the size touches it.
const MIN_CLEARANCE: f64 = MIN_ANGLE / 10.0;
/// A corner must be this many radians wider than the first of its stretch to be preferred. So on a
/// straight or round border, rounding does not pick the corners, and they stay evenly spaced.
const FIRST_CORNER_BONUS: f64 = 0.01;
/// A ray ignores hits nearer than this, in lengths of the side that leaves its corner. Those are
/// the corner's own two sides.
const MIN_RAY_LENGTH: f64 = 1e-9;

/// A loop that is still to be split.
struct PendingLoop {
    ring: Vec<u32>,
    /// How many splits have led to it.
    depth: usize,
}

/// Adds inner nodes to `face`. Returns `None` if some loop has no line to split it.
pub(super) fn triangulate(face: &mut MappedFace, loops: Vec<Vec<u32>>) -> Option<Vec<Triangle>> {
    let mut pending: Vec<_> = loops
        .into_iter()
        .map(|ring| PendingLoop { ring, depth: 0 })
        .collect();
    let mut triangles = Vec::new();
    while let Some(PendingLoop { ring, depth }) = pending.pop() {
        if let [a, b, c] = ring[..] {
            if !is_anticlockwise(&face.nodes, [a, b, c]) {
                return None;
            }
            triangles.push([a, b, c]);
            continue;
        }

        let [i, j] = Polygon::new(&face.nodes, &ring).best_line()?;
        let mut line_nodes = if ring.len() > MAX_UNDIVIDED_LOOP && depth < MAX_DIVIDED_DEPTH {
            face.divide_line(ring[i], ring[j])
        } else {
            Vec::new()
        };
        // The two halves run along the line in opposite directions.
        let depth = depth + 1;
        let one_half = [&ring[j..], &ring[..=i], &line_nodes].concat();
        line_nodes.reverse();
        let other_half = [&ring[i..=j], &line_nodes].concat();
        pending.push(PendingLoop {
            ring: one_half,
            depth,
        });
        pending.push(PendingLoop {
            ring: other_half,
            depth,
        });
    }
    Some(triangles)
}

fn is_anticlockwise(nodes: &[Node], triangle: Triangle) -> bool {
    let [a, b, c] = triangle.map(|node| nodes[node as usize].planar);
    (b - a).perp_dot(c - a) > 0.0
}

/// The angle from one direction anticlockwise to another: above 0, and up to a whole turn.
pub(super) fn angle_between(from: DVec2, to: DVec2) -> f64 {
    let angle = from.perp_dot(to).atan2(from.dot(to));
    if angle > 0.0 { angle } else { angle + TAU }
}

struct Corner {
    /// Along a cut, two corners have the same node.
    node: u32,
    position: DVec2,
    size: f64,
    /// The side that leads to the next corner.
    to_next: DVec2,
    /// The angle inside the loop.
    angle: f64,
}

/// The indices of two corners.
type Line = [usize; 2];

/// A loop, measured in the plane.
struct Polygon {
    corners: Vec<Corner>,
    is_convex: bool,
    diagonal: f64,
    largest_size: f64,
}

impl Polygon {
    fn new(nodes: &[Node], ring: &[u32]) -> Self {
        let count = ring.len();
        let mut corners = Vec::with_capacity(count);
        for (index, &node) in ring.iter().enumerate() {
            let here = &nodes[node as usize];
            let previous = &nodes[ring[(index + count - 1) % count] as usize];
            let next = &nodes[ring[(index + 1) % count] as usize];
            let to_next = next.planar - here.planar;
            corners.push(Corner {
                node,
                position: here.planar,
                size: here.size,
                to_next,
                angle: angle_between(to_next, previous.planar - here.planar),
            });
        }
        let [low, high] = bounding_box(corners.iter().map(|corner| corner.position));
        Self {
            is_convex: corners
                .iter()
                .all(|corner| corner.angle < PI + STRAIGHT_SLACK),
            diagonal: low.distance(high),
            largest_size: corners.iter().map(|corner| corner.size).fold(0.0, f64::max),
            corners,
        }
    }

    /// The lower index comes first.
    fn best_line(&self) -> Option<Line> {
        let count = self.corners.len();
        if count <= FEW_NODES {
            let all_pairs = (0..count).flat_map(|i| (i + 2..count).map(move |j| [i, j]));
            return self.best_of(all_pairs);
        }

        // Each stretch of the loop offers its widest corner.
        let stretch = count.div_ceil(FEW_NODES);
        let widest = (0..count)
            .step_by(stretch)
            .filter_map(|first| self.widest_corner(first, count.min(first + stretch)));
        if let Some(line) = self.best_of(widest.flat_map(|i| self.lines_from(i))) {
            return Some(line);
        }
        // Failing that, all reflex corners are tried, and last the lines that cut off one corner.
        let reflex = (0..count).filter(|&i| self.corners[i].angle > PI);
        if let Some(line) = self.best_of(reflex.flat_map(|i| self.lines_from(i))) {
            return Some(line);
        }
        self.best_of((0..count).map(|i| [i, (i + 2) % count]))
    }

    fn widest_corner(&self, first: usize, end: usize) -> Option<usize> {
        let width = |index: usize| {
            let handicap = if index == first {
                0.0
            } else {
                FIRST_CORNER_BONUS
            };
            self.corners[index].angle - handicap
        };
        (first..end).max_by(|&a, &b| width(a).total_cmp(&width(b)))
    }

    /// Casts rays that divide a corner into angles of about 60°, and gives the lines to both ends
    /// of each side that they meet.
    fn lines_from(&self, index: usize) -> impl Iterator<Item = Line> {
        let corner = &self.corners[index];
        let sectors = (corner.angle / FRAC_PI_3).round().max(2.0);
        let hit_sides = (1..sectors as usize).filter_map(move |ray| {
            let turn = DVec2::from_angle(corner.angle * ray as f64 / sectors);
            self.first_side_hit(corner.position, turn.rotate(corner.to_next))
        });
        hit_sides.flat_map(move |side| [[index, side], [index, (side + 1) % self.corners.len()]])
    }

    /// The nearest side that a ray meets from the inside, by the index of the corner at its start.
    fn first_side_hit(&self, origin: DVec2, direction: DVec2) -> Option<usize> {
        let mut nearest_side = None;
        let mut nearest_distance = f64::INFINITY;
        for (index, side) in self.corners.iter().enumerate() {
            let offset = side.position - origin;
            let facing = direction.perp_dot(side.to_next);
            let is_hit = facing > 0.0 && (0.0..=facing).contains(&offset.perp_dot(direction));
            if !is_hit {
                continue;
            }
            let distance = offset.perp_dot(side.to_next) / facing;
            if distance > MIN_RAY_LENGTH && (nearest_side.is_none() || distance < nearest_distance)
            {
                nearest_side = Some(index);
                nearest_distance = distance;
            }
        }
        nearest_side
    }

    /// The valid line with the least sum of criterion and crowding.
    fn best_of(&self, lines: impl Iterator<Item = Line>) -> Option<Line> {
        let mut rated = Vec::new();
        for [i, j] in lines {
            let line = [i.min(j), i.max(j)];
            if let Some(criterion) = self.criterion(line) {
                rated.push((criterion, line));
            }
        }
        rated.sort_by(|(a, _), (b, _)| a.total_cmp(b));

        // Crowding takes a pass over the whole loop. It is never negative, so the search can end
        // once the criterion alone is no better than the best sum.
        let mut best_line = None;
        let mut best_cost = f64::INFINITY;
        for (criterion, line) in rated {
            if criterion >= best_cost {
                break;
            }
            if let Some(crowding) = self.crowding(line)
                && criterion + crowding < best_cost
            {
                best_cost = criterion + crowding;
                best_line = Some(line);
            }
        }
        best_line
    }

    /// The paper's η, or `None` if the line leaves the loop at one of its ends.
    fn criterion(&self, [i, j]: Line) -> Option<f64> {
        let from = &self.corners[i];
        let to = &self.corners[j];
        let count = self.corners.len();
        let sides_of_smaller_half = (j - i).min(count - (j - i));
        if sides_of_smaller_half < 2 || from.node == to.node {
            return None;
        }
        // The line divides the angle at each of its ends in two.
        let at_from = angle_between(from.to_next, to.position - from.position);
        let at_to = angle_between(to.to_next, from.position - to.position);
        let angles = [at_from, from.angle - at_from, at_to, to.angle - at_to];
        if !angles.iter().all(|&angle| angle > MIN_ANGLE) {
            return None;
        }

        let penalty = if self.is_convex {
            convex_penalty
        } else {
            concave_penalty
        };
        let angle_term: f64 = angles.map(penalty).iter().sum();
        let length = from.position.distance(to.position);
        let length_term = length / self.diagonal;
        let size = from.size.midpoint(to.size);
        let whole_elements = (length / size).round().max(1.0);
        let remainder_term = (length - whole_elements * size).abs() / self.largest_size;
        let size_term = size / self.largest_size;
        let imbalance = if count > MANY_NODES {
            (count as f64 / sides_of_smaller_half as f64).ln()
        } else {
            0.0
        };
        Some(
            angle_term * ANGLE_WEIGHT
                + length_term * LENGTH_WEIGHT
                + remainder_term * REMAINDER_WEIGHT
                + size_term * SIZE_WEIGHT
                + imbalance,
        )
    }

    /// What a line pays for passing close to other nodes, or `None` if it touches the loop.
    fn crowding(&self, [i, j]: Line) -> Option<f64> {
        let from = &self.corners[i];
        let to = &self.corners[j];
        let line = to.position - from.position;
        let length = line.length();
        let is_end = |corner: &Corner| corner.node == from.node || corner.node == to.node;

        let mut clearance = CLEARANCE;
        for (corner, next) in self.corners.iter().zip(self.corners.iter().cycle().skip(1)) {
            if is_end(corner) {
                continue;
            }
            let offset = corner.position - from.position;
            // This is the corner's signed distance from the line, times the line's length.
            let aside = line.perp_dot(offset);
            let is_alongside = (0.0..=length * length).contains(&offset.dot(line));
            if is_alongside {
                clearance = clearance.min(aside.abs() / (length * corner.size.min(length)));
            }

            // Two segments cross if each has its ends on different sides of the other.
            let next_aside = line.perp_dot(next.position - from.position);
            if aside * next_aside < 0.0 && !is_end(next) {
                let from_aside = corner.to_next.perp_dot(offset);
                let to_aside = corner.to_next.perp_dot(corner.position - to.position);
                if from_aside * to_aside <= 0.0 {
                    return None;
                }
            }
        }
        (clearance > MIN_CLEARANCE).then(|| CLEARANCE / clearance - 1.0)
    }
}

/// The paper's penalty for an angle in a convex loop. It is zero at 60° and at 120°.
fn convex_penalty(angle: f64) -> f64 {
    let target = if angle < FRAC_PI_2 { FRAC_PI_2 } else { PI };
    (1.5 * angle - target).abs()
}

/// The paper's penalty for an angle in any other loop. It is zero at each multiple of 60°, and
/// rises steeply below 30°. The branches meet at π/6, though the paper prints π/2.
fn concave_penalty(angle: f64) -> f64 {
    if angle < FRAC_PI_6 {
        3.0 - 12.0 * angle / PI
    } else {
        ((6.0 * angle - PI).cos() + 1.0) / 2.0
    }
}
