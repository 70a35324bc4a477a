//! The last resort for a face whose boundary crosses itself in the plane: triangles between its own
//! nodes, which close the gap but may not follow the surface.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::DVec3;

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
    let mut beside: Vec<_> = (0..count).map(|i| Some([(i + count - 1) % count, (i + 1) % count])).collect();
    // The bits of lengths sort as the lengths do. Dividing by the way round favours sharp corners.
    let ear = |i: usize, [before, after]: [usize; 2]| {
        let (across, round) = (
            distance(ring[before], ring[after]),
            distance(ring[before], ring[i]) + distance(ring[i], ring[after]),
        );
        Reverse(((across * (across / round).powi(4)).to_bits(), i, [before, after]))
    };
    let mut ears: BinaryHeap<_> = (0..count).filter_map(|i| Some(ear(i, beside[i]?))).collect();
    let mut triangles = Vec::new();
    while let Some(Reverse((_, i, [before, after]))) = ears.pop().filter(|_| triangles.len() + 2 < count) {
        if beside[i] != Some([before, after]) {
            continue;
        }
        triangles.push([before, i, after].map(|index| ring[index]));
        beside[i] = None;
        for (node, side, to) in [(before, 1, after), (after, 0, before)] {
            if let Some(neighbours) = &mut beside[node] {
                neighbours[side] = to;
                ears.push(ear(node, *neighbours));
            }
        }
    }
    triangles
}
