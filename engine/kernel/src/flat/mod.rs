//! Conversion between a [`Body`] and the flat tables that the kernel takes and gives.
//!
//! The tables refer to each other by position, whereas a body's ids may have gaps. Curves and
//! surfaces lie in one list of numbers, and the tables hold offsets into it.

mod numbers;
mod read;
mod write;

use std::collections::{BTreeMap, BTreeSet};

use brepress_brep::{Body, Colour, FaceId, LoopId};

use crate::FlatBody;
use crate::flat::write::Selection;

/// Stands in the tables for a curve, shell, solid or colour that is absent.
const NONE: i32 = -1;
/// Stands for the source of a face that comes from no STEP entity.
const NO_SOURCE: u32 = 0;

/// A colour as the kernel gives it.
pub fn unpack_colour(packed: i64) -> Option<Colour> {
    u32::try_from(packed).ok().map(u32::to_be_bytes)
}

/// A colour as the kernel takes it.
pub fn pack_colour(colour: Option<Colour>) -> i64 {
    colour.map_or(NONE.into(), |colour| u32::from_be_bytes(colour).into())
}

/// A placement as the kernel takes it: a matrix of three rows and four columns, row by row.
pub fn rows(placement: glam::DAffine3) -> [f64; 12] {
    let columns = placement.to_cols_array_2d();
    std::array::from_fn(|i| columns[i % 4][i / 4])
}

/// A [`Body`] on its way to the kernel, or back from it.
pub trait KernelBody {
    /// The body that the kernel has given as flat tables.
    fn from_flat(flat: &FlatBody) -> Self;
    /// The whole body as flat tables.
    fn to_flat(&self) -> FlatBody;
    /// The whole body as a shape in the kernel.
    fn to_shape(&self) -> crate::Result<crate::Shape>;
    /// Some faces with some of their loops: with their shells and solids, or as loose faces.
    fn excerpt(&self, faces: &BTreeMap<FaceId, Vec<LoopId>>, with_shells: bool) -> FlatBody;
}

impl KernelBody for Body {
    fn from_flat(flat: &FlatBody) -> Self {
        read::body(flat)
    }

    fn to_flat(&self) -> FlatBody {
        let faces = self.loops_by_face();
        let selection = Selection {
            vertices: self.vertices.keys().copied().collect(),
            edges: self.edges.keys().copied().collect(),
            faces: &faces,
            with_shells: true,
        };
        write::flatten(self, &selection)
    }

    fn to_shape(&self) -> crate::Result<crate::Shape> {
        crate::Shape::from_flat(&self.to_flat())
    }

    fn excerpt(&self, faces: &BTreeMap<FaceId, Vec<LoopId>>, with_shells: bool) -> FlatBody {
        let mut edges = BTreeSet::new();
        for &ring in faces.values().flatten() {
            edges.extend(self[ring].coedges.iter().map(|coedge| coedge.edge));
        }
        let mut vertices = BTreeSet::new();
        for &edge in &edges {
            vertices.extend([self[edge].start, self[edge].end]);
        }
        let selection = Selection {
            vertices: vertices.into_iter().collect(),
            edges: edges.into_iter().collect(),
            faces,
            with_shells,
        };
        write::flatten(self, &selection)
    }
}
