//! Surface meshes for analysis, by the looping method. `docs/meshing.md` describes it.
//!
//! Faces of one part share the nodes of their edges. Parts do not share nodes with each other.
//!
//! | Step | Modules |
//! |---|---|
//! | Join loose faces, and the junctions of sheets | `scene`, `join`, `weld` |
//! | Choose sizes, and refuse too large a mesh | `settings`, `sizing`, `size_field`, `estimate` |
//! | Divide the edges | `edges`, `spacing`, `wireframe` |
//! | Fill the faces | `face`, `part` |
//! | Group, count and write the elements | `groups`, `report`, `write` |
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

mod edges;
mod estimate;
mod face;
mod flat;
mod groups;
mod join;
mod mesh;
mod part;
mod report;
mod scene;
mod settings;
mod size_field;
mod sizing;
mod spacing;
mod triangle;
mod weld;
mod wireframe;
mod write;

pub use self::flat::flat_triangles;
pub use self::mesh::Mesh;
pub use self::report::{FaceNote, MeshReport, MeshedInstance};
pub use self::scene::mesh_scene;
pub use self::settings::MeshSettings;
