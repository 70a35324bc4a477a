//! The `token` command: links for single recipients.

pub mod store;

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::{Result, anyhow, ensure};
use brepress_engine::{Detail, Model, Settings};
use clap::{Args, Subcommand, ValueHint};
use serde_json::{Value, json};
use ureq::http::Uri;

use self::store::{Grant, Store, folder_of};
use crate::arguments::ResolutionFlags;
use crate::commands::{print_result, sharing_warnings};
use crate::progress::Status;
use crate::serve::LINK_PREFIX;
use crate::tables;
use crate::transfer::web_address;

/// The year 9000: RFC 3339 ends soon after.
const LATEST: Duration = Duration::from_secs(221_845_392_000);

#[derive(Subcommand)]
pub enum TokenCommand {
    /// Make a link to one model, up to a chosen resolution. It is shown only once
    Add {
        /// The model that the link opens
        #[arg(value_hint = ValueHint::FilePath)]
        model: PathBuf,
        #[command(flatten)]
        file: TokenFile,
        /// Whom it is for
        #[arg(long, default_value = "")]
        name: String,
        /// When it ends: a span (7d, 12h), or the start of a day in UTC (2030-01-31) [default: never]
        #[arg(long, value_name = "SPAN|DATE", value_parser = expiry)]
        expires: Option<SystemTime>,
        /// Where the recipient reaches the server
        #[arg(long, value_parser = web_address, default_value = "http://127.0.0.1:8080")]
        url: Uri,
        #[command(flatten)]
        resolution: Box<ResolutionFlags>,
    },
    /// List the tokens
    List {
        #[command(flatten)]
        file: TokenFile,
    },
    /// End a token, or all with one name. A running server obeys at once
    Revoke {
        /// An id or a name, as 'token list' shows them
        #[arg(value_name = "ID|NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
        which: String,
        #[command(flatten)]
        file: TokenFile,
    },
}

#[derive(Args)]
pub struct TokenFile {
    /// The file of tokens, which 'serve --tokens' reads
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    tokens: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

fn expiry(text: &str) -> Result<SystemTime, &'static str> {
    let text = text.trim();
    let span = humantime::parse_duration(text)
        .ok()
        .and_then(|span| SystemTime::now().checked_add(span));
    let date = || {
        humantime::parse_rfc3339_weak(text)
            .or(humantime::parse_rfc3339(&format!("{text}T00:00:00Z")))
            .ok()
    };
    let time = span
        .or_else(date)
        .filter(|&time| time < UNIX_EPOCH + LATEST);
    let time = time.ok_or("write a span, such as 7d or 12h, or a date, such as 2030-01-31")?;
    (time > SystemTime::now())
        .then_some(time)
        .ok_or("that time has passed")
}

pub fn run(command: TokenCommand, settings: &Settings) -> Result<()> {
    match command {
        TokenCommand::Add {
            model,
            file,
            name,
            expires,
            url,
            resolution,
        } => {
            let opened = Model::open(&model, settings)?;
            let cap = resolution.resolution(Detail::Level(0));
            opened.share(&cap)?;
            Status::new(false).finish(&sharing_warnings(&opened.select(&cap)?));
            let token = store::new_token()?;
            let grant = Grant {
                name,
                hash: store::hash(&token),
                model: seen_from(&file.tokens, &model)?,
                resolution: resolution.arguments(),
                fingerprint: resolution.names_a_level().then(|| opened.fingerprint()),
                expires: expires.map(|time| humantime::format_rfc3339_seconds(time).to_string()),
            };
            let link = format!(
                "{}/{LINK_PREFIX}/{token}/",
                url.to_string().trim_end_matches('/')
            );
            let mut json = described(&grant);
            (json["token"], json["url"]) = (json!(token), json!(link));
            Store::edit(&file.tokens, |store| {
                store.tokens.push(grant);
                Ok(())
            })?;
            print_result(file.json, &json, &(link + "\n"))
        }
        TokenCommand::List { file } => {
            show("Tokens", &Store::read(&file.tokens)?.tokens, file.json)
        }
        TokenCommand::Revoke { which, file } => {
            let revoked = Store::edit(&file.tokens, |store| {
                let chosen = |grant: &mut Grant| grant.id() == which || grant.name == which;
                let revoked: Vec<_> = store.tokens.extract_if(.., chosen).collect();
                ensure!(
                    !revoked.is_empty(),
                    "{} has no token with the id or name '{which}'",
                    file.tokens.display()
                );
                Ok(revoked)
            })?;
            show("Revoked", &revoked, file.json)
        }
    }
}

/// Relative where that is possible, so that a folder of models can move with its tokens.
fn seen_from(tokens: &Path, model: &Path) -> Result<PathBuf> {
    let folder = folder_of(model)
        .canonicalize()
        .map_err(|error| anyhow!("cannot read {}: {error}", model.display()))?;
    let model = folder.join(model.file_name().unwrap_or_default());
    let relative = folder_of(tokens)
        .canonicalize()
        .ok()
        .and_then(|base| Some(model.strip_prefix(base).ok()?.to_owned()));
    Ok(relative.unwrap_or(model))
}

fn described(grant: &Grant) -> Value {
    json!({
        "id": grant.id(),
        "name": grant.name,
        "model": grant.model.to_string_lossy(),
        "resolution": grant.resolution,
        "expires": grant.expires,
        "expired": grant.has_expired(),
    })
}

fn show(title: &str, grants: &[Grant], as_json: bool) -> Result<()> {
    let row = |grant: &Grant| {
        let detail = if grant.resolution.is_empty() {
            "all".into()
        } else {
            grant.resolution.join(" ")
        };
        let ends = if grant.has_expired() {
            "expired"
        } else {
            grant.expires.as_deref().unwrap_or("never")
        };
        vec![
            grant.id().into(),
            grant.name.clone(),
            grant.model.to_string_lossy().into(),
            detail,
            ends.into(),
        ]
    };
    let table = tables::table(
        &["id", "name", "model", "detail", "expires"],
        grants.iter().map(row).collect(),
    );
    print_result(
        as_json,
        &json!({"tokens": Vec::from_iter(grants.iter().map(described))}),
        &format!("{title}\n{table}"),
    )
}
