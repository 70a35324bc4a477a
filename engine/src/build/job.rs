//! The units of kernel work. Each is plain data, so it can cross to another process.

use std::ffi::OsString;
use std::path::Path;

use brepress_kernel::Format;
use glam::{DMat3, DVec3};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::assembly::Scene;
use crate::brep::Body;
use crate::exchange::{self, Imported, OutputFormat};
use crate::recover::{Restored, Stored, restore};
use crate::reduce::{Feature, Reduced, reduce};
use crate::store::{codec, pack_records, unpack_records};
use crate::{Error, Rules};

pub(crate) trait Job: Serialize + DeserializeOwned {
    /// The first byte of a request.
    const TAG: u8;
    type Output: Serialize + DeserializeOwned;
    fn run(self) -> Result<Self::Output, String>;
}

/// Paths travel as `OsString`, since serde refuses a `PathBuf` that is not UTF-8.
#[derive(Serialize, Deserialize)]
pub(crate) struct Import {
    pub path: OsString,
    pub scratch: OsString,
    pub allow_outside: bool,
    /// How many may share the work.
    pub processes: usize,
}

impl Job for Import {
    const TAG: u8 = 1;
    type Output = Imported;

    fn run(self) -> Result<Imported, String> {
        exchange::import(Path::new(&self.path), Path::new(&self.scratch), self.allow_outside, self.processes)
            .map_err(|error| match error {
                Error::Read { cause, .. } => cause,
                other => other.to_string(),
            })
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Simplify {
    pub body: Body,
    pub rules: Rules,
    pub assembly_diagonal: f64,
}

impl Job for Simplify {
    const TAG: u8 = 2;
    type Output = Simplified;

    fn run(self) -> Result<Simplified, String> {
        let mut reduced = reduce(self.body, &self.rules, self.assembly_diagonal);
        let (features, records): (_, Vec<_>) = std::mem::take(&mut reduced.features).into_iter().unzip();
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
pub(crate) struct Simplified {
    rest: Reduced,
    features: Vec<Feature>,
    records: Vec<u8>,
}

impl Simplified {
    pub fn unpacked(self) -> Result<Reduced, String> {
        let packed: Vec<_> =
            codec::decode(&zstd::decode_all(&self.records[..]).map_err(|error| error.to_string())?)?;
        let records = unpack_records(packed).ok_or("its records are damaged")?;
        Ok(Reduced {
            features: self.features.into_iter().zip(records.into_iter().rev()).collect(),
            ..self.rest
        })
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Export {
    pub scene: Scene,
    pub path: OsString,
    pub format: OutputFormat,
}

impl Job for Export {
    const TAG: u8 = 3;
    type Output = ();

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
pub(crate) struct Restore {
    pub stored: Stored,
    pub edited: Body,
}

impl Job for Restore {
    const TAG: u8 = 4;
    type Output = Restored;

    fn run(self) -> Result<Restored, String> {
        restore(&self.stored, self.edited)
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Sew(pub Body);

impl Job for Sew {
    const TAG: u8 = 5;
    type Output = Body;

    fn run(self) -> Result<Body, String> {
        crate::mesh::sew(&self.0)
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Weigh(pub Body);

impl Job for Weigh {
    const TAG: u8 = 6;
    /// Each solid's volume, its centre, and its tensor of inertia about that.
    type Output = Vec<(f64, DVec3, DMat3)>;

    fn run(self) -> Result<Self::Output, String> {
        let solids = self.0.to_shape().and_then(|shape| shape.inertias()).map_err(|error| error.0)?;
        Ok(solids
            .iter()
            .map(|solid| (solid.volume, solid.centre.into(), DMat3::from_cols_array(&solid.tensor)))
            .collect())
    }
}
