//! `serve`: serves a model, or a folder of .mra files, to browsers and to `pull`.

use std::io::{Write, stdout};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use axum::http::uri::Authority;
use brepress_engine::Settings;
use clap::{Args, ValueHint};
use serde_json::json;
use tokio::net::TcpListener;

use crate::address::{ip_address, is_loopback};
use crate::flags::model::ModelFlags;
use crate::flags::resolution::ResolutionFlags;
use crate::progress::Status;
use crate::server::access::{AllowedHosts, LiveTokens};
use crate::server::catalog::Catalog;
use crate::server::connections;
use crate::server::models::Models;
use crate::server::pages::{NO_VIEWER, has_viewer};
use crate::server::state::Server;

const DEFAULT_PORT: u16 = 8080;

#[derive(Args)]
pub struct ServeArgs {
    #[command(flatten)]
    input: ModelFlags,
    #[command(flatten)]
    serving: ServingFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Serving")]
struct ServingFlags {
    /// 0 takes any free port [default: 8080 for 'serve', 0 for 'view']
    #[arg(long)]
    port: Option<u16>,
    /// The address to listen on. Beyond loopback it needs --tokens or --public
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1", value_parser = parse_address)]
    host: IpAddr,
    /// A name that the server is reached by, such as that of a reverse proxy. May be repeated
    #[arg(long, value_name = "NAME", value_parser = parse_host_name)]
    allow_host: Vec<String>,
    /// Serve only the links in this file, which 'brepress token add' makes
    #[arg(
        long,
        value_name = "FILE",
        value_hint = ValueHint::FilePath,
        conflicts_with = "ResolutionFlags"
    )]
    tokens: Option<PathBuf>,
    /// Let anyone who can reach the server have the models
    #[arg(long, conflicts_with = "tokens")]
    public: bool,
    #[command(flatten)]
    resolution: ResolutionFlags,
}

impl ServeArgs {
    pub fn has_tokens(&self) -> bool {
        self.serving.tokens.is_some()
    }

    /// Refuses to serve beyond this machine until the owner says who may have the models.
    pub fn check_exposure(&self) -> Result<()> {
        let flags = &self.serving;
        // A proxy can expose a server that itself listens on loopback alone.
        let has_outside_name = flags.allow_host.iter().any(|name| !is_loopback(name));
        let is_exposed = !flags.host.is_loopback() || has_outside_name;
        ensure!(
            !is_exposed || self.has_tokens() || flags.public,
            "others could reach this server: give --tokens FILE, \
             or --public to let anyone have the models"
        );
        Ok(())
    }
}

#[derive(Debug, thiserror::Error)]
enum InvalidHost {
    #[error("write an IP address, such as 127.0.0.1 or 0.0.0.0")]
    Address,
    #[error("write a name alone, such as cad.example.com")]
    Name,
}

fn parse_address(text: &str) -> Result<IpAddr, InvalidHost> {
    let text = text.trim();
    if text.eq_ignore_ascii_case("localhost") {
        return Ok(Ipv4Addr::LOCALHOST.into());
    }
    ip_address(text).ok_or(InvalidHost::Address)
}

/// A port after the name is accepted and dropped, since only names are compared.
fn parse_host_name(text: &str) -> Result<String, InvalidHost> {
    let authority: Authority = text.trim().parse().map_err(|_| InvalidHost::Name)?;
    Ok(authority.host().to_owned())
}

pub fn run(args: &ServeArgs, settings: Settings) -> Result<()> {
    args.check_exposure()?;
    serve(args, settings, DEFAULT_PORT, |_url| {})
}

/// Serves until the process ends. The caller must have checked the exposure. `on_ready` gets the
/// server's URL once that is printed.
pub fn serve(
    args: &ServeArgs,
    settings: Settings,
    default_port: u16,
    on_ready: impl FnOnce(String),
) -> Result<()> {
    let status = Status::new(args.input.print.quiet);
    let settings = args.input.apply(settings);
    let jobs = settings.jobs;
    let server = new_server(args, settings, &status)?;
    let port = args.serving.port.unwrap_or(default_port);
    let address = SocketAddr::new(args.serving.host, port);

    connections::runtime(jobs)?.block_on(async {
        // The port is taken first, so that a clash shows before a long build.
        let listener = TcpListener::bind(address)
            .await
            .map_err(|error| anyhow!("cannot listen on {address}: {error}; try another --port"))?;
        server.preload().await?;

        let url = format!("http://{}/", reachable_address(listener.local_addr()?));
        let warning = (!has_viewer()).then(|| NO_VIEWER.to_owned());
        status.finish(warning.as_slice());
        // The JSON is one line, so that a script can read it while the server runs on.
        if args.input.print.json {
            writeln!(stdout(), "{}", json!({"url": url}))?;
        } else {
            writeln!(stdout(), "{url}")?;
        }
        on_ready(url);
        connections::accept_forever(listener, server).await
    })
}

fn new_server(args: &ServeArgs, settings: Settings, status: &Status) -> Result<Server> {
    let flags = &args.serving;
    let tokens = match &flags.tokens {
        Some(path) => Some(LiveTokens::open(path)?),
        None => None,
    };
    Ok(Server {
        hosts: AllowedHosts {
            names: flags.allow_host.clone(),
            any_ip_address: !flags.host.is_loopback(),
        },
        tokens,
        cap: flags.resolution.to_arguments(),
        catalog: Catalog::new(&args.input.model)?,
        models: Models::new(settings, status.listener()),
        quiet: args.input.print.quiet,
    })
}

/// A server can listen on `0.0.0.0` or `::`, but a browser needs an address to go to.
fn reachable_address(listening: SocketAddr) -> SocketAddr {
    let mut reachable = listening;
    match listening.ip() {
        IpAddr::V4(ip) if ip.is_unspecified() => reachable.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(ip) if ip.is_unspecified() => reachable.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    reachable
}
