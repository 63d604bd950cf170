//! Chaos indicators along one orbit.

use std::fmt;
use std::marker::PhantomData;
use std::vec::Vec;

use super::observing::observing_methods;
use super::orbit::Orbit;
use crate::error::Error;
use crate::method::{Integrates, Method};
use crate::number::{LaneSet, Real};
use crate::observe::energy::EnergyStats;
use crate::observe::event::Direction;
use crate::observe::indicator::{Indicator, IndicatorObserver, LONGEST_PERIOD};
use crate::state::{Sample, Values};
use crate::system::{Differentiable, Energy};

/// An [`Indicator`] along one orbit of a derived potential or lattice. For many orbits of a small
/// potential, [`Ensemble::indicator`](crate::Ensemble::indicator) is much faster.
///
/// The orbit has the bits of an [`Integrator`](crate::Integrator)'s, and is observed in the same ways.
/// The indicator does not depend on how the run is cut into calls.
///
/// ```
/// use splitgen::{Chaos, Indicator, prelude::*};
///
/// #[derive(PolyPotential)]
/// #[potential(vars(x, y), v = "(x^2 + y^2)/2 + x^2*y - y^3/3")]
/// struct HenonHeiles;
/// splitgen!(method = "CA12");
///
/// let q = [0.0, -0.25];
/// let p = [0.42081, 0.0];
/// let mut orbit = Chaos::new(CA12, HenonHeiles, &q, &p, 0.25, Indicator::Sali)?;
/// orbit.advance(4000)?;
/// assert!(orbit.indicator()[0] < 1e-8);
/// # Ok::<(), splitgen::Error>(())
/// ```
pub struct Chaos<M, S: Differentiable<T>, T: Real = f64> {
    orbit: Orbit<S, Vec<T>>,
    method: PhantomData<M>,
}

impl<M: Method, S: Differentiable<T>, T: Real> Chaos<M, S, T> {
    /// Starts at time 0, with orthonormal deviation vectors that are the same on every call.
    ///
    /// # Errors
    /// If the indicator needs more vectors than phase space has dimensions, or as [`Integrator::new`](crate::Integrator::new).
    pub fn new(
        method: M,
        system: S,
        q: &[T],
        p: &[T],
        h: T,
        indicator: Indicator,
    ) -> Result<Self, Error>
    where
        M: Integrates<S, T>,
    {
        let mut orbit = Orbit::new(method, system, q.to_vec(), p.to_vec(), h)?;
        orbit.follow(indicator)?;
        Ok(Self {
            orbit,
            method: PhantomData,
        })
    }

    /// Starts the indicator only after the next `steps` steps. Until then the exponents are zero.
    ///
    /// The vectors of [`Indicator::Lyapunov`] use those steps to find their directions. Those of SALI
    /// and GALI start afresh after them.
    #[must_use]
    pub fn skip_transient(mut self, steps: usize) -> Self {
        self.orbit.skip_transient(steps);
        self
    }

    /// Takes at most `steps` steps, and stops once SALI or GALI is below `threshold`, which it checks
    /// every 16 steps. Returns whether it has fallen so far.
    ///
    /// # Errors
    /// If the indicator is a Lyapunov exponent, `threshold` is not between 0 and 1, or as
    /// [`advance`](Self::advance).
    pub fn advance_until_below(&mut self, threshold: f64, steps: usize) -> Result<bool, Error> {
        self.observer().recipe.stop_below(threshold)?;
        let end = self.orbit.track.now.steps.saturating_add(steps as u64);
        let mut scratch = Default::default();
        loop {
            let track = &self.orbit.track;
            let taken = track.now.steps;
            let [dq, dp] = &track.synced.deviations;
            let is_decided = track.indicator.as_ref().is_some_and(|observer| {
                !observer
                    .decided(LaneSet::first(1), [dq, dp], &mut scratch)
                    .is_empty()
            });
            if is_decided || taken == end {
                return Ok(is_decided);
            }
            self.orbit
                .advance((end - taken).min(LONGEST_PERIOD - taken % LONGEST_PERIOD))?;
        }
    }

    fn observer(&mut self) -> &mut IndicatorObserver<T, 1> {
        self.orbit
            .track
            .indicator
            .as_mut()
            .expect("`new` gave it one")
    }

    /// The indicator now: the exponents for [`Indicator::Lyapunov`], and one number otherwise.
    pub fn indicator(&self) -> Vec<f64> {
        self.orbit.indicator()
    }

    /// The present positions.
    pub fn q(&self) -> &[T] {
        &self.orbit.track.synced.q
    }

    /// The present momenta.
    pub fn p(&self) -> &[T] {
        &self.orbit.track.synced.p
    }

    /// Writes a checkpoint with the deviation vectors, as [`Integrator::save`](crate::Integrator::save).
    ///
    /// # Errors
    /// If the file cannot be written.
    #[cfg(feature = "serde")]
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<(), Error> {
        self.orbit.save(path.as_ref())
    }

    /// Takes the orbit, its deviation vectors and its transient from a checkpoint, and goes on exactly as
    /// the saved run would. Build this run as the saved one was built.
    ///
    /// # Errors
    /// If the checkpoint has another indicator or none, or as [`Integrator::restore`](crate::Integrator::restore).
    #[cfg(feature = "serde")]
    pub fn restore(&mut self, path: impl AsRef<std::path::Path>) -> Result<(), Error> {
        self.orbit.restore(path.as_ref())
    }

    observing_methods!(Vec<T>);
}

impl<M: Method, S: Differentiable<T> + Clone, T: Real> Clone for Chaos<M, S, T> {
    fn clone(&self) -> Self {
        Self {
            orbit: self.orbit.clone(),
            method: PhantomData,
        }
    }
}

impl<M: Method, S: Differentiable<T>, T: Real> fmt::Debug for Chaos<M, S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Chaos")
            .field("method", &M::NAME)
            .field("time", &self.time())
            .field("q", &self.q())
            .field("p", &self.p())
            .field("indicator", &self.indicator())
            .finish_non_exhaustive()
    }
}
