//! `token`: makes, lists and revokes the links for single recipients.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::{Result, anyhow, ensure};
use brepress_engine::{Model, Settings};
use clap::builder::NonEmptyStringValueParser;
use clap::{Args, Subcommand, ValueHint};
use serde_json::{Value, json};
use ureq::http::Uri;

use crate::address::LINK_PREFIX;
use crate::common::outcome::Outcome;
use crate::common::selection::sharing_warnings;
use crate::flags::resolution::{FULL_DETAIL, ResolutionFlags};
use crate::flags::values::parse_url;
use crate::paths::folder_of;
use crate::progress::Status;
use crate::text::table::{Table, left};
use crate::tokens::{Grant, TokenStore, hash_token, new_token};

/// From 1970 to the year 9000. RFC 3339, in which an expiry is stored, ends with the year 9999.
const LATEST_EXPIRY: Duration = Duration::from_secs(221_845_392_000);

#[derive(Subcommand)]
pub enum TokenCommand {
    /// Make a link to one model, up to a chosen resolution. It is shown only once
    Add(Box<AddArgs>),
    /// List the tokens
    List(StoreFlags),
    /// End a token, or all with one name. A running server obeys at once
    Revoke(RevokeArgs),
}

#[derive(Args)]
pub struct AddArgs {
    /// The model that the link opens
    #[arg(value_hint = ValueHint::FilePath)]
    model: PathBuf,
    #[command(flatten)]
    store: StoreFlags,
    /// Whom it is for
    #[arg(long, default_value = "")]
    name: String,
    /// When it ends: a span (7d, 12h), or the start of a day in UTC (2030-01-31) [default: never]
    #[arg(long, value_name = "SPAN|DATE", value_parser = parse_expiry)]
    expires: Option<SystemTime>,
    /// Where the recipient reaches the server
    #[arg(long, value_parser = parse_url, default_value = "http://127.0.0.1:8080")]
    url: Uri,
    #[command(flatten)]
    resolution: ResolutionFlags,
}

#[derive(Args)]
pub struct RevokeArgs {
    /// An id or a name, as 'token list' shows them
    #[arg(value_name = "ID|NAME", value_parser = NonEmptyStringValueParser::new())]
    which: String,
    #[command(flatten)]
    store: StoreFlags,
}

#[derive(Args)]
pub struct StoreFlags {
    /// The file of tokens, which 'serve --tokens' reads
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    tokens: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Debug, thiserror::Error)]
enum InvalidExpiry {
    #[error("write a span, such as 7d or 12h, or a date, such as 2030-01-31")]
    Unreadable,
    #[error("that time has passed")]
    Passed,
}

fn parse_expiry(text: &str) -> Result<SystemTime, InvalidExpiry> {
    let time = parse_time(text.trim()).ok_or(InvalidExpiry::Unreadable)?;
    if time >= UNIX_EPOCH + LATEST_EXPIRY {
        return Err(InvalidExpiry::Unreadable);
    }
    if time <= SystemTime::now() {
        return Err(InvalidExpiry::Passed);
    }
    Ok(time)
}

/// Reads a span from now, a date with a time of day, or a date alone.
fn parse_time(text: &str) -> Option<SystemTime> {
    if let Ok(span) = humantime::parse_duration(text) {
        return SystemTime::now().checked_add(span);
    }
    if let Ok(time) = humantime::parse_rfc3339_weak(text) {
        return Some(time);
    }
    humantime::parse_rfc3339(&format!("{text}T00:00:00Z")).ok()
}

pub fn run(command: &TokenCommand, settings: &Settings) -> Result<()> {
    match command {
        TokenCommand::Add(args) => add(args, settings),
        TokenCommand::List(flags) => list(flags),
        TokenCommand::Revoke(args) => revoke(args),
    }
}

fn add(args: &AddArgs, settings: &Settings) -> Result<()> {
    let model = Model::open(&args.model, settings)?;
    let cap = args.resolution.resolution(FULL_DETAIL);
    // The copy is made once on trial, so that a mistake shows now and not to the recipient.
    model.share(&cap)?;
    let warnings = sharing_warnings(&model.select(&cap)?);
    Status::new(false).finish(&warnings);

    let token = new_token()?;
    let grant = Grant {
        name: args.name.clone(),
        hash: hash_token(&token),
        model: stored_model_path(&args.store.tokens, &args.model)?,
        resolution: args.resolution.to_arguments(),
        fingerprint: args.resolution.names_a_level().then(|| model.fingerprint()),
        expires: args
            .expires
            .map(|time| humantime::format_rfc3339_seconds(time).to_string()),
    };
    let server = args.url.to_string();
    let link = format!("{}/{LINK_PREFIX}/{token}/", server.trim_end_matches('/'));
    let mut json = grant_json(&grant);
    json["token"] = json!(token);
    json["url"] = json!(link);

    TokenStore::edit(&args.store.tokens, |store| -> Result<()> {
        store.grants.push(grant);
        Ok(())
    })?;
    let text = link + "\n";
    Outcome { json, text }.print(args.store.json)
}

fn list(flags: &StoreFlags) -> Result<()> {
    let store = TokenStore::read(&flags.tokens)?;
    grants_outcome("Tokens", &store.grants).print(flags.json)
}

fn revoke(args: &RevokeArgs) -> Result<()> {
    let which = args.which.as_str();
    let path = &args.store.tokens;
    let revoked = TokenStore::edit(path, |store| {
        let revoked: Vec<_> = store
            .grants
            .extract_if(.., |grant| grant.id() == which || grant.name == which)
            .collect();
        ensure!(
            !revoked.is_empty(),
            "{} has no token with the id or name '{which}'",
            path.display()
        );
        Ok(revoked)
    })?;
    grants_outcome("Revoked", &revoked).print(args.store.json)
}

/// The model's path from the folder of the token file, so that the two can move together. It is
/// absolute if the model lies outside that folder.
fn stored_model_path(token_file: &Path, model: &Path) -> Result<PathBuf> {
    // Only the folder is resolved, so a model that is a symbolic link is stored by its own name.
    let model_folder = folder_of(model)
        .canonicalize()
        .map_err(|error| anyhow!("cannot read {}: {error}", model.display()))?;
    let absolute = model_folder.join(model.file_name().unwrap_or_default());
    if let Ok(token_folder) = folder_of(token_file).canonicalize()
        && let Ok(relative) = absolute.strip_prefix(token_folder)
    {
        return Ok(relative.to_owned());
    }
    Ok(absolute)
}

fn grant_json(grant: &Grant) -> Value {
    json!({
        "id": grant.id(),
        "name": grant.name,
        "model": grant.model.to_string_lossy(),
        "resolution": grant.resolution,
        "expires": grant.expires,
        "expired": grant.has_expired(),
    })
}

fn grants_outcome(title: &str, grants: &[Grant]) -> Outcome {
    let mut table = Table::new(["id", "name", "model", "detail", "expires"].map(left));
    for grant in grants {
        let detail = if grant.resolution.is_empty() {
            "all".to_owned()
        } else {
            grant.resolution.join(" ")
        };
        let expiry = match &grant.expires {
            None => "never",
            Some(_) if grant.has_expired() => "expired",
            Some(time) => time,
        };
        table.push([
            grant.id().to_owned(),
            grant.name.clone(),
            grant.model.to_string_lossy().into_owned(),
            detail,
            expiry.to_owned(),
        ]);
    }
    let listed: Vec<_> = grants.iter().map(grant_json).collect();
    Outcome {
        json: json!({"tokens": listed}),
        text: format!("{title}\n{}", table.render()),
    }
}
