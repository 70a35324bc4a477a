//! DXF, from R12 to 2018.
//!
//! A file is a list of *tags*, each a line with a group code and a line with a value. A tag with
//! code 0 starts a *record*, and names its kind. An *entity* is one record, or several for a
//! polyline with its vertices or an insert with its attributes.
//!
//! ```text
//!       0        a new record,
//!     LINE       which is a line
//!       8        on the layer
//!     outline    "outline",
//!      10        whose start has the x
//!     2.5        2.5, and so on.
//! ```
//!
//! A file is edited as text, record by record, so whatever is not changed keeps its very bytes. The
//! `dxf` crate would drop the entities that it does not know, hatches and tables among them.

mod binary;
mod code;
mod curves;
mod entities;
pub(crate) mod file;
mod header;
pub(crate) mod new_file;
mod numbers;
pub(crate) mod read;
pub(crate) mod rewrite;
mod style;
mod tags;
