//! Points the linked programs at the kernel's libraries, and names this very version of the engine.

use std::hash::{DefaultHasher, Hasher};

/// The sources that decide what becomes of a part, and how that is encoded.
const SIMPLIFYING: [&str; 4] = ["../brep/src", "../features/src", "../model/src", "src"];

fn main() -> std::io::Result<()> {
    occt_sys::link_run_path();
    let mut hasher = DefaultHasher::new();
    for folder in SIMPLIFYING {
        println!("cargo::rerun-if-changed={folder}");
        for entry in walkdir::WalkDir::new(folder)
            .sort_by_file_name()
            .into_iter()
            .flatten()
            .filter(|entry| entry.path().is_file())
        {
            hasher.write(&std::fs::read(entry.path())?);
        }
    }
    println!(
        "cargo::rustc-env=BREPRESS_ENGINE={}-{:016x}",
        env!("CARGO_PKG_VERSION"),
        hasher.finish()
    );
    Ok(())
}
