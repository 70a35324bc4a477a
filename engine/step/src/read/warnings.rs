//! What the user must be told about a model that could still be read.

use std::fmt::Display;

use rustc_hash::FxHashSet;

/// Nobody reads more than this many. The rest are counted.
const MAX_LISTED: usize = 1000;

/// Each warning once, in the order of their first mention.
#[derive(Default)]
pub(super) struct Warnings {
    listed: Vec<String>,
    seen: FxHashSet<String>,
    unlisted: usize,
    first_loss: Option<String>,
}

impl Warnings {
    pub fn add(&mut self, warning: String) {
        if self.seen.contains(&warning) {
            return;
        }
        if self.listed.len() == MAX_LISTED {
            self.unlisted += 1;
            return;
        }
        self.seen.insert(warning.clone());
        self.listed.push(warning);
    }

    /// Says that some of a product's geometry is missing from the model.
    pub fn add_loss(&mut self, product: &str, loss: impl Display) {
        let warning = format!("{product}: {loss}");
        self.first_loss.get_or_insert_with(|| warning.clone());
        self.add(warning);
    }

    pub fn first_loss(self) -> Option<String> {
        self.first_loss
    }

    pub fn into_list(mut self) -> Vec<String> {
        if self.unlisted > 0 {
            let rest = format!("{} more warnings are not listed", self.unlisted);
            self.listed.push(rest);
        }
        self.listed
    }
}
