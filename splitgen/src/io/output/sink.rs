//! Where bytes go, and what makes them final.

use std::format;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use super::disk::{Locked, sync_name};
use super::part;
use super::target::{Stream, Target};

/// An unbuffered destination.
#[derive(Debug)]
pub(crate) struct Sink(Kind);

#[derive(Debug)]
enum Kind {
    Draft(Draft),
    InPlace(Locked),
    Stream(Stream),
    /// A temporary file that is copied to the stream at the end.
    Spool(File, Stream),
}

/// A file that is written under another name, and takes its own only when committed.
#[derive(Debug)]
struct Draft {
    file: Locked,
    part: PathBuf,
    target: PathBuf,
    /// Whether it is worth keeping even if it is never committed.
    keep: bool,
}

impl Sink {
    /// Replaces the file at `path` when committed, or adds to the stream there.
    pub fn create(path: &Path) -> io::Result<Self> {
        Ok(match Target::resolve(path)? {
            Target::File(target) => Self(Kind::Draft(Draft::create(target)?)),
            Target::Stream(stream) => Self::stream(stream),
        })
    }

    pub(super) fn stream(stream: Stream) -> Self {
        Self(Kind::Stream(stream))
    }

    pub(super) fn in_place(file: Locked) -> Self {
        Self(Kind::InPlace(file))
    }

    /// Makes sure that there is a [`file`](Self::file).
    pub(super) fn seekable(self) -> io::Result<Self> {
        Ok(Self(match self.0 {
            Kind::Stream(stream) => Kind::Spool(part::unnamed()?, stream),
            other => other,
        }))
    }

    /// The file being written, if it is ours alone, to seek in and to cut.
    pub(super) fn file(&self) -> Option<&File> {
        match &self.0 {
            Kind::Draft(Draft { file, .. }) | Kind::InPlace(file) => Some(file),
            Kind::Spool(file, _) => Some(file),
            Kind::Stream(_) => None,
        }
    }

    /// Whether the rest of the program prints to the same place.
    pub(super) fn is_standard(&self) -> bool {
        matches!(&self.0, Kind::Stream(stream) if stream.standard)
    }

    /// Whether a later job can find what was written.
    #[cfg(feature = "serde")]
    pub(super) fn is_resumable(&self) -> bool {
        matches!(self.0, Kind::Draft(_) | Kind::InPlace(_))
    }

    /// Makes the bytes so far outlast any failure.
    #[cfg(feature = "serde")]
    pub(super) fn sync(&mut self) -> io::Result<()> {
        self.file().map_or(Ok(()), File::sync_data)?;
        if let Kind::Draft(draft @ Draft { keep: false, .. }) = &mut self.0 {
            sync_name(&draft.part)?;
            draft.keep = true;
        }
        Ok(())
    }

    pub fn commit(&mut self) -> io::Result<()> {
        match &mut self.0 {
            Kind::Draft(draft) => draft.commit(),
            Kind::InPlace(file) => file.sync_all(),
            Kind::Stream(_) => Ok(()),
            Kind::Spool(file, stream) => {
                file.rewind()?;
                io::copy(file, stream).map(drop)
            }
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.0 {
            Kind::Draft(Draft { file, .. }) | Kind::InPlace(file) => (&**file).write(bytes),
            Kind::Spool(file, _) => file.write(bytes),
            Kind::Stream(stream) => stream.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Draft {
    fn create(target: PathBuf) -> io::Result<Self> {
        let (file, part) = part::create(&target)?;
        let draft = Self {
            file: Locked::new(file).ok_or(ErrorKind::ResourceBusy)?,
            part,
            target,
            keep: false,
        };
        if let Ok(earlier) = fs::metadata(&draft.target) {
            draft.file.set_permissions(earlier.permissions())?;
        }
        Ok(draft)
    }

    fn commit(&mut self) -> io::Result<()> {
        self.file.sync_all()?;
        self.keep = true;
        // A long run may have passed since the path was resolved.
        let renamed = match fs::symlink_metadata(&self.target) {
            Ok(found) if !found.is_file() => Err(io::Error::new(
                ErrorKind::AlreadyExists,
                "something other than a regular file has taken the name",
            )),
            _ => fs::rename(&self.part, &self.target),
        };
        match renamed {
            Ok(()) => sync_name(&self.target),
            Err(cause) if self.part.exists() => {
                let reason = format!("{cause}; the contents are in {}", self.part.display());
                Err(io::Error::new(cause.kind(), reason))
            }
            Err(cause) => Err(cause),
        }
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if !self.keep {
            // The failure that brought us here has been reported already.
            let _ = fs::remove_file(&self.part);
        }
    }
}
