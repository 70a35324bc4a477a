//! Other programs' files, in and out.

mod document;
mod glb;
mod import;
mod output;
mod references;
mod sniff;
mod step_text;
mod stl;
mod svg;

pub(crate) use document::export_exact;
pub(crate) use glb::write_glb;
pub(crate) use import::{Imported, import};
pub use output::check_output;
pub(crate) use output::{Output, OutputFormat, ending, folder_of};
pub(crate) use sniff::{Sniffed, sniff, sniff_bytes};
pub(crate) use stl::{write_stl, write_triangles};
pub(crate) use svg::Svg;
