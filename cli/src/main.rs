//! The `brepress` command. Results go to stdout, and progress and warnings to stderr.
//!
//! Imports run one way, from the top of this table to the bottom.
//!
//! | Modules | Job |
//! |---|---|
//! | `commands` | One file for each command, with its flags, its work and its tables |
//! | `common` | The steps that several commands share |
//! | `server`, `http_client` | The two ends of serving and pulling a model |
//! | `flags`, `tokens`, `progress` | Shared groups of flags, the file of tokens, and the bar |
//! | `text`, `paths`, `address` | Tables and numbers, file names, and URLs |

mod address;
mod commands;
mod common;
mod flags;
mod http_client;
mod paths;
mod progress;
mod server;
mod text;
mod tokens;

use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, io};

use brepress_engine::Settings;
use clap::Parser;

use crate::commands::Arguments;
use crate::text::format::printable;

/// It replaces the kernel's allocator too. With glibc's, builds take a sixth longer.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // This comes before the arguments are read, since in a worker process it never returns.
    let mut settings = Settings::with_own_workers();
    settings.cache = paths::cache_folder();
    settings.relay = env::var_os("BREPRESS_RELAY").map(PathBuf::from);

    match Arguments::parse().run(settings) {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever reads the output has had enough, as `head` does.
        Err(error) if is_broken_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            let label = console::style("error:").for_stderr().red().bold();
            eprintln!("{label} {}", printable(&error.to_string()));
            ExitCode::FAILURE
        }
    }
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
