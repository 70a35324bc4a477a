//! Output files, which appear whole or not at all.

use std::fs::{File, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};
use serde::{Deserialize, Serialize};
use tempfile::TempPath;

use crate::error::Error;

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
    OutputFormat::of(path.as_ref())
        .and_then(|_| Output::create(path.as_ref()))
        .map(drop)
}

/// In lower case.
pub fn ending(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| *folder != Path::new(""))
        .unwrap_or(Path::new("."))
}

/// A file without a name, which gets the output's when it is finished. So not even a killed process leaves a
/// part of it. Where the file system has no such files, it is a hidden one beside the output.
///
/// It is public only for the command line, and may change.
#[doc(hidden)]
pub struct Output {
    path: PathBuf,
    draft: File,
    name: Option<TempPath>,
}

fn drafts() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".brepress-");
    builder
}

fn by_descriptor(file: &File) -> PathBuf {
    format!("/proc/{}/fd/{}", std::process::id(), file.as_raw_fd()).into()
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
            Err(_) if !folder.is_dir() => {
                return Err(Error::write(path, "its folder does not exist"));
            }
            Err(_) => Permissions::from_mode(0o666),
        };
        let nameless = open(
            folder,
            OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC,
            Mode::from_raw_mode(permissions.mode()),
        );
        let (draft, name) = match nameless.map(File::from) {
            Ok(file) if by_descriptor(&file).exists() => (file, None),
            _ => {
                let named = drafts().permissions(permissions).tempfile_in(folder);
                let (file, name) = named
                    .map_err(|error| Error::write(path, error.kind()))?
                    .into_parts();
                (file, Some(name))
            }
        };
        Ok(Self {
            path: path.to_owned(),
            draft,
            name,
        })
    }

    /// Where another process can write the content.
    pub fn draft_path(&self) -> PathBuf {
        self.name
            .as_ref()
            .map_or_else(|| by_descriptor(&self.draft), |name| name.to_path_buf())
    }

    pub fn finish(self) -> Result<(), Error> {
        let Self { path, draft, name } = self;
        let link = |to: &Path| {
            Ok(linkat(
                CWD,
                by_descriptor(&draft),
                CWD,
                to,
                AtFlags::SYMLINK_FOLLOW,
            )?)
        };
        let finish = || -> io::Result<()> {
            draft.sync_all()?;
            // A link cannot replace a file, so that takes a passing name.
            let name = match name {
                Some(name) => name,
                None if link(&path).is_ok() => return Ok(()),
                None => drafts().make_in(folder_of(&path), link)?.into_temp_path(),
            };
            Ok(name.persist(&path)?)
        };
        finish().map_err(|error| Error::write(&path, error))
    }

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
