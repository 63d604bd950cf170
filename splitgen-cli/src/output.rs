//! Writing that reports its failures and never leaves half a file.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use tempfile::NamedTempFile;

/// Writes to standard output. Unlike `print!`, a closed pipe is an error and not a panic.
pub fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    let written = stdout
        .write_all(text.as_bytes())
        .and_then(|()| stdout.flush());
    written.context("cannot write to standard output")
}

/// Writes a line to standard error. Losing a remark is no reason to stop working.
pub fn remark(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// A file that is replaced as a whole or not at all.
pub struct Destination {
    path: PathBuf,
    may_replace: bool,
}

impl Destination {
    /// Checks now that the file can be written, so that no long run ends in a refusal.
    pub fn new(path: &Path, force: bool) -> Result<Self> {
        let mut destination = Self {
            path: path.to_owned(),
            may_replace: force,
        };
        if path.symlink_metadata().is_ok() {
            if is_open_stream(path) {
                bail!(
                    "{} is a descriptor or this program's own output, and replacing it would lose what \
                     is written there; give --output another file name",
                    path.display()
                );
            }
            if !path.is_file() {
                bail!(
                    "{} is not a regular file; give --output a file name",
                    path.display()
                );
            }
            if !force {
                bail!(
                    "{} exists; choose another --output, or pass --force to replace it",
                    path.display()
                );
            }
            // Replace the file that a link points to, and not the link.
            destination.path = fs::canonicalize(path).with_context(|| destination.failure())?;
        }
        destination.draft().with_context(|| destination.failure())?;
        Ok(destination)
    }

    /// Replaces the contents. After the first time, the file is ours to replace.
    pub fn write(&mut self, text: &str) -> Result<()> {
        self.try_write(text).with_context(|| self.failure())?;
        self.may_replace = true;
        Ok(())
    }

    fn try_write(&self, text: &str) -> io::Result<()> {
        let mut draft = self.draft()?;
        draft.as_file_mut().write_all(text.as_bytes())?;
        draft.as_file().sync_all()?;
        if self.may_replace {
            if let Ok(earlier) = self.path.metadata() {
                draft.as_file().set_permissions(earlier.permissions())?;
            }
            draft.persist(&self.path)?;
        } else {
            draft.persist_noclobber(&self.path)?;
        }
        sync_folder(folder_of(&self.path))
    }

    fn draft(&self) -> io::Result<NamedTempFile> {
        // Opened here because a temporary file's own permissions would make the result private.
        tempfile::Builder::new().make_in(folder_of(&self.path), |path| fs::File::create_new(path))
    }

    fn failure(&self) -> String {
        format!("cannot write {}", self.path.display())
    }
}

fn folder_of(path: &Path) -> &Path {
    let folder = path.parent();
    let named = folder.filter(|folder| !folder.as_os_str().is_empty());
    named.unwrap_or(Path::new("."))
}

/// Makes a rename survive a power cut, where the system and the folder's permissions allow that.
fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};

    if !cfg!(unix) {
        return Ok(());
    }
    match fs::File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(cause) if matches!(cause.kind(), PermissionDenied | InvalidInput | Unsupported) => {
            Ok(())
        }
        result => result,
    }
}

/// Whether `path` is standard output or error under any name, or leads through a descriptor.
#[cfg(unix)]
fn is_open_stream(path: &Path) -> bool {
    use std::os::fd::{AsFd, BorrowedFd};
    use std::os::unix::fs::MetadataExt;

    let identity = |found: fs::Metadata| (found.dev(), found.ino());
    let Ok(wanted) = path.metadata().map(identity) else {
        return false;
    };
    let is_it = |descriptor: BorrowedFd| {
        let file = descriptor.try_clone_to_owned().map(fs::File::from);
        file.and_then(|file| file.metadata())
            .is_ok_and(|found| identity(found) == wanted)
    };
    // The chain ends, because `metadata` has found its end.
    let mut links = std::iter::successors(Some(path.to_owned()), |link| {
        Some(folder_of(link).join(fs::read_link(link).ok()?))
    });
    let is_descriptor = |link: PathBuf| {
        fs::canonicalize(folder_of(&link)).is_ok_and(|folder| {
            folder == Path::new("/dev/fd")
                || (folder.starts_with("/proc") && folder.ends_with("fd"))
        })
    };
    is_it(io::stdout().as_fd()) || is_it(io::stderr().as_fd()) || links.any(is_descriptor)
}

#[cfg(not(unix))]
fn is_open_stream(_: &Path) -> bool {
    false
}
