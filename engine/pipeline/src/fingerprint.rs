//! The fingerprints that keep the results of two versions apart.
//!
//! | Fingerprint | Covers | Guards |
//! |---|---|---|
//! | [`ENGINE`] | This crate and all below it, the kernel, the lock file | The cache, a cluster |
//! | [`of_workers`] | That, and all the tools | Local workers |
//! | [`generation`] | That of the engine, and one tool | What the tool keeps on disk |
//!
//! The tools are not in the first, so that a change to one neither rebuilds this crate nor empties
//! the cache. Build scripts take the hashes, with `brepress-fingerprint`.

/// Changes with all that decides what becomes of a part, and how that is encoded.
pub const ENGINE: &str = concat!(env!("CARGO_PKG_VERSION"), "-", env!("BREPRESS_ENGINE"));

/// A hash of the sources of jobs that are defined above this crate. The facade, which knows all the
/// tools, registers it with `inventory::submit!`.
pub struct JobSources(pub &'static str);

inventory::collect!(JobSources);

/// What a worker must have in common with the program that starts it.
pub fn of_workers() -> String {
    let mut hashes: Vec<&str> = inventory::iter::<JobSources>()
        .map(|sources| sources.0)
        .collect();
    // The linker decides the order of registration.
    hashes.sort_unstable();
    generation(&hashes.join("-"))
}

/// The generation of what a tool stores, given the hash of the tool's own sources. Data of another
/// generation must be made again. The text can be part of a file's name.
pub fn generation(tool_sources: &str) -> String {
    format!("{ENGINE}-{tool_sources}")
}
