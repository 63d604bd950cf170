//! A progress bar on standard error, or nothing without the `progress` feature.

#[cfg(feature = "std")]
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

#[cfg(feature = "progress")]
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

#[derive(Clone, Debug, Default)]
pub(crate) struct Progress {
    #[cfg(feature = "progress")]
    bar: Option<ProgressBar>,
}

impl Progress {
    /// A bar that counts `unit` up to `total`, or just counts if that is unknown.
    #[cfg(feature = "progress")]
    pub fn new(total: Option<u64>, unit: &'static str) -> Self {
        let (bar, template) = match total {
            Some(total) => (
                ProgressBar::new(total),
                "{wide_bar} {human_pos}/{human_len} {msg}, {eta} left",
            ),
            None => (ProgressBar::no_length(), "{human_pos} {msg} in {elapsed}"),
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        Self {
            bar: Some(
                bar.with_style(style)
                    .with_message(unit)
                    .with_finish(ProgressFinish::AndClear),
            ),
        }
    }

    #[inline]
    pub fn advance(&self, count: u64) {
        let _ = count;
        #[cfg(feature = "progress")]
        if let Some(bar) = &self.bar {
            bar.inc(count);
            if bar.length().is_some_and(|total| bar.position() >= total) && !bar.is_finished() {
                bar.finish_and_clear();
            }
        }
    }
}

/// Lets another thread follow a run, and stop it.
#[cfg(feature = "std")]
#[derive(Default)]
pub struct Monitor {
    /// The steps that all its orbits have taken.
    pub steps: AtomicU64,
    /// Once this is set, one orbit returns an error and an ensemble ends.
    pub is_cancelled: AtomicBool,
}

#[cfg(feature = "std")]
impl Monitor {
    /// The forces on one coordinate, a few tens of milliseconds' worth, after which a run must look at it.
    pub(crate) const FORCES: usize = 1 << 24;

    /// Counts some `steps`. Returns whether the run is to stop.
    #[inline]
    pub(crate) fn note(&self, steps: u64) -> bool {
        self.steps.fetch_add(steps, Relaxed);
        self.must_stop()
    }

    #[inline]
    pub(crate) fn must_stop(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }
}
