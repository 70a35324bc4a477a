//! Making the bodies of a plan, in parallel and in workers.

use std::convert::Infallible;

use brepress_base::error::Error;
use brepress_base::progress::Progress;
use brepress_brep::Body;
use brepress_brep::facets::Quality;
use brepress_model::assembly::Scene;
use brepress_pipeline::build::{Job, JobKind, Pool};
use brepress_pipeline::settings::Settings;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::plan::{Plan, PlannedBody};
use crate::shape::error::BodyError;
use crate::shape::make::make_body;
use crate::shape::step::Step;

/// The worker job that makes one body.
#[derive(Serialize, Deserialize)]
struct MakeBody {
    steps: Vec<Step>,
}

inventory::submit!(JobKind::of::<MakeBody>());

impl Job for MakeBody {
    const TAG: u8 = 8;
    /// An impossible shape is an answer that names its step. That tells it from a worker's
    /// failure, which does not.
    type Output = Result<Body, BodyError>;
    type Failure = Infallible;

    fn run(self) -> Result<Self::Output, Infallible> {
        Ok(make_body(&self.steps))
    }
}

/// Makes every body of the plan. If several fail, the error is that of the first in the plan.
pub(crate) fn make_scene(plan: Plan, settings: &Settings) -> Result<Scene, Error> {
    settings.report(Progress::Modelling);
    let pool = Pool::new(settings);

    // The bodies of all parts share one queue, so that a part with many bodies uses every core.
    let planned: Vec<&PlannedBody> = plan.parts.iter().flatten().collect();
    let outcomes: Vec<_> = settings.in_jobs(planned.len(), || {
        planned
            .par_iter()
            .with_max_len(1)
            .map(|body| make_in_worker(body, &pool, settings))
            .collect()
    })?;

    let mut outcomes = outcomes.into_iter();
    let mut bodies = Vec::new();
    for part in &plan.parts {
        let mut whole = Body::default();
        for outcome in outcomes.by_ref().take(part.len()) {
            let body = outcome.map_err(|error| Error::Request(error.to_string()))?;
            whole.absorb(body);
        }
        let quality = Quality::for_body(&whole);
        bodies.push((whole, quality));
    }
    Ok(Scene {
        tree: plan.tree,
        bodies,
    })
}

fn make_in_worker(
    planned: &PlannedBody,
    pool: &Pool,
    settings: &Settings,
) -> Result<Body, BodyError> {
    let job = MakeBody {
        steps: planned.steps.clone(),
    };
    let mut body = match pool.execute(job, settings.part_timeout) {
        Ok(answer) => answer?,
        // A worker that crashed or timed out cannot say which step it was at.
        Err(failure) => return Err(BodyError::at(&planned.steps[0], failure)),
    };
    for face in body.faces.values_mut() {
        face.colour = planned.colour;
    }
    Ok(body)
}
