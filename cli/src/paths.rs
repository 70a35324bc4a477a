//! File names: their extensions, their folders, and where the cache lives.

use std::env;
use std::path::{Path, PathBuf};

/// Whether a file has one of these extensions, in upper or lower case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let Some(actual) = path.extension() else {
        return false;
    };
    extensions
        .iter()
        .any(|each| actual.eq_ignore_ascii_case(each))
}

pub fn is_mra(path: &Path) -> bool {
    has_extension(path, &["mra"])
}

/// The folder that holds a file. For a bare name it is the working folder.
pub fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if folder != Path::new("") => folder,
        _ => Path::new("."),
    }
}

/// Whether two paths lead to one existing file, once symbolic links are followed.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    match (first.canonicalize(), second.canonicalize()) {
        (Ok(first), Ok(second)) => first == second,
        _ => false,
    }
}

/// The folder for simplified parts and similarity indexes, by the XDG base directory rules.
pub fn cache_folder() -> Option<PathBuf> {
    let all_caches = match folder_in_variable("XDG_CACHE_HOME") {
        Some(folder) => folder,
        None => folder_in_variable("HOME")?.join(".cache"),
    };
    Some(all_caches.join("brepress"))
}

/// A relative path counts as none, since its meaning would change with the working folder.
fn folder_in_variable(name: &str) -> Option<PathBuf> {
    let folder = PathBuf::from(env::var_os(name)?);
    folder.is_absolute().then_some(folder)
}
