//! Points the linked programs at the kernel's libraries, and takes the fingerprint of all crates
//! that can have jobs for workers. Only this crate depends on all the tools.

use brepress_fingerprint::Fingerprint;

fn main() {
    occt_sys::link_run_path();
    let mut fingerprint = Fingerprint::default();
    match fingerprint.add_dependencies(".") {
        Ok(()) => fingerprint.export("BREPRESS_JOB_SOURCES"),
        Err(error) => println!("cargo::error={error}"),
    }
}
