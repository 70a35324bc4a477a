//! The units of kernel work. Each is plain data, so it can cross to another process.

use std::ffi::OsString;
use std::path::Path;

use brepress_kernel::Format;
use brepress_kernel::KernelBody;
use glam::{DMat3, DVec3};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::exchange::{self, Imported};
use brepress_base::error::Error;
use brepress_base::output::OutputFormat;
use brepress_brep::Body;
use brepress_features::recover::{Restored, Stored, restore};
use brepress_features::reduce::{Feature, Reduced, reduce};
use brepress_features::rules::Rules;
use brepress_model::assembly::Scene;
use brepress_model::store::{codec, pack_records, unpack_records};

pub trait Job: Serialize + DeserializeOwned {
    /// The first byte of a request.
    const TAG: u8;
    type Output: Serialize + DeserializeOwned;
    /// Only its text crosses back from a worker.
    type Failure: std::fmt::Display;
    fn run(self) -> Result<Self::Output, Self::Failure>;
}

/// A kind of job that workers can run. The crate that defines a job registers it with
/// `inventory::submit!`, so that the tools have jobs of their own although the core cannot name them.
pub struct JobKind {
    tag: u8,
    run: fn(&[u8]) -> Result<Vec<u8>, String>,
}

inventory::collect!(JobKind);

impl JobKind {
    pub const fn of<J: Job>() -> Self {
        Self {
            tag: J::TAG,
            run: |job| {
                codec::encode(
                    &codec::decode::<J>(job)?
                        .run()
                        .map_err(|failure| failure.to_string()),
                )
            },
        }
    }
}

/// Runs the job that a request encodes, and encodes its outcome.
pub fn answer(request: &[u8]) -> Result<Vec<u8>, String> {
    let (tag, job) = request.split_first().ok_or("an empty request")?;
    let kind = inventory::iter::<JobKind>()
        .find(|kind| kind.tag == *tag)
        .ok_or("an unknown job")?;
    (kind.run)(job)
}

/// Paths travel as `OsString`, since serde refuses a `PathBuf` that is not UTF-8.
#[derive(Serialize, Deserialize)]
pub struct Import {
    pub path: OsString,
    pub scratch: OsString,
    pub allow_outside: bool,
    /// How many may share the work.
    pub processes: usize,
}

inventory::submit!(JobKind::of::<Import>());

impl Job for Import {
    const TAG: u8 = 1;
    type Output = Imported;
    type Failure = String;

    fn run(self) -> Result<Imported, String> {
        exchange::import(
            Path::new(&self.path),
            Path::new(&self.scratch),
            self.allow_outside,
            self.processes,
        )
        .map_err(|error| match error {
            Error::Read { cause, .. } => cause,
            other => other.to_string(),
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Simplify {
    pub body: Body,
    pub rules: Rules,
    pub assembly_diagonal: f64,
}

inventory::submit!(JobKind::of::<Simplify>());

impl Job for Simplify {
    const TAG: u8 = 2;
    type Output = Simplified;
    type Failure = String;

    fn run(self) -> Result<Simplified, String> {
        let mut reduced = reduce(self.body, &self.rules, self.assembly_diagonal);
        let (features, records): (_, Vec<_>) =
            std::mem::take(&mut reduced.features).into_iter().unzip();
        let records = codec::encode(&pack_records(records.iter().rev()))?;
        Ok(Simplified {
            rest: reduced,
            features,
            records: zstd::bulk::compress(&records, 1).map_err(|error| error.to_string())?,
        })
    }
}

/// A [`Reduced`] in the small form that is sent and cached.
#[derive(Serialize, Deserialize)]
pub struct Simplified {
    rest: Reduced,
    features: Vec<Feature>,
    records: Vec<u8>,
}

impl Simplified {
    pub fn unpacked(self) -> Result<Reduced, String> {
        let packed: Vec<_> = codec::decode(
            &zstd::decode_all(&self.records[..]).map_err(|error| error.to_string())?,
        )?;
        let records = unpack_records(packed).ok_or("its records are damaged")?;
        Ok(Reduced {
            features: self
                .features
                .into_iter()
                .zip(records.into_iter().rev())
                .collect(),
            ..self.rest
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Export {
    pub scene: Scene,
    pub path: OsString,
    pub format: OutputFormat,
}

inventory::submit!(JobKind::of::<Export>());

impl Job for Export {
    const TAG: u8 = 3;
    type Output = ();
    type Failure = String;

    fn run(self) -> Result<(), String> {
        let format = match self.format {
            OutputFormat::Iges => Format::Iges,
            OutputFormat::Brep => Format::Brep,
            _ => Format::Step,
        };
        exchange::export_exact(&self.scene, Path::new(&self.path), format)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Restore {
    pub stored: Stored,
    pub edited: Body,
}

inventory::submit!(JobKind::of::<Restore>());

impl Job for Restore {
    const TAG: u8 = 4;
    type Output = Restored;
    type Failure = String;

    fn run(self) -> Result<Restored, String> {
        restore(&self.stored, self.edited)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Weigh(pub Body);

inventory::submit!(JobKind::of::<Weigh>());

impl Job for Weigh {
    const TAG: u8 = 6;
    /// Each solid's volume, its centre, and its tensor of inertia about that.
    type Output = Vec<(f64, DVec3, DMat3)>;
    type Failure = String;

    fn run(self) -> Result<Self::Output, String> {
        let solids = self
            .0
            .to_shape()
            .and_then(|shape| shape.inertias())
            .map_err(|error| error.0)?;
        Ok(solids
            .iter()
            .map(|solid| {
                (
                    solid.volume,
                    solid.centre.into(),
                    DMat3::from_cols_array(&solid.tensor),
                )
            })
            .collect())
    }
}
