//! Making a body from its steps. Nothing here knows of files, names or options.

pub(crate) mod error;
mod loft;
pub(crate) mod make;
pub(crate) mod profile;
pub(crate) mod step;
mod sweep;
