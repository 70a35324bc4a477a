//! The looping method: splits a loop in two along its best line, until only triangles are left.
//!
//! The criterion is that of Lee, Joun and Lim. It favours angles that are multiples of 60°, short lines,
//! lines that hold a whole number of elements, and lines through the fine places.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_3, FRAC_PI_6, PI, TAU};

use glam::DVec2;

use super::canvas::{Canvas, Node};

/// The paper gives no weights. `docs/meshing.md` says how these were chosen.
const WEIGHTS: [f64; 4] = [1.0, 2.0, 1.0, 1.0];
/// All pairs of nodes are tried in loops up to this size. Larger ones try rays from so many nodes.
const FEW_NODES: usize = 14;
/// Lines in loops this small get no nodes, which ends the splitting.
const LAST_NODES: usize = 5;
/// Nor do they get any this deep, which no sound face reaches.
const DEEPEST: usize = 400;
/// Above this size lopsided splits cost extra, or time would grow with the square.
const MANY_NODES: usize = 200;
/// Smaller angles would leave a triangle without area.
const SHARPEST: f64 = 1e-7;
/// A line pays for passing a node closer than this share of the size there.
const CLEARANCE: f64 = 0.6;

/// `None` if some loop has no line to split it.
pub(super) fn triangulate(canvas: &mut Canvas, loops: Vec<Vec<u32>>) -> Option<Vec<[u32; 3]>> {
    let (mut pending, mut triangles) = (
        Vec::from_iter(loops.into_iter().map(|ring| (ring, 0))),
        Vec::new(),
    );
    while let Some((ring, depth)) = pending.pop() {
        if let [a, b, c] = ring[..] {
            let [at_a, at_b, at_c] = [a, b, c].map(|node| canvas.nodes[node as usize].at);
            ((at_b - at_a).perp_dot(at_c - at_a) > 0.0).then(|| triangles.push([a, b, c]))?;
            continue;
        }
        let [i, j] = Loop::new(&canvas.nodes, &ring).best_line()?;
        let mut line = if ring.len() > LAST_NODES && depth < DEEPEST {
            canvas.divide(ring[i], ring[j])
        } else {
            Vec::new()
        };
        pending.push(([&ring[j..], &ring[..=i], &line].concat(), depth + 1));
        line.reverse();
        pending.push(([&ring[i..=j], &line].concat(), depth + 1));
    }
    Some(triangles)
}

/// The angle from one direction anticlockwise to another: above 0, and up to a whole turn.
pub(super) fn opening(from: DVec2, to: DVec2) -> f64 {
    let angle = from.perp_dot(to).atan2(from.dot(to));
    if angle > 0.0 { angle } else { angle + TAU }
}

struct Corner {
    id: u32,
    at: DVec2,
    size: f64,
    onward: DVec2,
    angle: f64,
}

struct Loop {
    corners: Vec<Corner>,
    is_convex: bool,
    diagonal: f64,
    largest_size: f64,
}

impl Loop {
    fn new(nodes: &[Node], ring: &[u32]) -> Self {
        let node = |index: usize| &nodes[ring[index % ring.len()] as usize];
        let corner = |(index, &id): (usize, &u32)| {
            let Node { at, size, .. } = *node(index);
            let onward = node(index + 1).at - at;
            Corner {
                id,
                at,
                size,
                onward,
                angle: opening(onward, node(index + ring.len() - 1).at - at),
            }
        };
        let corners: Vec<_> = ring.iter().enumerate().map(corner).collect();
        let widen =
            |[low, high]: [DVec2; 2], corner: &Corner| [low.min(corner.at), high.max(corner.at)];
        let [low, high] = corners.iter().fold([DVec2::MAX, DVec2::MIN], widen);
        Self {
            is_convex: corners
                .iter()
                .all(|corner| corner.angle < PI + SHARPEST / 10.0),
            diagonal: low.distance(high),
            largest_size: corners.iter().map(|corner| corner.size).fold(0.0, f64::max),
            corners,
        }
    }

    /// The lower index comes first.
    fn best_line(&self) -> Option<[usize; 2]> {
        let count = self.corners.len();
        if count <= FEW_NODES {
            return self.best_of((0..count).flat_map(|i| (i + 2..count).map(move |j| [i, j])));
        }
        // Each stretch of the loop offers its most open corner.
        let stretch = count.div_ceil(FEW_NODES);
        let widest = |first: usize| {
            let weight = |&i: &usize| self.corners[i].angle - if i == first { 0.0 } else { 0.01 };
            (first..count.min(first + stretch)).max_by(|a, b| weight(a).total_cmp(&weight(b)))
        };
        let sources = (0..count).step_by(stretch).filter_map(widest);
        let reflex = (0..count).filter(|&i| self.corners[i].angle > PI);
        self.best_of(sources.flat_map(|i| self.lines_from(i)))
            .or_else(|| self.best_of(reflex.flat_map(|i| self.lines_from(i))))
            .or_else(|| self.best_of((0..count).map(|i| [i, (i + 2) % count])))
    }

    /// Lines to the ends of the sides that rays meet, which divide a corner into angles of about 60°.
    fn lines_from(&self, i: usize) -> impl Iterator<Item = [usize; 2]> {
        let corner = &self.corners[i];
        let parts = (corner.angle / FRAC_PI_3).round().max(2.0);
        let hits = (1..parts as usize).filter_map(move |part| {
            let direction =
                DVec2::from_angle(corner.angle * part as f64 / parts).rotate(corner.onward);
            let distance = |(index, side): (usize, &Corner)| {
                let (offset, facing) = (side.at - corner.at, direction.perp_dot(side.onward));
                let meets = facing > 0.0 && (0.0..=facing).contains(&offset.perp_dot(direction));
                meets
                    .then(|| (offset.perp_dot(side.onward) / facing, index))
                    .filter(|hit| hit.0 > 1e-9)
            };
            self.corners
                .iter()
                .enumerate()
                .filter_map(distance)
                .min_by(|a, b| a.0.total_cmp(&b.0))
        });
        hits.flat_map(move |(_, j)| [[i, j], [i, (j + 1) % self.corners.len()]])
    }

    fn best_of(&self, lines: impl Iterator<Item = [usize; 2]>) -> Option<[usize; 2]> {
        let ordered = lines.map(|[i, j]| [i.min(j), i.max(j)]);
        let mut rated: Vec<_> = ordered
            .filter_map(|line| Some((self.criterion(line)?, line)))
            .collect();
        rated.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = (f64::INFINITY, None);
        for (rating, line) in rated {
            if rating >= best.0 {
                break;
            }
            let total = rating + self.crowding(line).unwrap_or(f64::INFINITY);
            if total < best.0 {
                best = (total, Some(line));
            }
        }
        best.1
    }

    /// The paper's η, or `None` if the line leaves the loop at one of its ends.
    fn criterion(&self, [i, j]: [usize; 2]) -> Option<f64> {
        let (a, b, count) = (&self.corners[i], &self.corners[j], self.corners.len());
        let smaller = (j - i).min(count - (j - i));
        let (at_a, at_b) = (
            opening(a.onward, b.at - a.at),
            opening(b.onward, a.at - b.at),
        );
        let angles = [at_a, a.angle - at_a, at_b, b.angle - at_b];
        if smaller < 2 || a.id == b.id || !angles.iter().all(|&angle| angle > SHARPEST) {
            return None;
        }
        let (length, size) = (a.at.distance(b.at), a.size.midpoint(b.size));
        let terms = [
            angles
                .map(if self.is_convex {
                    convex_penalty
                } else {
                    concave_penalty
                })
                .iter()
                .sum(),
            length / self.diagonal,
            (length - (length / size).round().max(1.0) * size).abs() / self.largest_size,
            size / self.largest_size,
        ];
        let lopsided = if count > MANY_NODES {
            (count as f64 / smaller as f64).ln()
        } else {
            0.0
        };
        Some(
            terms
                .iter()
                .zip(WEIGHTS)
                .map(|(term, weight)| term * weight)
                .sum::<f64>()
                + lopsided,
        )
    }

    /// What a line pays for passing close to other nodes, or `None` if it touches the loop.
    fn crowding(&self, [i, j]: [usize; 2]) -> Option<f64> {
        let (a, b) = (&self.corners[i], &self.corners[j]);
        let (line, mut nearest) = (b.at - a.at, CLEARANCE);
        let (length, is_end) = (line.length(), |corner: &Corner| {
            corner.id == a.id || corner.id == b.id
        });
        for (corner, next) in self.corners.iter().zip(self.corners.iter().cycle().skip(1)) {
            if is_end(corner) {
                continue;
            }
            let (offset, aside) = (corner.at - a.at, line.perp_dot(corner.at - a.at));
            if (0.0..=length * length).contains(&offset.dot(line)) {
                nearest = nearest.min(aside.abs() / (length * corner.size.min(length)));
            }
            let straddles = aside * line.perp_dot(next.at - a.at) < 0.0 && !is_end(next);
            if straddles
                && corner.onward.perp_dot(offset) * corner.onward.perp_dot(corner.at - b.at) <= 0.0
            {
                return None;
            }
        }
        (nearest > SHARPEST / 10.0).then(|| CLEARANCE / nearest - 1.0)
    }
}

fn convex_penalty(angle: f64) -> f64 {
    (1.5 * angle - if angle < FRAC_PI_2 { FRAC_PI_2 } else { PI }).abs()
}

/// The branches meet at π/6. The paper prints π/2.
fn concave_penalty(angle: f64) -> f64 {
    if angle < FRAC_PI_6 {
        3.0 - 12.0 * angle / PI
    } else {
        ((6.0 * angle - PI).cos() + 1.0) / 2.0
    }
}
