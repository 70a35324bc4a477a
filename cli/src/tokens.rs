//! The file of tokens, as `docs/sharing.md` specifies it. It holds their hashes, never the tokens.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::paths::folder_of;

const FORMAT_VERSION: u64 = 1;

/// 160 bits cannot be guessed, so a quick hash without salt is enough.
const TOKEN_BYTES: usize = 20;

/// So many hexadecimal digits of its hash name a token in lists.
const ID_LENGTH: usize = 8;

/// Some editors put this at the start of a file, and JSON does not allow it.
const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Debug, thiserror::Error)]
pub enum TokenError {
    #[error("cannot make a token: {0}")]
    NoRandomness(getrandom::Error),
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: ReadError },
    #[error("cannot write {}: {kind}", path.display())]
    Unwritable { path: PathBuf, kind: io::ErrorKind },
}

/// Why a file of tokens cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    #[error("it is not a file of tokens")]
    NoVersion,
    #[error("it has format version {0}, which this brepress does not know")]
    UnknownVersion(u64),
    #[error("'{0}' is not a time such as 2030-01-31T12:00:00Z")]
    InvalidExpiry(String),
}

/// A new secret, in hexadecimal digits.
pub fn new_token() -> Result<String, TokenError> {
    let mut bytes = [0; TOKEN_BYTES];
    getrandom::fill(&mut bytes).map_err(TokenError::NoRandomness)?;
    Ok(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
}

pub fn hash_token(token: &str) -> String {
    blake3::hash(token.as_bytes()).to_hex().to_string()
}

/// What one token opens. Unknown fields are refused, since one of them might be a restriction.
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

impl Grant {
    pub fn id(&self) -> &str {
        self.hash.get(..ID_LENGTH).unwrap_or(&self.hash)
    }

    pub fn has_expired(&self) -> bool {
        let Some(expiry) = &self.expires else {
            return false;
        };
        match humantime::parse_rfc3339(expiry) {
            Ok(time) => time <= SystemTime::now(),
            // A time that cannot be read must not make a link last for ever.
            Err(_) => true,
        }
    }
}

/// The contents of a file of tokens.
#[derive(Serialize, Deserialize)]
pub struct TokenStore {
    version: u64,
    #[serde(rename = "tokens")]
    pub grants: Vec<Grant>,
}

impl TokenStore {
    pub fn read(path: &Path) -> Result<Self, TokenError> {
        Self::parse_file(path).map_err(|cause| TokenError::Unreadable {
            path: path.to_owned(),
            cause,
        })
    }

    fn parse_file(path: &Path) -> Result<Self, ReadError> {
        let text = fs::read_to_string(path)?;
        let json: serde_json::Value =
            serde_json::from_str(text.trim_start_matches(BYTE_ORDER_MARK))?;

        // The version is checked first, since another version may have other fields.
        let version = json["version"].as_u64().ok_or(ReadError::NoVersion)?;
        if version != FORMAT_VERSION {
            return Err(ReadError::UnknownVersion(version));
        }

        let store: Self = serde_json::from_value(json)?;
        for grant in &store.grants {
            if let Some(expiry) = &grant.expires
                && humantime::parse_rfc3339(expiry).is_err()
            {
                return Err(ReadError::InvalidExpiry(expiry.clone()));
            }
        }
        Ok(store)
    }

    /// Changes the file whole or not at all, and one process at a time. A new file is private, and
    /// an existing one keeps its permissions. If `change` fails, nothing is written.
    pub fn edit<T, E: From<TokenError>>(
        path: &Path,
        change: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        // If the path is a symbolic link, the file behind it is replaced and the link stays.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        // The file is replaced, so the lock is on its folder.
        let _lock = lock_folder(folder_of(&target)).map_err(|error| unwritable(path, &error))?;

        let metadata = fs::metadata(path);
        let mut store = match &metadata {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Self {
                version: FORMAT_VERSION,
                grants: Vec::new(),
            },
            _ => Self::read(path)?,
        };
        let result = change(&mut store)?;

        let permissions = metadata.ok().map(|file| file.permissions());
        store
            .replace_file(&target, permissions)
            .map_err(|error| unwritable(path, &error))?;
        Ok(result)
    }

    /// Writes a draft beside the target and renames it, so that a server never reads half a file.
    fn replace_file(&self, target: &Path, permissions: Option<Permissions>) -> io::Result<()> {
        let text = serde_json::to_string_pretty(self)? + "\n";
        let mut draft = tempfile::Builder::new()
            .prefix(".brepress-")
            .tempfile_in(folder_of(target))?;
        draft.write_all(text.as_bytes())?;
        if let Some(permissions) = permissions {
            draft.as_file().set_permissions(permissions)?;
        }
        draft.as_file().sync_all()?;
        draft.persist(target)?;
        Ok(())
    }
}

/// Waits for the lock on a folder, which lasts until the returned handle is dropped.
fn lock_folder(folder: &Path) -> io::Result<File> {
    let handle = File::open(folder)?;
    handle.lock()?;
    Ok(handle)
}

/// Only the error's kind is kept, since its text may name the draft.
fn unwritable(path: &Path, error: &io::Error) -> TokenError {
    TokenError::Unwritable {
        path: path.to_owned(),
        kind: error.kind(),
    }
}
