//! The files that a server may hand out.
//!
//! In a folder these are the .mra files at any depth, except hidden ones and those in hidden
//! folders. Symbolic links are followed before a file is judged, so none leads out of the folder.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::paths::is_mra;

pub enum Catalog {
    /// One model of any format, by the path that was typed.
    File(PathBuf),
    /// A folder, by its canonical path.
    Folder(PathBuf),
}

/// A model in a folder's list.
pub struct Entry {
    /// Its path from the folder.
    pub path: String,
    pub bytes: u64,
}

#[derive(Debug, thiserror::Error)]
#[error("cannot read {}: {cause}", path.display())]
pub struct UnreadableRoot {
    path: PathBuf,
    cause: io::Error,
}

impl Catalog {
    pub fn new(root: &Path) -> Result<Self, UnreadableRoot> {
        let catalog = if root.is_dir() {
            root.canonicalize().map(Self::Folder)
        } else {
            root.metadata().map(|_| Self::File(root.to_owned()))
        };
        catalog.map_err(|cause| UnreadableRoot {
            path: root.to_owned(),
            cause,
        })
    }

    pub fn single_file(&self) -> Option<PathBuf> {
        match self {
            Self::File(file) => Some(file.clone()),
            Self::Folder(_) => None,
        }
    }

    /// The file that a path on disk leads to, if that file may be served.
    pub fn find_by_path(&self, path: &Path) -> Option<PathBuf> {
        let target = path.canonicalize().ok()?;
        if !target.is_file() {
            return None;
        }
        match self {
            Self::File(file) => (file.canonicalize().ok()? == target).then(|| file.clone()),
            Self::Folder(folder) => {
                let within_folder = target.strip_prefix(folder).ok()?;
                let is_visible = !within_folder.iter().any(is_hidden);
                (is_visible && is_mra(&target)).then_some(target)
            }
        }
    }

    /// The file that some decoded segments of a URL name, if that file may be served.
    pub fn find_by_url(&self, segments: &[&str]) -> Option<PathBuf> {
        match self {
            Self::File(file) => {
                // Whatever its format on disk, the model is served as a .mra file.
                let served_name = Path::new(file.file_name()?).with_extension("mra");
                let is_named = matches!(segments, [only] if served_name == Path::new(only));
                is_named.then(|| file.clone())
            }
            Self::Folder(folder) => {
                if !segments.iter().all(|segment| is_plain_name(segment)) {
                    return None;
                }
                self.find_by_path(&folder.join(segments.join("/")))
            }
        }
    }

    /// The models of a folder, sorted by name. A single file has no list.
    pub fn entries(&self) -> Vec<Entry> {
        let Self::Folder(folder) = self else {
            return Vec::new();
        };
        WalkDir::new(folder)
            .min_depth(1)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(|found| !is_hidden(found.file_name()))
            // What cannot be read is left out.
            .flatten()
            .filter_map(|found| self.entry(folder, found.path()))
            .collect()
    }

    fn entry(&self, folder: &Path, path: &Path) -> Option<Entry> {
        // A symbolic link needs the extension itself too, since URLs are resolved by it.
        if !is_mra(path) {
            return None;
        }
        let target = self.find_by_path(path)?;
        let within_folder = path.strip_prefix(folder).ok()?;
        Some(Entry {
            path: within_folder.to_str()?.to_owned(),
            bytes: target.metadata().ok()?.len(),
        })
    }
}

/// Whether a segment is one visible name. That rules out `..`, which starts with a dot.
fn is_plain_name(segment: &str) -> bool {
    !segment.is_empty() && !is_hidden(segment.as_ref()) && !segment.contains('/')
}

fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}
