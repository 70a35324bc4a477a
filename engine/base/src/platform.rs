//! The calls that are particular to Linux or Unix. A port to another system starts here.

use std::ffi::OsStr;
use std::fs::{DirBuilder, File, Metadata, Permissions};
use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, FileExt, MetadataExt, PermissionsExt};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::time::Duration;

use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

/// All may read and write, as far as the user's umask allows.
const NEW_FILE_MODE: u32 = 0o666;
/// Only the owner may list, enter or change it.
const PRIVATE_FOLDER_MODE: u32 = 0o700;

/// The permissions that a new file is usually created with.
pub(crate) fn new_file_permissions() -> Permissions {
    Permissions::from_mode(NEW_FILE_MODE)
}

/// Creates a file in a folder without giving it a name, so that it goes when it is closed.
///
/// There is none if the file system lacks `O_TMPFILE`, or if `/proc` is not mounted, without which
/// the file could never get a name.
pub(crate) fn create_nameless_file(folder: &Path, permissions: &Permissions) -> Option<File> {
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    let mode = Mode::from_raw_mode(permissions.mode());
    let file = File::from(open(folder, flags, mode).ok()?);
    path_of_open_file(&file).exists().then_some(file)
}

/// A path by which the user's other processes can open a file, while this one has it open.
pub(crate) fn path_of_open_file(file: &File) -> PathBuf {
    format!("/proc/{}/fd/{}", std::process::id(), file.as_raw_fd()).into()
}

/// Gives a name to a file from [`create_nameless_file`]. It fails if the name is taken.
pub(crate) fn link_nameless_file(file: &File, name: &Path) -> io::Result<()> {
    let source = path_of_open_file(file);
    Ok(linkat(CWD, source, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

/// Creates a folder and any missing parents, so that only this user can read them.
pub fn create_private_folder(folder: &Path) -> io::Result<()> {
    DirBuilder::new()
        .recursive(true)
        .mode(PRIVATE_FOLDER_MODE)
        .create(folder)
}

/// Fills a buffer from an offset. The file's cursor is not used, so threads can share the file.
pub fn read_exact_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    file.read_exact_at(buffer, offset)
}

/// Writes all bytes at an offset, without using the file's cursor.
pub fn write_all_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    file.write_all_at(bytes, offset)
}

/// The number that tells a file from all others of its file system, whatever its name.
pub fn inode(file: &Metadata) -> u64 {
    file.ino()
}

/// When a file's content was last written, in seconds and nanoseconds. Programs can set this.
pub fn modified_time(file: &Metadata) -> [i64; 2] {
    [file.mtime(), file.mtime_nsec()]
}

/// When a file or its metadata last changed, in seconds and nanoseconds. No program can set this.
pub fn changed_time(file: &Metadata) -> [i64; 2] {
    [file.ctime(), file.ctime_nsec()]
}

/// A path as the bytes that C functions take.
pub fn path_bytes(path: &Path) -> &[u8] {
    OsStr::as_bytes(path.as_os_str())
}

/// The signal that ended a process, if one did.
pub fn exit_signal(status: ExitStatus) -> Option<i32> {
    status.signal()
}

/// A connection to another process of this machine, by a Unix socket.
pub struct LocalSocket(UnixStream);

impl LocalSocket {
    /// A read or a write that makes no progress within `patience` fails with `WouldBlock`, and may
    /// be tried again.
    pub fn connect(path: &Path, patience: Duration) -> io::Result<Self> {
        let stream = UnixStream::connect(path)?;
        stream.set_read_timeout(Some(patience))?;
        stream.set_write_timeout(Some(patience))?;
        Ok(Self(stream))
    }

    /// Tells the other end that nothing more will come. Its reply can still be read.
    pub fn finish_writing(&self) -> io::Result<()> {
        self.0.shutdown(Shutdown::Write)
    }
}

impl Read for LocalSocket {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Write for LocalSocket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
