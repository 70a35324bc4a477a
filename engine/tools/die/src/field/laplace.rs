//! Laplace's equation on linear triangles, with given values on the boundary.

use crate::field::cholesky::SymmetricMatrix;
use crate::field::mesh::TriangleMesh;

/// The value at every node. `fixed` holds those that are given.
pub(super) fn solve(mesh: &TriangleMesh, fixed: &[Option<f64>]) -> Option<Vec<f64>> {
    let mut matrix = SymmetricMatrix::new(fixed.len());
    let mut loads = vec![0.0; fixed.len()];

    // The equation of a fixed node only states its value.
    for (node, value) in fixed.iter().enumerate() {
        if let Some(value) = value {
            matrix.add(node, node, 1.0);
            loads[node] = *value;
        }
    }

    for (triangle, nodes) in mesh.triangles.iter().enumerate() {
        let gradients = mesh.shape_gradients(triangle);
        // The cross product of two shape gradients is 1 over twice the area.
        let area = 0.5 / gradients[0].perp_dot(gradients[1]);
        for (&row, row_gradient) in nodes.iter().zip(gradients) {
            if fixed[row].is_some() {
                continue;
            }
            for (&column, column_gradient) in nodes.iter().zip(gradients) {
                let stiffness = area * row_gradient.dot(column_gradient);
                match fixed[column] {
                    // Known terms go to the right-hand side, which keeps the matrix symmetric.
                    Some(value) => loads[row] -= stiffness * value,
                    None if column <= row => matrix.add(row, column, stiffness),
                    // That entry has a mirror image, which stands for both.
                    None => {}
                }
            }
        }
    }
    matrix.solve(&loads)
}
