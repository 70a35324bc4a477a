//! DXF, from R12 to 2018.
//!
//! A file is edited as text, record by record, so whatever is not changed keeps its very bytes. The `dxf`
//! crate would drop the entities that it does not know, hatches and tables among them.

mod binary;
mod blank;
mod curves;
mod entities;
mod file;
mod read;
mod rewrite;
mod tags;

pub(super) use blank::write_fresh;
pub(super) use file::Dxf;
pub(super) use read::Reading;
