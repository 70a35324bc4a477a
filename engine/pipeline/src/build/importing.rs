//! Reads any model as a scene.

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use brepress_base::error::Error;
use brepress_base::progress::Progress;
use brepress_base::scratch::Scratch;
use brepress_model::assembly::Scene;
use brepress_model::store::Archive;
use serde::{Deserialize, Serialize};

use crate::build::job::{Job, JobError, JobKind};
use crate::build::pool::Pool;
use crate::exchange::{Imported, Sniffed, import, sniff};
use crate::settings::{Settings, cores};

/// Reading has hung if it takes this long, plus as long again for each [`BYTES_PER_PATIENCE`]. Real
/// files take a second or two for each MB, and compressed ones ten times that.
const READ_PATIENCE: Duration = Duration::from_secs(900);
const BYTES_PER_PATIENCE: f64 = 1e7;

/// Any model at the finest detail that it has.
pub fn load_scene(path: &Path, pool: &Pool, settings: &Settings) -> Result<Imported, Error> {
    settings.report(Progress::Reading);
    settings.cancel.check()?;
    if sniff(path)? == Sniffed::Mra {
        return Ok(Imported {
            scene: finest_scene(Archive::open(path)?, settings)?,
            warnings: Vec::new(),
        });
    }
    let scratch =
        Scratch::new().map_err(|error| Error::read(path, format!("no scratch folder: {error}")))?;
    // Only a worker may fork, since it has no other threads at work.
    let processes = if settings.worker_program.is_some() {
        settings.jobs.clamp(1, cores())
    } else {
        1
    };
    let job = Import {
        path: path.into(),
        scratch: scratch.path().into(),
        allow_outside: settings.allow_outside_references,
        processes,
    };
    let bytes = path.metadata().map_or(0, |file| file.len());
    let limit = READ_PATIENCE.mul_f64(1.0 + bytes as f64 / BYTES_PER_PATIENCE);
    pool.execute(job, limit)
        .map_err(|error| error.into_error(|cause| Error::read(path, cause)))
}

fn finest_scene(archive: Archive, settings: &Settings) -> Result<Scene, Error> {
    let mut bodies = Vec::new();
    for (part, entry) in archive.catalogue.parts.iter().enumerate() {
        settings.cancel.check()?;
        let body = archive.body(part, archive.missing(part))?;
        bodies.push((body, entry.quality));
    }
    Ok(Scene {
        tree: archive.tree,
        bodies,
    })
}

/// Paths travel as `OsString`, since serde refuses a `PathBuf` that is not UTF-8.
#[derive(Serialize, Deserialize)]
struct Import {
    path: OsString,
    scratch: OsString,
    allow_outside: bool,
    /// How many may share the work.
    processes: usize,
}

inventory::submit!(JobKind::of::<Import>());

impl Job for Import {
    const TAG: u8 = 1;
    type Output = Imported;
    type Failure = JobError;

    fn run(self) -> Result<Imported, JobError> {
        let path = Path::new(&self.path);
        let scratch = Path::new(&self.scratch);
        match import(path, scratch, self.allow_outside, self.processes) {
            Ok(imported) => Ok(imported),
            // The caller puts the path before the cause again.
            Err(Error::Read { cause, .. }) => Err(JobError::Failed(cause)),
            Err(other) => Err(JobError::failed(other)),
        }
    }
}
