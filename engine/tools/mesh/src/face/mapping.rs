//! The double mapping, from a surface's parameters to a plane in which lengths are about true.
//!
//! First each parameter is replaced by the length that it has passed. That unit square is then remapped
//! to the shape of the unrolled surface. The paper uses one bilinear quadrilateral; this stacks many, so
//! that the width may swell and shrink, and a pole becomes one point.

use glam::{DVec2, DVec3};

use brepress_brep::{Surface, spaced};

/// A row narrower than this share of the widest is a pole.
const POLE: f64 = 1e-6;

pub(super) struct Mapping {
    /// Whether rows run along v, and not along u.
    swapped: bool,
    /// -1 where the plane is mirrored, so that anticlockwise is as seen from outside.
    handedness: f64,
    /// Each column's parameter, and its share of the length along the rows, from -½ to ½.
    columns: [Vec<f64>; 2],
    /// Each row's parameter, height, width and middle.
    rows: [Vec<f64>; 4],
}

impl Mapping {
    /// `None` if the face has no extent.
    pub fn new(surface: &Surface, [low, high]: [DVec2; 2], mirrored: bool) -> Option<Self> {
        let counts = match surface {
            Surface::Plane(_) => [1, 1],
            Surface::Cylinder { .. } | Surface::Cone { .. } => [24, 1],
            Surface::Spline(spline) => {
                [spline.u.poles, spline.v.poles].map(|poles| poles.clamp(12, 48))
            }
            _ => [24, 24],
        };
        let lines =
            [0, 1].map(|axis| Vec::from_iter(spaced([low[axis], high[axis]], counts[axis])));
        let row =
            |&v: &f64| Vec::from_iter(lines[0].iter().map(|&u| surface.point(DVec2::new(u, v))));
        let along_u: Vec<_> = lines[1].iter().map(row).collect();
        let along_v = Vec::from_iter(
            (0..=counts[0]).map(|i| Vec::from_iter(along_u.iter().map(|row| row[i]))),
        );
        let swapped = evenness(&along_v) < 0.9 * evenness(&along_u);
        let [u, v] = lines;
        let (grid, across, up) = if swapped {
            (along_v, v, u)
        } else {
            (along_u, u, v)
        };

        let mut shares = vec![0.0];
        for i in 1..across.len() {
            shares.push(
                shares[i - 1]
                    + grid
                        .iter()
                        .map(|row| row[i].distance(row[i - 1]))
                        .sum::<f64>(),
            );
        }
        let (total, widest) = (
            shares[across.len() - 1],
            grid.iter().map(|row| length(row)).fold(0.0, f64::max),
        );
        shares
            .iter_mut()
            .for_each(|share| *share = *share / total - 0.5);
        let width = |(j, row): (usize, &Vec<DVec3>)| match length(row) {
            narrow if narrow < POLE * widest => {
                if j == 0 || j + 1 == up.len() {
                    0.0
                } else {
                    POLE * widest
                }
            }
            wide => wide,
        };
        let (mut heights, mut middles) = (vec![0.0], vec![0.0]);
        for (j, [below, above]) in grid.array_windows().enumerate() {
            let step = rise(below, above);
            heights.push(heights[j] + step.y.max(POLE * widest / up.len() as f64));
            middles.push(middles[j] + step.x);
        }
        let handedness = if swapped == mirrored { 1.0 } else { -1.0 };
        let widths = grid.iter().enumerate().map(width).collect();
        let is_sound =
            low.cmplt(high).all() && total > 0.0 && (total + heights[up.len() - 1]).is_finite();
        is_sound.then_some(Self {
            swapped,
            handedness,
            columns: [across, shares],
            rows: [up, heights, widths, middles],
        })
    }

    pub fn to_plane(&self, uv: DVec2) -> DVec2 {
        let [across, up] = if self.swapped {
            [uv.y, uv.x]
        } else {
            uv.into()
        };
        let (column, row) = (locate(&self.columns[0], across), locate(&self.rows[0], up));
        let [height, width, middle] = [1, 2, 3].map(|table| read(&self.rows[table], row));
        DVec2::new(
            self.handedness * (middle + width.max(0.0) * read(&self.columns[1], column)),
            height,
        )
    }

    pub fn to_surface(&self, at: DVec2) -> DVec2 {
        let row = locate(&self.rows[1], at.y);
        let [up, width, middle] = [0, 2, 3].map(|table| read(&self.rows[table], row));
        let share = if width > 0.0 {
            (self.handedness * at.x - middle) / width
        } else {
            0.0
        };
        let across = read(
            &self.columns[0],
            locate(&self.columns[1], share.clamp(-0.55, 0.55)),
        );
        if self.swapped {
            DVec2::new(up, across)
        } else {
            DVec2::new(across, up)
        }
    }
}

fn length(row: &[DVec3]) -> f64 {
    row.array_windows().map(|[a, b]| a.distance(*b)).sum()
}

/// The narrowest row's share of the widest.
fn evenness(grid: &[Vec<DVec3>]) -> f64 {
    let lengths = grid.iter().map(|row| length(row));
    lengths.clone().fold(f64::INFINITY, f64::min) / lengths.fold(0.0, f64::max)
}

/// The mean step from one row to the next: along the rows, and across them.
fn rise(below: &[DVec3], above: &[DVec3]) -> DVec2 {
    let cells = below
        .array_windows()
        .zip(above.array_windows())
        .map(|([a, b], [c, d])| {
            let (along, step) = ((b - a + d - c).normalize_or_zero(), (c - a + d - b) / 2.0);
            DVec2::new(step.dot(along), (step - along * step.dot(along)).length())
        });
    cells.sum::<DVec2>() / (below.len() - 1) as f64
}

/// The interval of a rising table that a value is in, and its share of it. The ends are continued.
fn locate(table: &[f64], value: f64) -> (usize, f64) {
    let cell = table
        .partition_point(|&entry| entry <= value)
        .clamp(1, table.len() - 1)
        - 1;
    (
        cell,
        (value - table[cell]) / (table[cell + 1] - table[cell]).max(f64::MIN_POSITIVE),
    )
}

fn read(table: &[f64], (cell, share): (usize, f64)) -> f64 {
    table[cell] + (table[cell + 1] - table[cell]) * share
}
