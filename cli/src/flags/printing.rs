//! The flags that say what a command prints.

use clap::Args;

#[derive(Args)]
pub struct PrintFlags {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// Print no progress and no warnings
    #[arg(short, long)]
    pub quiet: bool,
}
