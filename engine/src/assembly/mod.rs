//! The assembly: its tree, the order of all its features, and choosing a resolution.

mod catalogue;
mod paths;
mod prune;
mod select;
mod tree;

pub(crate) use catalogue::{Catalogue, PartEntry};
pub(crate) use select::{Choice, choose};
pub use select::{Detail, Resolution};
pub(crate) use tree::{Content, Instance, MAX_DEPTH, MAX_INSTANCES, Placed, Product, Scene, Tree};
