//! Has workers heal the solids that our STEP reader cannot make sound.
//!
//! Each solid is a job of its own, so a crash or a hang of the kernel costs that solid alone.

use std::error::Error as StdError;
use std::sync::OnceLock;

use brepress_base::error::Error;
use brepress_brep::Body;
use brepress_kernel::KernelBody;
use brepress_step::part21::File;
use brepress_step::read::Healer;
use serde::{Deserialize, Serialize};

use crate::build::job::{Job, JobError, JobKind};
use crate::build::pool::Pool;
use crate::exchange::check_structure;
use crate::settings::Settings;

/// The pool starts a worker only for a job, so a file of sound solids starts none.
pub(super) struct PoolHealer<'a> {
    pool: &'a Pool,
    settings: &'a Settings,
    /// A failure that says nothing about its solid, and must end the import.
    fatal: OnceLock<Error>,
}

impl<'a> PoolHealer<'a> {
    pub fn new(pool: &'a Pool, settings: &'a Settings) -> Self {
        Self {
            pool,
            settings,
            fatal: OnceLock::new(),
        }
    }

    /// Fails if some job has failed for a reason other than its solid.
    pub fn finish(self) -> Result<(), Error> {
        self.fatal.into_inner().map_or(Ok(()), Err)
    }
}

impl Healer for PoolHealer<'_> {
    fn heal(&self, text: Vec<u8>) -> Result<Body, Box<dyn StdError + Send + Sync>> {
        let outcome = self.pool.execute(Heal { text }, self.settings.part_timeout);
        if let Some(error) = outcome.as_ref().err().and_then(JobError::fatal) {
            self.fatal.get_or_init(|| error);
        }
        Ok(outcome?)
    }

    fn is_cancelled(&self) -> bool {
        self.settings.cancel.is_cancelled() || self.fatal.get().is_some()
    }
}

#[derive(Serialize, Deserialize)]
struct Heal {
    /// A STEP file with one item.
    text: Vec<u8>,
}

inventory::submit!(JobKind::of::<Heal>());

impl Job for Heal {
    const TAG: u8 = 9;
    type Output = Body;
    type Failure = JobError;

    fn run(self) -> Result<Body, JobError> {
        let file = File::parse(self.text).map_err(JobError::failed)?;
        check_structure(&file).map_err(JobError::failed)?;
        let flat = brepress_kernel::heal(file.text()).map_err(JobError::failed)?;
        Ok(Body::from_flat(&flat))
    }
}
