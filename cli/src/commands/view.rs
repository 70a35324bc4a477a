//! `view`: serves a model as `serve` does, and opens it in a browser.

use std::{env, thread};

use anyhow::{Result, ensure};
use brepress_engine::Settings;

use crate::commands::serve::{self, ServeArgs};
use crate::server::pages::{NO_VIEWER, has_viewer};

/// Port 0 asks the system for a free one, so that several models can be viewed at once.
const DEFAULT_PORT: u16 = 0;

pub fn run(args: &ServeArgs, settings: Settings) -> Result<()> {
    args.check_exposure()?;
    ensure!(has_viewer(), "{NO_VIEWER}");
    ensure!(
        !args.has_tokens(),
        "'view' opens no recipient's link: use 'serve --tokens'"
    );
    serve::serve(args, settings, DEFAULT_PORT, |url| {
        // The call may last as long as the browser, which needs the server meanwhile.
        thread::spawn(move || open_browser(&url));
    })
}

fn open_browser(url: &str) {
    let opened = match env::var("BROWSER") {
        Ok(program) if !program.is_empty() => open::with(url, program),
        _ => open::that(url),
    };
    if opened.is_err() {
        eprintln!("No browser could be started. Open {url} in one.");
    }
}
