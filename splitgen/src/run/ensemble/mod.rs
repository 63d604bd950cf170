//! Many orbits, on SIMD lanes and threads.
//!
//! These files are the typed front: they check the input, wrap the user's functions, and make a stepper.
//! The `driver` does the rest.

mod driver;
mod functions;
mod lattice;
mod named;
mod outcome;
pub mod run_time;

use std::boxed::Box;
use std::cell::Cell;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use self::driver::{Event, NewStepper, Samples, Settings, Start, Starts};
pub use self::lattice::LatticeEnsemble;
pub use self::outcome::{Fate, Outcome, OutcomeOf, Outcomes, OutcomesOf};
use crate::error::Error;
use crate::method::Method;
use crate::number::Real;
use crate::observe::event::Direction;
use crate::observe::indicator::Recipe;
use crate::observe::timetable::Timetable;
use crate::state::{Sample, State, Values};
use crate::stepper::{Grid, Scheme};
use crate::system::Environment;
use crate::system::batch::Course;
use crate::system::thermostat::{NO_EVENTS, NO_SEED};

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
/// Each orbit can have one section, one stopping event, one stopping condition, one list of samples, one
/// recorded function and one averaged function. A later one replaces an earlier one.
///
/// Those functions are called from several threads, in no set order, and may see up to 64 steps beyond an
/// orbit's stop.
#[derive(Clone)]
pub struct EnsembleOf<M, Q: State, const INDICATOR: bool = false> {
    settings: Settings<Q::Real>,
    roster: Roster<Q>,
    method: PhantomData<M>,
}

/// The number of each orbit, and how many steps it takes.
#[derive(Clone)]
struct Roster<Q> {
    first: usize,
    steps: u64,
    own_steps: Option<Arc<StepsFor<Q>>>,
}

type StepsFor<Q> = dyn Fn(usize, &Q, &Q) -> usize + Send + Sync;

impl<Q: State> Roster<Q> {
    /// Completes the start that comes after so many `others`.
    fn enter(&self, others: usize, mut start: Start<Q::Real>) -> Start<Q::Real> {
        let number = self.first.wrapping_add(others);
        let (q, p) = start.state.split_at(start.state.len() / 2);
        start.steps = self.own_steps.as_ref().map_or(self.steps, |steps| {
            steps(number, &Q::from_slice(q), &Q::from_slice(p)) as u64
        });
        start.number = number as u64;
        start
    }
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
        Self::on_grid(M::SCHEME, Grid { origin: T::ZERO, h }, steps)
    }

    fn on_grid(scheme: &'static Scheme, grid: Grid<T>, steps: usize) -> Result<Self, Error> {
        Error::check_step(grid.h)?;
        let course = Course {
            scheme,
            grid,
            is_compensated: false,
            vectors: 0,
        };
        Ok(Self {
            settings: Settings::new(course),
            roster: Roster {
                first: 0,
                steps: steps as u64,
                own_steps: None,
            },
            method: PhantomData,
        })
    }

    fn with_recipe(mut self, recipe: Recipe) -> EnsembleOf<M, Q, true> {
        self.settings.course.vectors = recipe.indicator.vectors();
        self.settings.indicator = Some(recipe);
        EnsembleOf {
            settings: self.settings,
            roster: self.roster,
            method: PhantomData,
        }
    }
}

impl<M: Method, T: Real, Q: State<Real = T>> EnsembleOf<M, Q, true> {
    /// Starts the indicator only after `steps` steps, as [`Chaos::skip_transient`](crate::Chaos::skip_transient).
    ///
    /// # Errors
    /// If that leaves no steps for it.
    pub fn skip_transient(mut self, steps: usize) -> Result<Self, Error> {
        Error::require(
            (steps as u64) < self.roster.steps,
            "the transient must be shorter than the run",
        )?;
        self.recipe().transient = steps as u64;
        Ok(self)
    }

    /// Ends each orbit, as [`Fate::Chaotic`], once its SALI or GALI is below `threshold`. That is checked
    /// every 16 steps. An index that has reached round-off, which in `f32` is about 2e-6, counts as zero.
    ///
    /// # Errors
    /// If the indicator is a Lyapunov exponent, or `threshold` is not between 0 and 1.
    pub fn stop_below(mut self, threshold: f64) -> Result<Self, Error> {
        self.recipe().stop_below(threshold)?;
        Ok(self)
    }

    /// Keeps the indicator at these times too, in [`OutcomeOf::indicators`]. A time between two steps gets
    /// the value after the earlier one.
    ///
    /// # Errors
    /// As [`at_times`](Self::at_times).
    pub fn indicator_at(mut self, times: &[T]) -> Result<Self, Error> {
        self.settings.readings = self.timetable(times)?.steps().collect();
        Ok(self)
    }

    fn recipe(&mut self) -> &mut Recipe {
        self.settings
            .indicator
            .as_mut()
            .expect("the type says that there is one")
    }
}

impl<M: Method, T: Real, Q: State<Real = T>, const INDICATOR: bool> EnsembleOf<M, Q, INDICATOR> {
    /// Turns on compensated summation, which trades speed for less round-off.
    #[must_use]
    pub fn compensated(mut self) -> Self {
        self.settings.course.is_compensated = true;
        self
    }

    /// Gives the noise of the baths its seed, without which every orbit of a system with baths is an error. Other
    /// systems ignore it. The orbit number 0 has the noise of an [`Integrator`](crate::Integrator) with this seed.
    #[must_use]
    pub fn seeded(mut self, seed: u64) -> Self {
        self.settings.seed = Some(seed);
        self
    }

    /// Numbers the starts of each run from `number` on, and not from 0. The number selects an orbit's noise, so this is how
    /// to run an ensemble in parts, or one of its orbits again. `splitgen-mpi`'s `shard` adds each rank's offset by itself.
    #[must_use]
    pub fn first_orbit(mut self, number: usize) -> Self {
        self.roster.first = number;
        self
    }

    /// Measures the energy after every step, for [`OutcomeOf::energy_error`]. A potential that depends on
    /// time or is damped conserves none, and gets no figure. The heat that baths have given is no part of the error.
    #[must_use]
    pub fn track_energy(mut self) -> Self {
        self.settings.tracks_energy = true;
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
        self.settings.section = Some(Event {
            direction,
            function: functions::returning(event),
        });
        self
    }

    /// Ends each orbit, as [`Fate::Stopped`], where `event(t, q, p)` first crosses zero.
    ///
    /// The function must be continuous, since a jump over zero is no crossing. For a count of sites, or any
    /// other condition, use [`stop_when`](Self::stop_when).
    #[must_use]
    pub fn stop_at(
        mut self,
        direction: Direction,
        event: impl Fn(T, &Q, &Q) -> T + Send + Sync + 'static,
    ) -> Self {
        self.settings.stop_at = Some(Event {
            direction,
            function: functions::returning(event),
        });
        self
    }

    /// Ends each orbit, as [`Fate::Stopped`], after the first step at which `condition(t, q, p)` holds. The
    /// start is not tested.
    #[must_use]
    pub fn stop_when(
        mut self,
        condition: impl Fn(T, &Q, &Q) -> bool + Send + Sync + 'static,
    ) -> Self {
        let holds = move |time, q: &Q, p: &Q| {
            if condition(time, q, p) {
                T::ONE
            } else {
                T::ZERO
            }
        };
        self.settings.stop_when = Some(functions::returning(holds));
        self
    }

    /// Gives each orbit a run length of its own: `steps(orbit, q, p)`, where `orbit` is its [number](Self::first_orbit).
    /// The steps given to [`new`](Self::new) then only bound the times that may be asked for.
    #[must_use]
    pub fn steps_for(
        mut self,
        steps: impl Fn(usize, &Q, &Q) -> usize + Send + Sync + 'static,
    ) -> Self {
        self.roster.own_steps = Some(Arc::new(steps));
        self
    }

    /// Keeps each orbit's state at these times, in [`OutcomeOf::samples`].
    ///
    /// # Errors
    /// If the times are not in the order of travel, or one lies outside the run.
    pub fn at_times(mut self, times: &[T]) -> Result<Self, Error> {
        self.settings.samples = Some(Samples {
            table: self.timetable(times)?,
            keep: functions::keep::<Q>,
            overhead: if std::mem::needs_drop::<Q>() {
                size_of::<Sample<Q>>()
            } else {
                size_of::<T>()
            },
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
        self.settings.records = Some((self.timetable(times)?, functions::returning(function)));
        Ok(self)
    }

    /// As [`record`](Self::record), for a function that writes `count` numbers to a list that it is lent.
    /// That allocates nothing at each call. The list arrives filled with zeros.
    ///
    /// # Errors
    /// As [`at_times`](Self::at_times).
    pub fn record_into(
        mut self,
        times: &[T],
        count: usize,
        function: impl Fn(T, &Q, &Q, &mut [T]) + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        self.settings.records = Some((self.timetable(times)?, functions::writing(count, function)));
        Ok(self)
    }

    /// Averages `function(t, q, p)` over each orbit's time, for [`OutcomeOf::averages`], as
    /// [`Integrator::average`](crate::Integrator::average) would.
    #[must_use]
    pub fn average<R: Values<T> + Send + 'static>(
        mut self,
        function: impl Fn(T, &Q, &Q) -> R + Send + Sync + 'static,
    ) -> Self {
        self.settings.average = Some(functions::returning(function));
        self
    }

    /// As [`average`](Self::average), for a function like that of [`record_into`](Self::record_into).
    #[must_use]
    pub fn average_into(
        mut self,
        count: usize,
        function: impl Fn(T, &Q, &Q, &mut [T]) + Send + Sync + 'static,
    ) -> Self {
        self.settings.average = Some(functions::writing(count, function));
        self
    }

    /// Bounds the memory of the run: the buffers that its threads work in, and the orbits that have been read
    /// and not yet handed back, with all that they record. A small budget uses fewer threads. One orbit always
    /// runs, even if it needs more. By default each thread has its buffers and 64 MiB.
    #[must_use]
    pub fn memory_budget(mut self, bytes: usize) -> Self {
        self.settings.budget = Some(bytes);
        self
    }

    /// Shows a progress bar on standard error, if that is a terminal.
    #[cfg(feature = "progress")]
    #[must_use]
    pub fn show_progress(mut self) -> Self {
        self.settings.shows_progress = true;
        self
    }

    fn timetable(&self, times: &[T]) -> Result<Arc<Timetable<T>>, Error> {
        let grid = self.settings.course.grid;
        let (table, checked) = Timetable::new(grid, grid.point(0), times);
        checked?;
        Error::require(
            (table.end.steps, table.end.overhang.abs()) <= (self.roster.steps, T::ZERO),
            "a time lies beyond the end of the run, which is `steps` times h; give more steps",
        )?;
        Ok(Arc::new(table))
    }

    fn drive<'a>(
        &self,
        is_driven: bool,
        environment: Environment,
        starts: Starts<'a, T>,
        new_stepper: NewStepper<'a, T>,
    ) -> OutcomesOf<'a, Q> {
        let mut settings = self.settings.clone();
        // These change the energy without any error.
        settings.tracks_energy &= !is_driven && !environment.is_damped();
        settings.has_baths = environment.has_baths();
        let refusal = match settings.seed {
            _ if !settings.has_baths => None,
            None => Some(NO_SEED),
            Some(_) => settings.has_events().then_some(NO_EVENTS),
        };
        let roster = self.roster.clone();
        let skipped = Rc::new(Cell::new(0));
        let before = skipped.clone();
        let starts = starts
            .enumerate()
            .map(move |(index, start)| match &refusal {
                Some(error) => Err(error.clone()),
                None => Ok(roster.enter(before.get() + index, start?)),
            });
        OutcomesOf {
            findings: driver::drive(settings, Box::new(starts), new_stepper),
            skipped,
        }
    }
}

impl<M: Method, Q: State, const INDICATOR: bool> fmt::Debug for EnsembleOf<M, Q, INDICATOR> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ensemble")
            .field("method", &M::NAME)
            .field("h", &self.settings.course.grid.h)
            .field("steps", &self.roster.steps)
            .finish_non_exhaustive()
    }
}
