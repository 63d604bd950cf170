//! Many orbits, on SIMD lanes and threads.
//!
//! `backlog` keeps them in order, each `worker` runs a `bundle` of them, and `reporters` and `events`
//! connect the watchers to it.

mod backlog;
mod bundle;
mod events;
mod flight;
mod landing;
mod lattice;
mod named;
mod outcome;
mod reporters;
mod settings;
mod start;
mod worker;

use std::boxed::Box;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

pub use self::lattice::LatticeEnsemble;
use self::outcome::heap_bytes;
pub use self::outcome::{Fate, Outcome, OutcomeOf, Outcomes, OutcomesOf};
use self::reporters::{Factory, Indicators, LANES};
use self::settings::{Schedule, Settings};
use crate::error::Error;
use crate::method::Method;
use crate::number::Real;
use crate::state::{Sample, State, Values};
use crate::stepper::{Grid, Place};
use crate::system::batch::Course;
use crate::watch::average::AverageWatcher;
use crate::watch::energy::EnergyWatcher;
use crate::watch::event::Direction;
use crate::watch::indicator::{IndicatorWatcher, Recipe};
use crate::watch::samples::{Timetable, timetable};

/// Integrates many orbits of a derived potential in `D` variables, on SIMD lanes and, with the
/// `threads` feature, on all cores.
///
/// Orbits are read as they are needed and handed back in order, so any number of them runs in
/// [bounded memory](EnsembleOf::memory_budget). [`EnsembleOf`] has the methods. An orbit's bits do not depend on the others, the instruction set or the
/// number of threads. They differ by round-off from an [`Integrator`](crate::Integrator)'s, whose
/// arithmetic is arranged for latency rather than throughput.
///
/// ```
/// use splitgen::prelude::*;
///
/// #[derive(PolyPotential)]
/// #[potential(vars(x, y), v = "(x^2 + y^2)/2 + x^2*y - y^3/3")]
/// struct HenonHeiles;
/// splitgen!(method = "CA12");
///
/// let starts = (1..=100).map(|i| ([0.003 * f64::from(i), 0.0], [0.0, 0.125]));
/// let ensemble = Ensemble::new(CA12, 0.25, 400)?.track_energy();
/// for outcome in ensemble.run(&HenonHeiles, starts) {
///     assert!(outcome?.energy_error().is_some_and(|error| error < 1e-10));
/// }
/// # Ok::<(), splitgen::Error>(())
/// ```
pub type Ensemble<M, T, const D: usize, const INDICATOR: bool = false> =
    EnsembleOf<M, [T; D], INDICATOR>;

/// An [`Ensemble`] of orbits with states of the type `Q`.
///
/// Each orbit can have one section, one stopping event, one list of samples, one recorded function and
/// one averaged function. A later one replaces an earlier one.
#[derive(Clone)]
pub struct EnsembleOf<M, Q: State, const INDICATOR: bool = false> {
    settings: Settings<Q>,
    method: PhantomData<M>,
}

impl<M: Method, T: Real, Q: State<Real = T>> EnsembleOf<M, Q> {
    /// Each orbit will take `steps` steps of size `h`, from time 0.
    ///
    /// # Errors
    /// If `h` is zero or not finite.
    pub fn new(method: M, h: T, steps: usize) -> Result<Self, Error> {
        let _ = method;
        // No bound can say this, since generic code may pass on any `M: Method`.
        const {
            assert!(
                M::SCHEME.collocation.is_none(),
                "an ensemble fills the lanes with orbits, and has no use for collocation; take CA17 up to degree 3, QB21 for degree 4, or NB22 for any other potential"
            );
        }
        Error::check_step(h)?;
        let course = Course {
            scheme: M::SCHEME,
            grid: Grid { origin: T::ZERO, h },
            is_compensated: false,
            vectors: 0,
        };
        Ok(Self {
            settings: Settings::new(course, steps as u64),
            method: PhantomData,
        })
    }

    fn with_recipe(self, recipe: Recipe) -> EnsembleOf<M, Q, true> {
        let mut ensemble = EnsembleOf {
            settings: self.settings,
            method: PhantomData,
        };
        ensemble.set_recipe(recipe);
        ensemble
    }
}

impl<M: Method, T: Real, Q: State<Real = T>> EnsembleOf<M, Q, true> {
    /// Starts the indicator only after `steps` steps, as [`Chaos::skip_transient`](crate::Chaos::skip_transient).
    ///
    /// # Errors
    /// If that leaves no steps for it.
    pub fn skip_transient(mut self, steps: usize) -> Result<Self, Error> {
        Error::require(
            (steps as u64) < self.settings.steps,
            "the transient must be shorter than the run",
        )?;
        let mut recipe = self.recipe();
        recipe.transient = steps as u64;
        self.set_recipe(recipe);
        Ok(self)
    }

    /// Ends each orbit, as [`Fate::Chaotic`], once its SALI or GALI is below `threshold`. That is checked
    /// every 16 steps.
    ///
    /// # Errors
    /// If the indicator is a Lyapunov exponent, or `threshold` is not between 0 and 1.
    pub fn stop_below(mut self, threshold: f64) -> Result<Self, Error> {
        let mut recipe = self.recipe();
        recipe.stop_below(threshold)?;
        self.set_recipe(recipe);
        Ok(self)
    }

    fn recipe(&self) -> Recipe {
        self.settings
            .indicator
            .as_ref()
            .expect("the type says that there is one")
            .1
    }

    fn set_recipe(&mut self, recipe: Recipe) {
        self.settings.course.vectors = recipe.indicator.vectors();
        let factory: Factory<Q> = Arc::new(move |bundle| {
            Box::new(Indicators {
                watcher: IndicatorWatcher::new(
                    recipe,
                    bundle.scratch[0].as_ref().len(),
                    bundle.width,
                ),
                scratch: Default::default(),
            })
        });
        self.settings.indicator = Some((factory, recipe));
    }
}

impl<M: Method, T: Real, Q: State<Real = T>, const INDICATOR: bool> EnsembleOf<M, Q, INDICATOR> {
    /// Turns on compensated summation, which trades speed for less round-off.
    #[must_use]
    pub fn compensated(mut self) -> Self {
        self.settings.course.is_compensated = true;
        self
    }

    /// Measures the energy after every step, for [`OutcomeOf::energy_error`]. A potential that depends on
    /// time conserves none, and gets no figure.
    #[must_use]
    pub fn track_energy(mut self) -> Self {
        self.settings.energy = Some(Arc::new(|_| Box::new(EnergyWatcher::<T, LANES>::new(1))));
        self
    }

    /// Records in [`OutcomeOf::crossings`] wherever `event(t, q, p)` crosses zero, as
    /// [`Integrator::crossings`](crate::Integrator::crossings) would.
    #[must_use]
    pub fn section(
        mut self,
        direction: Direction,
        event: impl Fn(T, &Q, &Q) -> T + Send + Sync + 'static,
    ) -> Self {
        self.settings.section = Some(events::factory(direction, false, event));
        self
    }

    /// Ends each orbit, as [`Fate::Stopped`], where `event(t, q, p)` first crosses zero.
    #[must_use]
    pub fn stop_at(
        mut self,
        direction: Direction,
        event: impl Fn(T, &Q, &Q) -> T + Send + Sync + 'static,
    ) -> Self {
        self.settings.stop = Some(events::factory(direction, true, event));
        self
    }

    /// Keeps each orbit's state at these times, in [`OutcomeOf::samples`].
    ///
    /// # Errors
    /// If the times are not in the order of travel, or one lies outside the run.
    pub fn at_times(mut self, times: &[T]) -> Result<Self, Error> {
        let timetable = self.timetable(times)?;
        self.settings.samples = Some(Schedule {
            factory: reporters::of_states(timetable.clone()),
            bytes_each: Arc::new(|q, _| size_of::<Sample<Q>>() + heap_bytes(q)),
            timetable,
        });
        Ok(self)
    }

    /// Keeps `function(t, q, p)` at these times in [`OutcomeOf::records`], and not the states. It gives a
    /// number, an array or a `Vec`.
    ///
    /// # Errors
    /// As [`at_times`](Self::at_times).
    pub fn record<R: Values<T>>(
        mut self,
        times: &[T],
        function: impl Fn(T, &Q, &Q) -> R + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        let timetable = self.timetable(times)?;
        let (function, first) = (
            Arc::new(function),
            times.first().copied().unwrap_or(T::ZERO),
        );
        self.settings.records = Some(Schedule {
            factory: reporters::of_function(timetable.clone(), function.clone()),
            bytes_each: Arc::new(move |q, p| size_of_val(function(first, q, p).numbers())),
            timetable,
        });
        Ok(self)
    }

    /// Averages `function(t, q, p)` over each orbit's time, for [`OutcomeOf::averages`], as
    /// [`Integrator::average`](crate::Integrator::average) would.
    #[must_use]
    pub fn average<R: Values<T> + Send + 'static>(
        mut self,
        function: impl Fn(T, &Q, &Q) -> R + Send + Sync + 'static,
    ) -> Self {
        let function = Arc::new(function);
        self.settings.average = Some(Arc::new(move |_| {
            let function = function.clone();
            Box::new(AverageWatcher::<_, R, LANES>::new(
                move |time, q: &Q, p: &Q| function(time, q, p),
            ))
        }));
        self
    }

    /// Bounds the memory of the orbits that have been read and not yet handed back, with all that they
    /// record. It is 64 MiB for each thread by default. One orbit always runs, even if it needs more.
    #[must_use]
    pub fn memory_budget(mut self, bytes: usize) -> Self {
        self.settings.budget = Some(bytes);
        self
    }

    /// Shows a progress bar on standard error, if that is a terminal.
    #[cfg(feature = "progress")]
    #[must_use]
    pub fn show_progress(mut self) -> Self {
        self.settings.show_progress = true;
        self
    }

    fn timetable(&self, times: &[T]) -> Result<Timetable<T>, Error> {
        let (grid, steps) = (self.settings.course.grid, self.settings.steps);
        let (places, checked) = timetable(grid, grid.point(0), times);
        checked?;
        let is_within = |last: &Place<T>| {
            last.steps < steps || (last.steps == steps && last.overhang == T::ZERO)
        };
        Error::require(
            places.last().is_none_or(is_within),
            "a time lies beyond the end of the run, which is `steps` times h; give more steps",
        )?;
        Ok(places)
    }
}

impl<M: Method, Q: State, const INDICATOR: bool> fmt::Debug for EnsembleOf<M, Q, INDICATOR> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ensemble")
            .field("method", &M::NAME)
            .field("h", &self.settings.course.grid.h)
            .field("steps", &self.settings.steps)
            .finish_non_exhaustive()
    }
}
