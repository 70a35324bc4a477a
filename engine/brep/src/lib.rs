//! Boundary representation as plain data: geometry, topology, and edits that can be undone.
//!
//! | Layer | Start at | Job |
//! |---|---|---|
//! | Geometry | [`Curve`], [`Surface`] | Points, derivatives and nearest points |
//! | Construction | [`meet`], [`intersection`], [`pcurve`] | New points and curves |
//! | Topology | [`Body`] | Tables of vertices, edges, loops, faces and shells |
//! | Editing | [`Graph`], [`Patch`] | Adjacency, and a journal of edits |
//! | Triangles | [`facets`] | Meshes for display, counting and measuring |
//!
//! A *jet* is a point together with its first derivatives. A *foot* is the point of a curve or
//! surface that is nearest to another point. A *pcurve* is an edge in a face's parameter space.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

// Names say enough for most items of an internal crate.
#![allow(missing_docs)]

mod absorb;
mod append;
mod body;
mod bounds;
mod coincide;
mod curve;
mod domain;
mod edit;
mod extend;
pub mod facets;
mod fit;
mod graph;
mod hermite;
mod interpolate;
mod intersect;
mod math;
mod meet;
mod nested;
mod offset;
mod patch;
mod pcurve;
mod project;
mod ring;
mod splice;
mod spline;
mod surface;
pub mod tolerance;
mod transform;

pub use body::{
    Body, Coedge, Colour, Edge, EdgeId, Face, FaceId, Loop, LoopId, Shell, ShellId, Vertex,
    VertexId,
};
pub use bounds::Bounds;
pub use curve::{Conic, Curve};
pub use domain::Domain;
pub use fit::{circle_through, follow, through_points};
pub use graph::{Convexity, Graph};
pub use interpolate::{Ends, parameters};
pub use intersect::intersection;
pub use math::{EVEN_STEP, mean, nearest_turn, spaced, square};
pub use meet::{Projector, meet};
pub use patch::Patch;
pub use pcurve::{pcurve, straight};
pub use spline::{Basis, SplineCurve, SplineSurface};
pub use surface::{Frame, Surface};
