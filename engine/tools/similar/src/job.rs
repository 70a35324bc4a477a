//! Describing a part in a worker, since removing its features can crash or hang the kernel.

use brepress_brep::Body;
use brepress_pipeline::build::{Job, JobKind, Pool};
use brepress_pipeline::settings::Settings;
use serde::{Deserialize, Serialize};

use crate::descriptor::{DescribeError, Part, PartPrint};

#[derive(Serialize, Deserialize)]
struct Describe {
    name: String,
    body: Body,
    simplify: bool,
}

inventory::submit!(JobKind::of::<Describe>());

impl Job for Describe {
    const TAG: u8 = 7;
    type Output = PartPrint;
    type Failure = DescribeError;

    fn run(self) -> Result<PartPrint, DescribeError> {
        PartPrint::new(self.name, self.body, self.simplify)
    }
}

/// A part for which a worker returned no descriptor.
#[derive(Debug, thiserror::Error)]
#[error("'{name}' cannot be described: {cause}")]
pub(crate) struct Undescribed {
    name: String,
    /// Only the text of a failure crosses back from a worker.
    cause: String,
}

impl Undescribed {
    pub fn has_no_area(&self) -> bool {
        self.cause.ends_with(&DescribeError::NoArea.to_string())
    }
}

/// A part that cannot be simplified is described as it is.
pub(crate) fn describe_in_worker(
    part: &Part,
    pool: &Pool,
    settings: &Settings,
) -> Result<PartPrint, Undescribed> {
    let job = |simplify| Describe {
        name: part.name.clone(),
        body: part.body.clone(),
        simplify,
    };
    pool.execute(job(true), settings.part_timeout)
        .or_else(|_| pool.execute(job(false), settings.part_timeout))
        .map_err(|cause| Undescribed {
            name: part.name.clone(),
            cause: cause.to_string(),
        })
}
