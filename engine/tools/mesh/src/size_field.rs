//! How large elements may be near smaller ones.
//!
//! A source allows its own size at its point, and more by the growth for each unit of distance. The
//! field is the least that any source allows. A k-d tree keeps far sources from being asked. It is
//! implicit: the source in the middle of a range divides it, along the longest side of its box.

use std::ops::Range;

use brepress_brep::Bounds;
use glam::DVec3;

use crate::sizing::Sizing;

#[derive(Clone, Copy)]
pub(crate) struct SizeSource {
    pub point: DVec3,
    pub size: f64,
}

/// What is known of a range of sources without a look at each.
#[derive(Clone, Copy)]
struct Subtree {
    bounds: Bounds,
    least_size: f64,
}

pub(crate) struct SizeField {
    sources: Vec<SizeSource>,
    /// For each source, the range that has it in its middle.
    subtrees: Vec<Subtree>,
    growth: f64,
}

impl SizeField {
    pub fn new(sources: impl Iterator<Item = SizeSource>, sizing: Sizing) -> Self {
        // A source of the full size limits nothing.
        let mut sources: Vec<_> = sources.filter(|source| source.size < sizing.size).collect();
        let unset = Subtree {
            bounds: Bounds::EMPTY,
            least_size: 0.0,
        };
        let mut subtrees = vec![unset; sources.len()];
        build_tree(&mut sources, &mut subtrees);
        Self {
            sources,
            subtrees,
            growth: sizing.growth,
        }
    }

    /// The size at a point, but no more than `limit`.
    pub fn size_at(&self, point: DVec3, limit: f64) -> f64 {
        self.least_in(0..self.sources.len(), point, limit)
    }

    fn least_in(&self, range: Range<usize>, point: DVec3, limit: f64) -> f64 {
        if range.is_empty() {
            return limit;
        }
        let middle = range.start + range.len() / 2;
        let subtree = self.subtrees[middle];
        if subtree.least_size + self.growth * subtree.bounds.distance(point) >= limit {
            return limit;
        }

        let source = self.sources[middle];
        let mut least = limit.min(source.size + self.growth * point.distance(source.point));
        // The nearer half goes first, since its answer may rule out the other.
        let mut halves = [range.start..middle, middle + 1..range.end];
        let axis = longest_axis(subtree.bounds);
        if point[axis] > source.point[axis] {
            halves.reverse();
        }
        for half in halves {
            least = self.least_in(half, point, least);
        }
        least
    }
}

fn longest_axis(bounds: Bounds) -> usize {
    (bounds.high - bounds.low).max_position()
}

/// Orders the sources as a k-d tree, and fills in their subtrees.
fn build_tree(sources: &mut [SizeSource], subtrees: &mut [Subtree]) {
    if sources.is_empty() {
        return;
    }
    let middle = sources.len() / 2;
    let bounds = Bounds::of(sources.iter().map(|source| source.point));
    let least_size = sources
        .iter()
        .map(|source| source.size)
        .fold(f64::INFINITY, f64::min);
    subtrees[middle] = Subtree { bounds, least_size };

    let axis = longest_axis(bounds);
    let (before, _, after) =
        sources.select_nth_unstable_by(middle, |a, b| a.point[axis].total_cmp(&b.point[axis]));
    build_tree(before, &mut subtrees[..middle]);
    build_tree(after, &mut subtrees[middle + 1..]);
}
