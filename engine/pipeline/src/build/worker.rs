//! Long-lived worker processes that can be killed and replaced.
//!
//! Requests and replies are length-prefixed frames on the worker's stdin and stdout. A worker exits
//! as soon as its stdin closes, even in the middle of a job, so none outlives its parent.

use std::io::{self, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use super::Settings;
use super::job::Job;
use brepress_model::store::codec;

const WORKER_MARK: &str = "BREPRESS_WORKER";
/// The kernel recurses deeply on long wires and large assemblies.
const STACK_BYTES: usize = 256 << 20;

fn write_frame(to: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    to.write_all(&(bytes.len() as u64).to_le_bytes())?;
    to.write_all(bytes)
}

fn read_frame(from: &mut impl Read) -> Option<Vec<u8>> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    from.read_exact(&mut length).ok()?;
    let length = u64::from_le_bytes(length);
    (from.take(length).read_to_end(&mut bytes).ok()? as u64 == length).then_some(bytes)
}

/// `answer` runs the job that a request encodes, and encodes its outcome.
pub fn serve_if_asked(answer: fn(&[u8]) -> Result<Vec<u8>, String>) {
    if std::env::var_os(WORKER_MARK).is_none() {
        return;
    }
    let (requests, pending) = channel::<Vec<u8>>();
    let serve = move || {
        let served = catch_unwind(AssertUnwindSafe(|| {
            let mut replies = brepress_kernel::take_standard_streams().ok()?;
            pending
                .iter()
                .try_for_each(|request| write_frame(&mut replies, &answer(&request).ok()?).ok())
        }));
        std::process::exit(if served.is_ok() { 1 } else { 101 })
    };
    if thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(serve)
        .is_ok()
    {
        while read_frame(&mut io::stdin()).is_some_and(|request| requests.send(request).is_ok()) {}
    }
    std::process::exit(0)
}

struct Worker {
    process: Child,
    requests: Sender<Vec<u8>>,
    replies: Receiver<Vec<u8>>,
}

impl Worker {
    /// Threads tend both pipes, so that a stuck worker never blocks the caller past its deadline.
    fn start(program: &Path) -> io::Result<Self> {
        let mut process = Command::new(program)
            .env(WORKER_MARK, "1")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let (mut stdin, mut stdout) = process
            .stdin
            .take()
            .zip(process.stdout.take())
            .ok_or(io::ErrorKind::BrokenPipe)?;
        let ((requests, outgoing), (incoming, replies)) = (channel::<Vec<u8>>(), channel());
        let worker = Self {
            process,
            requests,
            replies,
        };
        thread::Builder::new().spawn(move || {
            outgoing
                .iter()
                .try_for_each(|request| write_frame(&mut stdin, &request))
        })?;
        thread::Builder::new().spawn(move || {
            while read_frame(&mut stdout).is_some_and(|reply| incoming.send(reply).is_ok()) {}
        })?;
        Ok(worker)
    }

    fn ask(&mut self, request: Vec<u8>, deadline: Duration) -> Result<Vec<u8>, String> {
        // A dead worker shows as a closed reply pipe.
        let _ = self.requests.send(request);
        self.replies
            .recv_timeout(deadline)
            .map_err(|error| match error {
                RecvTimeoutError::Timeout => {
                    format!(
                        "the work ran past its limit of {} s",
                        deadline.as_secs_f64()
                    )
                }
                RecvTimeoutError::Disconnected => {
                    match self.process.wait().ok().and_then(|status| status.signal()) {
                        Some(signal) => format!("the worker crashed (signal {signal})"),
                        None => "the worker crashed".to_owned(),
                    }
                }
            })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // Both fail only if it is gone already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Runs jobs, starting as many workers as there are callers at once.
pub struct Pool {
    program: Option<PathBuf>,
    idle: Mutex<Vec<Worker>>,
}

impl Pool {
    pub fn new(settings: &Settings) -> Self {
        Self {
            program: settings.worker_program.clone(),
            idle: Mutex::default(),
        }
    }

    pub fn run<J: Job>(&self, job: J, deadline: Duration) -> Result<J::Output, String> {
        let Some(program) = &self.program else {
            return catch_unwind(AssertUnwindSafe(|| {
                job.run().map_err(|failure| failure.to_string())
            }))
            .unwrap_or_else(|_| Err("an internal error".into()));
        };
        let request = codec::encode(&(J::TAG, job))?;
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let started = waiting.map_or_else(|| Worker::start(program), Ok);
        let mut worker = started
            .map_err(|error| format!("cannot start the worker {}: {error}", program.display()))?;
        let reply = worker.ask(request, deadline)?;
        idle().push(worker);
        codec::decode::<Result<J::Output, String>>(&reply)?
    }
}
