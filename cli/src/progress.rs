//! The progress bar and the warnings, both on stderr.

use std::sync::Arc;
use std::time::Duration;

use brepress_engine::Progress;
use indicatif::{ProgressBar, ProgressStyle};

use crate::text::format::printable;

/// Further warnings are only counted, so that they do not push the result off the screen.
const MAX_WARNINGS: usize = 10;

/// How often the spinner turns while the engine reports nothing.
const SPINNER_INTERVAL: Duration = Duration::from_millis(120);

/// What the engine calls to report its progress.
pub type ProgressListener = Arc<dyn Fn(Progress) + Send + Sync>;

/// The state of a command on stderr. Its bar shows only on a terminal, and is cleared on drop.
pub struct Status {
    bar: ProgressBar,
    quiet: bool,
}

impl Status {
    pub fn new(quiet: bool) -> Self {
        let bar = if quiet {
            ProgressBar::hidden()
        } else {
            ProgressBar::no_length()
        };
        Self { bar, quiet }
    }

    pub fn listener(&self) -> ProgressListener {
        let bar = self.bar.clone();
        Arc::new(move |progress| show(&bar, progress))
    }

    /// Clears the bar for good, and prints the first few warnings.
    pub fn finish(self, warnings: &[String]) {
        self.bar.finish_and_clear();
        if self.quiet {
            return;
        }
        for warning in warnings.iter().take(MAX_WARNINGS) {
            print_warning(warning);
        }
        if warnings.len() > MAX_WARNINGS {
            let hidden = warnings.len() - MAX_WARNINGS;
            print_warning(&format!(
                "and {hidden} more; 'brepress info --all' lists those of a build"
            ));
        }
    }
}

impl Drop for Status {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

fn print_warning(warning: &str) {
    let label = console::style("warning:").for_stderr().yellow().bold();
    eprintln!("{label} {}", printable(warning));
}

fn show(bar: &ProgressBar, progress: Progress) {
    if let Progress::Simplifying { done, total }
    | Progress::Indexing { done, total }
    | Progress::Fetching { done, total } = progress
    {
        bar.set_length(total);
        bar.set_position(done);
    }
    let style = ProgressStyle::with_template(template(&progress));
    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    // Ticking starts a thread, which a bar that nobody sees does not need.
    if !bar.is_hidden() {
        bar.enable_steady_tick(SPINNER_INTERVAL);
    }
}

fn template(progress: &Progress) -> &'static str {
    match progress {
        Progress::Reading => "{spinner} Reading {elapsed}",
        Progress::Simplifying { .. } => {
            "{spinner} Simplifying {bar:32} {human_pos}/{human_len} faces {elapsed}"
        }
        Progress::Indexing { .. } => {
            "{spinner} Indexing {bar:32} {human_pos}/{human_len} files {elapsed}"
        }
        Progress::Modelling => "{spinner} Modelling {elapsed}",
        Progress::Meshing => "{spinner} Meshing {elapsed}",
        Progress::Fetching { .. } => {
            "{spinner} Fetching {bar:32} {decimal_bytes}/{decimal_total_bytes} \
             {decimal_bytes_per_sec} {eta}"
        }
        _ => "{spinner} Writing {elapsed}",
    }
}
