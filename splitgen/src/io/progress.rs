//! A progress bar on standard error, or nothing without the `progress` feature.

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
