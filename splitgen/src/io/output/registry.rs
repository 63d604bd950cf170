//! The open trajectory files of this process, which no checkpoint may get ahead of.

use std::sync::{Arc, Mutex, Weak};
use std::vec::Vec;

use super::rows::{Rows, Shared, lock};
use crate::error::Error;

static OPEN: Mutex<Vec<Weak<Shared>>> = Mutex::new(Vec::new());

pub(super) fn register(rows: &Arc<Shared>) {
    let resumable = |rows: &Rows| rows.buffer.sink.is_resumable();
    if lock(rows).as_ref().is_some_and(resumable) {
        let mut open = lock(&OPEN);
        open.retain(|rows| rows.strong_count() > 0);
        open.push(Arc::downgrade(rows));
    }
}

/// Puts every row that has been written to a file on the disk.
pub(crate) fn sync_trajectories() -> Result<(), Error> {
    // A copy, so that other threads can open files while this one waits for the disk.
    let open = lock(&OPEN).clone();
    open.iter()
        .filter_map(Weak::upgrade)
        .try_for_each(|rows| lock(&rows).as_mut().map_or(Ok(()), Rows::sync))
}
