//! Writes a scene in the format that a path names.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use brepress_base::cancel::CancelToken;
use brepress_base::error::Error;
use brepress_base::output::{Output, OutputFormat};
use brepress_kernel::Format;
use brepress_model::assembly::Scene;
use serde::{Deserialize, Serialize};

use crate::build::job::{Job, JobError, JobKind};
use crate::build::pool::Pool;
use crate::exchange::{export_exact, write_glb, write_stl};
use crate::settings::Settings;

/// Writing has hung if it takes this long, plus as long again for each [`FACES_PER_PATIENCE`].
const WRITE_PATIENCE: Duration = Duration::from_secs(900);
const FACES_PER_PATIENCE: f64 = 20_000.0;

pub fn export_scene(scene: Scene, path: &Path, settings: &Settings) -> Result<(), Error> {
    let cancel = &settings.cancel;
    cancel.check()?;
    match OutputFormat::of(path)? {
        OutputFormat::Glb => write_here(path, cancel, |out| write_glb(&scene, out)),
        OutputFormat::Stl => write_here(path, cancel, |out| write_stl(&scene, out)),
        OutputFormat::Step => write_step(&scene, path, settings),
        OutputFormat::Mra => Err(Error::write(
            path,
            "one resolution is written as .step, .iges, .brep, .stl or .glb",
        )),
        format => write_in_worker(scene, path, format, settings),
    }
}

fn write_step(scene: &Scene, path: &Path, settings: &Settings) -> Result<(), Error> {
    let schema = settings.schema.unwrap_or(scene.tree.schema);
    let write = || {
        write_here(path, &settings.cancel, |out| {
            brepress_step::write::write(scene, schema, out)
        })
    };
    settings.in_jobs(settings.jobs, write)?
}

/// STEP and triangles need no kernel, so they are written in this process.
fn write_here(
    path: &Path,
    cancel: &CancelToken,
    content: impl FnOnce(&mut CancellableWriter) -> io::Result<()>,
) -> Result<(), Error> {
    let written = Output::write(path, |out| content(&mut CancellableWriter { out, cancel }));
    if written.is_err() {
        cancel.check()?;
    }
    written
}

/// A writer that fails from the moment that the work is cancelled.
struct CancellableWriter<'a> {
    out: &'a mut dyn Write,
    cancel: &'a CancelToken,
}

impl Write for CancellableWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.cancel.check().map_err(io::Error::other)?;
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// The worker writes into this process's draft, so a worker that dies leaves no file.
fn write_in_worker(
    scene: Scene,
    path: &Path,
    format: OutputFormat,
    settings: &Settings,
) -> Result<(), Error> {
    let output = Output::create(path)?;
    let faces: usize = scene.bodies.iter().map(|(body, _)| body.faces.len()).sum();
    let limit = WRITE_PATIENCE.mul_f64(1.0 + faces as f64 / FACES_PER_PATIENCE);
    let job = Export {
        scene,
        path: output.draft_path().into(),
        format,
    };
    Pool::new(settings)
        .execute(job, limit)
        .map_err(|error| error.into_error(|cause| Error::write(path, cause)))?;
    output.finish()
}

#[derive(Serialize, Deserialize)]
struct Export {
    scene: Scene,
    path: OsString,
    format: OutputFormat,
}

inventory::submit!(JobKind::of::<Export>());

impl Job for Export {
    const TAG: u8 = 3;
    type Output = ();
    type Failure = JobError;

    fn run(self) -> Result<(), JobError> {
        let format = match self.format {
            OutputFormat::Iges => Format::Iges,
            _ => Format::Brep,
        };
        export_exact(&self.scene, Path::new(&self.path), format).map_err(JobError::failed)
    }
}
