//! Finding similar parts, from coarse to fine. `docs/similar.md` describes it.
//!
//! Nothing depends on placement, on units, or on how faces were split. A search has four steps:
//!
//! | Step | Modules |
//! |---|---|
//! | Describe each part, once | `descriptor`, with `shape`, `signature`, `moments` and `landmark` |
//! | Keep the descriptors of a folder | `library`, `index` |
//! | Shortlist parts by a few numbers | `summary`, `search` |
//! | Lay each over the query, and score it | `compare`, with `align`, `pairing` and `explain` |
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

mod align;
mod compare;
mod descriptor;
mod eigen;
mod explain;
mod index;
mod job;
mod landmark;
mod library;
mod moments;
mod pairing;
mod search;
mod shape;
mod signature;
mod summary;
mod thumbnail;
mod triangle;

pub use compare::Comparison;
pub use descriptor::PartPrint;
pub use library::Library;
pub use search::Match;
