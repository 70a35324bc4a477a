//! Who may ask: by which host names, and with which tokens.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, header};

use super::library::Stamp;
use crate::http::{address, is_loopback};
use crate::tokens::store::{self, Grant, Store};

/// A page elsewhere can point its own name at this server, and only the Host header shows it.
pub struct Hosts {
    pub names: Vec<String>,
    /// Nobody else can own a bare address.
    pub any_address: bool,
}

impl Hosts {
    pub fn allow(&self, headers: &HeaderMap) -> bool {
        let authority = headers
            .get(header::HOST)
            .and_then(|host| Authority::try_from(host.as_bytes()).ok());
        authority
            .filter(|authority| !authority.as_str().contains('@'))
            .is_some_and(|authority| {
                let host = authority.host();
                is_loopback(host)
                    || (self.any_address && address(host).is_some())
                    || self
                        .names
                        .iter()
                        .any(|name| name.eq_ignore_ascii_case(host))
            })
    }
}

/// The file of tokens, read again whenever it changes.
pub struct Tokens {
    path: PathBuf,
    by_hash: Mutex<(Option<Stamp>, HashMap<String, Grant>)>,
}

impl Tokens {
    pub fn open(path: PathBuf) -> Result<Self> {
        Store::read(&path)?;
        Ok(Self {
            path,
            by_hash: Mutex::default(),
        })
    }

    /// What a token opens now. While the file is missing or damaged, no token opens anything.
    pub fn grant(&self, token: &str) -> Option<Grant> {
        let stamp = Stamp::of(&self.path);
        let mut known = self.by_hash.lock().unwrap_or_else(PoisonError::into_inner);
        if known.0 != stamp {
            let store = Store::read(&self.path)
                .inspect_err(|error| eprintln!("{error}; no link works until it is mended"));
            let grants = store
                .into_iter()
                .flat_map(|store| store.tokens)
                .map(|grant| {
                    (
                        grant.hash.clone(),
                        Grant {
                            model: store::folder_of(&self.path).join(&grant.model),
                            ..grant
                        },
                    )
                });
            *known = (stamp, grants.collect());
        }
        known
            .1
            .get(&store::hash(token))
            .filter(|grant| !grant.has_expired())
            .cloned()
    }
}
