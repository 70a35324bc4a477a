//! The assembly: its tree, the order of all its features, and choosing a resolution.

pub(crate) mod catalogue;
mod exceptions;
mod path_glob;
mod prune;
pub(crate) mod resolution;
mod scene;
pub(crate) mod select;
pub(crate) mod tree;

pub use catalogue::{Catalogue, PartEntry};
pub use resolution::{Detail, Resolution};
pub use scene::Scene;
pub use select::Choice;
pub use tree::{Content, Instance, MAX_DEPTH, MAX_INSTANCES, Placed, Product, Tree, TreeError};
