//! The double mapping, from a surface's parameters to a plane in which lengths are about true.
//!
//! First each parameter is replaced by the length that it has passed. That unit square is then
//! remapped to the shape of the unrolled surface. The paper uses one bilinear quadrilateral; this
//! stacks many, so that the width may swell and shrink, and a pole becomes one point.
//!
//! ```text
//! a hemisphere's parameters      its plane
//! +-----------+                      +
//! +-----------+                   +-----+        Each row keeps its length,
//! +-----------+       ->        +---------+      and its distance from the last.
//! +-----------+                +-----------+
//! ```
//!
//! Both directions interpolate in tables that come from a grid of points on the surface. A doubly
//! curved surface cannot be unrolled, so some stretch remains, which the later splits and collapses
//! make up for.

use brepress_brep::{Surface, spaced};
use glam::{DVec2, DVec3};

/// A row narrower than this share of the widest is a pole.
const POLE_WIDTH_SHARE: f64 = 1e-6;
/// The grid's cells along a curved direction. On a full circle each spans 15°.
const CURVED_CELLS: usize = 24;
/// A spline has a cell for each control point, but no fewer than this.
const MIN_SPLINE_CELLS: usize = 12;
/// Nor does a spline have more cells than this, which bounds the work for one face.
const MAX_SPLINE_CELLS: usize = 48;
/// Rows run along v only if their widths are clearly less even that way, by this factor. Only the
/// rows can narrow towards a pole.
const SWAP_EVENNESS_FACTOR: f64 = 0.9;
/// A point of the plane is taken at most this share of a row's width from its middle. The row ends
/// at a half, and the rest allows for chords that pass just outside it.
const MAX_SHARE_FROM_MIDDLE: f64 = 0.55;

/// Points on the surface, row by row.
type Grid = Vec<Vec<DVec3>>;

pub(super) struct Mapping {
    /// Whether rows run along v, and not along u.
    rows_along_v: bool,
    /// -1 where the plane is mirrored, so that anticlockwise is as seen from outside.
    handedness: f64,
    columns: Columns,
    rows: Rows,
}

/// Tables with an entry for each column of the grid.
struct Columns {
    parameters: Vec<f64>,
    /// The share of the length along the rows, from -½ to ½.
    shares: Vec<f64>,
}

/// Tables with an entry for each row of the grid.
struct Rows {
    parameters: Vec<f64>,
    /// The y of the row in the plane.
    heights: Vec<f64>,
    widths: Vec<f64>,
    /// The x of the row's middle in the plane.
    middles: Vec<f64>,
}

impl Mapping {
    /// Maps the box of parameters from `low` to `high`. Returns `None` if the face has no extent.
    pub fn new(surface: &Surface, [low, high]: [DVec2; 2], mirrored: bool) -> Option<Self> {
        let [u_cells, v_cells] = cell_counts(surface);
        let us: Vec<_> = spaced([low.x, high.x], u_cells).collect();
        let vs: Vec<_> = spaced([low.y, high.y], v_cells).collect();
        let mut along_u = Grid::new();
        for &v in &vs {
            along_u.push(
                us.iter()
                    .map(|&u| surface.point(DVec2::new(u, v)))
                    .collect(),
            );
        }
        let mut along_v = Grid::new();
        for column in 0..=u_cells {
            along_v.push(along_u.iter().map(|row| row[column]).collect());
        }

        let rows_along_v = evenness(&along_v) < SWAP_EVENNESS_FACTOR * evenness(&along_u);
        let (grid, column_parameters, row_parameters) = if rows_along_v {
            (along_v, vs, us)
        } else {
            (along_u, us, vs)
        };
        let lengths = lengths_up_to_columns(&grid, column_parameters.len());
        let total_length = lengths[lengths.len() - 1];
        let rows = Rows::new(&grid, row_parameters);
        let total_height = rows.heights[rows.heights.len() - 1];
        let has_extent = low.cmplt(high).all() && total_length > 0.0;
        if !has_extent || !(total_length + total_height).is_finite() {
            return None;
        }

        let columns = Columns {
            parameters: column_parameters,
            shares: lengths
                .iter()
                .map(|length| length / total_length - 0.5)
                .collect(),
        };
        // Swapping the parameters mirrors the plane too.
        let handedness = if rows_along_v == mirrored { 1.0 } else { -1.0 };
        Some(Self {
            rows_along_v,
            handedness,
            columns,
            rows,
        })
    }

    pub fn to_plane(&self, uv: DVec2) -> DVec2 {
        let [across, up] = if self.rows_along_v {
            [uv.y, uv.x]
        } else {
            [uv.x, uv.y]
        };
        let share = TablePosition::of(across, &self.columns.parameters).read(&self.columns.shares);
        let row = TablePosition::of(up, &self.rows.parameters);
        let width = row.read(&self.rows.widths).max(0.0);
        let x = row.read(&self.rows.middles) + width * share;
        DVec2::new(self.handedness * x, row.read(&self.rows.heights))
    }

    pub fn to_surface(&self, planar: DVec2) -> DVec2 {
        let row = TablePosition::of(planar.y, &self.rows.heights);
        let width = row.read(&self.rows.widths);
        let from_middle = self.handedness * planar.x - row.read(&self.rows.middles);
        let share = if width > 0.0 {
            from_middle / width
        } else {
            0.0
        };
        let share = share.clamp(-MAX_SHARE_FROM_MIDDLE, MAX_SHARE_FROM_MIDDLE);

        let across = TablePosition::of(share, &self.columns.shares).read(&self.columns.parameters);
        let up = row.read(&self.rows.parameters);
        if self.rows_along_v {
            DVec2::new(up, across)
        } else {
            DVec2::new(across, up)
        }
    }
}

impl Rows {
    fn new(grid: &Grid, parameters: Vec<f64>) -> Self {
        let count = parameters.len();
        let mut widths: Vec<_> = grid.iter().map(|row| row_length(row)).collect();
        let pole_width = POLE_WIDTH_SHARE * widths.iter().copied().fold(0.0, f64::max);
        for (index, width) in widths.iter_mut().enumerate() {
            if *width < pole_width {
                // Only the first and last rows may shrink to a point. Another would pinch the face.
                let is_at_end = index == 0 || index + 1 == count;
                *width = if is_at_end { 0.0 } else { pole_width };
            }
        }

        // The heights must rise, or a point of the plane would belong to two rows.
        let least_rise = pole_width / count as f64;
        let mut heights = vec![0.0];
        let mut middles = vec![0.0];
        for (index, [below, above]) in grid.array_windows().enumerate() {
            let step = mean_step(below, above);
            heights.push(heights[index] + step.y.max(least_rise));
            middles.push(middles[index] + step.x);
        }
        Self {
            parameters,
            heights,
            widths,
            middles,
        }
    }
}

/// The lowest and the highest corner of a box around some points.
pub(super) fn bounding_box(points: impl Iterator<Item = DVec2>) -> [DVec2; 2] {
    let mut low = DVec2::MAX;
    let mut high = DVec2::MIN;
    for point in points {
        low = low.min(point);
        high = high.max(point);
    }
    [low, high]
}

/// The grid's cells along u and along v. A straight direction needs only one.
fn cell_counts(surface: &Surface) -> [usize; 2] {
    match surface {
        Surface::Plane(_) => [1, 1],
        Surface::Cylinder { .. } | Surface::Cone { .. } => [CURVED_CELLS, 1],
        Surface::Spline(spline) => [spline.u.poles, spline.v.poles]
            .map(|poles| poles.clamp(MIN_SPLINE_CELLS, MAX_SPLINE_CELLS)),
        _ => [CURVED_CELLS, CURVED_CELLS],
    }
}

/// For each column, the length of all rows together from the first column up to it.
fn lengths_up_to_columns(grid: &Grid, column_count: usize) -> Vec<f64> {
    let mut lengths = vec![0.0];
    for column in 1..column_count {
        let step: f64 = grid
            .iter()
            .map(|row| row[column].distance(row[column - 1]))
            .sum();
        lengths.push(lengths[column - 1] + step);
    }
    lengths
}

fn row_length(row: &[DVec3]) -> f64 {
    row.array_windows().map(|[a, b]| a.distance(*b)).sum()
}

/// The narrowest row's share of the widest.
fn evenness(grid: &Grid) -> f64 {
    let lengths = grid.iter().map(|row| row_length(row));
    let narrowest = lengths.clone().fold(f64::INFINITY, f64::min);
    narrowest / lengths.fold(0.0, f64::max)
}

/// The mean step from one row to the next: x is along the rows, and y is across them.
fn mean_step(below: &[DVec3], above: &[DVec3]) -> DVec2 {
    let cells = below.array_windows().zip(above.array_windows());
    let steps = cells.map(|([a, b], [c, d])| {
        let along = (b - a + d - c).normalize_or_zero();
        let step = (c - a + d - b) / 2.0;
        let shear = step.dot(along);
        DVec2::new(shear, (step - along * shear).length())
    });
    steps.sum::<DVec2>() / (below.len() - 1) as f64
}

/// A place between two entries of a table.
#[derive(Clone, Copy)]
struct TablePosition {
    /// The index of the first of the two.
    cell: usize,
    /// How far it is on the way to the second.
    share: f64,
}

impl TablePosition {
    /// Finds a value in a rising table. The first and last cells are continued beyond the ends.
    fn of(value: f64, table: &[f64]) -> Self {
        let after = table.partition_point(|&entry| entry <= value);
        let cell = after.clamp(1, table.len() - 1) - 1;
        let width = (table[cell + 1] - table[cell]).max(f64::MIN_POSITIVE);
        Self {
            cell,
            share: (value - table[cell]) / width,
        }
    }

    /// Interpolates a table at this place.
    fn read(self, table: &[f64]) -> f64 {
        table[self.cell] + (table[self.cell + 1] - table[self.cell]) * self.share
    }
}
