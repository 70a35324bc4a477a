//! How a STEP file was read, and what came of converting a file.

use serde::Serialize;

use crate::settings::Reader;
use crate::summary::overview::Extent;

/// How many solids a STEP file has, and how many of them needed the kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ImportReport {
    /// The reader that read the file. That is the kernel's also where ours found no products.
    pub reader: Reader,
    /// The distinct solids, each once however often it is placed.
    pub solids: usize,
    /// Those that went through the kernel's healing. With the kernel's reader, all do.
    pub healed_solids: usize,
}

/// What came of writing a model in another format.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Conversion {
    /// What was written. No `.mra` file is needed for it, so its `bytes` are 0.
    pub extent: Extent,
    /// How the input was read, if it is STEP.
    pub import: Option<ImportReport>,
    /// What could not be read, or had to be guessed.
    pub warnings: Vec<String>,
}
