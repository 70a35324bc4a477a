//! What the engine tells a listener while it works.

/// What the engine is doing, for a progress bar.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Progress {
    /// The input is being read.
    Reading,
    /// Parts are being simplified. Work is counted in faces.
    Simplifying {
        /// The faces of the parts that are finished.
        done: u64,
        /// The faces of all parts.
        total: u64,
    },
    /// A library's new and changed files are being read.
    Indexing {
        /// The files that are finished.
        done: u64,
        /// All of them.
        total: u64,
    },
    /// A configuration's bodies are being made.
    Modelling,
    /// Faces are being meshed.
    Meshing,
    /// A remote file is being fetched.
    Fetching {
        /// The bytes that have come.
        done: u64,
        /// The bytes that are needed.
        total: u64,
    },
    /// The output is being written.
    Writing,
}
