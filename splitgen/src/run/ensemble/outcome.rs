use std::boxed::Box;
use std::fmt;
use std::vec::Vec;

use crate::error::Error;
use crate::number::Real;
use crate::state::{Sample, State};

/// How an orbit of an [`Ensemble`](crate::Ensemble) ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fate {
    /// It took all its steps.
    Completed,
    /// It met the event given to [`stop_at`](crate::EnsembleOf::stop_at).
    Stopped,
    /// Its state stopped being finite.
    Escaped,
    /// Its SALI or GALI fell below the threshold given to [`stop_below`](crate::EnsembleOf::stop_below).
    Chaotic,
    /// It took a function of the formula outside its domain, or met a singularity. In all else it is
    /// like one that has escaped.
    Undefined,
}

/// What an orbit records on its way.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Log<Q: State> {
    pub crossings: Vec<Sample<Q>>,
    pub samples: Vec<Sample<Q>>,
    pub records: Vec<Q::Real>,
    pub values_per_record: usize,
}

impl<Q: State> Default for Log<Q> {
    fn default() -> Self {
        Self {
            crossings: Vec::new(),
            samples: Vec::new(),
            records: Vec::new(),
            values_per_record: 0,
        }
    }
}

/// What a sample with this `q` holds beside itself.
#[inline(always)]
pub(super) fn heap_bytes<Q: State>(q: &Q) -> usize {
    if std::mem::needs_drop::<Q>() {
        2 * size_of_val(q.as_ref())
    } else {
        0
    }
}

impl<Q: State> Log<Q> {
    /// Crossings count twice, because the next one may double their list.
    #[inline(always)]
    pub fn bytes(&self) -> usize {
        let held = |samples: &Vec<Sample<Q>>| {
            samples.capacity() * size_of::<Sample<Q>>()
                + samples.len() * samples.first().map_or(0, |sample| heap_bytes(&sample.q))
        };
        2 * held(&self.crossings)
            + held(&self.samples)
            + self.records.capacity() * size_of::<Q::Real>()
    }

    /// Keeps what lies up to `time`, which includes so many `records`.
    pub fn cut_after(&mut self, time: Q::Real, records: usize) {
        for samples in [&mut self.crossings, &mut self.samples] {
            samples.retain(|sample| sample.time.abs() <= time.abs());
        }
        self.records.truncate(records * self.values_per_record);
    }
}

/// What became of one orbit of an [`Ensemble`](crate::Ensemble).
pub type Outcome<T, const D: usize> = OutcomeOf<[T; D]>;

/// What became of one orbit with states of the type `Q`.
#[derive(Clone, Debug, PartialEq)]
pub struct OutcomeOf<Q: State> {
    pub(super) fate: Fate,
    pub(super) end: Sample<Q>,
    pub(super) energy_error: Option<f64>,
    pub(super) indicator: Vec<f64>,
    pub(super) averages: Vec<Q::Real>,
    pub(super) log: Log<Q>,
}

impl<T: Real, Q: State<Real = T>> OutcomeOf<Q> {
    /// The memory that it holds beside its own.
    pub(super) fn bytes(&self) -> usize {
        self.log.bytes()
            + size_of_val(&self.indicator[..])
            + size_of_val(&self.averages[..])
            + heap_bytes(&self.end.q)
    }

    /// How the orbit ended.
    pub fn fate(&self) -> Fate {
        self.fate
    }

    /// When it ended: after the last step, at the event, or at the last finite state.
    pub fn time(&self) -> T {
        self.end.time
    }

    /// The positions at that time.
    pub fn q(&self) -> &Q {
        &self.end.q
    }

    /// The momenta at that time.
    pub fn p(&self) -> &Q {
        &self.end.p
    }

    /// The largest energy error, as [`EnergyStats::max`](crate::EnergyStats::max) defines it, if it
    /// was [tracked](crate::EnsembleOf::track_energy). It is infinite for an orbit that escaped, and
    /// `None` for a potential that depends on time, whose energy changes without any error.
    pub fn energy_error(&self) -> Option<f64> {
        self.energy_error
    }

    /// The [indicator](crate::EnsembleOf::indicator) after the orbit's last step: the exponents for
    /// Lyapunov, and one number otherwise. It is empty if none was asked for or the orbit escaped.
    pub fn indicator(&self) -> &[f64] {
        &self.indicator
    }

    /// The orbit's crossings of the [section](crate::EnsembleOf::section).
    pub fn crossings(&self) -> &[Sample<Q>] {
        &self.log.crossings
    }

    /// The states at the [times asked for](crate::EnsembleOf::at_times), as far as the orbit got.
    pub fn samples(&self) -> &[Sample<Q>] {
        &self.log.samples
    }

    /// The values of the [recorded function](crate::EnsembleOf::record), as far as the orbit got: all
    /// those of the first time, then all of the second, and so on.
    pub fn records(&self) -> &[T] {
        &self.log.records
    }

    /// The values of the [averaged function](crate::EnsembleOf::average) over the orbit's time. They are
    /// empty if none was asked for or the orbit escaped.
    pub fn averages(&self) -> &[T] {
        &self.averages
    }
}

/// The outcomes of an [`Ensemble`](crate::Ensemble), in the order of the starts.
pub type Outcomes<'a, T, const D: usize> = OutcomesOf<'a, [T; D]>;

/// The outcomes of orbits with states of the type `Q`, in the order of the starts.
#[must_use = "orbits are integrated only as their outcomes are asked for"]
pub struct OutcomesOf<'a, Q: State>(
    pub(super) Box<dyn Iterator<Item = Result<OutcomeOf<Q>, Error>> + 'a>,
);

impl<Q: State> Iterator for OutcomesOf<'_, Q> {
    type Item = Result<OutcomeOf<Q>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}

impl<Q: State> fmt::Debug for OutcomesOf<'_, Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outcomes").finish_non_exhaustive()
    }
}
