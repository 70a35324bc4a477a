//! Results as text for people. A table that only one command prints is in that command's file.

pub mod assembly;
pub mod features;
pub mod format;
pub mod summary;
pub mod table;
