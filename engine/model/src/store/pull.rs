//! Fetches a `.mra` file, or some of its detail, by byte ranges.
//!
//! Chunks are known by their checksums, so only those that the output lacks are fetched. The output is
//! replaced whole from time to time, and is always a model with at least the detail that it had.

use std::collections::HashSet;
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::Path;
use std::time::{Duration, Instant};

use serde::Serialize;

use super::chunk::{self, HEAD_LENGTH, Head, pack};
use super::index::{self, Layout, Step};
use super::source::Place;
use super::stock::Stock;
use super::{Archive, CUT_SHORT, HEADER_LENGTH, check_header, header};
use crate::assembly::Resolution;
use crate::assembly::choose;
use brepress_base::error::Error;
use brepress_base::output::Output;
use brepress_base::progress::Progress;

/// The output is saved this often, unless that would take more than a tenth of the time.
const SAVE_EVERY: Duration = Duration::from_secs(1);

/// A file somewhere else. Reading gives the bytes of the range that was last requested.
pub trait Remote: Read {
    /// What messages call it.
    fn name(&self) -> String;

    /// Asks for some bytes, and returns the length of the whole file.
    fn request(&mut self, range: Range<u64>) -> io::Result<u64>;
}

/// What [`pull`] does with an output that is already there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Existing {
    /// Adds detail to it, and fails if it is another model or has detail that the remote file lacks.
    Refine,
    /// Overwrites it. Chunks that it holds are still not fetched again.
    Replace,
}

/// What a [`pull`] did.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Pulled {
    /// The bytes that were fetched.
    pub fetched: u64,
    /// The size of the remote file.
    pub remote_bytes: u64,
    /// Whether the output holds all that the remote file does.
    pub complete: bool,
}

/// Makes `output` a `.mra` file that holds at least this resolution of the remote one. If the transfer
/// fails after the coarsest model has come, the output holds all whole chunks up to the failure.
pub fn pull(
    remote: &mut dyn Remote,
    output: impl AsRef<Path>,
    resolution: &Resolution,
    existing: Existing,
    report: &dyn Fn(Progress),
) -> Result<Pulled, Error> {
    let output = output.as_ref();
    drop(Output::create(output)?);
    let stock = Stock::new(output).map_err(|error| Error::write(output, error))?;
    let mut link = Link {
        remote,
        fetched: 0,
        length: 0,
    };
    report(Progress::Reading);
    let base = link.base(&stock).map_err(|cause| link.fault(cause))?;
    let base = Archive::from_bytes(base, Path::new(&link.remote.name()))?;
    let offered =
        index::held_by(&base.announced, link.length).ok_or_else(|| link.fault(CUT_SHORT))?;
    let offered = &base.announced[..offered];

    let lacking = finest(&base, offered);
    let floor = match existing {
        Existing::Refine if stock.has_older_file() => {
            older_detail(output, &stock, &base, &lacking)?
        }
        _ => finest(&base, []),
    };
    let choice = choose(&base.tree, &base.catalogue, resolution, |part| {
        lacking[part]
    })?;
    let asked = choice.finest(&base.catalogue);
    if asked
        .iter()
        .zip(&lacking)
        .any(|(asked, lacking)| asked < lacking)
    {
        return Err(link.fault("it lacks that much detail; ask for a coarser level"));
    }
    let wanted = offered
        .iter()
        .filter(|step| step.end > asked[step.part].min(floor[step.part]));
    let mut draft = Draft {
        output,
        base: &base,
        wanted: wanted.copied().collect(),
        floor,
        stock,
        saved: None,
    };
    let fetched = draft.fill(&mut link, report);
    fetched.and(draft.save())?;
    Ok(Pulled {
        fetched: link.fetched,
        remote_bytes: link.length,
        complete: draft.wanted.len() == offered.len(),
    })
}

/// For each part, how many features these steps cannot bring back.
fn finest<'a>(base: &Archive, steps: impl IntoIterator<Item = &'a Step>) -> Vec<usize> {
    let mut removed: Vec<_> = base
        .catalogue
        .parts
        .iter()
        .map(|part| part.features.len())
        .collect();
    steps
        .into_iter()
        .for_each(|step| removed[step.part] = removed[step.part].min(step.first));
    removed
}

/// The detail of the file at `output`, in the numbering of `base`. A shared copy numbers its features
/// differently, but has the same tree and bodies, and the same features counted from the coarse end.
fn older_detail(
    output: &Path,
    stock: &Stock,
    base: &Archive,
    lacking: &[usize],
) -> Result<Vec<usize>, Error> {
    let refusal = |what| {
        Error::write(
            output,
            format!("it {what}; choose another name, or ask to replace it"),
        )
    };
    let coarse = |archive: &Archive| {
        let places = archive
            .base
            .iter()
            .filter(|place| matches!(place.tag, chunk::TREE | chunk::BODIES));
        places.map(|place| place.checksum).collect::<Vec<_>>()
    };
    let Ok(older) = Archive::open(output) else {
        // A download that another program left unfinished is still of use.
        let same = base.base.first().is_some_and(|tree| stock.had(tree));
        let sound = base
            .announced
            .iter()
            .filter(|step| stock.had(&step.place) && step.first >= lacking[step.part]);
        return same
            .then(|| finest(base, sound))
            .ok_or_else(|| refusal("is not a copy of that model"));
    };
    if coarse(&older) != coarse(base) {
        return Err(refusal("holds another model, or another build of it"));
    }
    let parts = older
        .catalogue
        .parts
        .iter()
        .zip(&base.catalogue.parts)
        .enumerate();
    let removed = parts.map(|(part, (old, new))| {
        let removed = new
            .features
            .len()
            .checked_sub(old.features.len() - older.missing(part));
        removed.filter(|&removed| removed >= lacking[part])
    });
    removed
        .collect::<Option<_>>()
        .ok_or_else(|| refusal("has detail that the remote file lacks"))
}

struct Link<'a> {
    remote: &'a mut dyn Remote,
    fetched: u64,
    length: u64,
}

impl Link<'_> {
    fn fault(&self, cause: impl std::fmt::Display) -> Error {
        Error::read(Path::new(&self.remote.name()), cause)
    }

    fn request(&mut self, range: Range<u64>) -> Result<(), String> {
        if self.length > 0 && range.end > self.length {
            return Err(CUT_SHORT.into());
        }
        self.remote
            .request(range)
            .map(|length| self.length = length)
            .map_err(|error| error.to_string())
    }

    /// Memory grows with what arrives, not with what a head announces.
    fn receive(&mut self, length: u64, bytes: &mut Vec<u8>) -> Result<(), String> {
        let received = (&mut self.remote)
            .take(length)
            .read_to_end(bytes)
            .map_err(|error| error.to_string())?;
        self.fetched += received as u64;
        if received as u64 == length {
            Ok(())
        } else {
            Err(CUT_SHORT.into())
        }
    }

    /// The file up to the end of its index. Each request also takes the head of the next chunk.
    fn base(&mut self, stock: &Stock) -> Result<Vec<u8>, String> {
        const HEAD: u64 = HEAD_LENGTH as u64;
        let mut bytes = Vec::new();
        self.request(0..HEADER_LENGTH + HEAD)?;
        let start = self.receive(HEADER_LENGTH + HEAD, &mut bytes);
        if start.is_ok() || self.length < HEADER_LENGTH + HEAD {
            check_header(&bytes)?;
        }
        start?;
        loop {
            let offset = bytes.len() - HEAD_LENGTH;
            let place = Place::new(
                Head::parse(&bytes[offset..]).ok_or(CUT_SHORT)?,
                offset as u64,
            );
            if stock.had(&place) {
                bytes.truncate(offset);
                stock
                    .copy(&place, &mut bytes)
                    .map_err(|error| error.to_string())?;
            }
            let is_last = place.tag == chunk::INDEX;
            let rest = bytes.len() as u64..place.end() + if is_last { 0 } else { HEAD };
            if !rest.is_empty() {
                self.request(rest.clone())?;
                self.receive(rest.end - rest.start, &mut bytes)?;
            }
            place.verify(&bytes[offset..place.end() as usize])?;
            if is_last {
                return Ok(bytes);
            }
        }
    }
}

/// The output while it is being filled.
struct Draft<'a> {
    output: &'a Path,
    base: &'a Archive,
    wanted: Vec<Step>,
    /// For each part, the most features that the output may lack.
    floor: Vec<usize>,
    stock: Stock,
    /// How many steps the output held when it was last saved.
    saved: Option<usize>,
}

impl Draft<'_> {
    fn fill(&mut self, link: &mut Link, report: &dyn Fn(Progress)) -> Result<(), Error> {
        let places = self.wanted.iter().map(|step| step.place);
        let mut listed = HashSet::new();
        let lacking: Vec<_> = places
            .filter(|place| !self.stock.has(place) && listed.insert(place.offset))
            .collect();
        let total = link.fetched + lacking.iter().map(|place| place.length).sum::<u64>();
        let mut next_save = Instant::now();
        for run in lacking.chunk_by(|a, b| a.end() == b.offset) {
            for (index, place) in run.iter().enumerate() {
                report(Progress::Fetching {
                    done: link.fetched,
                    total,
                });
                let now = Instant::now();
                if now >= next_save {
                    self.save()?;
                    next_save = now + SAVE_EVERY.max(10 * now.elapsed());
                }
                let mut bytes = Vec::new();
                let requested = if index == 0 {
                    link.request(place.offset..run[run.len() - 1].end())
                } else {
                    Ok(())
                };
                let received = requested.and_then(|()| link.receive(place.length, &mut bytes));
                received
                    .and_then(|()| place.verify(&bytes).map(drop))
                    .map_err(|cause| {
                        link.fault(format!(
                            "{cause}. {} keeps what has come; pull again to go on",
                            self.output.display()
                        ))
                    })?;
                self.stock
                    .add(place, &bytes)
                    .map_err(|error| Error::write(self.output, error))?;
            }
        }
        Ok(())
    }

    fn save(&mut self) -> Result<(), Error> {
        let mut removed = finest(self.base, []);
        let mut follows = |step: &Step| {
            let usable = removed[step.part] == step.end && self.stock.has(&step.place);
            usable.then(|| removed[step.part] = step.first).is_some()
        };
        let held: Vec<_> = self.wanted.iter().filter(|step| follows(step)).collect();
        let loses = removed
            .iter()
            .zip(&self.floor)
            .any(|(removed, floor)| removed > floor);
        if loses || self.saved == Some(held.len()) {
            return Ok(());
        }
        // A prefix keeps its index, so that a complete pull equals its source.
        let is_prefix = held
            .iter()
            .zip(&self.base.announced)
            .all(|(a, b)| (a.part, a.first) == (b.part, b.first));
        Output::write(self.output, |out| {
            out.write_all(&header(self.base.version))?;
            for &place in &self.base.base {
                if place.tag == chunk::INDEX && !is_prefix {
                    let index: Vec<_> = held.iter().map(|step| step.entry()).collect();
                    out.write_all(&pack(chunk::INDEX, &index).map_err(io::Error::other)?)?;
                } else {
                    self.base
                        .source
                        .copy(place, out)
                        .map_err(io::Error::other)?;
                }
            }
            let mut layout = Layout::new(self.base.version, 0);
            held.iter()
                .filter(|step| layout.stores(&step.entry()))
                .try_for_each(|step| self.stock.copy(&step.place, out))
        })?;
        self.saved = Some(held.len());
        Ok(())
    }
}
