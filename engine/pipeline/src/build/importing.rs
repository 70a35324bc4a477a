//! Reads any model as a scene.
//!
//! Our own reader takes STEP in this process, and sends only unsound solids to workers. The kernel
//! reads IGES and BREP in a worker, and STEP too if it is asked to or if ours finds no products.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Duration;

use brepress_base::error::Error;
use brepress_base::progress::Progress;
use brepress_base::scratch::Scratch;
use brepress_kernel::Format;
use brepress_model::assembly::{Scene, Schema};
use brepress_model::store::Archive;
use brepress_step::part21::File;
use brepress_step::read::{ReadError, schema_of};
use serde::{Deserialize, Serialize};

use crate::build::healing::PoolHealer;
use crate::build::job::{Job, JobKind};
use crate::build::pool::Pool;
use crate::exchange::{
    Contents, Imported, InputError, Sniffed, Source, name_the_unnamed, read_step, read_with_kernel,
    sniff, stage,
};
use crate::settings::{Reader, Settings};
use crate::summary::import::ImportReport;

/// The kernel's reader has hung if it takes this long, plus as long again for each
/// [`BYTES_PER_PATIENCE`]. Real files take a second or two for each MB.
const READ_PATIENCE: Duration = Duration::from_secs(900);
const BYTES_PER_PATIENCE: f64 = 1e7;

const NO_PRODUCTS_NOTE: &str = "no products were found in it, so the kernel has read it instead";

/// Any model at the finest detail that it has.
pub fn load_scene(path: &Path, pool: &Pool, settings: &Settings) -> Result<Imported, Error> {
    settings.report(Progress::Reading);
    settings.cancel.check()?;
    if sniff(path)? == Sniffed::Mra {
        return Ok(finest_scene(Archive::open(path)?, settings)?.into());
    }
    let import = Import {
        path,
        pool,
        settings,
    };
    let outcome = settings.on_threads(|| catch_unwind(AssertUnwindSafe(|| import.run())))?;
    outcome.unwrap_or_else(|_| Err(InputError::Panicked.at(path)))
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

struct Import<'a> {
    path: &'a Path,
    pool: &'a Pool,
    settings: &'a Settings,
}

impl Import<'_> {
    fn run(&self) -> Result<Imported, Error> {
        let path = self.path;
        let mut source = Source::open(path, self.settings).map_err(|error| error.at(path))?;
        let mut imported = match source.read_main().map_err(|error| error.at(path))? {
            Contents::Step(file) if self.settings.reader == Reader::Own => {
                self.with_own_reader(&mut source, file)?
            }
            main => self.with_kernel(&mut source, main)?,
        };
        name_the_unnamed(&mut imported.scene.tree, path);
        imported.warnings.splice(..0, source.take_warnings());
        Ok(imported)
    }

    fn with_own_reader(&self, source: &mut Source, main: File) -> Result<Imported, Error> {
        let healer = PoolHealer::new(self.pool, self.settings);
        let outcome = read_step(source, main, &healer);
        healer.finish()?;
        match outcome {
            Err(error) if matches!(error.origin(), InputError::Step(ReadError::NoProducts)) => {
                let main = source.read_main().map_err(|error| error.at(self.path))?;
                let mut imported = self.with_kernel(source, main)?;
                imported.warnings.insert(0, NO_PRODUCTS_NOTE.to_owned());
                Ok(imported)
            }
            outcome => outcome.map_err(|error| error.at(self.path)),
        }
    }

    fn with_kernel(&self, source: &mut Source, main: Contents) -> Result<Imported, Error> {
        let path = self.path;
        let schema = match &main {
            Contents::Step(file) => schema_of(file),
            Contents::Other(..) => Schema::default(),
        };
        // This process owns the folder, so a worker that crashes leaves nothing behind.
        let scratch = Scratch::new().map_err(|error| InputError::Scratch(error).at(path))?;
        let (staged, format) =
            stage(source, main, scratch.path()).map_err(|error| error.at(path))?;
        let job = KernelRead {
            staged: staged.into(),
            format: format.repr,
        };
        let patience = 1.0 + bytes_in(scratch.path()) as f64 / BYTES_PER_PATIENCE;
        let (mut scene, warnings) = self
            .pool
            .execute(job, READ_PATIENCE.mul_f64(patience))
            .map_err(|error| error.into_error(|cause| Error::read(path, cause)))?;
        scene.tree.schema = schema;
        Ok(Imported {
            report: (format == Format::Step).then(|| kernel_report(&scene)),
            scene,
            warnings,
        })
    }
}

fn bytes_in(folder: &Path) -> u64 {
    let files = folder.read_dir().into_iter().flatten().flatten();
    files
        .map(|file| file.metadata().map_or(0, |metadata| metadata.len()))
        .sum()
}

fn kernel_report(scene: &Scene) -> ImportReport {
    let mut solids = 0;
    for (body, _) in &scene.bodies {
        let shells = body.shells.values();
        let distinct: BTreeSet<_> = shells.filter_map(|shell| shell.solid).collect();
        solids += distinct.len();
    }
    ImportReport {
        reader: Reader::Kernel,
        solids,
        healed_solids: solids,
    }
}

#[derive(Serialize, Deserialize)]
struct KernelRead {
    /// Paths travel as `OsString`, since serde refuses a `PathBuf` that is not UTF-8.
    staged: OsString,
    /// The number of a [`Format`].
    format: u8,
}

inventory::submit!(JobKind::of::<KernelRead>());

impl Job for KernelRead {
    const TAG: u8 = 1;
    type Output = (Scene, Vec<String>);
    type Failure = InputError;

    fn run(self) -> Result<Self::Output, InputError> {
        read_with_kernel(Path::new(&self.staged), Format { repr: self.format })
    }
}
