//! A solid on a grid: which cells hold material, and which an envelope must leave free.

use std::array::from_fn;

use glam::DVec3;

use super::Triangle;
use brepress_brep::Bounds;

const CELLS_PER_REACH: f64 = 3.0;
/// Along one axis. It bounds the work, and lets a column's counts fit in a byte.
const MAX_CELLS: usize = 128;

pub(super) type Cell = [usize; 3];

/// The cells from `low` up to, but without, `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Region {
    pub low: Cell,
    pub high: Cell,
}

/// The other two axes, in the order that makes a right-handed set with `axis` last.
pub(super) fn across(axis: usize) -> [usize; 2] {
    [(axis + 1) % 3, (axis + 2) % 3]
}

impl Region {
    pub fn cells(self) -> impl Iterator<Item = Cell> + Clone {
        let Self { low, high } = self;
        // Nested `flat_map`s are slower.
        std::iter::successors(
            (0..3).all(|axis| low[axis] < high[axis]).then_some(low),
            move |&[x, y, z]| {
                if x + 1 < high[0] {
                    Some([x + 1, y, z])
                } else if y + 1 < high[1] {
                    Some([low[0], y + 1, z])
                } else {
                    (z + 1 < high[2]).then_some([low[0], low[1], z + 1])
                }
            },
        )
    }

    /// The part of it from one layer up to another.
    pub fn slab(mut self, axis: usize, from: usize, to: usize) -> Self {
        (self.low[axis], self.high[axis]) = (from, to);
        self
    }

    /// The first cell of each column along an axis.
    pub fn columns(self, axis: usize) -> impl Iterator<Item = Cell> + Clone {
        self.slab(axis, self.low[axis], self.low[axis] + 1).cells()
    }

    pub fn length(self, axis: usize) -> usize {
        self.high[axis] - self.low[axis]
    }
}

/// What some cells hold.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub solid: u8,
    /// Cells that are open to the outside, and out of reach of all material.
    pub free: u8,
}

pub(super) struct Voxels {
    /// How far an envelope may stand from the material.
    pub reach: f64,
    pub step: DVec3,
    origin: DVec3,
    counts: Cell,
    /// For each solid cell, a box around its material. Thin walls and true sizes survive through these.
    material: Vec<Option<[glam::Vec3; 2]>>,
    free: Vec<bool>,
    /// For each axis, running totals along it, up to and with each cell.
    totals: [Vec<Tally>; 3],
}

/// Visits points all over a triangle, at most `spacing` apart.
pub(super) fn sample(mut corners: Triangle, spacing: f64, mut visit: impl FnMut(DVec3)) {
    // Rows run along the shortest side, so that a sliver costs no more than its length.
    let opposite = |i: usize| corners[(i + 1) % 3].distance_squared(corners[(i + 2) % 3]);
    let tip = (0..3)
        .min_by(|&a, &b| opposite(a).total_cmp(&opposite(b)))
        .unwrap_or(0);
    corners.rotate_left(tip);
    let [tip, a, b] = corners;
    let steps = |length: f64| ((length / spacing).ceil() as usize).clamp(1, 8 * MAX_CELLS);
    let rows = steps(tip.distance(a).max(tip.distance(b)));
    visit(tip);
    for row in 1..=rows {
        let [from, to] = [a, b].map(|end| tip.lerp(end, row as f64 / rows as f64));
        let count = steps(from.distance(to));
        (0..=count).for_each(|i| visit(from.lerp(to, i as f64 / count as f64)));
    }
}

impl Voxels {
    /// None for a flat shape, or for a reach too fine for the grid.
    pub fn new(triangles: &[Triangle], reach: f64) -> Option<Self> {
        let bounds = Bounds::of(triangles.as_flattened().iter().copied());
        let size = bounds.high - bounds.low;
        let longest = size.max_element();
        if !(size.min_element() > 1e-6 * longest && longest <= reach * MAX_CELLS as f64) {
            return None;
        }
        let counts = from_fn(|axis| {
            ((size[axis] * CELLS_PER_REACH / reach).ceil() as usize).clamp(1, MAX_CELLS)
        });
        let mut voxels = Self {
            reach,
            step: size / DVec3::from(counts.map(|count| count as f64)),
            origin: bounds.low,
            counts,
            material: vec![None; counts.iter().product()],
            free: Vec::new(),
            totals: Default::default(),
        };
        voxels.mark_surface(triangles);
        voxels.fill_inside();
        voxels.free = voxels.open_to_outside(&voxels.out_of_reach());
        voxels.totals = from_fn(|axis| voxels.running_totals(axis));
        Some(voxels)
    }

    pub fn all(&self) -> Region {
        Region {
            low: [0; 3],
            high: self.counts,
        }
    }

    fn stride(&self, axis: usize) -> usize {
        self.counts[..axis].iter().product()
    }

    fn index(&self, [x, y, z]: Cell) -> usize {
        x + self.counts[0] * (y + self.counts[1] * z)
    }

    fn place(&self, in_cells: DVec3) -> DVec3 {
        self.origin + in_cells * self.step
    }

    pub fn corner(&self, cell: Cell) -> DVec3 {
        self.place(cell.map(|i| i as f64).into())
    }

    pub fn material(&self, cell: Cell) -> Option<Bounds> {
        let [low, high] = self.material[self.index(cell)]?.map(|corner| self.place(corner.into()));
        Some(Bounds { low, high })
    }

    /// A box around the material of a region.
    pub fn bounds(&self, region: Region) -> Bounds {
        region
            .cells()
            .filter_map(|cell| self.material(cell))
            .fold(Bounds::EMPTY, Bounds::union)
    }

    /// The centres of a region's free cells.
    pub fn free_points(&self, region: Region) -> impl Iterator<Item = DVec3> {
        region
            .cells()
            .filter(|&cell| self.free[self.index(cell)])
            .map(|cell| self.corner(cell) + self.step / 2.0)
    }

    /// What a region's column holds.
    pub fn column(&self, region: Region, axis: usize, first: Cell) -> Tally {
        let (start, stride) = (self.index(first), self.stride(axis));
        let before = if first[axis] > 0 {
            self.totals[axis][start - stride]
        } else {
            Tally::default()
        };
        let all = self.totals[axis][start + (region.length(axis) - 1) * stride];
        Tally {
            solid: all.solid - before.solid,
            free: all.free - before.free,
        }
    }

    /// Whether a region's material can be extruded along an axis without covering a free cell.
    pub fn extrudes_freely(&self, region: Region, axis: usize) -> bool {
        let mut columns = region
            .columns(axis)
            .map(|first| self.column(region, axis, first));
        columns.all(|column| column.solid == 0 || column.free == 0)
    }

    /// The region with one more layer of cells all round.
    pub fn grown(&self, Region { low, high }: Region) -> Region {
        Region {
            low: low.map(|i| i.saturating_sub(1)),
            high: from_fn(|axis| (high[axis] + 1).min(self.counts[axis])),
        }
    }

    /// The least region with the same material, if there is any.
    pub fn shrunk(&self, mut region: Region) -> Option<Region> {
        for axis in 0..3 {
            let (whole, along) = (region, across(axis)[0]);
            let is_solid = |&layer: &usize| {
                let slab = whole.slab(axis, layer, layer + 1);
                slab.columns(along)
                    .any(|first| self.column(slab, along, first).solid > 0)
            };
            let layers = region.low[axis]..region.high[axis];
            region = region.slab(
                axis,
                layers.clone().find(is_solid)?,
                layers.rev().find(is_solid)? + 1,
            );
        }
        Some(region)
    }

    fn mark_surface(&mut self, triangles: &[Triangle]) {
        for corners in triangles {
            // Close enough that no path from cell to cell slips between the points.
            sample(
                corners.map(|point| (point - self.origin) / self.step),
                0.5,
                |point| {
                    let index = self.index(from_fn(|axis| {
                        (point[axis] as usize).min(self.counts[axis] - 1)
                    }));
                    let point = point.as_vec3();
                    let [low, high] = self.material[index].unwrap_or([point; 2]);
                    self.material[index] = Some([low.min(point), high.max(point)]);
                },
            );
        }
    }

    /// Also grows each cell's material up to its solid neighbours, so that pieces touch where they are cut.
    fn fill_inside(&mut self) {
        let outside = self.open_to_outside(
            &self
                .material
                .iter()
                .map(Option::is_none)
                .collect::<Vec<_>>(),
        );
        for (index, cell) in self
            .all()
            .cells()
            .enumerate()
            .filter(|(index, _)| !outside[*index])
        {
            let corner = glam::Vec3::from(cell.map(|i| i as f32));
            let mut material = self.material[index].unwrap_or([corner, corner + 1.0]);
            for (axis, side, _) in self
                .neighbours(cell)
                .filter(|&(_, _, next)| !outside[self.index(next)])
            {
                material[side][axis] = corner[axis] + side as f32;
            }
            self.material[index] = Some(material);
        }
    }

    /// Each with its axis, and its side: 0 below and 1 above.
    fn neighbours(&self, cell: Cell) -> impl Iterator<Item = (usize, usize, Cell)> {
        (0..6).filter_map(move |way| {
            let (axis, side, mut next) = (way / 2, way % 2, cell);
            next[axis] = (cell[axis] + 2 * side)
                .checked_sub(1)
                .filter(|&i| i < self.counts[axis])?;
            Some((axis, side, next))
        })
    }

    fn open_to_outside(&self, passable: &[bool]) -> Vec<bool> {
        let (mut open, mut pending) = (vec![false; passable.len()], Vec::new());
        let all = self.all();
        let walls =
            (0..3).flat_map(|axis| [0, self.counts[axis] - 1].map(|at| all.slab(axis, at, at + 1)));
        pending.extend(walls.flat_map(Region::cells));
        // A whole run along the first axis at a time.
        while let Some([x, y, z]) = pending.pop() {
            let is_new = |index: usize, open: &[bool]| passable[index] && !open[index];
            let row = self.index([0, y, z]);
            if !is_new(row + x, &open) {
                continue;
            }
            let from = (0..x)
                .rfind(|at| !passable[row + at])
                .map_or(0, |at| at + 1);
            let to = (x..self.counts[0])
                .find(|at| !passable[row + at])
                .unwrap_or(self.counts[0]);
            open[row + from..row + to].fill(true);
            for (_, _, [_, y, z]) in self.neighbours([x, y, z]).filter(|(axis, _, _)| *axis > 0) {
                let row = self.index([0, y, z]);
                let starts_run = |&at: &usize| {
                    is_new(row + at, &open) && (at == from || !passable[row + at - 1])
                };
                pending.extend((from..to).filter(starts_run).map(|at| [at, y, z]));
            }
        }
        open
    }

    /// By squared distances, which can be found one axis at a time.
    fn out_of_reach(&self) -> Vec<bool> {
        let start = |material: &Option<_>| {
            if material.is_some() {
                0.0
            } else {
                f32::INFINITY
            }
        };
        let mut squares: Vec<f32> = self.material.iter().map(start).collect();
        for axis in 0..3 {
            let (stride, count, step) = (
                self.stride(axis),
                self.counts[axis],
                self.step[axis] / self.reach,
            );
            let (before, window) = (squares.clone(), ((1.0 / step) as usize).min(count - 1));
            for (block, before) in squares
                .chunks_mut(stride * count)
                .zip(before.chunks(stride * count))
            {
                for cells in 1..=window {
                    let (shift, square) = (cells * stride, ((cells as f64 * step) as f32).powi(2));
                    let lower = |(own, other): (&mut f32, &f32)| *own = own.min(other + square);
                    block[shift..].iter_mut().zip(before).for_each(lower);
                    block.iter_mut().zip(&before[shift..]).for_each(lower);
                }
            }
        }
        squares.into_iter().map(|square| square > 1.0).collect()
    }

    fn running_totals(&self, axis: usize) -> Vec<Tally> {
        let own = |(material, &free): (&Option<_>, &bool)| Tally {
            solid: material.is_some().into(),
            free: free.into(),
        };
        let (mut totals, stride): (Vec<_>, _) = (
            self.material.iter().zip(&self.free).map(own).collect(),
            self.stride(axis),
        );
        for block in totals.chunks_mut(stride * self.counts[axis]) {
            for index in stride..block.len() {
                block[index].solid += block[index - stride].solid;
                block[index].free += block[index - stride].free;
            }
        }
        totals
    }
}
