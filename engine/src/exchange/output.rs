//! Output files, which appear whole or not at all.

use std::fs::{File, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum OutputFormat {
    Step,
    Iges,
    Brep,
    Stl,
    Glb,
    Mra,
}

impl OutputFormat {
    pub fn of(path: &Path) -> Result<Self, Error> {
        Ok(match ending(path).as_str() {
            "step" | "stp" => Self::Step,
            "iges" | "igs" => Self::Iges,
            "brep" => Self::Brep,
            "stl" => Self::Stl,
            "glb" => Self::Glb,
            "mra" => Self::Mra,
            _ => {
                return Err(Error::write(path, "its ending must be .step, .iges, .brep, .stl, .glb or .mra"));
            }
        })
    }
}

/// Fails now if the file could not be written later, which saves the wait for a long build.
pub fn check_output(path: impl AsRef<Path>) -> Result<(), Error> {
    OutputFormat::of(path.as_ref()).and_then(|_| Output::create(path.as_ref())).map(drop)
}

/// In lower case.
pub(crate) fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// A hidden file beside the output, which replaces it when finished and vanishes otherwise.
pub(crate) struct Output {
    path: PathBuf,
    draft: NamedTempFile,
}

impl Output {
    pub fn create(path: &Path) -> Result<Self, Error> {
        let folder = folder_of(path);
        let permissions = match path.metadata() {
            Ok(existing) if !existing.is_file() => {
                return Err(Error::write(path, "it is not a regular file"));
            }
            Ok(existing) if existing.permissions().readonly() => {
                return Err(Error::write(path, "it is read-only"));
            }
            Ok(existing) => existing.permissions(),
            Err(_) if !folder.is_dir() => return Err(Error::write(path, "its folder does not exist")),
            Err(_) => Permissions::from_mode(0o666),
        };
        let draft =
            tempfile::Builder::new().prefix(".brepress-").permissions(permissions).tempfile_in(folder);
        Ok(Self { path: path.to_owned(), draft: draft.map_err(|error| Error::write(path, error.kind()))? })
    }

    /// Where another process can write the content.
    pub fn draft_path(&self) -> &Path {
        self.draft.path()
    }

    pub fn finish(self) -> Result<(), Error> {
        self.draft.as_file().sync_all().map_err(|error| Error::write(&self.path, error))?;
        self.draft.persist(&self.path).map(drop).map_err(|error| Error::write(&self.path, error.error))
    }

    pub fn write(
        path: &Path,
        content: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let output = Self::create(path)?;
        let mut writer = BufWriter::new(output.draft.as_file());
        content(&mut writer).and_then(|()| writer.flush()).map_err(|error| Error::write(path, error))?;
        drop(writer);
        output.finish()
    }
}
