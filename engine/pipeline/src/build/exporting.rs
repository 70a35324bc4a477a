//! Writes a scene in the format that a path names.

use std::path::Path;
use std::time::Duration;

use super::job::Export;
use super::{Pool, Settings};
use crate::exchange::{write_glb, write_stl};
use brepress_base::error::Error;
use brepress_base::output::{Output, OutputFormat};
use brepress_model::assembly::Scene;

/// Writing has hung if it takes this long, plus as long again for each 20,000 faces.
const WRITE_PATIENCE: Duration = Duration::from_secs(900);

pub fn export_scene(scene: Scene, path: &Path, settings: &Settings) -> Result<(), Error> {
    match OutputFormat::of(path)? {
        OutputFormat::Glb => Output::write(path, |out| write_glb(&scene, out)),
        OutputFormat::Stl => Output::write(path, |out| write_stl(&scene, out)),
        OutputFormat::Mra => Err(Error::write(
            path,
            "one resolution is written as .step, .iges, .brep, .stl or .glb",
        )),
        format => {
            let output = Output::create(path)?;
            let faces = scene
                .bodies
                .iter()
                .map(|(body, _)| body.faces.len())
                .sum::<usize>();
            let job = Export {
                scene,
                path: output.draft_path().into(),
                format,
            };
            let deadline = WRITE_PATIENCE.mul_f64(1.0 + faces as f64 / 20_000.0);
            Pool::new(settings)
                .run(job, deadline)
                .map_err(|cause| Error::write(path, cause))?;
            output.finish()
        }
    }
}
