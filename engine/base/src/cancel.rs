//! Stopping work from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::error::Error;

/// A thread that waits for another process looks at its token this often. That is too short for a
/// person to notice, and too long to cost any real work.
pub const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Stops the work of the settings that hold it, which then fails with [`Error::Cancelled`].
///
/// Clones share one state, so keep a clone and call [`CancelToken::cancel`] from any thread. A
/// token stays cancelled: give the settings a new one before they are used again.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the work to stop, and returns at once.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::SeqCst);
    }

    /// Whether this token or a clone of it has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }

    /// Fails with [`Error::Cancelled`] if the token has been cancelled.
    pub fn check(&self) -> Result<(), Error> {
        if self.is_cancelled() {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }
}
