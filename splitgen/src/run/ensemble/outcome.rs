//! What an ensemble hands back.

use std::cell::Cell;
use std::fmt;
use std::rc::Rc;
use std::vec::Vec;

use super::driver::{AllFindings, Findings};
use crate::error::Error;
use crate::number::Real;
use crate::state::{Sample, State};

/// How an orbit of an [`Ensemble`](crate::Ensemble) ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fate {
    /// It took all its steps.
    Completed,
    /// It met the event given to [`stop_at`](crate::EnsembleOf::stop_at), or the condition given to
    /// [`stop_when`](crate::EnsembleOf::stop_when).
    Stopped,
    /// Its state stopped being finite.
    Escaped,
    /// Its SALI or GALI fell below the threshold given to [`stop_below`](crate::EnsembleOf::stop_below).
    Chaotic,
    /// It took a function of the formula outside its domain, or met a singularity. In all else it is
    /// like one that has escaped.
    Undefined,
}

/// What became of one orbit of an [`Ensemble`](crate::Ensemble).
pub type Outcome<T, const D: usize> = OutcomeOf<[T; D]>;

/// What became of one orbit with states of the type `Q`.
#[derive(Clone, Debug, PartialEq)]
pub struct OutcomeOf<Q: State> {
    fate: Fate,
    end: Sample<Q>,
    energy_error: Option<f64>,
    indicator: Vec<f64>,
    indicators: Vec<f64>,
    averages: Vec<Q::Real>,
    heat: Vec<Q::Real>,
    crossings: Vec<Sample<Q>>,
    samples: Vec<Sample<Q>>,
    records: Vec<Q::Real>,
}

impl<T: Real, Q: State<Real = T>> OutcomeOf<Q> {
    fn new(findings: Findings<T>) -> Self {
        let sample = |time, state: &[T]| {
            let (q, p) = state.split_at(state.len() / 2);
            Sample {
                time,
                q: Q::from_slice(q),
                p: Q::from_slice(p),
            }
        };
        let crossings = findings.crossings.chunks_exact(1 + findings.state.len());
        let kept = findings
            .samples
            .map(|kept| *kept.downcast().expect("`keep` made the list"));
        let mut samples: Vec<Sample<Q>> = kept.unwrap_or_default();
        samples.truncate(findings.sample_count);
        Self {
            fate: findings.fate,
            end: sample(findings.time, &findings.state),
            energy_error: findings.energy_error,
            indicator: findings.indicator,
            indicators: findings.readings,
            averages: findings.averages,
            heat: findings.heat,
            crossings: crossings
                .map(|crossing| sample(crossing[0], &crossing[1..]))
                .collect(),
            samples,
            records: findings.records,
        }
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
    /// `None` for a potential that depends on time or is damped, whose energy changes without any error.
    pub fn energy_error(&self) -> Option<f64> {
        self.energy_error
    }

    /// The [indicator](crate::EnsembleOf::indicator) after the orbit's last step: the exponents for
    /// Lyapunov, and one number otherwise. It is empty if none was asked for or the orbit escaped.
    pub fn indicator(&self) -> &[f64] {
        &self.indicator
    }

    /// The indicator at the [times asked for](crate::EnsembleOf::indicator_at), as far as the orbit got: all
    /// the numbers of the first time, then all of the second, and so on.
    pub fn indicators(&self) -> &[f64] {
        &self.indicators
    }

    /// The orbit's crossings of the [section](crate::EnsembleOf::section).
    pub fn crossings(&self) -> &[Sample<Q>] {
        &self.crossings
    }

    /// The states at the [times asked for](crate::EnsembleOf::at_times), as far as the orbit got.
    pub fn samples(&self) -> &[Sample<Q>] {
        &self.samples
    }

    /// The values of the [recorded function](crate::EnsembleOf::record), as far as the orbit got: all
    /// those of the first time, then all of the second, and so on.
    pub fn records(&self) -> &[T] {
        &self.records
    }

    /// The values of the [averaged function](crate::EnsembleOf::average) over the orbit's time. They are
    /// empty if none was asked for or the orbit escaped.
    pub fn averages(&self) -> &[T] {
        &self.averages
    }

    /// For each coordinate, the energy that its bath has given. It is empty if the system has no baths.
    pub fn heat(&self) -> &[T] {
        &self.heat
    }
}

/// The outcomes of an [`Ensemble`](crate::Ensemble), in the order of the starts.
pub type Outcomes<'a, T, const D: usize> = OutcomesOf<'a, [T; D]>;

/// The outcomes of orbits with states of the type `Q`, in the order of the starts.
#[must_use = "orbits are integrated only as their outcomes are asked for"]
pub struct OutcomesOf<'a, Q: State> {
    pub(super) findings: AllFindings<'a, Q::Real>,
    /// The orbits that other processes run before these.
    pub(super) skipped: Rc<Cell<usize>>,
}

impl<Q: State> OutcomesOf<'_, Q> {
    /// For `splitgen-mpi`, before the first outcome is asked for: raises the numbers of the orbits.
    #[doc(hidden)]
    pub fn after_orbits(self, orbits: usize) -> Self {
        self.skipped.set(orbits);
        self
    }
}

impl<Q: State> Iterator for OutcomesOf<'_, Q> {
    type Item = Result<OutcomeOf<Q>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.findings.next()?.map(OutcomeOf::new))
    }
}

impl<Q: State> fmt::Debug for OutcomesOf<'_, Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outcomes").finish_non_exhaustive()
    }
}
