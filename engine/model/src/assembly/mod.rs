//! The assembly: its tree, the order of all its features, and choosing a resolution.

pub(crate) mod catalogue;
mod exceptions;
mod path_glob;
pub(crate) mod resolution;
pub(crate) mod select;

pub use brepress_product::scene::Scene;
pub use brepress_product::tree::{
    Content, Instance, MAX_DEPTH, MAX_INSTANCES, Placed, Product, Schema, Tree, TreeError,
};
pub use catalogue::{Catalogue, PartEntry};
pub use resolution::{Detail, Resolution};
pub use select::Choice;
