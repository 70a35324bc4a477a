//! A kernel shape, with the checks and modelling operations on it. Operations leave their inputs
//! alone.

use cxx::UniquePtr;
use opencascade_sys::topo_ds::TopoDS_Shape;

use crate::{Boolean, FlatBody, Inertia, Measures, Result, call, ffi};

/// A shape held by the kernel.
pub struct Shape(UniquePtr<TopoDS_Shape>);

fn make(
    work: impl FnOnce() -> std::result::Result<UniquePtr<TopoDS_Shape>, cxx::Exception>,
) -> Result<Shape> {
    call(work).map(Shape)
}

impl Shape {
    /// Builds exactly the given topology, without healing.
    pub fn from_flat(body: &FlatBody) -> Result<Self> {
        make(|| ffi::assemble(body))
    }

    /// The shape as plain data.
    pub fn to_flat(&self) -> Result<FlatBody> {
        call(|| ffi::flatten(&self.0))
    }

    /// The first fault that the kernel's checker finds, if any.
    pub fn defect(&self) -> Result<Option<String>> {
        call(|| ffi::defect(&self.0))
            .map(|defect| Some(defect.trim().to_owned()).filter(|text| !text.is_empty()))
    }

    /// The volume of the solids and the area of the faces.
    pub fn measure(&self) -> Result<Measures> {
        call(|| ffi::measure(&self.0))
    }

    /// The mass properties of each solid.
    pub fn inertias(&self) -> Result<Vec<Inertia>> {
        call(|| ffi::inertias(&self.0))
    }

    /// A polygon in the XY plane.
    pub fn outline(corners: &[[f64; 2]]) -> Result<Self> {
        make(|| ffi::outline(corners.as_flattened()))
    }

    /// A disc about the origin of the XY plane.
    pub fn disc(radius: f64) -> Result<Self> {
        make(|| ffi::disc(radius))
    }

    /// A ball about the origin.
    pub fn ball(radius: f64) -> Result<Self> {
        make(|| ffi::ball(radius))
    }

    /// Sweeps the shape along a vector.
    pub fn extrude(&self, by: [f64; 3]) -> Result<Self> {
        make(|| ffi::extrude(&self.0, &by))
    }

    /// Sweeps the shape about the Y axis.
    pub fn revolve(&self, angle: f64) -> Result<Self> {
        make(|| ffi::revolve(&self.0, angle))
    }

    /// A moved, turned, mirrored or uniformly scaled copy, from three rows of a matrix.
    pub fn transform(&self, rows: &[f64; 12]) -> Result<Self> {
        make(|| ffi::transform(&self.0, rows))
    }

    /// A copy with all geometry as B-splines, as some CAD systems write it.
    pub fn to_splines(&self) -> Result<Self> {
        make(|| ffi::to_splines(&self.0))
    }

    /// A boolean operation, in which geometry within `gap` coincides.
    pub fn combine(&self, other: &Self, how: Boolean, gap: f64) -> Result<Self> {
        make(|| ffi::combine(&self.0, &other.0, how, gap))
    }

    /// A boolean operation with several tools at once, which may overlap each other.
    pub fn combine_all(&self, tools: &[Self], how: Boolean) -> Result<Self> {
        let tools = Self::gathered(tools)?;
        make(|| ffi::combine_all(&self.0, &tools.0, how))
    }

    /// Several shapes side by side, as one.
    pub fn gathered<'a>(shapes: impl IntoIterator<Item = &'a Self>) -> Result<Self> {
        let mut whole = make(ffi::compound)?;
        shapes
            .into_iter()
            .try_for_each(|shape| call(|| ffi::add(whole.0.pin_mut(), &shape.0)))?;
        Ok(whole)
    }

    /// The solid that faces enclose, when they are sewn across `gap`.
    pub fn enclosed(&self, gap: f64) -> Result<Self> {
        make(|| ffi::enclose(&self.0, gap))
    }

    /// A copy in which neighbours on one surface are one face.
    pub fn merged(&self) -> Result<Self> {
        make(|| ffi::merge(&self.0))
    }

    /// A copy in which free borders within `gap` of each other are one edge.
    pub fn sewn(&self, gap: f64) -> Result<Self> {
        make(|| ffi::sew(&self.0, gap))
    }

    /// The faces of both shapes, split wherever they meet each other or the loose edges of `more`.
    pub fn split(&self, more: &Self, gap: f64) -> Result<Self> {
        make(|| ffi::split(&self.0, &more.0, gap))
    }

    /// The solids that the faces of both shapes enclose together. Neither may cross itself.
    pub fn cells(&self, more: &Self, gap: f64) -> Result<Self> {
        make(|| ffi::cells(&self.0, &more.0, gap))
    }

    /// The solid that a face sweeps along its normal.
    pub fn thickened(&self, thickness: f64) -> Result<Self> {
        make(|| ffi::thicken(&self.0, thickness))
    }

    /// Solids less the faces at these places, by the kernel's defeaturing. What it cannot remove
    /// stays.
    pub fn defeatured(body: &FlatBody, faces: &[u32]) -> Result<Self> {
        make(|| ffi::defeature(body, faces))
    }

    /// Rounds the edges whose middle point `pick` accepts.
    pub fn fillet(&self, radius: f64, pick: impl Fn([f64; 3]) -> bool) -> Result<Self> {
        let edges = self.edges_where(pick)?;
        make(|| ffi::blend(&self.0, &edges, radius, false))
    }

    /// Bevels the edges whose middle point `pick` accepts.
    pub fn chamfer(&self, setback: f64, pick: impl Fn([f64; 3]) -> bool) -> Result<Self> {
        let edges = self.edges_where(pick)?;
        make(|| ffi::blend(&self.0, &edges, setback, true))
    }

    fn edges_where(&self, pick: impl Fn([f64; 3]) -> bool) -> Result<Vec<u32>> {
        let middles = call(|| ffi::edge_middles(&self.0))?;
        Ok((0..)
            .zip(middles.as_chunks().0)
            .filter(|(_, middle)| pick(**middle))
            .map(|(i, _)| i)
            .collect())
    }
}
