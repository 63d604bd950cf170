use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::cut::ResumeTime;
use super::format::Format;
use super::resume;
use super::rows::{Rows, Shared, lock};
use super::seam::Seam;
use super::sink::Sink;
use crate::error::Error;
use crate::number::Real;
use crate::state::Sample;
use crate::state::State;

/// Streams samples to a file in constant memory, one row `t, q…, p…` each.
///
/// Rows go to a `.part` file beside the target, which replaces the target at the end. If a write
/// fails, an earlier file stays as it was. If the writer is dropped early, as when an orbit escapes,
/// the rows so far are kept, as a whole file. Links are followed, and a pipe, a device or a descriptor
/// is added to.
///
/// There is nothing to flush: a checkpoint first puts the rows of every open file on the disk.
///
/// ```
/// use splitgen::{TrajectoryWriter, prelude::*};
/// # splitgen!(method = "NB6");
/// # let path = std::env::temp_dir().join(format!("pendulum-{}.csv", std::process::id()));
///
/// let mut run = Integrator::new(NB6, force_fn(|[x]: [f64; 1]| [-x.sin()]), [1.0], [0.0], 0.1)?;
/// let mut file = TrajectoryWriter::csv(&path)?;
/// for sample in run.every(10).take(100) {
///     file.write(&sample?)?;
/// }
/// file.finish()?;
/// # std::fs::remove_file(path).unwrap();
/// # Ok::<(), splitgen::Error>(())
/// ```
#[derive(Debug)]
pub struct TrajectoryWriter {
    rows: Arc<Shared>,
    seam: Option<Seam>,
    /// Whether the caller has seen the file's fate.
    settled: bool,
}

impl TrajectoryWriter {
    /// CSV with the header `t,q0,…,p0,…`. Every `f64` reads back exactly.
    ///
    /// # Errors
    /// If the file cannot be created.
    pub fn csv(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::create(path.as_ref(), Format::CSV)
    }

    /// A two-dimensional NumPy array of `float64`, to which a double-double is rounded.
    ///
    /// # Errors
    /// If the file cannot be created.
    pub fn npy(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::create(path.as_ref(), Format::Npy)
    }

    /// Goes on with a CSV file in place: keeps its rows up to `time` and drops the rest, or starts
    /// the file if there is none.
    ///
    /// Pass the run's own `time()`, after `restore`. A first sample that repeats the last row kept is
    /// not written again. If a killed [`csv`](Self::csv) writer left a `.part` file that is newer
    /// than the file at `path`, it takes that file's place.
    ///
    /// ```
    /// use splitgen::{TrajectoryWriter, prelude::*};
    /// # splitgen!(method = "NB6");
    /// # let path = std::env::temp_dir().join(format!("resumed-{}.csv", std::process::id()));
    ///
    /// let mut run = Integrator::new(NB6, force_fn(|[x]: [f64; 1]| [-x.sin()]), [1.0], [0.0], 0.1)?;
    /// for _job in 0..2 {
    ///     let mut file = TrajectoryWriter::resume_csv(&path, run.time())?;
    ///     file.write(&run.sample())?;
    ///     for sample in run.every(10).take(100) {
    ///         file.write(&sample?)?;
    ///     }
    ///     file.finish()?;
    /// }
    /// // The header, the start and 200 samples.
    /// assert_eq!(std::fs::read_to_string(&path)?.lines().count(), 202);
    /// # std::fs::remove_file(path)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If `time` is not finite, or the file cannot be opened, is not a trajectory of this format, has
    /// times that turn round, is being resumed by another writer, or has contents and is reached
    /// through a descriptor. The file is then unchanged.
    pub fn resume_csv(path: impl AsRef<Path>, time: impl Real) -> Result<Self, Error> {
        Self::resume(path.as_ref(), Format::CSV, time)
    }

    /// As [`resume_csv`](Self::resume_csv), for the format of [`npy`](Self::npy).
    ///
    /// # Errors
    /// As [`resume_csv`](Self::resume_csv).
    pub fn resume_npy(path: impl AsRef<Path>, time: impl Real) -> Result<Self, Error> {
        Self::resume(path.as_ref(), Format::Npy, time)
    }

    fn create(path: &Path, format: Format) -> Result<Self, Error> {
        let rows = Sink::create(path).and_then(|sink| Rows::new(path, sink, format.empty(), None));
        Ok(Self::new(
            rows.map_err(|cause| Error::io(path, &cause))?,
            None,
        ))
    }

    fn resume(path: &Path, format: Format, time: impl Real) -> Result<Self, Error> {
        Error::check_finite("the time", time)?;
        let opened = resume::open(path, format, ResumeTime::new(format, time));
        let (rows, seam) = opened.map_err(|cause| Error::io(path, &cause))?;
        Ok(Self::new(rows, seam))
    }

    fn new(rows: Rows, seam: Option<Seam>) -> Self {
        let rows = Arc::new(Mutex::new(Some(rows)));
        #[cfg(feature = "serde")]
        super::registry::register(&rows);
        Self {
            rows,
            seam,
            settled: false,
        }
    }

    /// Appends one row.
    ///
    /// # Errors
    /// If the write fails, or the sample's size differs from the first row's.
    pub fn write<Q: State>(&mut self, sample: &Sample<Q>) -> Result<(), Error> {
        self.write_row(sample.time, [sample.q.as_ref(), sample.p.as_ref()])
            .inspect_err(|error| self.settled |= matches!(error, Error::Io { .. }))
    }

    fn write_row<T: Real>(&mut self, time: T, [q, p]: [&[T]; 2]) -> Result<(), Error> {
        let mut rows = lock(&self.rows);
        let rows = rows
            .as_mut()
            .expect("the file is open until the writer ends");
        if let Some(seam) = self.seam.as_mut().filter(|seam| !seam.is_closed())
            && !seam.admit(rows, time, [q, p])?
        {
            return Ok(());
        }
        rows.check_lengths(q.len(), p.len())?;
        rows.push(time, [q, p])
    }

    /// Completes the file, puts it on the disk and gives it its name.
    ///
    /// # Errors
    /// If this or an earlier write failed.
    pub fn finish(self) -> Result<(), Error> {
        // The lock is held to the end, so that no checkpoint overtakes the last rows.
        lock(&self.rows).take().map_or(Ok(()), Rows::commit)
    }
}

impl Drop for TrajectoryWriter {
    fn drop(&mut self) {
        let mut open = lock(&self.rows);
        // With no rows there is nothing to keep, and an earlier file is worth more.
        if let Some(rows) = open.take()
            && !self.settled
            && rows.count() > 0
            && let Err(error) = rows.commit()
        {
            drop(open);
            // `eprintln!` would panic if standard error were the pipe that has closed.
            let _ = writeln!(
                io::stderr(),
                "splitgen: the trajectory was not saved: {error}"
            );
        }
    }
}
