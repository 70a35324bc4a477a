//! Other programs' files, in and out.

mod document;
mod glb;
mod import;
mod output;
mod references;
mod scratch;
mod sniff;
mod step_scan;
mod step_text;
mod stl;
mod svg;
mod unpack;

pub(crate) use document::export_exact;
pub(crate) use glb::write_glb;
pub(crate) use import::{Imported, import};
pub use output::{Output, check_output};
pub(crate) use output::{OutputFormat, ending, folder_of};
pub(crate) use scratch::Scratch;
pub(crate) use sniff::{MRA_MAGIC, Sniffed, sniff, sniff_bytes};
pub(crate) use stl::{write_stl, write_triangles};
pub(crate) use svg::Svg;
pub(crate) use unpack::{read_within_limit, without_mark};
#[cfg(any(test, fuzzing))]
pub(crate) use {step_scan::check_structure, step_text::to_utf8};
