//! Finding the file that an earlier job left, and opening it to go on.

use std::format;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use super::cut::{Cut, CutFinder, ResumeTime};
use super::disk::{Locked, sync_name};
use super::format::{Format, Header};
use super::part;
use super::rows::Rows;
use super::seam::Seam;
use super::sink::Sink;
use super::target::Target;

/// A trajectory that has been read, and not yet changed.
struct Found {
    file: Locked,
    layout: Header,
    cut: Cut,
}

pub(super) fn open(
    path: &Path,
    format: Format,
    moment: ResumeTime,
) -> io::Result<(Rows, Option<Seam>)> {
    let target = match Target::resolve(path)? {
        Target::File(target) => target,
        Target::Stream(stream) => {
            let found = stream.file.metadata();
            if found.is_ok_and(|found| found.is_file() && found.len() > 0) {
                return Err(io::Error::new(
                    ErrorKind::InvalidInput,
                    "a descriptor or a standard stream is only ever added to, so the file behind it \
                     cannot be resumed; give the name of a file that is not redirected to",
                ));
            }
            let rows = Rows::new(path, Sink::stream(stream), format.empty(), None)?;
            return Ok((rows, None));
        }
    };
    let Found { file, layout, cut } = find(&target, format, moment)?;
    sync_name(&target)?;
    let seam = Seam::new(&file, layout.format, moment, &cut)?;
    let rows = Rows::new(path, Sink::in_place(file), layout, cut.last.as_ref())?;
    Ok((rows, seam))
}

fn find(target: &Path, format: Format, moment: ResumeTime) -> io::Result<Found> {
    // The lock comes first, so that nothing is renamed over a live writer's file.
    let existing = target.exists().then(|| claim(target)).transpose()?;
    for part in part::newer_than(target)? {
        let left = left_behind(&part, format, moment).map_err(|cause| {
            io::Error::new(cause.kind(), format!("{}: {cause}", part.display()))
        })?;
        if let Some(found) = left {
            found.file.sync_all()?;
            fs::rename(part, target)?;
            return Ok(found);
        }
    }
    let file = existing.map_or_else(|| claim(target), Ok)?;
    let mut search = CutFinder::new(moment);
    let layout = format.scan(&file, moment.wide, &mut |row| search.visit(row))?;
    let cut = search.finish()?;
    Ok(Found { file, layout, cut })
}

fn claim(target: &Path) -> io::Result<Locked> {
    let mut options = File::options();
    let file = options.read(true).write(true).create(true).open(target)?;
    Locked::new(file).ok_or_else(|| {
        io::Error::new(
            ErrorKind::ResourceBusy,
            "another writer has this trajectory open; let it finish, or give another path",
        )
    })
}

/// `None` unless `part` holds rows of this format, and its writer is dead.
fn left_behind(part: &Path, format: Format, moment: ResumeTime) -> io::Result<Option<Found>> {
    let file = match File::options().read(true).write(true).open(part) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
        file => file?,
    };
    // An empty file may be so new that its writer has yet to lock it.
    if file.metadata()?.len() == 0 {
        return Ok(None);
    }
    let Some(file) = Locked::new(file) else {
        return Ok(None);
    };
    let mut search = CutFinder::new(moment);
    let layout = match format.scan(&file, moment.wide, &mut |row| search.visit(row)) {
        Err(cause) if cause.kind() != ErrorKind::InvalidData => return Err(cause),
        _ if !search.has_rows() => return Ok(None),
        layout => layout?,
    };
    let cut = search.finish()?;
    Ok(Some(Found { file, layout, cut }))
}
