//! The file of tokens, as `docs/sharing.md` specifies it. It holds their hashes, never the tokens.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Result, anyhow, ensure};
use serde::{Deserialize, Serialize};

const VERSION: u64 = 1;
/// 160 bits cannot be guessed, so a quick hash without salt is enough.
const TOKEN_BYTES: usize = 20;
const ID_LENGTH: usize = 8;

/// What one token opens.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Grant {
    pub name: String,
    pub hash: String,
    /// From the folder of the token file, unless it is absolute.
    pub model: PathBuf,
    /// Resolution flags. Without any, nothing is withheld.
    pub resolution: Vec<String>,
    /// Set where the flags name a level by its number, which means something else in another build.
    pub fingerprint: Option<String>,
    /// In RFC 3339, UTC.
    pub expires: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Store {
    version: u64,
    pub tokens: Vec<Grant>,
}

pub fn new_token() -> Result<String> {
    let mut bytes = [0; TOKEN_BYTES];
    getrandom::fill(&mut bytes).map_err(|error| anyhow!("cannot make a token: {error}"))?;
    Ok(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
}

pub fn hash(token: &str) -> String {
    blake3::hash(token.as_bytes()).to_hex().to_string()
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| *folder != Path::new(""))
        .unwrap_or(Path::new("."))
}

impl Grant {
    pub fn id(&self) -> &str {
        self.hash.get(..ID_LENGTH).unwrap_or(&self.hash)
    }

    pub fn has_expired(&self) -> bool {
        let passed =
            |text: &str| !humantime::parse_rfc3339(text).is_ok_and(|time| time > SystemTime::now());
        self.expires.as_deref().is_some_and(passed)
    }
}

impl Store {
    pub fn read(path: &Path) -> Result<Self> {
        let parse = || {
            let text = fs::read_to_string(path)?;
            let value: serde_json::Value =
                serde_json::from_str(text.trim_start_matches('\u{feff}'))?;
            let version = value["version"]
                .as_u64()
                .ok_or_else(|| anyhow!("it is not a file of tokens"))?;
            ensure!(
                version == VERSION,
                "it has format version {version}, which this brepress does not know"
            );
            let store: Self = serde_json::from_value(value)?;
            for time in store.tokens.iter().flat_map(|grant| &grant.expires) {
                humantime::parse_rfc3339(time)
                    .map_err(|_| anyhow!("'{time}' is not a time such as 2030-01-31T12:00:00Z"))?;
            }
            Ok(store)
        };
        parse().map_err(|cause| anyhow!("cannot read {}: {cause}", path.display()))
    }

    /// Changes the file whole or not at all, and one process at a time. A new file is private.
    pub fn edit<T>(path: &Path, change: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let unwritable =
            |error: std::io::Error| anyhow!("cannot write {}: {}", path.display(), error.kind());
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        // The file is replaced, so the lock is on its folder.
        let folder = File::open(folder_of(&target)).map_err(unwritable)?;
        folder.lock().map_err(unwritable)?;
        let (mut store, permissions) = match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => (
                Self {
                    version: VERSION,
                    tokens: Vec::new(),
                },
                None,
            ),
            existing => (
                Self::read(path)?,
                existing.ok().map(|file| file.permissions()),
            ),
        };
        let result = change(&mut store)?;
        let text = serde_json::to_string_pretty(&store)? + "\n";
        let write = || {
            let mut draft = tempfile::Builder::new()
                .prefix(".brepress-")
                .tempfile_in(folder_of(&target))?;
            draft.write_all(text.as_bytes())?;
            permissions.map_or(Ok(()), |permissions| {
                draft.as_file().set_permissions(permissions)
            })?;
            draft.as_file().sync_all()?;
            Ok(draft.persist(&target)?)
        };
        write().map(|_| result).map_err(unwritable)
    }
}
