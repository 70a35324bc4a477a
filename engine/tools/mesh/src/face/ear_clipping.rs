//! The last resort for a face whose boundary crosses itself in the plane: triangles between its own
//! nodes, which close the gap but may not follow the surface.
//!
//! The rings are first bridged into one. Then the best *ear*, a corner with its two neighbours, is
//! cut off again and again. This works in space and needs no mapping, so it always ends.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use glam::DVec3;

use crate::triangle::{Side, Triangle, unordered};

/// A corner is convex if the sine of its turn about the ring's normal passes this. It only has to
/// keep rounding from making a straight corner convex.
const MIN_CONVEX_SINE: f64 = 1e-6;

/// The rings and the triangles hold indices into `points`.
pub(super) fn triangulate(rings: Vec<Vec<u32>>, points: &[DVec3]) -> Vec<Triangle> {
    let mut polygon = Polygon::new(bridge_rings(rings, points), points);
    let count = polygon.ring.len();
    let mut ears: BinaryHeap<_> = (0..count)
        .filter_map(|corner| polygon.ear(corner))
        .map(Reverse)
        .collect();

    let mut triangles = Vec::new();
    while triangles.len() + 2 < count
        && let Some(Reverse(queued)) = ears.pop()
    {
        // The heap keeps old entries. If a corner's neighbours have changed, it has a newer one.
        let Some(ear) = polygon.ear(queued.corner) else {
            continue;
        };
        if ear.neighbours != queued.neighbours {
            continue;
        }
        // A cut elsewhere may have made this ear worse.
        if ear != queued {
            ears.push(Reverse(ear));
            continue;
        }
        triangles.push(polygon.cut_off(&ear));
        for neighbour in [ear.neighbours.before, ear.neighbours.after] {
            ears.extend(polygon.ear(neighbour).map(Reverse));
        }
    }
    triangles
}

/// Joins all rings into one, each by a bridge between the nearest two nodes.
fn bridge_rings(mut rings: Vec<Vec<u32>>, points: &[DVec3]) -> Vec<u32> {
    rings.retain(|ring| ring.len() > 1);
    let mut joined = rings.pop().unwrap_or_default();
    for other in rings {
        let pairs = (0..joined.len()).flat_map(|i| (0..other.len()).map(move |j| (i, j)));
        let nearest = pairs.min_by_key(|&(i, j)| {
            points[joined[i] as usize]
                .distance(points[other[j] as usize])
                .to_bits()
        });
        if let Some((i, j)) = nearest {
            joined = [&joined[..=i], &other[j..], &other[..=j], &joined[i..]].concat();
        }
    }
    joined
}

/// Positions in the ring.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Neighbours {
    before: usize,
    after: usize,
}

/// The least ear is cut first, so the order of these fields is their priority.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Ear {
    doubles_a_side: bool,
    is_flat_or_reflex: bool,
    /// The length of the new side. The bits of lengths sort as the lengths do.
    length_bits: u64,
    corner: usize,
    neighbours: Neighbours,
}

/// What is left of the ring.
struct Polygon<'a> {
    ring: Vec<u32>,
    points: &'a [DVec3],
    /// For each position in the ring. It is `None` for a corner that has been cut off.
    neighbours: Vec<Option<Neighbours>>,
    /// The direction about which the whole ring turns anticlockwise.
    normal: DVec3,
    /// The sides of the ring and of all triangles so far.
    sides: HashSet<Side>,
}

impl<'a> Polygon<'a> {
    fn new(ring: Vec<u32>, points: &'a [DVec3]) -> Self {
        let count = ring.len();
        let mut neighbours = Vec::with_capacity(count);
        let mut sides = HashSet::new();
        let mut normal = DVec3::ZERO;
        for corner in 0..count {
            let before = (corner + count - 1) % count;
            let after = (corner + 1) % count;
            neighbours.push(Some(Neighbours { before, after }));
            sides.insert(unordered(ring[corner], ring[after]));
            let [origin, here, next] = [0, corner, after].map(|index| points[ring[index] as usize]);
            normal += (here - origin).cross(next - origin);
        }
        Self {
            ring,
            points,
            neighbours,
            normal,
            sides,
        }
    }

    fn point(&self, corner: usize) -> DVec3 {
        self.points[self.ring[corner] as usize]
    }

    /// `None` for a corner that has been cut off.
    fn ear(&self, corner: usize) -> Option<Ear> {
        let neighbours = self.neighbours[corner]?;
        let from = self.ring[neighbours.before];
        let to = self.ring[neighbours.after];
        let incoming = self.point(corner) - self.point(neighbours.before);
        let outgoing = self.point(neighbours.after) - self.point(corner);
        let least_turn =
            MIN_CONVEX_SINE * incoming.length() * outgoing.length() * self.normal.length();
        let is_convex = incoming.cross(outgoing).dot(self.normal) > least_turn;
        Some(Ear {
            doubles_a_side: from == to || self.sides.contains(&unordered(from, to)),
            is_flat_or_reflex: !is_convex,
            length_bits: (incoming + outgoing).length().to_bits(),
            corner,
            neighbours,
        })
    }

    fn cut_off(&mut self, ear: &Ear) -> Triangle {
        let Neighbours { before, after } = ear.neighbours;
        self.sides
            .insert(unordered(self.ring[before], self.ring[after]));
        self.neighbours[ear.corner] = None;
        if let Some(neighbours) = &mut self.neighbours[before] {
            neighbours.after = after;
        }
        if let Some(neighbours) = &mut self.neighbours[after] {
            neighbours.before = before;
        }
        [before, ear.corner, after].map(|corner| self.ring[corner])
    }
}
