//! Eigenvalues and eigenvectors of a symmetric 3×3 matrix, by the cyclic Jacobi method.
//!
//! Each step rotates the matrix in the plane of two axes, by the angle that clears the entry
//! between them. The entries off the diagonal shrink quadratically, which leaves the eigenvalues on
//! the diagonal and the eigenvectors in the product of the rotations. The vectors are orthonormal
//! even where eigenvalues are equal, as they are for every round or square part.

use glam::{DMat3, DVec2, DVec3};

/// A sweep rotates once in each of these planes.
const PLANES: [(usize, usize); 3] = [(0, 1), (0, 2), (1, 2)];
/// Far more than quadratic convergence needs. It only ensures that the iteration ends.
const MAX_SWEEPS: usize = 32;

pub(crate) struct Eigen {
    /// From large to small.
    pub values: DVec3,
    /// As columns in the same order, right-handed.
    pub vectors: DMat3,
}

pub(crate) fn symmetric_eigen(mut matrix: DMat3) -> Eigen {
    let entries = matrix.to_cols_array().map(f64::abs);
    // Anything smaller is lost in the rounding of the largest entry.
    let negligible = f64::EPSILON * entries.into_iter().fold(0.0, f64::max);
    let mut vectors = DMat3::IDENTITY;
    for _ in 0..MAX_SWEEPS {
        let mut is_diagonal = true;
        for (p, q) in PLANES {
            if matrix.col(p)[q].abs() > negligible {
                let rotation = clearing_rotation(matrix, p, q);
                matrix = rotation.transpose() * matrix * rotation;
                matrix.col_mut(p)[q] = 0.0;
                matrix.col_mut(q)[p] = 0.0;
                vectors *= rotation;
                is_diagonal = false;
            }
        }
        if is_diagonal {
            break;
        }
    }

    let diagonal = [0, 1, 2].map(|axis| matrix.col(axis)[axis]);
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| diagonal[b].total_cmp(&diagonal[a]));
    let [first, second, _] = order.map(|axis| vectors.col(axis));
    Eigen {
        values: order.map(|axis| diagonal[axis]).into(),
        vectors: DMat3::from_cols(first, second, first.cross(second)),
    }
}

/// The rotation in the plane of the axes `p` and `q` that clears the entry between them.
fn clearing_rotation(matrix: DMat3, p: usize, q: usize) -> DMat3 {
    // `atan` picks the solution within 45°, which the method needs to converge. Equal entries on
    // the diagonal make the quotient infinite, and the angle 45°.
    let difference = matrix.col(p)[p] - matrix.col(q)[q];
    let angle = (2.0 * matrix.col(p)[q] / difference).atan() / 2.0;
    let DVec2 { x: cos, y: sin } = DVec2::from_angle(angle);
    let mut rotation = DMat3::IDENTITY;
    rotation.col_mut(p)[p] = cos;
    rotation.col_mut(p)[q] = sin;
    rotation.col_mut(q)[p] = -sin;
    rotation.col_mut(q)[q] = cos;
    rotation
}

#[cfg(test)]
mod tests {
    use glam::{DMat3, DVec3, EulerRot};

    use crate::eigen::symmetric_eigen;

    #[track_caller]
    fn assert_decomposes(matrix: DMat3, expected: DVec3) {
        let eigen = symmetric_eigen(matrix);
        let margin = 1e-14 * expected.abs().max_element();
        assert!(
            eigen.values.abs_diff_eq(expected, margin),
            "{}",
            eigen.values
        );
        let product = eigen.vectors.transpose() * eigen.vectors;
        assert!(product.abs_diff_eq(DMat3::IDENTITY, 1e-14));
        assert!(eigen.vectors.determinant() > 0.0);
        let scaled = eigen.vectors * DMat3::from_diagonal(eigen.values);
        assert!((matrix * eigen.vectors).abs_diff_eq(scaled, margin));
    }

    #[test]
    fn known_values_are_found_in_any_orientation_and_at_any_scale() {
        let spectra = [
            [3.0, 2.0, 1.0],
            [2.0, 2.0, 1.0],
            [2.0, 1.0, 1.0],
            [1.0, 1.0, 1.0],
            [1.0, 1.0 - 1e-9, 0.0],
            [1.0, 1e-12, 0.0],
            [1.0, 0.0, -4.0],
            [0.0, 0.0, 0.0],
        ];
        for spectrum in spectra {
            for scale in [1e-100, 1.0, 1e100] {
                for step in 0..200 {
                    let angle = f64::from(step);
                    let turn = DMat3::from_euler(EulerRot::XYZ, angle, 0.7 * angle, 2.3 * angle);
                    let values = DVec3::from(spectrum) * scale;
                    let matrix = turn * DMat3::from_diagonal(values) * turn.transpose();
                    assert_decomposes(matrix, values);
                }
            }
        }
    }

    #[test]
    fn equal_entries_on_the_diagonal_are_no_obstacle() {
        let matrix = DMat3::from_cols_array(&[2.0, 1.0, 1.0, 1.0, 2.0, 1.0, 1.0, 1.0, 2.0]);
        assert_decomposes(matrix, DVec3::new(4.0, 1.0, 1.0));
    }

    #[test]
    fn a_diagonal_matrix_is_only_sorted() {
        let eigen = symmetric_eigen(DMat3::from_diagonal(DVec3::new(1.0, 3.0, 2.0)));
        assert_eq!(eigen.values, DVec3::new(3.0, 2.0, 1.0));
        assert_eq!(
            eigen.vectors,
            DMat3::from_cols(DVec3::Y, DVec3::Z, DVec3::X)
        );
    }

    #[test]
    fn entries_that_are_no_numbers_do_not_hang_it() {
        assert!(symmetric_eigen(DMat3::NAN).values.is_nan());
    }
}
