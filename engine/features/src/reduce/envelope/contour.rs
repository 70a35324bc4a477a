//! The outlines of a shadow on a grid of pixels.

use std::collections::BTreeMap;

use glam::DVec2;

use super::polygon::Ring;

type Pixel = [usize; 2];

/// The part of a pixel that is in shadow.
#[derive(Clone, Copy)]
pub(super) struct Patch {
    pub low: DVec2,
    pub high: DVec2,
}

/// It has a border of empty pixels, so that every pixel in shadow has all its neighbours.
pub(super) struct Shadow {
    origin: DVec2,
    step: DVec2,
    counts: Pixel,
    patches: Vec<Option<Patch>>,
    free: Vec<bool>,
}

/// A side of a pixel in shadow, walked with the shadow on the left.
#[derive(Clone, Copy)]
struct Side {
    to: Pixel,
    /// The axis at right angles to it, and where the shadow ends along that axis.
    axis: usize,
    at: f64,
}

impl Shadow {
    pub fn new(origin: DVec2, step: DVec2, counts: Pixel) -> Self {
        let counts = counts.map(|count| count + 2);
        let pixels = counts[0] * counts[1];
        Self {
            origin: origin - step,
            step,
            counts,
            patches: vec![None; pixels],
            free: vec![false; pixels],
        }
    }

    pub fn cover(&mut self, [x, y]: Pixel, patch: Patch) {
        let index = self.index([x + 1, y + 1]);
        self.patches[index] = Some(patch);
    }

    pub fn keep_free(&mut self, [x, y]: Pixel) {
        let index = self.index([x + 1, y + 1]);
        self.free[index] = true;
    }

    /// Outer rings run anticlockwise, and holes clockwise. Gaps up to `gap` wide are closed first.
    pub fn outlines(mut self, gap: f64) -> Vec<Ring> {
        (0..2).for_each(|axis| self.close_gaps(axis, (gap / self.step[axis]) as usize));
        while self.join_corners() {}
        let mut sides = self.sides();
        let mut rings = Vec::new();
        while let Some((_, first)) = sides.pop_first() {
            let chain: Vec<_> =
                std::iter::successors(Some(first), |side| sides.remove(&side.to)).collect();
            let turns = chain
                .iter()
                .zip(chain.iter().cycle().skip(1))
                .filter(|(a, b)| a.axis != b.axis);
            let corner = |(a, b): (&Side, &Side)| {
                if a.axis == 0 {
                    [a.at, b.at]
                } else {
                    [b.at, a.at]
                }
            };
            rings.push(turns.map(corner).map(DVec2::from).collect());
        }
        rings
    }

    fn index(&self, [x, y]: Pixel) -> usize {
        x + self.counts[0] * y
    }

    fn patch(&self, pixel: Pixel) -> Option<Patch> {
        self.patches[self.index(pixel)]
    }

    fn corner(&self, [x, y]: Pixel) -> DVec2 {
        self.origin + DVec2::new(x as f64, y as f64) * self.step
    }

    fn inner_pixels(&self) -> impl Iterator<Item = Pixel> + use<> {
        let [width, height] = self.counts;
        (1..height - 1).flat_map(move |y| (1..width - 1).map(move |x| [x, y]))
    }

    fn close_gaps(&mut self, axis: usize, widest: usize) {
        for start in self.inner_pixels() {
            let Some(from) = self.patch(start) else {
                continue;
            };
            let ahead = |by: usize| {
                if axis == 0 {
                    [start[0] + by, start[1]]
                } else {
                    [start[0], start[1] + by]
                }
            };
            let way = (1..=widest + 1).take_while(|&by| {
                ahead(by)[axis] < self.counts[axis] && !self.free[self.index(ahead(by))]
            });
            let Some((width, to)) = way
                .into_iter()
                .find_map(|by| Some((by, self.patch(ahead(by))?)))
            else {
                continue;
            };
            for by in 1..width {
                let mut patch = Patch {
                    low: from.low.min(to.low),
                    high: from.high.max(to.high),
                };
                (patch.low[axis], patch.high[axis]) = (
                    self.corner(ahead(by))[axis],
                    self.corner(ahead(by + 1))[axis],
                );
                let index = self.index(ahead(by));
                self.patches[index] = Some(patch);
            }
        }
    }

    /// Fills in beside pixels that touch only at a corner, so that outlines never meet.
    fn join_corners(&mut self) -> bool {
        let mut changed = false;
        for [x, y] in self.inner_pixels() {
            for beside in [x - 1, x + 1] {
                let covered = [[x, y], [beside, y + 1], [beside, y], [x, y + 1]]
                    .map(|p| self.patch(p).is_some());
                if covered == [true, true, false, false] {
                    let (corner, index) =
                        (self.corner([x.max(beside), y + 1]), self.index([beside, y]));
                    let inwards = corner.lerp(self.corner([beside, y]) + self.step / 2.0, 0.5);
                    self.patches[index] = Some(Patch {
                        low: corner.min(inwards),
                        high: corner.max(inwards),
                    });
                    changed = true;
                }
            }
        }
        changed
    }

    /// By the corner of the grid that each starts from.
    fn sides(&self) -> BTreeMap<Pixel, Side> {
        let mut sides = BTreeMap::new();
        for [x, y] in self.inner_pixels() {
            let Some(Patch { low, high }) = self.patch([x, y]) else {
                continue;
            };
            let around = [
                (
                    [x, y - 1],
                    [x, y],
                    Side {
                        to: [x + 1, y],
                        axis: 1,
                        at: low.y,
                    },
                ),
                (
                    [x + 1, y],
                    [x + 1, y],
                    Side {
                        to: [x + 1, y + 1],
                        axis: 0,
                        at: high.x,
                    },
                ),
                (
                    [x, y + 1],
                    [x + 1, y + 1],
                    Side {
                        to: [x, y + 1],
                        axis: 1,
                        at: high.y,
                    },
                ),
                (
                    [x - 1, y],
                    [x, y + 1],
                    Side {
                        to: [x, y],
                        axis: 0,
                        at: low.x,
                    },
                ),
            ];
            let open = around
                .into_iter()
                .filter(|(beyond, ..)| self.patch(*beyond).is_none());
            sides.extend(open.map(|(_, from, side)| (from, side)));
        }
        sides
    }
}
