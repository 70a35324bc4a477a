//! The last resort for a face whose boundary crosses itself in the plane: triangles between its own
//! nodes, which close the gap but may not follow the surface.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use glam::DVec3;

use crate::part::unordered;

/// Rings hold indices into `points`.
pub(super) fn patch_up(mut rings: Vec<Vec<u32>>, points: &[DVec3]) -> Vec<[u32; 3]> {
    let distance = |a: u32, b: u32| points[a as usize].distance(points[b as usize]);
    rings.retain(|ring| ring.len() > 1);
    let mut ring = rings.pop().unwrap_or_default();
    for other in rings {
        let pairs = (0..ring.len()).flat_map(|i| (0..other.len()).map(move |j| (i, j)));
        let gap = |&(i, j): &(usize, usize)| distance(ring[i], other[j]).to_bits();
        if let Some((i, j)) = pairs.min_by_key(gap) {
            ring = [&ring[..=i], &other[j..], &other[..=j], &ring[i..]].concat();
        }
    }
    let count = ring.len();
    let mut beside: Vec<_> = (0..count)
        .map(|i| Some([(i + count - 1) % count, (i + 1) % count]))
        .collect();
    let point = |i: usize| points[ring[i % count] as usize];
    let normal: DVec3 = (0..count)
        .map(|i| (point(i) - point(0)).cross(point(i + 1) - point(0)))
        .sum();
    let mut sides: HashSet<_> = (0..count)
        .map(|i| unordered(ring[i], ring[(i + 1) % count]))
        .collect();
    // Ears that would double a side come last, and before them those that are flat or face backwards. The
    // bits of lengths sort as the lengths do.
    let ear = |sides: &HashSet<[u32; 2]>, i: usize, [before, after]: [usize; 2]| {
        let doubles =
            ring[before] == ring[after] || sides.contains(&unordered(ring[before], ring[after]));
        let (from, to) = (point(i) - point(before), point(after) - point(i));
        let is_convex =
            from.cross(to).dot(normal) > 1e-6 * from.length() * to.length() * normal.length();
        Reverse((
            doubles,
            !is_convex,
            (from + to).length().to_bits(),
            i,
            [before, after],
        ))
    };
    let mut ears: BinaryHeap<_> = (0..count)
        .filter_map(|i| Some(ear(&sides, i, beside[i]?)))
        .collect();
    let mut triangles = Vec::new();
    while let Some(entry @ Reverse((.., i, [before, after]))) =
        ears.pop().filter(|_| triangles.len() + 2 < count)
    {
        if beside[i] != Some([before, after]) {
            continue;
        }
        let present = ear(&sides, i, [before, after]);
        if present != entry {
            ears.push(present);
            continue;
        }
        triangles.push([before, i, after].map(|index| ring[index]));
        sides.insert(unordered(ring[before], ring[after]));
        beside[i] = None;
        for (node, side, to) in [(before, 1, after), (after, 0, before)] {
            if let Some(neighbours) = &mut beside[node] {
                neighbours[side] = to;
                ears.push(ear(&sides, node, *neighbours));
            }
        }
    }
    triangles
}
