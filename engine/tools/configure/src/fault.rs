//! What is wrong with a library, and in which file.

use std::path::Path;
use std::sync::Arc;

use brepress_base::error::Error;

pub(crate) type Outcome<T> = Result<T, Fault>;

#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub kind: FaultKind,
    pub file: Arc<Path>,
    /// The message. It starts with the line and the key, where there are any.
    pub cause: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FaultKind {
    /// The file is wrong whatever the user chooses, as with a mistyped key.
    Definition,
    /// Other values might mend it, as with a negative radius. Such a fault does not count in a
    /// body that is switched off.
    Values,
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault.kind {
            FaultKind::Definition => Self::read(&fault.file, fault.cause),
            FaultKind::Values => {
                Self::Request(format!("{}: {}", fault.file.display(), fault.cause))
            }
        }
    }
}
