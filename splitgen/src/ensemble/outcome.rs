use std::boxed::Box;
use std::fmt;
use std::vec::Vec;

use crate::scalar::Real;
use crate::{Error, Sample};

/// How an orbit of an [`Ensemble`](crate::Ensemble) ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fate {
    /// It took all its steps.
    Completed,
    /// It met the event given to [`stop_at`](crate::Ensemble::stop_at).
    Stopped,
    /// Its state stopped being finite.
    Escaped,
}

/// What became of one orbit of an [`Ensemble`](crate::Ensemble).
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome<T: Real, const D: usize> {
    pub(super) fate: Fate,
    pub(super) end: Sample<[T; D]>,
    pub(super) energy_error: Option<f64>,
    pub(super) indicator: Vec<f64>,
    pub(super) crossings: Vec<Sample<[T; D]>>,
}

impl<T: Real, const D: usize> Outcome<T, D> {
    /// How the orbit ended.
    pub fn fate(&self) -> Fate {
        self.fate
    }

    /// When it ended: after the last step, at the event, or at the last finite state.
    pub fn time(&self) -> T {
        self.end.time
    }

    /// The positions at that time.
    pub fn q(&self) -> &[T; D] {
        &self.end.q
    }

    /// The momenta at that time.
    pub fn p(&self) -> &[T; D] {
        &self.end.p
    }

    /// The largest energy error, as [`EnergyStats::max`](crate::EnergyStats::max) defines it, if it
    /// was [tracked](crate::Ensemble::track_energy). It is infinite for an orbit that escaped, and
    /// `None` for a potential that depends on time, whose energy changes without any error.
    pub fn energy_error(&self) -> Option<f64> {
        self.energy_error
    }

    /// The [indicator](crate::Ensemble::indicator) after the orbit's last step: the exponents for
    /// Lyapunov, and one number otherwise. It is empty if none was asked for or the orbit escaped.
    pub fn indicator(&self) -> &[f64] {
        &self.indicator
    }

    /// The orbit's crossings of the [section](crate::Ensemble::section).
    pub fn crossings(&self) -> &[Sample<[T; D]>] {
        &self.crossings
    }
}

/// The outcomes of an [`Ensemble`](crate::Ensemble), in the order of the starts.
#[must_use = "orbits are integrated only as their outcomes are asked for"]
pub struct Outcomes<'a, T: Real, const D: usize>(
    pub(super) Box<dyn Iterator<Item = Result<Outcome<T, D>, Error>> + 'a>,
);

impl<T: Real, const D: usize> Iterator for Outcomes<'_, T, D> {
    type Item = Result<Outcome<T, D>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}

impl<T: Real, const D: usize> fmt::Debug for Outcomes<'_, T, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outcomes").finish_non_exhaustive()
    }
}
