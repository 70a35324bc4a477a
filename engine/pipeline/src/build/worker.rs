//! The worker's end of the pipes to its parent.
//!
//! Requests and replies are frames on the worker's stdin and stdout: a length, and then so many
//! bytes. The first request asks for the worker's fingerprint, and each later one is a job.
//!
//! ```text
//! parent                 worker
//!   | -- empty frame ----> |
//!   | <---- fingerprint -- |   the parent kills a worker whose fingerprint is not its own
//!   | -- tag, job -------> |
//!   | <-------- outcome -- |   and so on
//! ```
//!
//! A worker exits as soon as its stdin closes, even in the middle of a job, so none outlives its
//! parent. For that, the main thread only reads, and another one runs the jobs.

use std::io::{self, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::{env, process, thread};

use crate::build::job::answer;
use crate::fingerprint;

/// The environment variable that tells a program that it was started as a worker.
pub(super) const WORKER_MARK: &str = "BREPRESS_WORKER";
/// It is empty, so that no version can take it for a job.
pub(super) const FINGERPRINT_REQUEST: &[u8] = &[];
/// The kernel recurses deeply on long wires and large assemblies.
const STACK_BYTES: usize = 256 << 20;
/// The exit status after a request that could not be answered.
const EXIT_UNANSWERED: i32 = 1;
/// The exit status after a panic, as in any Rust program.
const EXIT_PANICKED: i32 = 101;

pub(super) fn write_frame(to: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    to.write_all(&(bytes.len() as u64).to_le_bytes())?;
    to.write_all(bytes)
}

fn read_frame(from: &mut impl Read) -> Option<Vec<u8>> {
    let mut header = [0; 8];
    from.read_exact(&mut header).ok()?;
    let length = u64::from_le_bytes(header);
    // The buffer grows as bytes come, so a false length reserves no memory.
    let mut bytes = Vec::new();
    from.take(length).read_to_end(&mut bytes).ok()?;
    (bytes.len() as u64 == length).then_some(bytes)
}

/// Passes frames from a pipe to a channel, until either is closed.
pub(super) fn forward_frames(mut from: impl Read, to: &Sender<Vec<u8>>) {
    while let Some(frame) = read_frame(&mut from) {
        if to.send(frame).is_err() {
            break;
        }
    }
}

/// In a process that was started as a worker, this serves jobs and never returns.
pub(crate) fn serve_if_asked() {
    if env::var_os(WORKER_MARK).is_none() {
        return;
    }
    let (sender, requests) = channel();
    let server = thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(
            move || match catch_unwind(AssertUnwindSafe(|| serve(&requests))) {
                Ok(_) => process::exit(EXIT_UNANSWERED),
                Err(_) => process::exit(EXIT_PANICKED),
            },
        );
    if server.is_ok() {
        forward_frames(io::stdin(), &sender);
    }
    process::exit(0)
}

/// Answers requests, until one cannot be answered.
fn serve(requests: &Receiver<Vec<u8>>) -> Option<()> {
    let mut replies = brepress_kernel::take_standard_streams().ok()?;
    for request in requests {
        let reply = if request == FINGERPRINT_REQUEST {
            fingerprint::of_workers().into_bytes()
        } else {
            answer(&request)?
        };
        write_frame(&mut replies, &reply).ok()?;
    }
    Some(())
}
