//! The units of kernel work. Each is plain data, so it can cross to another process.
//!
//! A request is a job's tag followed by the job. Its reply is the job's output, or the text of its
//! failure. Each job is defined beside the code that asks for it.

use std::fmt::Display;
use std::io;
use std::path::PathBuf;
use std::time::Duration;

use brepress_base::error::Error;
use brepress_model::store::codec;
use serde::Serialize;
use serde::de::DeserializeOwned;

pub trait Job: Serialize + DeserializeOwned {
    /// The first byte of a request. No two kinds of job may have the same.
    const TAG: u8;
    type Output: Serialize + DeserializeOwned;
    /// Only its text crosses back from a worker.
    type Failure: Display;
    fn run(self) -> Result<Self::Output, Self::Failure>;
}

/// Why a job gave no output.
#[derive(Debug, thiserror::Error)]
pub enum JobError {
    /// The job ran, and this is the text of its failure.
    #[error("{0}")]
    Failed(String),
    #[error("the work ran past its limit of {} s", .0.as_secs_f64())]
    TimedOut(Duration),
    #[error("the worker crashed{}", signal_note(*signal))]
    Crashed { signal: Option<i32> },
    /// The job ran in this process, and panicked.
    #[error("an internal error")]
    Panicked,
    /// The job or its output could not be turned into bytes, or back.
    #[error("{0}")]
    Encoding(String),
    #[error("cannot start the worker {}: {cause}", program.display())]
    CannotStart { program: PathBuf, cause: io::Error },
    #[error(
        "{} is not a worker of this version of brepress: build both programs together",
        program.display()
    )]
    WrongVersion { program: PathBuf },
    #[error("{}", Error::Cancelled)]
    Cancelled,
}

fn signal_note(signal: Option<i32>) -> String {
    signal.map_or_else(String::new, |signal| format!(" (signal {signal})"))
}

impl JobError {
    pub(super) fn failed(cause: impl Display) -> Self {
        Self::Failed(cause.to_string())
    }

    pub(super) fn encoding(cause: impl Display) -> Self {
        Self::Encoding(cause.to_string())
    }

    /// The error that must end the whole call, if this one says nothing about the job's input.
    /// After any other, the caller may go on without the job's output.
    pub fn fatal(&self) -> Option<Error> {
        match self {
            Self::Cancelled => Some(Error::Cancelled),
            Self::WrongVersion { .. } => Some(Error::Request(self.to_string())),
            _ => None,
        }
    }

    /// The fatal error if there is one, and otherwise what `blame` makes of this.
    pub fn into_error(self, blame: impl FnOnce(Self) -> Error) -> Error {
        self.fatal().unwrap_or_else(|| blame(self))
    }
}

/// A job's outcome as it travels between processes.
pub(super) type Reply<T> = Result<T, String>;

/// A kind of job that workers can run. The crate that defines a job registers it with
/// `inventory::submit!`, so the tools have jobs of their own although the core cannot name them.
pub struct JobKind {
    tag: u8,
    run: fn(&[u8]) -> Option<Vec<u8>>,
}

inventory::collect!(JobKind);

impl JobKind {
    pub const fn of<J: Job>() -> Self {
        Self {
            tag: J::TAG,
            run: run_encoded::<J>,
        }
    }
}

fn run_encoded<J: Job>(bytes: &[u8]) -> Option<Vec<u8>> {
    let job: J = codec::from_own_bytes(bytes).ok()?;
    let reply: Reply<J::Output> = job.run().map_err(|failure| failure.to_string());
    codec::to_bytes(&reply).ok()
}

pub(super) fn encode_request<J: Job>(job: J) -> Result<Vec<u8>, JobError> {
    codec::to_bytes(&(J::TAG, job)).map_err(JobError::encoding)
}

/// Runs the job of a request, and encodes the reply. A request that is not understood gets none.
pub(super) fn answer(request: &[u8]) -> Option<Vec<u8>> {
    let (&tag, job) = request.split_first()?;
    let kind = inventory::iter::<JobKind>().find(|kind| kind.tag == tag)?;
    (kind.run)(job)
}

pub(super) fn decode_reply<J: Job>(bytes: &[u8]) -> Result<J::Output, JobError> {
    let reply: Reply<J::Output> = codec::from_own_bytes(bytes).map_err(JobError::encoding)?;
    reply.map_err(JobError::Failed)
}
