//! Noticing that a file has changed, without reading it.

use std::path::Path;

use brepress_base::platform;

/// Differs after a file is rewritten or replaced. It uses the time of the last change of status,
/// which a copy cannot carry over as it can the time of modification.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileStamp {
    inode: u64,
    length: u64,
    changed: [i64; 2],
}

impl FileStamp {
    /// There is none unless the path leads to a regular file.
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        metadata.is_file().then(|| Self {
            inode: platform::inode(&metadata),
            length: metadata.len(),
            changed: platform::changed_time(&metadata),
        })
    }
}
