//! Output files, which appear whole or not at all.

use std::fs::{File, Permissions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tempfile::TempPath;

use crate::error::Error;
use crate::platform;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum OutputFormat {
    Step,
    Iges,
    Brep,
    Stl,
    Glb,
    Mra,
}

impl OutputFormat {
    /// The format that a path's ending names.
    pub fn of(path: &Path) -> Result<Self, Error> {
        Ok(match ending(path).as_str() {
            "step" | "stp" => Self::Step,
            "iges" | "igs" => Self::Iges,
            "brep" => Self::Brep,
            "stl" => Self::Stl,
            "glb" => Self::Glb,
            "mra" => Self::Mra,
            _ => {
                return Err(Error::write(
                    path,
                    "its ending must be .step, .iges, .brep, .stl, .glb or .mra",
                ));
            }
        })
    }
}

/// Fails now if the file could not be written later, which saves the wait for a long build.
pub fn check_output(path: impl AsRef<Path>) -> Result<(), Error> {
    let path = path.as_ref();
    OutputFormat::of(path)?;
    Output::create(path)?;
    Ok(())
}

/// A path's extension, in lower case.
pub fn ending(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_lowercase()
}

/// The folder that a file is in, which is `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if folder != Path::new("") => folder,
        _ => Path::new("."),
    }
}

/// An output that is being written. Dropping it before it is finished leaves nothing behind.
///
/// The content goes to a draft, a file without a name, which gets the output's name at the end. So
/// not even a killed process leaves a part of it. Where the file system has no such files, the
/// draft is a hidden file beside the output.
///
/// It is public only for the command line, and may change.
#[doc(hidden)]
pub struct Output {
    path: PathBuf,
    draft: File,
    /// The name of the draft, if it needs one.
    hidden_name: Option<TempPath>,
}

impl Output {
    pub fn create(path: &Path) -> Result<Self, Error> {
        let folder = folder_of(path);
        let permissions = permissions_for(path)?;
        if let Some(draft) = platform::create_nameless_file(folder, &permissions) {
            return Ok(Self {
                path: path.to_owned(),
                draft,
                hidden_name: None,
            });
        }
        let (draft, name) = hidden_files()
            .permissions(permissions)
            .tempfile_in(folder)
            .map_err(|error| Error::write(path, error.kind()))?
            .into_parts();
        Ok(Self {
            path: path.to_owned(),
            draft,
            hidden_name: Some(name),
        })
    }

    /// Where another process can write the content.
    pub fn draft_path(&self) -> PathBuf {
        match &self.hidden_name {
            Some(name) => name.to_path_buf(),
            None => platform::path_of_open_file(&self.draft),
        }
    }

    /// Gives the draft the output's name, in place of any file that had it.
    pub fn finish(self) -> Result<(), Error> {
        publish(&self.draft, self.hidden_name, &self.path)
            .map_err(|error| Error::write(&self.path, error))
    }

    /// Creates an output, has `content` write it, and finishes it.
    pub fn write(
        path: &Path,
        content: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let output = Self::create(path)?;
        let mut writer = BufWriter::new(&output.draft);
        content(&mut writer)
            .and_then(|()| writer.flush())
            .map_err(|error| Error::write(path, error))?;
        drop(writer);
        output.finish()
    }
}

/// An output takes the permissions of the file that it replaces. This fails if it may not do so.
fn permissions_for(path: &Path) -> Result<Permissions, Error> {
    let obstacle = match path.metadata() {
        Ok(existing) if !existing.is_file() => "it is not a regular file",
        Ok(existing) if existing.permissions().readonly() => "it is read-only",
        Ok(existing) => return Ok(existing.permissions()),
        Err(_) if !folder_of(path).is_dir() => "its folder does not exist",
        Err(_) => return Ok(platform::new_file_permissions()),
    };
    Err(Error::write(path, obstacle))
}

fn hidden_files() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".brepress-");
    builder
}

fn publish(draft: &File, hidden_name: Option<TempPath>, path: &Path) -> io::Result<()> {
    draft.sync_all()?;
    if let Some(name) = hidden_name {
        return Ok(name.persist(path)?);
    }
    if platform::link_nameless_file(draft, path).is_ok() {
        return Ok(());
    }
    // A link cannot replace a file, but a rename can. So the draft gets a hidden name first.
    let linked = hidden_files().make_in(folder_of(path), |name| {
        platform::link_nameless_file(draft, name)
    })?;
    Ok(linked.into_temp_path().persist(path)?)
}
