//! Values as bytes. This is the only place that knows bincode.

use serde::Serialize;
use serde::de::DeserializeOwned;

/// The most that one value from a file may take, so that a false length cannot exhaust the memory.
pub(super) const MAX_BYTES: usize = 1 << 31;
/// The limit counts a number at its full width, though it may be written in one byte.
const WIDEST_NUMBER_BYTES: usize = size_of::<u128>();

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

/// Reads a value of any size that this version has written, as between a worker and its parent.
pub fn from_own_bytes<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, CodecError> {
    // No true value in so few bytes reaches the limit, so it can still guard against damage.
    if bytes.len() < MAX_BYTES / WIDEST_NUMBER_BYTES {
        return from_bytes(bytes);
    }
    let (value, _length) = bincode::serde::decode_from_slice(bytes, bincode::config::standard())?;
    Ok(value)
}
