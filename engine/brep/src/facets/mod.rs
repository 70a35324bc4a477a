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

pub use chart::Chart;
pub use divide::{Polyline, Quality};
pub use mesh::{BodyMesh, Facets};
pub use nearest::Nearest;
pub use skin::{Hit, Ray, Skin, Spot};
pub use triangulate::FaceMesh;
