//! The assembly: its tree, the order of all its features, and choosing a resolution.

mod catalogue;
mod paths;
mod prune;
mod select;
mod tree;

pub use catalogue::{Catalogue, PartEntry};
pub use select::{Choice, choose};
pub use select::{Detail, Resolution};
pub use tree::{Content, Instance, MAX_DEPTH, MAX_INSTANCES, Placed, Product, Scene, Tree};
