//! The Laplace field between outlet and billet, by linear finite elements.
//!
//! ```text
//!     +---------------------+  billet: 1
//!     |    .-----------.    |
//!     |   /   +-----+   \   |  An isotherm is a closed line of one value.
//!     |  |    |  0  |----|->|  A streamline follows the gradient, across all isotherms.
//!     |   \   +-----+   /   |
//!     |    '-----------'    |
//!     +---------------------+
//! ```
//!
//! `mesh` fills the region with triangles, `laplace` finds the value at each node, and `streamline`
//! and `isotherm` trace the two kinds of line.
//!
//! The field is 0 at the outlet and 1 at the billet, and not the other way round. Deep in a slot it
//! falls by a factor of e^π, or 23, for each width of the slot, and only numbers near 0 have the
//! digits for that.

mod cholesky;
mod isotherm;
mod laplace;
pub(crate) mod mesh;
mod sizing;
pub(crate) mod streamline;

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use crate::error::DesignError;
use crate::field::mesh::{Boundary, BoundarySide, TriangleMesh};
use crate::settings::Contours;

pub(crate) const OUTLET_VALUE: f64 = 0.0;
pub(crate) const BILLET_VALUE: f64 = 1.0;

/// A side of the mesh on the outlet, with the index of its triangle.
type OutletSide = GeomWithData<Line<[f64; 2]>, usize>;

pub(crate) struct Field {
    pub mesh: TriangleMesh,
    /// The value at each node.
    pub values: Vec<f64>,
    /// The unit direction in which the field rises, at each node. Interpolated between nodes it
    /// changes smoothly, which the elements' own gradients do not.
    uphill: Vec<DVec2>,
    outlet_sides: RTree<OutletSide>,
}

impl Field {
    /// `fineness` divides all element sizes.
    pub fn new(contours: &Contours, fineness: f64) -> Result<Self, DesignError> {
        let mesh = TriangleMesh::between(contours, fineness).ok_or(DesignError::NarrowGaps)?;
        let mut fixed = vec![None; mesh.points.len()];
        for side in &mesh.boundary {
            let value = match side.boundary {
                Boundary::Outlet => OUTLET_VALUE,
                Boundary::Billet => BILLET_VALUE,
            };
            for node in side.nodes {
                fixed[node] = Some(value);
            }
        }
        let values = laplace::solve(&mesh, &fixed).ok_or(DesignError::NoSolution)?;
        Ok(Self {
            uphill: uphill_directions(&mesh, &values, &fixed),
            outlet_sides: outlet_sides(&mesh),
            mesh,
            values,
        })
    }
}

fn uphill_directions(mesh: &TriangleMesh, values: &[f64], fixed: &[Option<f64>]) -> Vec<DVec2> {
    let mut directions = vec![DVec2::ZERO; mesh.points.len()];

    // Both boundaries are isotherms, so there the gradient is along the normal.
    for &BoundarySide {
        nodes: [from, to],
        boundary,
        ..
    } in &mesh.boundary
    {
        let inward = (mesh.points[to] - mesh.points[from])
            .perp()
            .normalize_or_zero();
        let uphill = match boundary {
            Boundary::Outlet => inward,
            Boundary::Billet => -inward,
        };
        directions[from] += uphill;
        directions[to] += uphill;
    }

    // An inner node adds up the gradients of its triangles.
    for (triangle, nodes) in mesh.triangles.iter().enumerate() {
        let shapes = mesh.shape_gradients(triangle);
        let gradient: DVec2 = (0..3)
            .map(|corner| shapes[corner] * values[nodes[corner]])
            .sum();
        for &node in nodes {
            if fixed[node].is_none() {
                directions[node] += gradient;
            }
        }
    }

    for direction in &mut directions {
        // Deep in a slot a gradient is so small that its square could underflow.
        let scaled = *direction / direction.abs().max_element();
        *direction = scaled.normalize_or_zero();
    }
    directions
}

fn outlet_sides(mesh: &TriangleMesh) -> RTree<OutletSide> {
    let mut sides = Vec::new();
    for side in &mesh.boundary {
        if side.boundary == Boundary::Outlet {
            let [from, to] = side.nodes.map(|node| mesh.points[node].to_array());
            sides.push(OutletSide::new(Line::new(from, to), side.triangle));
        }
    }
    RTree::bulk_load(sides)
}
