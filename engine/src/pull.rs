//! Fetching a remote model at some resolution.

use std::path::Path;

use brepress_base::error::Error;
use brepress_model::assembly::Resolution;
use brepress_model::store::{self, Existing, Pulled, Remote};
use brepress_pipeline::settings::Settings;

/// Makes `output` a `.mra` file that holds at least this resolution of the remote one. If the
/// transfer fails after the coarsest model has come, the output holds all whole chunks up to the
/// failure.
pub fn pull(
    remote: &mut dyn Remote,
    output: impl AsRef<Path>,
    resolution: &Resolution,
    existing: Existing,
    settings: &Settings,
) -> Result<Pulled, Error> {
    store::pull(remote, output, resolution, existing, &|progress| {
        settings.report(progress)
    })
}
