//! A direct solver for sparse, symmetric, positive definite systems.
//!
//! An iterative solver would not do. Its error is small beside the largest value, whereas the
//! values deep in a slot lie many orders of magnitude below that, and need digits of their own.

/// A sparse, symmetric matrix that is being assembled.
pub(super) struct SymmetricMatrix {
    size: usize,
    /// Those of the upper triangle, in any order. Entries at the same position add up.
    entries: Vec<Entry>,
}

struct Entry {
    row: usize,
    column: usize,
    value: f64,
}

/// A triangular matrix in compressed sparse column form.
struct Columns {
    /// Where each column starts in the other two lists, and then where the last ends.
    starts: Vec<usize>,
    rows: Vec<usize>,
    values: Vec<f64>,
}

impl SymmetricMatrix {
    pub fn new(size: usize) -> Self {
        Self {
            size,
            entries: Vec::new(),
        }
    }

    /// Adds a value to an entry and to its mirror image.
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        self.entries.push(Entry {
            row: row.min(column),
            column: row.max(column),
            value,
        });
    }

    /// Solves `self · x = loads`. None if the matrix is empty or not positive definite.
    pub fn solve(mut self, loads: &[f64]) -> Option<Vec<f64>> {
        if self.size == 0 {
            return None;
        }
        // The approximate minimum degree ordering keeps the factor sparse.
        let pattern = self.compress();
        let control = amd::Control::default();
        let (old_index, new_index, _) =
            amd::order(self.size, &pattern.starts, &pattern.rows, &control).ok()?;
        let mut reordered = Self::new(self.size);
        for entry in self.entries {
            reordered.add(new_index[entry.row], new_index[entry.column], entry.value);
        }

        let (lower, inverse_diagonal) = factor(&reordered.compress())?;
        let mut solution: Vec<_> = old_index.iter().map(|&old| loads[old]).collect();
        ldl::solve(
            self.size,
            &lower.starts,
            &lower.rows,
            &lower.values,
            &inverse_diagonal,
            &mut solution,
        );
        Some(new_index.iter().map(|&new| solution[new]).collect())
    }

    /// Sorts and merges the entries, and returns the upper triangle.
    fn compress(&mut self) -> Columns {
        self.entries.sort_by_key(|entry| (entry.column, entry.row));
        self.entries.dedup_by(|later, earlier| {
            let is_same = later.row == earlier.row && later.column == earlier.column;
            if is_same {
                earlier.value += later.value;
            }
            is_same
        });
        let starts = (0..=self.size)
            .map(|column| self.entries.partition_point(|entry| entry.column < column));
        Columns {
            starts: starts.collect(),
            rows: self.entries.iter().map(|entry| entry.row).collect(),
            values: self.entries.iter().map(|entry| entry.value).collect(),
        }
    }
}

/// Factors a matrix into L D Lᵀ. Returns L without its unit diagonal, and the inverse of D.
fn factor(upper: &Columns) -> Option<(Columns, Vec<f64>)> {
    let size = upper.starts.len() - 1;

    // The elimination tree tells how many entries each column of L has.
    let mut counts = vec![0; size];
    let mut tree = vec![None; size];
    let total = ldl::etree(
        size,
        &upper.starts,
        &upper.rows,
        &mut vec![0; size],
        &mut counts,
        &mut tree,
    )
    .ok()?;

    let mut lower = Columns {
        starts: vec![0; size + 1],
        rows: vec![0; total],
        values: vec![0.0; total],
    };
    let mut diagonal = vec![0.0; size];
    let mut inverse_diagonal = vec![0.0; size];
    let positive_pivots = ldl::factor(
        size,
        &upper.starts,
        &upper.rows,
        &upper.values,
        &mut lower.starts,
        &mut lower.rows,
        &mut lower.values,
        &mut diagonal,
        &mut inverse_diagonal,
        &counts,
        &tree,
        // The rest is its working space.
        &mut vec![ldl::Marker::Unused; size],
        &mut vec![0; 3 * size],
        &mut vec![0.0; size],
    )
    .ok()?;
    (positive_pivots == size).then_some((lower, inverse_diagonal))
}

#[cfg(test)]
mod tests {
    use super::SymmetricMatrix;

    fn tridiagonal(size: usize, diagonal: f64) -> SymmetricMatrix {
        let mut matrix = SymmetricMatrix::new(size);
        for row in 0..size {
            matrix.add(row, row, diagonal);
            if row > 0 {
                matrix.add(row, row - 1, -1.0);
            }
        }
        matrix
    }

    #[test]
    fn tiny_values_keep_their_digits() {
        // Each unknown is a quarter of the one before it, down to about 1e-60.
        let exact: Vec<_> = (0..100).map(|power| 0.25_f64.powi(power)).collect();
        let mut loads = vec![0.0; 100];
        loads[0] = 4.0;
        loads[99] = 0.25 * exact[99];
        let solution = tridiagonal(100, 4.25).solve(&loads).unwrap();
        for (found, exact) in solution.iter().zip(&exact) {
            assert!((found / exact - 1.0).abs() < 1e-12, "{found} for {exact}");
        }
    }

    #[test]
    fn an_indefinite_matrix_is_refused() {
        assert_eq!(tridiagonal(5, 1.5).solve(&[1.0; 5]), None);
    }
}
