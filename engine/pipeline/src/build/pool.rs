//! Runs jobs in long-lived worker processes, which can be killed and replaced.
//!
//! A worker is used again only after it has replied. One that crashes, runs past its limit or is
//! at work when the build is cancelled is killed, and the next job starts a new one.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use brepress_base::cancel::{CancelToken, POLL_INTERVAL};
use brepress_base::platform;

use crate::build::job::{Job, JobError, decode_reply, encode_request};
use crate::build::worker::{FINGERPRINT_REQUEST, WORKER_MARK, forward_frames, write_frame};
use crate::fingerprint;
use crate::settings::Settings;

/// Runs jobs, starting as many workers as there are callers at once.
pub struct Pool {
    program: Option<PathBuf>,
    cancel: CancelToken,
    idle: Mutex<Vec<Worker>>,
}

impl Pool {
    pub fn new(settings: &Settings) -> Self {
        Self {
            program: settings.worker_program.clone(),
            cancel: settings.cancel.clone(),
            idle: Mutex::default(),
        }
    }

    /// Runs a job and waits for it. Without a worker program the job runs in this thread, where
    /// neither the limit nor cancelling can interrupt it.
    pub fn execute<J: Job>(&self, job: J, limit: Duration) -> Result<J::Output, JobError> {
        if self.cancel.is_cancelled() {
            return Err(JobError::Cancelled);
        }
        let outcome = match &self.program {
            Some(program) => self.execute_in_worker(program, job, limit),
            None => execute_here(job),
        };
        // Ctrl-C reaches the workers too, and their deaths must not count against their jobs.
        if self.cancel.is_cancelled() {
            return Err(JobError::Cancelled);
        }
        outcome
    }

    fn execute_in_worker<J: Job>(
        &self,
        program: &Path,
        job: J,
        limit: Duration,
    ) -> Result<J::Output, JobError> {
        let request = encode_request(job)?;
        let deadline = Deadline {
            start: Instant::now(),
            limit,
            cancel: &self.cancel,
        };
        let waiting = self.idle_workers().pop();
        let mut worker = match waiting {
            Some(worker) => worker,
            None => Worker::start(program, &deadline)?,
        };
        let reply = worker.ask(request, &deadline)?;
        self.idle_workers().push(worker);
        decode_reply::<J>(&reply)
    }

    fn idle_workers(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn execute_here<J: Job>(job: J) -> Result<J::Output, JobError> {
    match catch_unwind(AssertUnwindSafe(|| job.run())) {
        Ok(outcome) => outcome.map_err(JobError::failed),
        Err(_) => Err(JobError::Panicked),
    }
}

/// When to stop waiting for a worker.
struct Deadline<'a> {
    start: Instant,
    limit: Duration,
    cancel: &'a CancelToken,
}

impl Deadline<'_> {
    /// How long to wait before asking again, or why to wait no more.
    fn next_wait(&self) -> Result<Duration, JobError> {
        if self.cancel.is_cancelled() {
            return Err(JobError::Cancelled);
        }
        match self.limit.checked_sub(self.start.elapsed()) {
            Some(left) => Ok(left.min(POLL_INTERVAL)),
            None => Err(JobError::TimedOut(self.limit)),
        }
    }
}

/// A worker process, which is killed when this is dropped.
struct Worker {
    process: Child,
    requests: Sender<Vec<u8>>,
    replies: Receiver<Vec<u8>>,
}

impl Worker {
    /// Starts a worker, and makes sure that it runs the same code as this process.
    fn start(program: &Path, deadline: &Deadline) -> Result<Self, JobError> {
        let mut worker = Self::spawn(program).map_err(|cause| JobError::CannotStart {
            program: program.to_owned(),
            cause,
        })?;
        match worker.ask(FINGERPRINT_REQUEST.to_vec(), deadline) {
            Ok(reply) if reply == fingerprint::of_workers().as_bytes() => Ok(worker),
            // A program that does not understand the question exits of its own accord.
            Ok(_) | Err(JobError::Crashed { signal: None }) => Err(JobError::WrongVersion {
                program: program.to_owned(),
            }),
            Err(error) => Err(error),
        }
    }

    /// Threads tend both pipes, so that a stuck worker never blocks the caller past its deadline.
    fn spawn(program: &Path) -> io::Result<Self> {
        let process = Command::new(program)
            .env(WORKER_MARK, "1")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let (requests, outgoing) = channel::<Vec<u8>>();
        let (incoming, replies) = channel();
        // From here on, a failure drops the worker and so ends its process.
        let mut worker = Self {
            process,
            requests,
            replies,
        };
        let mut stdin = worker
            .process
            .stdin
            .take()
            .ok_or(io::ErrorKind::BrokenPipe)?;
        let stdout = worker
            .process
            .stdout
            .take()
            .ok_or(io::ErrorKind::BrokenPipe)?;
        thread::Builder::new().spawn(move || {
            for request in outgoing {
                if write_frame(&mut stdin, &request).is_err() {
                    break;
                }
            }
        })?;
        thread::Builder::new().spawn(move || forward_frames(stdout, &incoming))?;
        Ok(worker)
    }

    fn ask(&mut self, request: Vec<u8>, deadline: &Deadline) -> Result<Vec<u8>, JobError> {
        // A dead worker shows as a closed reply pipe.
        let _ = self.requests.send(request);
        loop {
            match self.replies.recv_timeout(deadline.next_wait()?) {
                Ok(reply) => return Ok(reply),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    let signal = self.process.wait().ok().and_then(platform::exit_signal);
                    return Err(JobError::Crashed { signal });
                }
            }
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // Both fail only if it is gone already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
