//! Points the linked programs at the kernel's libraries, and takes the engine's fingerprint.

use brepress_fingerprint::{Error, Fingerprint};

/// The header in which an installation of OpenCASCADE states its version.
const KERNEL_VERSION_HEADER: &str = "include/opencascade/Standard_Version.hxx";

fn main() {
    // In a first build this script may run before the kernel's, which would install the header.
    occt_sys::build_occt();
    occt_sys::link_run_path();
    match engine_fingerprint() {
        Ok(fingerprint) => fingerprint.export("BREPRESS_ENGINE"),
        Err(error) => println!("cargo::error={error}"),
    }
}

fn engine_fingerprint() -> Result<Fingerprint, Error> {
    let mut fingerprint = Fingerprint::default();
    fingerprint.add_crate(".")?;
    fingerprint.add_dependencies(".")?;
    fingerprint.add_file(&occt_sys::occt_path().join(KERNEL_VERSION_HEADER))?;
    fingerprint.add_lock_file()?;
    Ok(fingerprint)
}
