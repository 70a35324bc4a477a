//! The progress bar and the warnings, both on stderr.

use std::sync::Arc;
use std::time::Duration;

use brepress_engine::Progress;
use indicatif::{ProgressBar, ProgressStyle};

use crate::tables::printable;

const MAX_WARNINGS: usize = 10;

/// The bar shows only on a terminal, and clears itself when this is dropped.
pub struct Status {
    bar: ProgressBar,
    quiet: bool,
}

impl Status {
    pub fn new(quiet: bool) -> Self {
        Self {
            bar: if quiet {
                ProgressBar::hidden()
            } else {
                ProgressBar::no_length()
            },
            quiet,
        }
    }

    pub fn listener(&self) -> Arc<dyn Fn(Progress) + Send + Sync> {
        let bar = self.bar.clone();
        Arc::new(move |progress| {
            let template = match progress {
                Progress::Reading => "{spinner} Reading {elapsed}",
                Progress::Simplifying { done, total } => {
                    bar.set_length(total);
                    bar.set_position(done);
                    "{spinner} Simplifying {bar:32} {human_pos}/{human_len} faces {elapsed}"
                }
                Progress::Indexing { done, total } => {
                    bar.set_length(total);
                    bar.set_position(done);
                    "{spinner} Indexing {bar:32} {human_pos}/{human_len} files {elapsed}"
                }
                Progress::Modelling => "{spinner} Modelling {elapsed}",
                Progress::Meshing => "{spinner} Meshing {elapsed}",
                Progress::Fetching { done, total } => {
                    bar.set_length(total);
                    bar.set_position(done);
                    "{spinner} Fetching {bar:32} {decimal_bytes}/{decimal_total_bytes} {decimal_bytes_per_sec} {eta}"
                }
                _ => "{spinner} Writing {elapsed}",
            };
            bar.set_style(
                ProgressStyle::with_template(template)
                    .unwrap_or_else(|_| ProgressStyle::default_spinner()),
            );
            if !bar.is_hidden() {
                bar.enable_steady_tick(Duration::from_millis(120));
            }
        })
    }

    /// Clears the bar for good, and prints the first few warnings.
    pub fn finish(self, warnings: &[String]) {
        self.bar.finish_and_clear();
        let label = console::style("warning:").for_stderr().yellow().bold();
        let more = (warnings.len() > MAX_WARNINGS).then(|| {
            format!(
                "and {} more; 'brepress info --all' lists those of a build",
                warnings.len() - MAX_WARNINGS
            )
        });
        for warning in warnings
            .iter()
            .take(MAX_WARNINGS)
            .chain(&more)
            .filter(|_| !self.quiet)
        {
            eprintln!("{label} {}", printable(warning));
        }
    }
}

impl Drop for Status {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
