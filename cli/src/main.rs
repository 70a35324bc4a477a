//! The `brepress` command. Results go to stdout, and progress and warnings to stderr.

mod analysis;
mod arguments;
mod commands;
mod configure;
mod die;
mod drawing;
mod http;
mod meshing;
mod progress;
mod rules;
mod serve;
mod similar;
mod tables;
mod tally;
mod tokens;
mod transfer;

use std::path::PathBuf;
use std::process::ExitCode;

use brepress_engine::Settings;
use clap::Parser;

/// It replaces the kernel's allocator too. With glibc's, builds take a sixth longer.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn cache_folder() -> Option<PathBuf> {
    let folder = |name| {
        std::env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    Some(
        folder("XDG_CACHE_HOME")
            .or(folder("HOME").map(|home| home.join(".cache")))?
            .join("brepress"),
    )
}

fn main() -> ExitCode {
    let mut settings = Settings::with_own_workers();
    (settings.cache, settings.relay) = (
        cache_folder(),
        std::env::var_os("BREPRESS_RELAY").map(PathBuf::from),
    );
    let Err(error) = commands::run(arguments::Arguments::parse(), settings) else {
        return ExitCode::SUCCESS;
    };
    // The reader has had enough, as `head` does.
    if error
        .downcast_ref::<std::io::Error>()
        .is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    eprintln!(
        "{} {}",
        console::style("error:").for_stderr().red().bold(),
        tables::printable(&error.to_string())
    );
    ExitCode::FAILURE
}
