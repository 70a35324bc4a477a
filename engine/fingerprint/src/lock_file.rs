//! Finds the lock file of the present build, which Cargo does not tell a build script.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Error;
use crate::manifest::Manifest;

/// The environment variable that names the lock file outright.
pub(crate) const VARIABLE: &str = "BREPRESS_LOCK_FILE";
const FILE_NAME: &str = "Cargo.lock";

/// A target folder normally lies in the workspace that is being built, which may be someone
/// else's. So the nearest lock file above `out_folder` that lists the crate is taken. If the target
/// folder lies elsewhere, the lock file of the crate's own workspace is the best that is known.
pub(crate) fn find(crate_folder: &Path, out_folder: &Path) -> Result<PathBuf, Error> {
    let manifest = Manifest::read(crate_folder)?;
    let listing = format!("name = \"{}\"", manifest.name);
    let above_target = out_folder
        .ancestors()
        .map(|folder| folder.join(FILE_NAME))
        .find(|path| fs::read_to_string(path).is_ok_and(|text| text.contains(&listing)));
    let own = manifest
        .workspace_folder
        .map(|folder| folder.join(FILE_NAME))
        .filter(|path| path.is_file());
    match (above_target, own) {
        // The relative path stays right in a copy of the checkout.
        (Some(found), Some(own)) if found.canonicalize().ok() == own.canonicalize().ok() => Ok(own),
        (Some(path), _) | (None, Some(path)) => Ok(path),
        (None, None) => Err(Error::NoLockFile),
    }
}
