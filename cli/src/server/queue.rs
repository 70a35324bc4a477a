//! A bound on the work that requests can cause.

use std::sync::Arc;

use brepress_engine::Error;
use tokio::sync::Semaphore;

use crate::server::refusal::Refusal;

/// For each job that may run, so many more may wait.
const WAITING_PER_JOB: usize = 32;

/// Runs a few blocking jobs at once, lets some wait, and turns the rest away.
pub struct Queue {
    /// A permit for each job that runs.
    running: Arc<Semaphore>,
    /// A permit for each job that runs or waits.
    admitted: Semaphore,
}

impl Queue {
    pub fn new(jobs: usize) -> Self {
        Self {
            running: Arc::new(Semaphore::new(jobs)),
            admitted: Semaphore::new(jobs * (1 + WAITING_PER_JOB)),
        }
    }

    pub async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Refusal> {
        let _admission = self.admitted.try_acquire().map_err(|_| Refusal::Busy)?;
        let running = self.running.clone();
        let turn = running.acquire_owned().await.map_err(|_| Refusal::Busy)?;
        let thread = tokio::task::spawn_blocking(move || {
            // A job runs on if its client leaves, so it holds the turn itself.
            let result = job();
            drop(turn);
            result
        });
        match thread.await {
            Ok(result) => Ok(result?),
            Err(panic) => Err(Refusal::Internal(panic.to_string())),
        }
    }
}
