//! A part's print, as a job for a worker.

use serde::{Deserialize, Serialize};

use super::PartPrint;
use crate::brep::Body;
use crate::build::Job;

#[derive(Serialize, Deserialize)]
pub(crate) struct Describe {
    pub name: String,
    pub body: Body,
    pub simplify: bool,
}

impl Job for Describe {
    const TAG: u8 = 7;
    type Output = PartPrint;

    fn run(self) -> Result<PartPrint, String> {
        PartPrint::new(self.name, self.body, self.simplify)
    }
}
