//! What a command has to say when it is done.

use std::io::{Write, stdout};

use anyhow::Result;
use serde_json::Value;

/// A command's result in both of its forms. The keys of the JSON keep the order of their insertion.
pub struct Outcome {
    pub json: Value,
    pub text: String,
}

impl Outcome {
    /// Prints one of the forms on stdout. Unlike `print!`, it does not panic on a closed pipe.
    pub fn print(self, as_json: bool) -> Result<()> {
        let printed = if as_json {
            format!("{:#}\n", self.json)
        } else {
            self.text
        };
        stdout().write_all(printed.as_bytes())?;
        Ok(())
    }
}
