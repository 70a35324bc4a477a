//! All the jobs that a worker process can be asked for.

use crate::Settings;
use crate::build::{Export, Import, Job, Restore, Sew, Simplify, Weigh, serve_if_asked};
use crate::configure::MakeBody;
use crate::similar::Describe;
use crate::store::codec;

impl Settings {
    /// Settings that run kernel work in copies of the present program. Call it first thing in `main`:
    /// in such a copy it serves jobs and never returns.
    pub fn with_own_workers() -> Self {
        serve_if_asked(answer);
        Self { worker_program: std::env::current_exe().ok(), ..Self::default() }
    }
}

fn answer(request: &[u8]) -> Result<Vec<u8>, String> {
    fn run<J: Job>(bytes: &[u8]) -> Result<Vec<u8>, String> {
        codec::encode(&codec::decode::<J>(bytes)?.run())
    }
    match request.split_first() {
        Some((&Import::TAG, job)) => run::<Import>(job),
        Some((&Simplify::TAG, job)) => run::<Simplify>(job),
        Some((&Export::TAG, job)) => run::<Export>(job),
        Some((&Restore::TAG, job)) => run::<Restore>(job),
        Some((&Sew::TAG, job)) => run::<Sew>(job),
        Some((&Weigh::TAG, job)) => run::<Weigh>(job),
        Some((&Describe::TAG, job)) => run::<Describe>(job),
        Some((&MakeBody::TAG, job)) => run::<MakeBody>(job),
        _ => Err("an unknown job".into()),
    }
}
