//! `work`: answers one job of a cluster's driver. It is hidden, since only the driver calls it.

use std::io::{Read, Write, stdin, stdout};

use anyhow::Result;
use brepress_engine::{Settings, answer_relayed};

pub fn run(settings: &Settings) -> Result<()> {
    let mut request = Vec::new();
    stdin().read_to_end(&mut request)?;
    let answer = answer_relayed(&request, settings)?;
    stdout().write_all(&answer)?;
    Ok(())
}
