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

use std::process::ExitCode;

use brepress_engine::Settings;
use clap::Parser;

fn main() -> ExitCode {
    let settings = Settings::with_own_workers();
    let Err(error) = commands::run(arguments::Arguments::parse(), settings) else { return ExitCode::SUCCESS };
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
