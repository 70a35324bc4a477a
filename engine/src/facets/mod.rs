//! Triangles for display, counting and measuring, made from plain data without the kernel.
//!
//! Each edge is divided once, so neighbouring faces meet without cracks. This aims at few triangles,
//! not well-shaped ones.

mod chart;
mod divide;
mod mesh;
mod nearest;
mod skin;
mod triangulate;

pub(crate) use chart::Chart;
pub(crate) use divide::{Polyline, Quality};
pub(crate) use mesh::{BodyMesh, Facets};
pub(crate) use nearest::Nearest;
pub(crate) use skin::{Hit, Ray, Skin, Spot};
pub(crate) use triangulate::FaceMesh;
