//! Putting features back: exactly, or on an edited body.

mod compare;
mod difference;
mod edits;
mod operators;
mod restore;

pub use operators::thicken;
pub use restore::{Restored, Stored, restore};

use crate::reduce::Record;
use brepress_brep::Body;

/// Exact recovery: each record is a table edit. They must come last removed first, and leave a set of
/// removals that is closed under dependence. `None` means that they do not belong to this body.
pub fn recover(mut body: Body, records: impl IntoIterator<Item = Record>) -> Option<Body> {
    for record in records {
        record.undo.apply(&mut body);
    }
    body.is_well_formed().then_some(body)
}
