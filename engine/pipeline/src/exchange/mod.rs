//! Other programs' files, in and out.

mod document;
mod error;
mod files;
mod glb;
mod glb_batch;
mod import;
mod kernel_import;
mod references;
mod screening;
mod sniff;
mod staging;
mod step_text;
mod stl;
mod svg;
mod unpack;

pub use document::export_exact;
pub use error::InputError;
pub(crate) use files::Contents;
pub use glb::write_glb;
pub use import::Imported;
pub(crate) use import::{name_the_unnamed, read_step};
pub(crate) use kernel_import::read_with_kernel;
pub(crate) use references::Source;
pub use screening::check_structure;
pub use sniff::{Sniffed, sniff, sniff_bytes};
pub(crate) use staging::stage;
pub use step_text::to_utf8;
pub use stl::{write_stl, write_triangles};
pub use svg::Svg;
pub use unpack::{read_within_limit, without_mark};
