//! Values as bytes. This is the only place that knows bincode.

use serde::Serialize;
use serde::de::DeserializeOwned;

/// The most that one value may take, so that a false length cannot exhaust the memory.
pub const MAX_BYTES: usize = 1 << 31;

pub fn encode(value: &impl Serialize) -> Result<Vec<u8>, String> {
    bincode::serde::encode_to_vec(value, bincode::config::standard())
        .map_err(|error| error.to_string())
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    let decoded = bincode::serde::decode_from_slice(
        bytes,
        bincode::config::standard().with_limit::<MAX_BYTES>(),
    );
    decoded
        .map(|(value, _)| value)
        .map_err(|error| error.to_string())
}
