//! Where a model's files come from: the disk, or a zip archive of several.
//!
//! An archive counts as a folder at its own path, so `parts/bolt.step` in `/cad/all.zip` has the
//! path `/cad/all.zip/parts/bolt.step`. Its entries are unpacked in memory, one at a time.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use brepress_base::cancel::CancelToken;
use brepress_kernel::Format;
use brepress_step::part21::File;
use zip::ZipArchive;

use crate::exchange::error::InputError;
use crate::exchange::sniff::{Sniffed, sniff, sniff_bytes};
use crate::exchange::step_text::{mend_broken_characters, to_utf8};
use crate::exchange::unpack::{
    Allowance, check_complete, read_within_limit, size_within_limit, without_mark,
};

const CAD_ENDINGS: [&str; 6] = ["step", "stp", "p21", "iges", "igs", "brep"];

/// What a file turns out to hold, whatever its name.
pub enum Contents {
    Step(File),
    /// IGES or BREP, which only the kernel reads.
    Other(Format, Vec<u8>),
}

pub(super) struct Files {
    archive: Option<Archive>,
    cancel: CancelToken,
    /// About the files that have been read.
    pub warnings: Vec<String>,
}

struct Archive {
    path: PathBuf,
    zip: ZipArchive<fs::File>,
    /// The index of each CAD file.
    entries: BTreeMap<PathBuf, usize>,
    whole_allowance: Allowance,
    /// What the entries that have been read have left of it.
    allowance: Allowance,
}

impl Files {
    /// `path` is canonical.
    pub fn open(path: &Path, cancel: &CancelToken) -> Result<Self, InputError> {
        let is_zip = sniff(path).is_ok_and(|format| format == Sniffed::Zip);
        let archive = if is_zip {
            Archive::open(path, cancel)?
        } else {
            None
        };
        Ok(Self {
            archive,
            cancel: cancel.clone(),
            warnings: Vec::new(),
        })
    }

    /// The CAD files of the archive, if there is one.
    pub fn archived(&self) -> Option<Vec<PathBuf>> {
        let archive = self.archive.as_ref()?;
        Some(archive.entries.keys().cloned().collect())
    }

    /// Forgets what has been read, so that it can be read again within the same limits.
    pub fn rewind(&mut self) {
        self.warnings.clear();
        if let Some(archive) = &mut self.archive {
            archive.allowance = archive.whole_allowance.clone();
        }
    }

    /// The canonical path of a file, or of one beside it that differs in case (as on Windows) or
    /// is compressed.
    pub fn find(&self, wanted: &Path) -> Option<PathBuf> {
        if let Some(archive) = &self.archive
            && wanted.starts_with(&archive.path)
        {
            if archive.entries.contains_key(wanted) {
                return Some(wanted.to_owned());
            }
            return first_alike(wanted, archive.entries.keys().cloned());
        }
        let found = if wanted.exists() {
            wanted.to_owned()
        } else {
            let beside = fs::read_dir(wanted.parent()?).ok()?;
            first_alike(wanted, beside.flatten().map(|entry| entry.path()))?
        };
        found.canonicalize().ok().filter(|path| path.is_file())
    }

    pub fn read(&mut self, path: &Path) -> Result<Contents, InputError> {
        self.cancel.check().map_err(|_| InputError::Cancelled)?;
        let mut bytes = without_mark(self.unpack(path)?);
        let Sniffed::Cad(format) = sniff_bytes(&bytes)? else {
            return Err(InputError::NoCadData);
        };
        check_complete(&bytes, format)?;
        if format != Format::Step {
            return Ok(Contents::Other(format, bytes));
        }
        mend_broken_characters(&mut bytes);
        if let Some(page) = to_utf8(&mut bytes) {
            self.warnings.push(format!(
                "its names are in no declared encoding, and were read as {page}"
            ));
        }
        Ok(Contents::Step(File::parse(bytes)?))
    }

    fn unpack(&mut self, path: &Path) -> Result<Vec<u8>, InputError> {
        if let Some(archive) = &mut self.archive
            && let Some(&index) = archive.entries.get(path)
        {
            let bytes = archive.allowance.read_all(archive.zip.by_index(index)?)?;
            return archive.allowance.unpack(bytes);
        }
        let bytes = read_within_limit(path)?;
        Allowance::new(bytes.len() as u64, &self.cancel).unpack(bytes)
    }
}

impl Archive {
    /// An archive of one file is `None`. That file stands where the archive does, and refers to
    /// files beside it.
    fn open(path: &Path, cancel: &CancelToken) -> Result<Option<Self>, InputError> {
        let allowance = Allowance::new(size_within_limit(path)?, cancel);
        let mut zip = ZipArchive::new(fs::File::open(path)?)?;
        if zip.len() == 1 {
            return Ok(None);
        }
        let mut entries = BTreeMap::new();
        for index in 0..zip.len() {
            if let Some(name) = zip.by_index_raw(index)?.enclosed_name()
                && is_cad_file(&name)
            {
                entries.insert(normalise(&path.join(name)), index);
            }
        }
        Ok(Some(Self {
            path: path.to_owned(),
            zip,
            entries,
            whole_allowance: allowance.clone(),
            allowance,
        }))
    }
}

fn is_cad_file(name: &Path) -> bool {
    let ending = name.extension().unwrap_or_default().to_ascii_lowercase();
    // The Finder keeps each file's metadata there, under the file's own ending.
    CAD_ENDINGS.iter().any(|known| ending == *known) && !name.starts_with("__MACOSX")
}

fn first_alike(wanted: &Path, candidates: impl Iterator<Item = PathBuf>) -> Option<PathBuf> {
    let name = lower_case_name(wanted)?;
    candidates
        .filter(|path| path.parent() == wanted.parent())
        .filter(|path| {
            let other = lower_case_name(path).unwrap_or_default();
            matches!(other.strip_prefix(&name), Some("" | ".gz" | "z"))
        })
        .min()
}

fn lower_case_name(path: &Path) -> Option<String> {
    Some(path.file_name()?.to_string_lossy().to_lowercase())
}

/// Resolves each `..` without looking at the disk.
pub(super) fn normalise(path: &Path) -> PathBuf {
    let mut clean = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            clean.pop();
        } else {
            clean.push(component);
        }
    }
    clean
}
