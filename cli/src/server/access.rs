//! Who may ask: by which host names, and with which tokens.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use axum::http::uri::Authority;
use axum::http::{HeaderMap, header};

use crate::address::{ip_address, is_loopback};
use crate::paths::folder_of;
use crate::server::file_stamp::FileStamp;
use crate::tokens::{Grant, TokenError, TokenStore, hash_token};

/// The defence against DNS rebinding. A page elsewhere can point its own name at this server, and
/// only the Host header shows it. Loopback names are always allowed.
pub struct AllowedHosts {
    pub names: Vec<String>,
    /// Whether bare IP addresses pass. They are safe, since nobody can point one elsewhere.
    pub any_ip_address: bool,
}

impl AllowedHosts {
    pub fn allow(&self, headers: &HeaderMap) -> bool {
        let Some(value) = headers.get(header::HOST) else {
            return false;
        };
        let Ok(authority) = Authority::try_from(value.as_bytes()) else {
            return false;
        };
        // The parser accepts `user@host`, which a Host header must not hold.
        if authority.as_str().contains('@') {
            return false;
        }
        let host = authority.host();
        is_loopback(host)
            || (self.any_ip_address && ip_address(host).is_some())
            || self
                .names
                .iter()
                .any(|name| name.eq_ignore_ascii_case(host))
    }
}

/// The file of tokens, read again whenever it changes.
pub struct LiveTokens {
    path: PathBuf,
    snapshot: Mutex<Snapshot>,
}

/// The file of tokens as it was last read.
#[derive(Default)]
struct Snapshot {
    stamp: Option<FileStamp>,
    grants_by_hash: HashMap<String, Grant>,
}

impl LiveTokens {
    pub fn open(path: &Path) -> Result<Self, TokenError> {
        // The file is read on trial, so that the server does not start with a bad one.
        TokenStore::read(path)?;
        Ok(Self {
            path: path.to_owned(),
            snapshot: Mutex::default(),
        })
    }

    /// What a token opens now. While the file is missing or damaged, no token opens anything.
    pub fn grant(&self, token: &str) -> Option<Grant> {
        let stamp = FileStamp::of(&self.path);
        let mut snapshot = self.snapshot.lock().unwrap_or_else(PoisonError::into_inner);
        if snapshot.stamp != stamp {
            *snapshot = Snapshot {
                stamp,
                grants_by_hash: self.read_grants(),
            };
        }
        let grant = snapshot.grants_by_hash.get(&hash_token(token))?;
        (!grant.has_expired()).then(|| grant.clone())
    }

    fn read_grants(&self) -> HashMap<String, Grant> {
        let store = match TokenStore::read(&self.path) {
            Ok(store) => store,
            Err(error) => {
                eprintln!("{error}; no link works until it is mended");
                return HashMap::new();
            }
        };
        let mut grants_by_hash = HashMap::new();
        for mut grant in store.grants {
            // A stored path starts at the token file's folder, and not at the working folder.
            grant.model = folder_of(&self.path).join(&grant.model);
            grants_by_hash.insert(grant.hash.clone(), grant);
        }
        grants_by_hash
    }
}
