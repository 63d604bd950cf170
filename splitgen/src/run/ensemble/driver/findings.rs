//! All that is kept of one orbit, in flat lists.

use std::vec::Vec;

use super::Kept;
use crate::number::Real;
use crate::run::ensemble::Fate;

/// See the module.
#[allow(missing_docs, reason = "`OutcomeOf` has these")]
pub struct Findings<T> {
    pub fate: Fate,
    /// When it ended, and its `q` and `p` then.
    pub time: T,
    pub state: Vec<T>,
    pub energy_error: Option<f64>,
    pub indicator: Vec<f64>,
    /// The indicator at the times asked for.
    pub readings: Vec<f64>,
    pub averages: Vec<T>,
    pub heat: Vec<T>,
    /// The time, `q` and `p` of each.
    pub crossings: Vec<T>,
    pub records: Vec<T>,
    pub(crate) samples: Kept,
    /// How many of those count. Later ones lie beyond the orbit's end.
    pub(crate) sample_count: usize,
    pub(crate) sample_bytes: usize,
}

impl<T: Real> Default for Findings<T> {
    fn default() -> Self {
        Self {
            fate: Fate::Completed,
            time: T::ZERO,
            state: Vec::new(),
            energy_error: None,
            indicator: Vec::new(),
            readings: Vec::new(),
            averages: Vec::new(),
            heat: Vec::new(),
            crossings: Vec::new(),
            records: Vec::new(),
            samples: None,
            sample_count: 0,
            sample_bytes: 0,
        }
    }
}

impl<T> Findings<T> {
    /// The memory that it holds beside its own. Crossings count twice, because the next one may double their
    /// list, and because they are copied when they are handed back.
    pub(super) fn bytes(&self) -> usize {
        let numbers = self.state.capacity()
            + self.averages.capacity()
            + self.heat.capacity()
            + self.records.capacity()
            + 2 * self.crossings.capacity();
        let indicators = self.indicator.capacity() + self.readings.capacity();
        numbers * size_of::<T>() + indicators * size_of::<f64>() + self.sample_bytes
    }
}
