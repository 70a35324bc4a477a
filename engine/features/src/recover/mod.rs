//! Putting features back: exactly, or on an edited body.
//!
//! [`recover`] undoes removals on the stored body, by table edits that cannot fail. [`restore`]
//! puts features on a body that was exported, edited in another program and read again, which keeps
//! none of the stored ids.

mod add_features;
mod boundary;
mod difference;
mod edits;
mod level;
mod operators;
mod restore;
mod stored;

pub use self::operators::thicken;
pub use self::restore::restore;
pub use self::stored::{Restored, Stored, recover};
