//! Triangles for display, counting and measuring, made from plain data without the kernel.
//!
//! It aims at few triangles, not well-shaped ones, and takes three steps:
//!
//! 1. Each edge is divided once into a [`Polyline`], so neighbouring faces meet without cracks.
//! 2. A face's polylines are laid out in its parameter space as a [`Chart`]. Where the surface is
//!    curved both ways, a grid adds points inside.
//! 3. A constrained Delaunay triangulation of those points gives the [`FaceMesh`].
//!
//! [`BodyMesh`] does this for a whole body, and [`Facets`] on demand while a body is edited.
//! [`Skin`] and [`Nearest`] index triangles for rays and distances.

mod chart;
mod divide;
mod mesh;
mod nearest;
mod ray;
mod skin;
mod triangulate;

pub use chart::Chart;
pub use divide::{Polyline, Quality};
pub use mesh::{BodyMesh, Facets};
pub use nearest::Nearest;
pub use ray::{Hit, Ray};
pub use skin::{Skin, Spot};
pub use triangulate::FaceMesh;
