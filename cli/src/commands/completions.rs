//! `completions`: prints a completion script for a shell.

use std::io::{Write, stdout};

use anyhow::Result;
use clap::Args;
use clap_complete::Shell;

#[derive(Args)]
pub struct CompletionsArgs {
    shell: Shell,
}

/// `program` describes all commands and their flags.
pub fn run(args: &CompletionsArgs, mut program: clap::Command) -> Result<()> {
    // The generator panics if it cannot write, so it gets a buffer and not a pipe that may close.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "brepress", &mut script);
    stdout().write_all(&script)?;
    Ok(())
}
