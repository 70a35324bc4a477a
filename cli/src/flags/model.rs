//! The arguments of every command that reads a model: the file, and how to go about the work.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use brepress_engine::{Reader, Settings};
use clap::{Args, ValueEnum, ValueHint};

use crate::flags::printing::PrintFlags;

const BYTES_PER_MEGABYTE: u64 = 1_000_000;

#[derive(Args)]
pub struct ModelFlags {
    /// A .mra, STEP, IGES or BREP file, which may be gzip or zip compressed
    #[arg(value_hint = ValueHint::FilePath)]
    pub model: PathBuf,
    #[command(flatten)]
    pub print: PrintFlags,
    /// How many parts to read or simplify at once [default: one for each core]
    #[arg(short, long, value_name = "N", help_heading = "Running")]
    jobs: Option<NonZeroUsize>,
    /// Give up simplifying a part, or healing a solid, if it takes longer [default: 300]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, help_heading = "Running")]
    part_timeout: Option<Duration>,
    /// Neither use nor keep the parts that earlier runs have simplified
    #[arg(long, help_heading = "Running")]
    no_cache: bool,
    /// The most that the cache of simplified parts may hold [default: 2000]
    #[arg(long, value_name = "MB", help_heading = "Running")]
    cache_size: Option<u64>,
    /// Follow STEP references to files outside the model's folder
    #[arg(long, help_heading = "Running")]
    allow_outside_references: bool,
    /// Who reads STEP: brepress itself, or the kernel, which is many times slower
    #[arg(long, default_value = "own", help_heading = "Running")]
    reader: ReaderName,
}

#[derive(Clone, Copy, ValueEnum)]
enum ReaderName {
    Own,
    Kernel,
}

impl ModelFlags {
    pub fn apply(&self, mut settings: Settings) -> Settings {
        if let Some(jobs) = self.jobs {
            settings.jobs = jobs.get();
        }
        if let Some(timeout) = self.part_timeout {
            settings.part_timeout = timeout;
        }
        if self.no_cache {
            settings.cache = None;
        }
        if let Some(megabytes) = self.cache_size {
            settings.cache_bytes = megabytes.saturating_mul(BYTES_PER_MEGABYTE);
        }
        settings.allow_outside_references = self.allow_outside_references;
        settings.reader = match self.reader {
            ReaderName::Own => Reader::Own,
            ReaderName::Kernel => Reader::Kernel,
        };
        settings
    }
}

#[derive(Debug, thiserror::Error)]
#[error("write a number of seconds above 0")]
struct InvalidSeconds;

fn parse_seconds(text: &str) -> Result<Duration, InvalidSeconds> {
    let seconds = text.trim().parse().map_err(|_| InvalidSeconds)?;
    match Duration::try_from_secs_f64(seconds) {
        Ok(duration) if !duration.is_zero() => Ok(duration),
        _ => Err(InvalidSeconds),
    }
}
