//! A folder of models, and keeping its index up to date.
//!
//! Each file costs as little as its state allows. One with an unchanged stamp is not opened. One
//! with a known hash is not parsed. Only the rest are imported and described, each once however
//! many copies of it there are.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use brepress_base::error::Error;
use brepress_base::progress::Progress;
use brepress_pipeline::build::Pool;
use brepress_pipeline::settings::Settings;
use rayon::prelude::*;
use walkdir::{DirEntry, WalkDir};

use crate::descriptor::{PartPrint, parts_with_faces};
use crate::index::{Index, Key, Row, Stamp};
use crate::job::describe_in_worker;
use crate::summary::Summary;

/// The files in a folder that count as models.
const ENDINGS: [&str; 9] = [
    ".step", ".stp", ".stpz", ".step.gz", ".stp.gz", ".iges", ".igs", ".brep", ".mra",
];
/// The number of files is no bound on the useful threads, since one file may hold many parts.
const MAX_THREADS: usize = 256;

/// The parts in a folder of models, or in one model.
///
/// ```no_run
/// use brepress_engine::{Library, PartPrint, Settings};
///
/// let settings = Settings::with_own_workers();
/// let library = Library::open("parts", "index", &settings)?;
/// let (query, _) = PartPrint::of("bracket.step", None, &settings)?;
/// for found in library.search(&query, 5, false)? {
///     println!("{} in {}", found.part, found.file);
/// }
/// # Ok::<(), brepress_engine::Error>(())
/// ```
pub struct Library {
    root: PathBuf,
    index: Index,
    /// They report no progress, since importing one file is only a step of indexing.
    settings: Settings,
    /// Sorted by path.
    rows: Vec<Row>,
    skipped: Vec<Error>,
    files_read: usize,
}

/// Where a part is in a library. The order is that of the files, and then of their parts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PartId {
    row: usize,
    part: usize,
}

/// The rows of files that share a key.
type Copies = Vec<Row>;

/// A model whose descriptors are in the index.
struct Indexed {
    parts: Vec<Summary>,
    /// It is false if an earlier run had stored them.
    was_read: bool,
}

impl Library {
    /// Brings the index of a folder or a model up to date. It is kept in a folder of its own under
    /// `caches`.
    pub fn open(
        root: impl AsRef<Path>,
        caches: impl AsRef<Path>,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let root = root.as_ref();
        let canonical = root
            .canonicalize()
            .map_err(|error| Error::read(root, error))?;
        let mut quiet = settings.clone();
        quiet.on_progress = None;
        let mut library = Self {
            root: root.to_owned(),
            index: Index::open(caches.as_ref(), &canonical)?,
            settings: quiet,
            rows: Vec::new(),
            skipped: Vec::new(),
            files_read: 0,
        };
        library.update(settings)?;
        // A folder can do without one of its files, but a single model cannot.
        if !root.is_dir()
            && let Some(error) = library.skipped.pop()
        {
            return Err(error);
        }
        Ok(library)
    }

    /// How many parts it has.
    pub fn parts(&self) -> usize {
        self.rows.iter().map(|row| row.parts.len()).sum()
    }

    /// How many files had to be read to bring the index up to date.
    pub fn files_read(&self) -> usize {
        self.files_read
    }

    /// Why each unreadable file was skipped.
    pub fn skipped(&self) -> &[Error] {
        &self.skipped
    }

    pub(crate) fn summaries(&self) -> impl Iterator<Item = (PartId, &Summary)> {
        self.rows.iter().enumerate().flat_map(|(row, file)| {
            let parts = file.parts.iter().enumerate();
            parts.map(move |(part, summary)| (PartId { row, part }, summary))
        })
    }

    /// A descriptor that the index has lost is made again.
    pub(crate) fn descriptor(&self, id: PartId) -> Result<PartPrint, Error> {
        let row = &self.rows[id.row];
        if let Some(descriptor) = self.index.descriptor(row.key, id.part) {
            return Ok(descriptor);
        }
        let descriptors = self.describe(row, &Pool::new(&self.settings))?;
        self.index.put_descriptors(row.key, &descriptors)?;
        descriptors
            .into_iter()
            .nth(id.part)
            .ok_or_else(|| Error::read(&self.path(row), "it changed during the search"))
    }

    pub(crate) fn file_of(&self, id: PartId) -> PathBuf {
        self.path(&self.rows[id.row])
    }

    fn path(&self, row: &Row) -> PathBuf {
        if row.path.is_empty() {
            self.root.clone()
        } else {
            self.root.join(&row.path)
        }
    }

    fn update(&mut self, settings: &Settings) -> Result<(), Error> {
        let _lock = self.index.lock()?;
        let table = self.index.table().into_iter();
        let mut old_rows = table.map(|row| (row.path.clone(), row)).collect();
        let changed = self.keep_unchanged(&mut old_rows);

        // The rows that are left are of files that have changed or gone.
        let mut table_is_stale = !old_rows.is_empty();
        for (copies, outcome) in self.index_models(changed, settings)? {
            match outcome {
                Ok(Indexed { parts, was_read }) => {
                    table_is_stale = true;
                    self.files_read += usize::from(was_read);
                    for row in copies {
                        self.rows.push(Row {
                            parts: parts.clone(),
                            ..row
                        });
                    }
                }
                Err(Error::Read { cause, .. }) => {
                    for row in &copies {
                        self.skipped.push(Error::read(&self.path(row), &cause));
                    }
                }
                Err(error) => return Err(error),
            }
        }

        // The models were indexed in no fixed order.
        self.skipped.sort_by_cached_key(ToString::to_string);
        self.rows.sort_by(|a, b| a.path.cmp(&b.path));
        if table_is_stale {
            self.index.put_table(&self.rows)?;
        }
        Ok(())
    }

    /// Moves the rows of unchanged files out of `old_rows` into the library. Returns the other
    /// files.
    fn keep_unchanged(&mut self, old_rows: &mut HashMap<OsString, Row>) -> Vec<Copies> {
        let mut changed = HashMap::<Key, Copies>::new();
        for row in self.list_models() {
            let old = old_rows.get(&row.path);
            if old.is_some_and(|old| old.stamp == row.stamp) {
                self.rows.extend(old_rows.remove(&row.path));
                continue;
            }
            let path = self.path(&row);
            match Key::of_file(&path) {
                Ok(key) => changed.entry(key).or_default().push(Row { key, ..row }),
                Err(error) => self.skipped.push(Error::read(&path, error)),
            }
        }
        changed.into_values().collect()
    }

    /// The models, each with no key or parts yet.
    fn list_models(&mut self) -> Vec<Row> {
        let entries = WalkDir::new(&self.root)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(|entry| !is_hidden(entry));
        let mut rows = Vec::new();
        for entry in entries {
            match entry.and_then(|entry| self.new_row(&entry)) {
                Ok(row) => rows.extend(row),
                Err(error) => self.skipped.push(self.walk_error(&error)),
            }
        }
        rows
    }

    /// `None` for anything but a model.
    fn new_row(&self, entry: &DirEntry) -> walkdir::Result<Option<Row>> {
        if !is_model(entry) {
            return Ok(None);
        }
        let path = entry
            .path()
            .strip_prefix(&self.root)
            .unwrap_or(entry.path());
        Ok(Some(Row {
            path: path.into(),
            stamp: Stamp::of(&entry.metadata()?),
            key: Key::default(),
            parts: Vec::new(),
        }))
    }

    fn walk_error(&self, error: &walkdir::Error) -> Error {
        let path = error.path().unwrap_or(&self.root);
        match error.io_error() {
            Some(cause) => Error::read(path, cause),
            None => Error::read(path, "its links form a loop"),
        }
    }

    /// Indexes the models in parallel, and reports the progress to `settings`.
    fn index_models(
        &self,
        models: Vec<Copies>,
        settings: &Settings,
    ) -> Result<Vec<(Copies, Outcome)>, Error> {
        let pool = Pool::new(settings);
        let total = models.len() as u64;
        let finished = AtomicU64::new(0);
        let outcomes = models.into_par_iter().map(|copies| {
            let done = finished.load(Ordering::Relaxed);
            settings.report(Progress::Indexing { done, total });
            let outcome = self.index_model(&copies[0], &pool);
            finished.fetch_add(1, Ordering::Relaxed);
            (copies, outcome)
        });
        settings.in_jobs(MAX_THREADS, || outcomes.collect())
    }

    fn index_model(&self, row: &Row, pool: &Pool) -> Outcome {
        if let Some(parts) = self.index.summaries(row.key) {
            return Ok(Indexed {
                parts,
                was_read: false,
            });
        }
        let descriptors = self.describe(row, pool)?;
        let parts = self.index.put_descriptors(row.key, &descriptors)?;
        Ok(Indexed {
            parts,
            was_read: true,
        })
    }

    fn describe(&self, row: &Row, pool: &Pool) -> Result<Vec<PartPrint>, Error> {
        let path = self.path(row);
        let outcomes: Vec<_> = parts_with_faces(&path, pool, &self.settings)?
            .par_iter()
            .map(|part| describe_in_worker(part, pool, &self.settings))
            .collect();
        let mut descriptors = Vec::new();
        for outcome in outcomes {
            match outcome {
                Ok(descriptor) => descriptors.push(descriptor),
                // Faces without area are nothing to search for, and must not cost the other parts.
                Err(cause) if cause.has_no_area() => {}
                Err(cause) => return Err(Error::read(&path, cause)),
            }
        }
        Ok(descriptors)
    }
}

type Outcome = Result<Indexed, Error>;

/// The root was asked for by name, so it is never hidden.
fn is_hidden(entry: &DirEntry) -> bool {
    entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".")
}

/// A file that is the root counts whatever its ending.
fn is_model(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy().to_lowercase();
    let has_ending = ENDINGS.iter().any(|ending| name.ends_with(ending));
    entry.file_type().is_file() && (entry.depth() == 0 || has_ending)
}
