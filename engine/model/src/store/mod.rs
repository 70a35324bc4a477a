//! The `.mra` file, as `docs/format.md` specifies it.
//!
//! ```text
//! header | TREE [SCHM] BODY.. FROM CATL [HELD] NOTE INDX | RECS RECS RECS ..
//!        |<-------------- the base -------------->|<- coarse to fine ->
//! ```
//!
//! The *base* is a whole model at its coarsest level. Each chunk of records after it brings back
//! some consecutive features of one part, and is called a *refinement* here. A file that ends after
//! any chunk of records is a valid model that lacks its finest levels.

mod cache_folder;
mod chunk;
pub mod codec;
mod error;
mod fuzz_format;
mod header;
mod index;
mod notes;
mod packing;
mod pull;
mod reader;
mod share;
mod source;
mod writer;

pub use cache_folder::CacheFolder;
pub use error::{ChunkDamage, StoreError};
pub use fuzz_format::{loosened, tightened};
pub use header::MRA_MAGIC;
pub use notes::Notes;
pub use packing::{pack_records, unpack_records};
pub use pull::download::Remote;
pub use pull::{Existing, Pulled, pull};
pub use reader::Archive;
pub use writer::write;
