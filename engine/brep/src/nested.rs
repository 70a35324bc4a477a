//! Reads the geometry that offset geometry rests on. A file could nest it until the stack ran out.

use std::cell::Cell;

use serde::{Deserialize, Deserializer, de::Error};

/// The kernel merges an offset of an offset, so real files stay below this. Each level takes six
/// times as long to evaluate.
const MAX_DEPTH: usize = 4;

pub(crate) fn bounded<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    from: D,
) -> Result<T, D::Error> {
    thread_local!(static DEPTH: Cell<usize> = const { Cell::new(0) });
    let depth = DEPTH.replace(DEPTH.get() + 1);
    let value = if depth < MAX_DEPTH {
        T::deserialize(from)
    } else {
        Err(D::Error::custom("offsets nest too deeply"))
    };
    DEPTH.set(depth);
    value
}
