//! Parts that are simplified on other machines, by way of a driver.
//!
//! Each job is one connection to the driver's socket: all of the request, and then all of the
//! reply. The driver has some machine call [`answer_relayed`] on the request. An empty reply means
//! that it could not.
//!
//! A request is the engine's fingerprint, the time limit and the job. The fingerprint comes first,
//! so that every version can read it.

use std::fmt::Display;
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;
use std::time::Duration;

use brepress_base::cancel::{CancelToken, POLL_INTERVAL};
use brepress_base::error::Error;
use brepress_base::platform::LocalSocket;
use brepress_model::store::codec;

use crate::build::job::{JobError, Reply};
use crate::build::pool::Pool;
use crate::build::simplify_job::{Simplified, Simplify};
use crate::fingerprint::ENGINE;
use crate::settings::Settings;

/// The inner error is about the part, as it would be here. The outer one ends the build: the
/// cluster has failed, or the build is cancelled.
pub(super) fn ask(
    socket: &Path,
    job: Simplify,
    settings: &Settings,
) -> Result<Result<Simplified, JobError>, Error> {
    let request = codec::to_bytes(&(ENGINE, settings.part_timeout, job)).map_err(codec_error)?;
    let exchanged = exchange(socket, &request, &settings.cancel);
    settings.cancel.check()?;
    let bytes = exchanged.map_err(cluster_error)?;
    let reply: Reply<Simplified> = codec::from_own_bytes(&bytes)
        .map_err(|_| cluster_error("its driver sent no whole reply"))?;
    Ok(reply.map_err(JobError::Failed))
}

/// Does the job that a build with [`Settings::relay`] has asked for, and returns the reply.
pub fn answer_relayed(request: &[u8], settings: &Settings) -> Result<Vec<u8>, Error> {
    if !codec::from_bytes::<String>(request).is_ok_and(|fingerprint| fingerprint == ENGINE) {
        return Err(Error::Request(
            "the job comes from another version of brepress than this machine has".into(),
        ));
    }
    let (_, limit, job): (String, Duration, Simplify) =
        codec::from_own_bytes(request).map_err(codec_error)?;
    let reply: Reply<Simplified> = match Pool::new(settings).execute(job, limit) {
        Ok(part) => Ok(part),
        Err(error) => match error.fatal() {
            Some(fatal) => return Err(fatal),
            None => Err(error.to_string()),
        },
    };
    codec::to_bytes(&reply).map_err(codec_error)
}

fn exchange(socket: &Path, request: &[u8], cancel: &CancelToken) -> io::Result<Vec<u8>> {
    let mut socket = LocalSocket::connect(socket, POLL_INTERVAL)?;
    let mut unsent = request;
    while !unsent.is_empty() {
        let sent = retry(cancel, || socket.write(unsent))?;
        if sent == 0 {
            return Err(ErrorKind::WriteZero.into());
        }
        unsent = &unsent[sent..];
    }
    socket.finish_writing()?;
    // A read that times out keeps the bytes that have come so far.
    let mut reply = Vec::new();
    retry(cancel, || socket.read_to_end(&mut reply))?;
    Ok(reply)
}

/// Repeats a read or a write for as long as it only times out, unless the build is cancelled.
fn retry(
    cancel: &CancelToken,
    mut attempt: impl FnMut() -> io::Result<usize>,
) -> io::Result<usize> {
    loop {
        cancel.check().map_err(io::Error::other)?;
        match attempt() {
            Err(error)
                if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            outcome => return outcome,
        }
    }
}

fn cluster_error(cause: impl Display) -> Error {
    Error::Request(format!("the cluster did not simplify a part: {cause}"))
}

fn codec_error(cause: impl Display) -> Error {
    Error::Request(cause.to_string())
}
