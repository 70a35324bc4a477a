//! The flags that `similar` and `compare` share.

use std::path::PathBuf;

use clap::{Args, ValueHint};

#[derive(Args)]
pub struct ComparisonFlags {
    /// Ignore size
    #[arg(long)]
    pub any_scale: bool,
    /// Also write a self-contained page with pictures
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub html: Option<PathBuf>,
}
