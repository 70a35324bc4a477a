//! A part's print, as a job for a worker.

use serde::{Deserialize, Serialize};

use super::PartPrint;
use brepress_brep::Body;
use brepress_pipeline::build::Job;

#[derive(Serialize, Deserialize)]
pub(crate) struct Describe {
    pub name: String,
    pub body: Body,
    pub simplify: bool,
}

inventory::submit!(brepress_pipeline::build::JobKind::of::<Describe>());

impl Job for Describe {
    const TAG: u8 = 7;
    type Output = PartPrint;
    type Failure = String;

    fn run(self) -> Result<PartPrint, String> {
        PartPrint::new(self.name, self.body, self.simplify)
    }
}
