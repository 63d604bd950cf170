//! Locks and durable names, on file systems that may offer neither.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::ops::Deref;
use std::path::Path;

/// An open file, marked as having a live writer. The mark goes when the process dies.
#[derive(Debug)]
pub(super) struct Locked(File);

impl Locked {
    /// `None` if another writer has the file. Where there are no locks, nobody has.
    pub fn new(file: File) -> Option<Self> {
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => None,
            Ok(()) | Err(TryLockError::Error(_)) => Some(Self(file)),
        }
    }
}

impl Deref for Locked {
    type Target = File;

    fn deref(&self) -> &File {
        &self.0
    }
}

impl Drop for Locked {
    fn drop(&mut self) {
        // Closing is not enough: a child process that is just starting shares the lock.
        let _ = self.0.unlock();
    }
}

/// Makes the name of `file` survive a power cut.
pub(super) fn sync_name(file: &Path) -> io::Result<()> {
    use ErrorKind::{InvalidInput, NotFound, PermissionDenied, Unsupported};

    // Only Unix opens a folder as a file.
    let Some(folder) = file.parent().filter(|_| cfg!(unix)) else {
        return Ok(());
    };
    File::open(folder)
        .and_then(|folder| folder.sync_all())
        .or_else(|cause| match cause.kind() {
            // The folder has gone, may not be read, or is on a file system that cannot do this.
            NotFound | PermissionDenied | InvalidInput | Unsupported => Ok(()),
            _ => Err(cause),
        })
}
