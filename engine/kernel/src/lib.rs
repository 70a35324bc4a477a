//! The bridge to OpenCASCADE. All C++ and all `unsafe` code of the product are here.
//!
//! Calls are coarse and take plain data. Exceptions come back as [`Error`], but the kernel can
//! still crash or hang, so the engine makes these calls in worker processes. One lock guards them
//! all, since the kernel races even on unrelated shapes.

mod ffi;
mod flat;
mod shape;

use std::path::Path;
use std::sync::{Mutex, PoisonError};

pub use ffi::{
    Boolean, FlatBody, FlatCoedge, FlatDocument, FlatEdge, FlatFace, FlatInstance, FlatLoop,
    FlatProduct, FlatVertex, Format, Inertia, Measures,
};
pub use flat::{KernelBody, pack_colour, rows, unpack_colour};
pub use shape::Shape;

/// What the kernel said when it gave up.
#[derive(Clone, Debug)]
pub struct Error(pub String);

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// The outcome of a kernel call.
pub type Result<T> = std::result::Result<T, Error>;

fn call<T>(work: impl FnOnce() -> std::result::Result<T, cxx::Exception>) -> Result<T> {
    static KERNEL: Mutex<()> = Mutex::new(());
    let _alone = KERNEL.lock().unwrap_or_else(PoisonError::into_inner);
    work().map_err(|exception| Error(exception.what().trim().to_owned()))
}

/// Reads a file in millimetres. Mirrored and scaled placements are baked into the parts.
pub fn read(path: &Path, format: Format) -> Result<FlatDocument> {
    call(|| ffi::read(path.as_os_str().as_encoded_bytes(), format, false))
}

/// The same for a staged file, which may refer only to files beside it. Shapes whose faces have
/// very many holes are healed only lightly, in this call and in all later ones.
pub fn import(path: &Path, format: Format) -> Result<FlatDocument> {
    call(|| ffi::read(path.as_os_str().as_encoded_bytes(), format, true))
}

/// Translates and heals the shapes in the text of a STEP file, as one body in millimetres. Its
/// faces name their entities, and have no colours.
pub fn heal(step_text: &[u8]) -> Result<FlatBody> {
    call(|| ffi::heal(step_text))
}

/// Writes a file in millimetres.
pub fn write(document: &FlatDocument, path: &Path, format: Format) -> Result<()> {
    call(|| ffi::write(document, path.as_os_str().as_encoded_bytes(), format))
}

/// Silences this process's stdout and stderr, and returns a private handle on the old stdout.
/// A worker answers through it, so that nothing the kernel prints can corrupt a reply.
pub fn take_standard_streams() -> Result<std::fs::File> {
    call(ffi::private_output)
}
