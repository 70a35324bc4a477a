//! The `serve` and `view` commands: flags, start-up and connections.

mod access;
mod answer;
mod library;
mod pages;
mod routes;

use std::io::{Write, stdout};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use brepress_engine::Settings;
use clap::{Args, ValueHint};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use serde_json::json;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;

use self::access::{Hosts, Tokens};
use self::library::Library;
use self::routes::Server;
use crate::arguments::{Common, ResolutionFlags};
use crate::http::is_loopback;
use crate::progress::Status;

/// The name of the model's file below any viewer's address.
pub const MODEL_FILE: &str = "model.mra";
/// The first segment of a recipient's link.
pub const LINK_PREFIX: &str = "s";

const DEFAULT_PORT: u16 = 8080;
/// Further ones wait. Half of the usual limit on open files.
const MAX_CONNECTIONS: usize = 512;
const FILE_READERS: usize = 8;
const MAX_HEADER_BYTES: usize = 32 << 10;
const REQUEST_PATIENCE: Duration = Duration::from_secs(30);
/// Frees the place of a client that has stopped reading. A pull takes up where it was cut.
const LONGEST_CONNECTION: Duration = Duration::from_secs(3600);

#[derive(Args)]
#[command(next_help_heading = "Serving")]
pub struct ServeFlags {
    /// 0 takes any free port [default: 8080 for 'serve', 0 for 'view']
    #[arg(long)]
    port: Option<u16>,
    /// The address to listen on. Beyond loopback it needs --tokens or --public
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1", value_parser = listening_address)]
    host: IpAddr,
    /// A name that the server is reached by, such as that of a reverse proxy. May be repeated
    #[arg(long, value_name = "NAME", value_parser = host_name)]
    allow_host: Vec<String>,
    /// Serve only the links in this file, which 'brepress token add' makes
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with = "ResolutionFlags")]
    tokens: Option<PathBuf>,
    /// Let anyone who can reach the server have the models
    #[arg(long, conflicts_with = "tokens")]
    public: bool,
    #[command(flatten)]
    resolution: ResolutionFlags,
}

fn listening_address(text: &str) -> Result<IpAddr, &'static str> {
    let named = text
        .trim()
        .eq_ignore_ascii_case("localhost")
        .then_some(Ipv4Addr::LOCALHOST.into());
    named
        .or(crate::http::address(text.trim()))
        .ok_or("write an IP address, such as 127.0.0.1 or 0.0.0.0")
}

fn host_name(text: &str) -> Result<String, &'static str> {
    let authority = text.trim().parse::<axum::http::uri::Authority>();
    authority
        .map(|name| name.host().to_owned())
        .map_err(|_| "write a name alone, such as cad.example.com")
}

pub fn run(common: Common, flags: ServeFlags, in_browser: bool, settings: Settings) -> Result<()> {
    let is_exposed =
        !flags.host.is_loopback() || !flags.allow_host.iter().all(|name| is_loopback(name));
    ensure!(
        !is_exposed || flags.tokens.is_some() || flags.public,
        "others could reach this server: give --tokens FILE, or --public to let anyone have the models"
    );
    ensure!(!in_browser || pages::has_viewer(), "{}", pages::NO_VIEWER);
    ensure!(
        !in_browser || flags.tokens.is_none(),
        "'view' opens no recipient's link: use 'serve --tokens'"
    );
    let status = Status::new(common.voice.quiet);
    let settings = common.applied_to(settings);
    // Both queues of jobs, and some for reading files. Each thread holds on to megabytes of memory.
    let threads = 2 * settings.jobs + FILE_READERS;
    let server = Server {
        hosts: Hosts {
            names: flags.allow_host,
            any_address: !flags.host.is_loopback(),
        },
        tokens: flags.tokens.map(Tokens::open).transpose()?,
        cap: flags.resolution.arguments(),
        library: Library::new(&common.model, settings, status.listener())?,
        quiet: common.voice.quiet,
    };
    let address = SocketAddr::new(
        flags.host,
        flags
            .port
            .unwrap_or(if in_browser { 0 } else { DEFAULT_PORT }),
    );
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .enable_all()
        .max_blocking_threads(threads)
        .build()?;
    runtime.block_on(async {
        let listener = TcpListener::bind(address).await;
        let listener = listener
            .map_err(|error| anyhow!("cannot listen on {address}: {error}; try another --port"))?;
        if let Some(file) = server.library.only_file() {
            server
                .library
                .model(file, &server.cap)
                .await
                .map_err(|refusal| anyhow!(refusal.cause()))?;
        }
        let url = format!("http://{}/", reachable(listener.local_addr()?));
        status.finish(&Vec::from_iter(
            (!pages::has_viewer()).then(|| pages::NO_VIEWER.to_owned()),
        ));
        writeln!(
            stdout(),
            "{}",
            if common.voice.json {
                json!({"url": url}).to_string()
            } else {
                url.clone()
            }
        )?;
        if in_browser {
            std::thread::spawn(move || open_browser(&url));
        }
        accept(listener, routes::router(server)).await
    })
}

fn reachable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    address
}

fn open_browser(url: &str) {
    let chosen = std::env::var("BROWSER")
        .ok()
        .filter(|program| !program.is_empty());
    if chosen
        .map_or_else(|| open::that(url), |program| open::with(url, program))
        .is_err()
    {
        eprintln!("No browser could be started. Open {url} in one.");
    }
}

async fn accept(listener: TcpListener, router: axum::Router) -> Result<()> {
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    loop {
        let place = places.clone().acquire_owned().await?;
        let Ok((stream, _)) = listener.accept().await else {
            // Such as too many open files, which passes.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let _ = stream.set_nodelay(true);
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(REQUEST_PATIENCE)
            .max_buf_size(MAX_HEADER_BYTES)
            .serve_connection(
                TokioIo::new(stream),
                TowerToHyperService::new(router.clone()),
            );
        tokio::spawn(async move {
            let _ = tokio::time::timeout(LONGEST_CONNECTION, connection).await;
            drop(place);
        });
    }
}
