//! What a `Cargo.toml` says about where other crates are.

use std::fs;
use std::path::{Path, PathBuf};

use toml::de::{DeTable, DeValue};

use crate::{Error, unreadable};

const FILE_NAME: &str = "Cargo.toml";
/// The crates of the engine have names that start with this, and none may be left out.
const ENGINE_PREFIX: &str = "brepress-";

pub(crate) struct Manifest {
    folder: PathBuf,
    pub name: String,
    pub workspace_folder: Option<PathBuf>,
    /// The folders of its path dependencies. Those of tests and build scripts are not among them.
    pub dependency_folders: Vec<PathBuf>,
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Self, Error> {
        let path = folder.join(FILE_NAME);
        let text = fs::read_to_string(&path).map_err(unreadable(&path))?;
        let root = parse(&text, &path)?;
        let Some(name) = lookup(&root, &["package", "name"]).and_then(DeValue::as_str) else {
            return Err(Error::Manifest(path));
        };
        let mut manifest = Self {
            folder: folder.to_owned(),
            name: name.to_owned(),
            workspace_folder: find_workspace(folder)?,
            dependency_folders: Vec::new(),
        };
        manifest.follow_dependencies(&root)?;
        for (_, for_target) in entries(&root, "target") {
            manifest.follow_dependencies(for_target)?;
        }
        Ok(manifest)
    }

    /// The files that were read to find the dependencies.
    pub fn files(&self) -> Vec<PathBuf> {
        let folders = std::iter::once(&self.folder).chain(&self.workspace_folder);
        folders.map(|folder| folder.join(FILE_NAME)).collect()
    }

    fn follow_dependencies(&mut self, section: &DeValue) -> Result<(), Error> {
        for (name, dependency) in entries(section, "dependencies") {
            let folder = if lookup(dependency, &["workspace"]).is_some() {
                self.inherited_folder(name)?
            } else {
                folder_named_by(dependency, &self.folder)
            };
            match folder {
                Some(folder) => self.dependency_folders.push(folder),
                None if name.starts_with(ENGINE_PREFIX) => return Err(Error::NoPath(name.into())),
                // The lock file stands for the crates of a registry.
                None => {}
            }
        }
        Ok(())
    }

    /// The folder that the workspace gives for a dependency.
    fn inherited_folder(&self, name: &str) -> Result<Option<PathBuf>, Error> {
        let Some(workspace) = &self.workspace_folder else {
            return Err(Error::NoPath(name.into()));
        };
        let path = workspace.join(FILE_NAME);
        let text = fs::read_to_string(&path).map_err(unreadable(&path))?;
        let root = parse(&text, &path)?;
        let dependency = lookup(&root, &["workspace", "dependencies", name]);
        Ok(dependency.and_then(|dependency| folder_named_by(dependency, workspace)))
    }
}

/// The nearest folder, from this one up, whose manifest has a workspace. A relative path stays one.
fn find_workspace(folder: &Path) -> Result<Option<PathBuf>, Error> {
    let absolute = folder.canonicalize().map_err(unreadable(folder))?;
    let mut candidate = folder.to_owned();
    for _ in absolute.ancestors() {
        let path = candidate.join(FILE_NAME);
        if let Ok(text) = fs::read_to_string(&path)
            && lookup(&parse(&text, &path)?, &["workspace"]).is_some()
        {
            return Ok(Some(candidate));
        }
        candidate.push("..");
    }
    Ok(None)
}

fn folder_named_by(dependency: &DeValue, base: &Path) -> Option<PathBuf> {
    let path = lookup(dependency, &["path"])?.as_str()?;
    Some(base.join(path))
}

fn parse<'a>(text: &'a str, path: &Path) -> Result<DeValue<'a>, Error> {
    match DeTable::parse(text) {
        Ok(table) => Ok(DeValue::Table(table.into_inner())),
        Err(_) => Err(Error::Manifest(path.to_owned())),
    }
}

fn lookup<'v, 'a>(mut value: &'v DeValue<'a>, keys: &[&str]) -> Option<&'v DeValue<'a>> {
    for &key in keys {
        value = value.as_table()?.get(key)?.get_ref();
    }
    Some(value)
}

/// The keys and values of the table under a key, if there is one.
fn entries<'v, 'a>(value: &'v DeValue<'a>, key: &str) -> Vec<(&'v str, &'v DeValue<'a>)> {
    let Some(table) = lookup(value, &[key]).and_then(DeValue::as_table) else {
        return Vec::new();
    };
    table
        .iter()
        .map(|(key, value)| (&**key.get_ref(), value.get_ref()))
        .collect()
}
