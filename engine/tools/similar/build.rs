//! Takes the fingerprint of this crate's sources, which is part of an index's generation.

use brepress_fingerprint::Fingerprint;

fn main() {
    let mut fingerprint = Fingerprint::default();
    match fingerprint.add_crate(".") {
        Ok(()) => fingerprint.export("BREPRESS_SIMILAR_SOURCES"),
        Err(error) => println!("cargo::error={error}"),
    }
}
