//! Threads and connections, and the limits that keep a client from using them all up.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Runtime;
use tokio::sync::Semaphore;

use crate::server::request::{MAX_HEADER_BYTES, REQUEST_TIMEOUT};
use crate::server::routes::router;
use crate::server::state::Server;

/// Further connections wait. This is half of the usual limit on open files.
const MAX_CONNECTIONS: usize = 512;

/// The threads that are left to read files for downloads while both queues of jobs are full.
const FILE_READER_THREADS: usize = 8;

/// Frees the place of a client that has stopped reading. A pull takes up where it was cut.
const LONGEST_CONNECTION: Duration = Duration::from_secs(3600);

/// Keeps the loop from spinning while connections cannot be accepted.
const PAUSE_AFTER_FAILED_ACCEPT: Duration = Duration::from_millis(100);

/// The threads for a server in which each of the two queues runs at most `jobs` jobs at once.
pub fn runtime(jobs: usize) -> io::Result<Runtime> {
    // Their number is bounded, since each thread holds on to megabytes of memory.
    let blocking_threads = 2 * jobs + FILE_READER_THREADS;
    tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .max_blocking_threads(blocking_threads)
        .build()
}

pub async fn accept_forever(listener: TcpListener, server: Server) -> anyhow::Result<()> {
    let router = router(server);
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    loop {
        let place = places.clone().acquire_owned().await?;
        let Ok((stream, _)) = listener.accept().await else {
            // The cause, such as too many open files, will pass.
            tokio::time::sleep(PAUSE_AFTER_FAILED_ACCEPT).await;
            continue;
        };
        let router = router.clone();
        tokio::spawn(async move {
            serve_connection(stream, router).await;
            drop(place);
        });
    }
}

async fn serve_connection(stream: TcpStream, router: Router) {
    // Small responses go out at once. Without this they are only slower.
    let _ = stream.set_nodelay(true);
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(REQUEST_TIMEOUT)
        .max_buf_size(MAX_HEADER_BYTES)
        .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router));
    // A connection that breaks or runs out of time concerns only its client.
    let _ = tokio::time::timeout(LONGEST_CONNECTION, connection).await;
}
