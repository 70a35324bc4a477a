//! Other programs' files, in and out.

mod document;
mod glb;
mod import;
mod references;
mod sniff;
mod step_scan;
mod step_text;
mod stl;
mod svg;
mod unpack;

pub use document::export_exact;
pub use glb::write_glb;
pub use import::{Imported, import};
pub use sniff::{Sniffed, sniff, sniff_bytes};
pub use stl::{write_stl, write_triangles};
pub use svg::Svg;
pub use unpack::{read_within_limit, without_mark};
pub use {step_scan::check_structure, step_text::to_utf8};
