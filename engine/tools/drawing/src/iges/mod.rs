//! The curves of IGES files.
//!
//! A file has lines of 80 columns, and column 73 names the section of each. An entity has two lines
//! of fixed fields in the directory section, and a free list of values in the parameter section.
//!
//! Entities point at each other by their line in the directory. So a changed one leaves a null
//! entity in its place, and new ones go at the end. The kernel's reader is not used, since it would
//! drop the levels and all annotation.

mod curves;
mod entity;
pub(crate) mod file;
mod kind;
pub(crate) mod new_file;
mod parameters;
pub(crate) mod read;
pub(crate) mod rewrite;
mod write;
