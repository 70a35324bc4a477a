//! A folder of models, kept indexed, and searched.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;
use serde::Serialize;
use walkdir::WalkDir;

use super::cache::{self, Cache, Key, Row};
use super::compare::{Comparison, Summary};
use super::print::{PartPrint, named_bodies};
use brepress_base::error::Error;
use brepress_base::progress::Progress;
use brepress_pipeline::build::Pool;
use brepress_pipeline::settings::Settings;

const ENDINGS: [&str; 9] = [
    "step", "stp", "stpz", "step.gz", "stp.gz", "iges", "igs", "brep", "mra",
];
/// So many more parts are compared in full than are asked for.
const SHORTLIST_EXTRA: usize = 40;
/// The sampling in a signature can put identical parts this far apart.
const NOISE: f64 = 0.1;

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
    cache: Cache,
    settings: Settings,
    rows: Vec<Row>,
    skipped: Vec<Error>,
    files_read: usize,
}

/// A part of a library, and how it differs from the one that it was compared with.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Match {
    /// The path of its file.
    pub file: String,
    /// Its name.
    pub part: String,
    /// How alike they are.
    #[serde(flatten)]
    pub comparison: Comparison,
    /// A small picture of it, as a PNG file.
    #[serde(skip)]
    pub thumbnail: Vec<u8>,
}

/// A row, and a part of it.
type Place = (usize, usize);

impl Library {
    /// Brings the index of a folder or a model up to date. It is kept in a folder of its own under `caches`.
    pub fn open(
        root: impl AsRef<Path>,
        caches: impl AsRef<Path>,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let root = root.as_ref();
        let cache = Cache::new(
            caches.as_ref(),
            &root
                .canonicalize()
                .map_err(|error| Error::read(root, error))?,
        )?;
        let mut quiet = settings.clone();
        quiet.on_progress = None;
        let mut library = Self {
            root: root.to_owned(),
            cache,
            settings: quiet,
            rows: Vec::new(),
            skipped: Vec::new(),
            files_read: 0,
        };
        library.update(settings)?;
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

    fn path(&self, row: &Row) -> PathBuf {
        if row.path.is_empty() {
            self.root.clone()
        } else {
            self.root.join(&row.path)
        }
    }

    /// The models, each with no key or parts yet.
    fn walk(&mut self) -> Vec<Row> {
        let walk = WalkDir::new(&self.root)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter();
        let mut rows = Vec::new();
        for entry in walk.filter_entry(|entry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        }) {
            let row = entry.and_then(|entry| {
                let name = entry.file_name().to_string_lossy().to_lowercase();
                let is_model = entry.depth() == 0
                    || ENDINGS.iter().any(|ending| {
                        name.strip_suffix(ending)
                            .is_some_and(|stem| stem.ends_with('.'))
                    });
                let path = entry
                    .path()
                    .strip_prefix(&self.root)
                    .unwrap_or(entry.path())
                    .into();
                let file = (is_model && entry.file_type().is_file())
                    .then(|| entry.metadata())
                    .transpose()?;
                Ok(file.map(|file| Row {
                    path,
                    stamp: cache::stamp(&file),
                    key: Key::default(),
                    parts: Vec::new(),
                }))
            });
            match row {
                Ok(row) => rows.extend(row),
                Err(error) => self.skipped.push(Error::read(
                    error.path().unwrap_or(&self.root),
                    error
                        .io_error()
                        .map_or("its links form a loop".into(), ToString::to_string),
                )),
            }
        }
        rows
    }

    fn update(&mut self, settings: &Settings) -> Result<(), Error> {
        let _lock = self.cache.lock()?;
        let mut known: HashMap<_, _> = self
            .cache
            .table()
            .into_iter()
            .map(|row| (row.path.clone(), row))
            .collect();
        let mut changed = HashMap::<_, Vec<Row>>::new();
        for row in self.walk() {
            if known
                .get(&row.path)
                .is_some_and(|old| old.stamp == row.stamp)
            {
                self.rows.extend(known.remove(&row.path));
                continue;
            }
            match cache::key(&self.path(&row)) {
                Ok(key) => changed.entry(key).or_default().push(Row { key, ..row }),
                Err(error) => self.skipped.push(Error::read(&self.path(&row), error)),
            }
        }
        let (pool, done, total) = (Pool::new(settings), AtomicU64::new(0), changed.len() as u64);
        let index = |(key, copies): (Key, Vec<Row>)| {
            settings.report(Progress::Indexing {
                done: done.load(Ordering::Relaxed),
                total,
            });
            let outcome = match self.cache.summaries(&key) {
                Some(parts) => Ok((parts, 0)),
                None => self
                    .describe(&copies[0], &pool)
                    .and_then(|prints| self.cache.put_prints(&key, &prints))
                    .map(|parts| (parts, 1)),
            };
            done.fetch_add(1, Ordering::Relaxed);
            (copies, outcome)
        };
        let outcomes: Vec<_> =
            settings.in_jobs(256, || changed.into_par_iter().map(index).collect())?;
        let is_stale = !known.is_empty() || outcomes.iter().any(|(_, outcome)| outcome.is_ok());
        for (copies, outcome) in outcomes {
            match outcome {
                Ok((parts, read)) => {
                    self.files_read += read;
                    self.rows.extend(copies.into_iter().map(|row| Row {
                        parts: parts.clone(),
                        ..row
                    }));
                }
                Err(Error::Read { cause, .. }) => {
                    let errors = Vec::from_iter(
                        copies
                            .iter()
                            .map(|row| Error::read(&self.path(row), &cause)),
                    );
                    self.skipped.extend(errors);
                }
                Err(error) => return Err(error),
            }
        }
        self.skipped.sort_by_cached_key(ToString::to_string);
        self.rows.sort_by(|a, b| a.path.cmp(&b.path));
        if is_stale {
            self.cache.put_table(&self.rows)
        } else {
            Ok(())
        }
    }

    fn describe(&self, row: &Row, pool: &Pool) -> Result<Vec<PartPrint>, Error> {
        let path = self.path(row);
        let parts = named_bodies(&path, pool, &self.settings)?;
        let described: Vec<_> = parts
            .par_iter()
            .map(|(name, body)| PartPrint::in_worker(name, body, pool, &self.settings))
            .collect();
        // Faces without area are nothing to search for, and must not cost the other parts.
        let prints = described.into_iter().filter(|print| {
            !print
                .as_ref()
                .is_err_and(|cause| cause.ends_with(super::print::NO_AREA))
        });
        prints
            .collect::<Result<_, _>>()
            .map_err(|cause| Error::read(&path, cause))
    }

    /// One that the cache has lost is made again.
    fn print(&self, (row, part): Place) -> Result<PartPrint, Error> {
        let row = &self.rows[row];
        if let Some(print) = self.cache.print(&row.key, part) {
            return Ok(print);
        }
        let prints = self.describe(row, &Pool::new(&self.settings))?;
        self.cache.put_prints(&row.key, &prints)?;
        prints
            .into_iter()
            .nth(part)
            .ok_or_else(|| Error::read(&self.path(row), "it changed during the search"))
    }

    fn summaries(&self) -> impl Iterator<Item = (Place, &Summary)> {
        let rows = self.rows.iter().enumerate();
        rows.flat_map(|(row, Row { parts, .. })| {
            parts
                .iter()
                .enumerate()
                .map(move |(part, summary)| ((row, part), summary))
        })
    }

    fn matched(&self, (row, _): Place, print: &PartPrint, comparison: Comparison) -> Match {
        let file = self.path(&self.rows[row]).to_string_lossy().into_owned();
        Match {
            file,
            part: print.name().to_owned(),
            comparison,
            thumbnail: print.thumbnail.clone(),
        }
    }

    /// The `count` parts that are most like the query, best first. With `any_scale`, size does not count.
    pub fn search(
        &self,
        query: &PartPrint,
        count: usize,
        any_scale: bool,
    ) -> Result<Vec<Match>, Error> {
        let (wanted, length) = (query.summary(), count.saturating_add(SHORTLIST_EXTRA));
        // The bits of distances sort as the distances do.
        let mut shortlist: Vec<_> = self
            .summaries()
            .map(|(place, summary)| (wanted.distance(summary, any_scale).to_bits(), place))
            .collect();
        if shortlist.len() > length {
            shortlist.select_nth_unstable(length);
            shortlist.truncate(length);
        }
        shortlist.sort_unstable();
        let compared = |&(_, place): &(u64, Place)| {
            self.print(place)
                .map(|print| self.matched(place, &print, query.compare(&print, any_scale)))
        };
        let mut matches: Vec<_> = shortlist
            .par_iter()
            .map(compared)
            .collect::<Result<_, _>>()?;
        matches.sort_by(|a, b| b.comparison.score.total_cmp(&a.comparison.score));
        matches.truncate(count);
        Ok(matches)
    }

    /// Groups of parts that reach `min_score` against the first of their group. Larger groups come first.
    pub fn duplicates(&self, min_score: f64, any_scale: bool) -> Result<Vec<Vec<Match>>, Error> {
        let reach = NOISE - min_score.ln();
        let mut parts: Vec<_> = self.summaries().collect();
        parts.sort_by(|a, b| a.1.key(any_scale).total_cmp(&b.1.key(any_scale)));
        let mut groups: Vec<(Place, &Summary, Vec<Match>)> = Vec::new();
        for (place, summary) in parts {
            let first_near = groups
                .partition_point(|group| group.1.key(any_scale) < summary.key(any_scale) - reach);
            let (mut best, mut own) = (None::<(usize, Match)>, None);
            for (group, &(leader, _, _)) in groups
                .iter()
                .enumerate()
                .skip(first_near)
                .filter(|(_, group)| group.1.distance(summary, any_scale) <= reach)
            {
                let print = match &own {
                    Some(print) => print,
                    None => own.insert(self.print(place)?),
                };
                let comparison = self.print(leader)?.compare(print, any_scale);
                if comparison.score
                    >= best
                        .as_ref()
                        .map_or(min_score, |(_, best)| best.comparison.score)
                {
                    best = Some((group, self.matched(place, print, comparison)));
                }
            }
            match best {
                Some((group, found)) => groups[group].2.push(found),
                None => groups.push((place, summary, Vec::new())),
            }
        }
        groups.retain(|(_, _, members)| !members.is_empty());
        groups.sort_by_key(|(leader, _, members)| (std::cmp::Reverse(members.len()), *leader));
        let listed = |(leader, _, mut members): (Place, &Summary, Vec<Match>)| {
            let print = self.print(leader)?;
            members.sort_by(|a, b| b.comparison.score.total_cmp(&a.comparison.score));
            members.insert(
                0,
                self.matched(leader, &print, print.compare(&print, any_scale)),
            );
            Ok(members)
        };
        groups.into_iter().map(listed).collect()
    }
}
