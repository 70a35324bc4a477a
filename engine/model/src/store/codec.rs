//! Values as bytes. This is the only place that knows bincode.

use serde::Serialize;
use serde::de::DeserializeOwned;

/// The most that one value may take, so that a false length cannot exhaust the memory.
pub(super) const MAX_BYTES: usize = 1 << 31;

/// Why a value could not be turned into bytes, or bytes into a value.
#[derive(Debug, thiserror::Error)]
pub enum CodecError {
    #[error(transparent)]
    Encode(#[from] bincode::error::EncodeError),
    #[error(transparent)]
    Decode(#[from] bincode::error::DecodeError),
}

pub fn to_bytes(value: &impl Serialize) -> Result<Vec<u8>, CodecError> {
    let config = bincode::config::standard();
    Ok(bincode::serde::encode_to_vec(value, config)?)
}

/// Reads a value from the start of `bytes`, and ignores what follows it.
pub fn from_bytes<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, CodecError> {
    let config = bincode::config::standard().with_limit::<MAX_BYTES>();
    let (value, _length) = bincode::serde::decode_from_slice(bytes, config)?;
    Ok(value)
}
