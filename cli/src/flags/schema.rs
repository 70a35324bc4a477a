//! The flag of every command that can write STEP.

use brepress_engine::{Schema, Settings};
use clap::{Args, ValueEnum};

#[derive(Args)]
pub struct SchemaFlag {
    /// The protocol of STEP outputs [default: ap242 if the source was, and otherwise ap214]
    #[arg(long, ignore_case = true)]
    schema: Option<SchemaName>,
}

#[derive(Clone, Copy, ValueEnum)]
enum SchemaName {
    Ap214,
    Ap242,
}

impl SchemaFlag {
    pub fn apply(&self, mut settings: Settings) -> Settings {
        settings.schema = self.schema.map(|name| match name {
            SchemaName::Ap214 => Schema::Ap214,
            SchemaName::Ap242 => Schema::Ap242,
        });
        settings
    }
}
