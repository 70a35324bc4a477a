//! The job that simplifies one part, and the compact form of its result.

use brepress_brep::Body;
use brepress_features::reduce::{Feature, Reduced, reduce};
use brepress_features::rules::Rules;
use brepress_model::store::{codec, pack_records, unpack_records};
use serde::{Deserialize, Serialize};

use crate::build::job::{Job, JobError, JobKind};

/// The fastest of zstd's usual levels. The records are compressed again for the `.mra` file.
const COMPRESSION_LEVEL: i32 = 1;

#[derive(Serialize, Deserialize)]
pub(super) struct Simplify {
    pub body: Body,
    pub rules: Rules,
    /// It is 0 where the size of the assembly has no bearing on the part.
    pub assembly_diagonal: f64,
}

inventory::submit!(JobKind::of::<Simplify>());

impl Job for Simplify {
    const TAG: u8 = 2;
    type Output = Simplified;
    type Failure = JobError;

    fn run(self) -> Result<Simplified, JobError> {
        Simplified::pack(reduce(self.body, &self.rules, self.assembly_diagonal))
    }
}

/// A [`Reduced`] in the small form that is sent and cached.
#[derive(Serialize, Deserialize)]
pub(super) struct Simplified {
    /// All but the features and their records.
    rest: Reduced,
    features: Vec<Feature>,
    /// Packed and compressed, from the last removal to the first.
    records: Vec<u8>,
}

impl Simplified {
    fn pack(mut reduced: Reduced) -> Result<Self, JobError> {
        let removals = std::mem::take(&mut reduced.features);
        let (features, records): (Vec<_>, Vec<_>) = removals.into_iter().unzip();
        let packed = pack_records(records.iter().rev());
        let encoded = codec::to_bytes(&packed).map_err(JobError::encoding)?;
        let compressed =
            zstd::bulk::compress(&encoded, COMPRESSION_LEVEL).map_err(JobError::encoding)?;
        Ok(Self {
            rest: reduced,
            features,
            records: compressed,
        })
    }

    pub fn unpack(self) -> Result<Reduced, JobError> {
        let encoded = zstd::decode_all(&self.records[..]).map_err(JobError::encoding)?;
        let packed: Vec<_> = codec::from_own_bytes(&encoded).map_err(JobError::encoding)?;
        let Some(records) = unpack_records(packed) else {
            return Err(JobError::encoding("its records are damaged"));
        };
        let removals = self.features.into_iter().zip(records.into_iter().rev());
        Ok(Reduced {
            features: removals.collect(),
            ..self.rest
        })
    }
}
