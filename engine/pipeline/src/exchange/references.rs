//! Prepares a model's files for the kernel: unpacked, whole, and with every reference vetted.
//!
//! The kernel follows references by itself and cannot be told to refuse one. So it reads from a
//! scratch tree that mirrors the real paths and holds only the files that passed.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Component, Path, PathBuf};

use brepress_kernel::Format;
use memchr::memmem;

use super::sniff::{Sniffed, sniff, sniff_bytes};
use super::step_scan::check_structure;
use super::step_text::{mend_broken_characters, to_utf8};
use super::unpack::{check_complete, contents, copy_within_limit, room_for};
use brepress_base::error::Error;

const CAD_ENDINGS: [&str; 6] = ["step", "stp", "p21", "iges", "igs", "brep"];

pub(super) struct Stage<'a> {
    scratch: &'a Path,
    /// References must stay inside this folder, unless there is none.
    fence: Option<PathBuf>,
    /// The files that are being staged, outermost first.
    open: Vec<PathBuf>,
    done: BTreeSet<PathBuf>,
    warnings: Vec<String>,
}

impl<'a> Stage<'a> {
    /// Returns the staged main file, and any warnings.
    pub fn prepare(
        path: &Path,
        scratch: &'a Path,
        allow_outside: bool,
    ) -> Result<(PathBuf, Format, Vec<String>), Error> {
        let mut main = path
            .canonicalize()
            .map_err(|error| Error::read(path, error))?;
        let mut folder = main.parent().map(Path::to_owned);
        if sniff(path)? == Sniffed::Zip {
            let unpacked = scratch.join("archive");
            let model = unzip(path, &unpacked).map_err(|cause| Error::read(path, cause))?;
            // A lone compressed file stands where the archive does, and refers to files beside that.
            if let Some(model) = model {
                (main, folder) = (model, unpacked.canonicalize().ok());
            }
        }
        let mut stage = Self {
            scratch,
            fence: folder.filter(|_| !allow_outside),
            open: Vec::new(),
            done: BTreeSet::new(),
            warnings: Vec::new(),
        };
        let format = stage
            .add(&main, &main)
            .map_err(|cause| Error::read(path, cause))?;
        Ok((stage.mirror(&main), format, stage.warnings))
    }

    fn mirror(&self, path: &Path) -> PathBuf {
        self.scratch
            .join("files")
            .join(path.strip_prefix("/").unwrap_or(path))
    }

    /// Stages the file `real` under the path `named`, with all that it refers to.
    fn add(&mut self, real: &Path, named: &Path) -> Result<Format, String> {
        let mut bytes = contents(real)?;
        let Sniffed::Cad(format) = sniff_bytes(&bytes)? else {
            return Err("it holds no STEP, IGES or BREP data".into());
        };
        check_complete(&bytes, format)?;
        if format == Format::Step {
            mend_broken_characters(&mut bytes);
            let guessed = to_utf8(&mut bytes).map(|page| {
                format!("its names are in no declared encoding, and were read as {page}")
            });
            self.warnings.extend(guessed);
            check_structure(&bytes)?;
        }
        let staged = self.mirror(named);
        let written = staged
            .parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::write(&staged, &bytes));
        written.map_err(|error| format!("cannot make a scratch copy: {error}"))?;
        self.done.insert(named.to_owned());
        // Parsing a second time is slow, and needless without the entities that make a reference.
        let mut markers = [
            &b"DOCUMENT"[..],
            b"EXTERNAL_IDENTIFICATION",
            b"APEIA",
            b"APDCRF",
        ]
        .into_iter();
        if format == Format::Step && markers.any(|marker| memmem::find(&bytes, marker).is_some()) {
            drop(bytes);
            self.open.push(real.to_owned());
            for name in brepress_kernel::step_references(&staged).map_err(|error| error.0)? {
                self.follow(named, &name)
                    .map_err(|cause| format!("it refers to '{name}': {cause}"))?;
            }
            self.open.pop();
        }
        Ok(format)
    }

    fn follow(&mut self, from: &Path, name: &str) -> Result<(), String> {
        const OUTSIDE: &str =
            "that is outside the model's folder, and outside references are not allowed";
        let folder = from.parent().unwrap_or(from);
        let wanted = normalise(&folder.join(name.replace('\\', "/")));
        let inside = |path: &Path| {
            self.fence
                .as_ref()
                .is_none_or(|fence| path.starts_with(fence))
        };
        // Climbing past the root is harmless in the real tree, but would lead out of the scratch tree.
        let climbs = name.split('/').filter(|part| *part == "..").count();
        if !inside(&wanted) || climbs >= folder.components().count() {
            return Err(OUTSIDE.into());
        }
        let real = find(&wanted).ok_or("that file is missing")?;
        if !inside(&real) {
            return Err(OUTSIDE.into());
        }
        let named = normalise(&folder.join(name));
        match self.open.iter().rposition(|open| *open == real) {
            // Some systems list the file itself among its documents.
            Some(at) if at + 1 == self.open.len() => Ok(()),
            Some(_) => Err("that file refers back to it".into()),
            None if self.done.contains(&named) => Ok(()),
            None if self.add(&real, &named)? == Format::Step => Ok(()),
            None => Err("that is not a STEP file".into()),
        }
    }
}

fn normalise(path: &Path) -> PathBuf {
    path.components()
        .fold(PathBuf::new(), |mut clean, component| {
            if component == Component::ParentDir {
                clean.pop();
            } else {
                clean.push(component);
            }
            clean
        })
}

/// The file itself, or one beside it that differs in case (as on Windows) or is compressed.
fn find(wanted: &Path) -> Option<PathBuf> {
    let name = wanted.file_name()?.to_string_lossy().to_lowercase();
    let alike = |path: &PathBuf| {
        let other = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        matches!(other.strip_prefix(&name), Some("" | ".gz" | "z"))
    };
    let beside = || {
        fs::read_dir(wanted.parent()?)
            .ok()?
            .flatten()
            .map(|entry| entry.path())
            .filter(alike)
            .min()
    };
    Some(wanted.to_owned())
        .filter(|path| path.exists())
        .or_else(beside)?
        .canonicalize()
        .ok()
        .filter(|path| path.is_file())
}

/// Unpacks an archive of several files, and returns the model that no other refers to.
/// Returns `None` for an archive of one file.
fn unzip(path: &Path, into: &Path) -> Result<Option<PathBuf>, String> {
    let broken =
        |error: &dyn std::fmt::Display| format!("the archive is damaged or cut short ({error})");
    let mut archive =
        zip::ZipArchive::new(File::open(path).map_err(|e| broken(&e))?).map_err(|e| broken(&e))?;
    if archive.len() == 1 {
        return Ok(None);
    }
    let (mut models, mut room) = (
        BTreeSet::new(),
        room_for(path.metadata().map_or(0, |file| file.len())),
    );
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|error| broken(&error))?;
        let is_model = |name: &PathBuf| {
            let ending = name.extension().unwrap_or_default().to_ascii_lowercase();
            CAD_ENDINGS.iter().any(|known| ending == *known) && !name.starts_with("__MACOSX")
        };
        let Some(file) = entry
            .enclosed_name()
            .filter(is_model)
            .map(|name| into.join(name))
        else {
            continue;
        };
        let created = file
            .parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| File::create(&file));
        room -= created
            .map_err(|error| format!("cannot make a scratch copy: {error}"))
            .and_then(|mut to| copy_within_limit(entry, &mut to, room))?;
        models.extend(file.canonicalize());
    }
    for model in models
        .clone()
        .iter()
        .filter(|model| sniff(model).is_ok_and(|is| is == Sniffed::Cad(Format::Step)))
    {
        for name in brepress_kernel::step_references(model).unwrap_or_default() {
            let target = find(&normalise(&model.with_file_name(name.replace('\\', "/"))));
            models.retain(|other| other == model || Some(other) != target.as_ref());
        }
    }
    match models.len() {
        0 => Err("the archive holds no STEP, IGES or BREP file".into()),
        1 => Ok(models.pop_first()),
        count => Err(format!(
            "the archive holds {count} separate models: unpack it and name one"
        )),
    }
}
