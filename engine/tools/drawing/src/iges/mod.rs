//! The curves of IGES files.
//!
//! Entities point at each other by number, so a changed one leaves a null entity in its place, and new
//! ones go at the end. The kernel's reader would drop the levels and all annotation.

mod curves;
mod file;
mod read;
mod write;

pub(super) use file::Iges;
pub(super) use read::Reading;
pub(super) use write::{rewrite, write_fresh};

/// DXF's number for each of IGES's first colours.
const COLOURS: [Option<u8>; 9] = [
    None,
    None,
    Some(1),
    Some(3),
    Some(5),
    Some(2),
    Some(6),
    Some(4),
    Some(7),
];
