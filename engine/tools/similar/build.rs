//! Takes the fingerprint of this crate's sources, which is part of an index's generation, and
//! points this crate's tests at the kernel's libraries.

use brepress_fingerprint::Fingerprint;

fn main() {
    occt_sys::link_run_path();
    let mut fingerprint = Fingerprint::default();
    match fingerprint.add_crate(".") {
        Ok(()) => fingerprint.export("BREPRESS_SIMILAR_SOURCES"),
        Err(error) => println!("cargo::error={error}"),
    }
}
