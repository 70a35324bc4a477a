//! Parts that are simplified on other machines, by way of a driver.
//!
//! Each job is one connection to the driver's socket: all of the request, and then all of the reply. The driver
//! has some machine call [`answer_relayed`] on the request. An empty reply means that it could not.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;

use super::job::{Simplified, Simplify};
use super::{ENGINE, Pool};
use crate::settings::Settings;
use brepress_base::error::Error;
use brepress_model::store::codec;

/// The inner error is about the part, as it would be here. The outer one is about the cluster.
pub(super) fn ask(
    socket: &Path,
    job: Simplify,
    deadline: Duration,
) -> Result<Result<Simplified, String>, Error> {
    let (request, mut reply) = (
        codec::encode(&(ENGINE, deadline, job)).map_err(Error::Request)?,
        Vec::new(),
    );
    let exchanged = UnixStream::connect(socket).and_then(|mut stream| {
        stream.write_all(&request)?;
        stream.shutdown(Shutdown::Write)?;
        stream.read_to_end(&mut reply)
    });
    let lost = |cause: &dyn std::fmt::Display| {
        Error::Request(format!("the cluster did not simplify a part: {cause}"))
    };
    exchanged.map_err(|error| lost(&error))?;
    codec::decode(&reply).map_err(|_| lost(&"its driver sent no whole reply"))
}

/// Does the job that a build with [`Settings::relay`] has asked for, and returns the reply.
pub fn answer_relayed(request: &[u8], settings: &Settings) -> Result<Vec<u8>, Error> {
    if codec::decode::<String>(request).ok().as_deref() != Some(ENGINE) {
        return Err(Error::Request(
            "the job comes from another version of brepress than this machine has".into(),
        ));
    }
    let (_, deadline, job): (String, Duration, Simplify) =
        codec::decode(request).map_err(Error::Request)?;
    codec::encode(&Pool::new(settings).run(job, deadline)).map_err(Error::Request)
}
