//! Hashes all that decides the engine's results, so that two versions are never mixed.
//!
//! Build scripts use this crate. It is internal to brepress and may change in any release.
//!
//! There is no list of folders to keep up. The crates are found as Cargo finds them, by following
//! the path dependencies of the manifests. So a crate counts from the moment that it is used, a
//! crate that moves is followed, and whatever cannot be read fails the build.
//!
//! Only contents, crate names and paths within a crate are hashed, so the result is the same in
//! every checkout. Another compiler may give another result, which errs on the safe side.

mod lock_file;
mod manifest;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use crate::manifest::Manifest;

/// Files and folders of these names hold no code that a program runs.
const TEST_NAMES: [&str; 2] = ["tests", "tests.rs"];
/// Neither do these, at the top of a crate.
const TOP_LEVEL_EXTRAS: [&str; 4] = ["benches", "examples", "target", "README.md"];

/// Why there is no fingerprint.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A file or a folder is missing or unreadable.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// The file or the folder.
        path: PathBuf,
        /// What went wrong.
        cause: io::Error,
    },
    /// A manifest is not valid TOML, or names no package.
    #[error("{} is not the manifest of a package", .0.display())]
    Manifest(PathBuf),
    /// A crate of the engine is not named by a path, so its sources cannot be found.
    #[error("cannot find the sources of {0}: build the engine from a checkout of its repository")]
    NoPath(String),
    /// No lock file was found.
    #[error("cannot find Cargo.lock: set {} to its path", lock_file::VARIABLE)]
    NoLockFile,
}

fn unreadable(path: &Path) -> impl FnOnce(io::Error) -> Error {
    move |cause| Error::Read {
        path: path.to_owned(),
        cause,
    }
}

/// A hash in the making, and the paths that Cargo must watch for it.
#[derive(Default)]
pub struct Fingerprint {
    hasher: DefaultHasher,
    watched: Vec<PathBuf>,
}

impl Fingerprint {
    /// Adds the files of the crate in a folder, apart from its tests.
    ///
    /// A build script should pass `"."`. Cargo then watches relative paths, which stay right when
    /// a checkout is copied together with its target folder.
    pub fn add_crate(&mut self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let folder = folder.as_ref();
        Manifest::read(folder)?.name.hash(&mut self.hasher);
        for name in source_names(folder)? {
            if TOP_LEVEL_EXTRAS
                .iter()
                .any(|extra| name == Path::new(extra))
            {
                continue;
            }
            self.add_tree(folder, &name)?;
            // Watching whole folders also notices the files that are added to them.
            self.watched.push(folder.join(name));
        }
        Ok(())
    }

    /// Adds every crate that the one in a folder depends on by a path, directly or not.
    pub fn add_dependencies(&mut self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let root = Manifest::read(folder.as_ref())?;
        self.watched.extend(root.files());
        let mut pending = root.dependency_folders;
        let mut folders_by_name = BTreeMap::new();
        while let Some(folder) = pending.pop() {
            let manifest = Manifest::read(&folder)?;
            if folders_by_name.contains_key(&manifest.name) {
                continue;
            }
            pending.extend(manifest.dependency_folders);
            folders_by_name.insert(manifest.name, folder);
        }
        for folder in folders_by_name.values() {
            self.add_crate(folder)?;
        }
        Ok(())
    }

    /// Adds the content of one file.
    pub fn add_file(&mut self, path: &Path) -> Result<(), Error> {
        self.add_content(path)?;
        self.watched.push(path.to_owned());
        Ok(())
    }

    /// Adds the lock file of the build that runs this script.
    pub fn add_lock_file(&mut self) -> Result<(), Error> {
        println!("cargo::rerun-if-env-changed={}", lock_file::VARIABLE);
        let path = match env::var_os(lock_file::VARIABLE) {
            Some(path) => PathBuf::from(path),
            None => {
                let out_folder = env::var_os("OUT_DIR").unwrap_or_default();
                lock_file::find(Path::new("."), Path::new(&out_folder))?
            }
        };
        self.add_file(&path)
    }

    /// Gives the hash to the crate that is being built, which reads it with `env!(variable)`.
    pub fn export(self, variable: &str) {
        for path in &self.watched {
            println!("cargo::rerun-if-changed={}", path.display());
        }
        println!("cargo::rustc-env={variable}={:016x}", self.hasher.finish());
    }

    /// Adds a file, or all that is in a folder. `relative` leads to it from the crate's folder.
    fn add_tree(&mut self, crate_folder: &Path, relative: &Path) -> Result<(), Error> {
        let path = crate_folder.join(relative);
        if !path.is_dir() {
            relative.to_string_lossy().hash(&mut self.hasher);
            return self.add_content(&path);
        }
        for name in source_names(&path)? {
            self.add_tree(crate_folder, &relative.join(name))?;
        }
        Ok(())
    }

    fn add_content(&mut self, path: &Path) -> Result<(), Error> {
        let content = fs::read(path).map_err(unreadable(path))?;
        content.hash(&mut self.hasher);
        Ok(())
    }
}

/// The sorted names in a folder, without tests and without what editors leave behind.
fn source_names(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder).map_err(unreadable(folder))? {
        let name = entry.map_err(unreadable(folder))?.file_name();
        let text = name.to_string_lossy();
        let is_litter = text.starts_with(['.', '#']) || text.ends_with('~');
        if !is_litter && !TEST_NAMES.contains(&&*text) {
            names.push(PathBuf::from(name));
        }
    }
    names.sort();
    Ok(names)
}
