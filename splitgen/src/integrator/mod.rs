//! The checked driver.

#[cfg(feature = "serde")]
mod checkpoint;
mod crossings;
mod energy;
mod orbit;
mod sampling;
mod step_size;
mod stiffness;

use core::fmt;
use core::marker::PhantomData;

pub use self::energy::EnergyStats;
use self::orbit::{Orbit, Stepper};
pub use self::sampling::Sample;
use crate::Error;
use crate::method::{Integrates, Method};
use crate::progress::Progress;
use crate::scalar::Real;
use crate::sequence::Grid;
use crate::state::{IntoState, State};
use crate::system::{Energy, Newtonian, System};

/// Forces between checks for escape: enough to keep the checks well under 2% of a run.
const FORCES_PER_CHECK: usize = 8192;

/// One orbit of a system, with a clock, and with every input and result checked.
///
/// The orbit takes whole steps only, at the times `t₀ + n·h`. A time between them is reached by a
/// partial step on a copy, so the bits of a run do not depend on how it is cut into calls or sampled.
///
/// ```
/// use splitgen::prelude::*;
///
/// #[derive(PolyPotential)]
/// #[potential(vars(x), v = "x^2/2 + x^4/4")]
/// struct Anharmonic;
/// splitgen!(method = "QA19");
///
/// let mut run = Integrator::new(QA19, Anharmonic, [1.0], [0.0], 0.1)?;
/// run.advance(500)?;
/// run.advance_to(100.03)?;
/// assert_eq!(run.time(), 100.03);
/// println!("{:?} {:?} {}", run.q(), run.p(), run.energy());
/// # Ok::<(), splitgen::Error>(())
/// ```
pub struct Integrator<M, S: System<Q::Real>, Q: State> {
    stepper: Stepper<S, Q>,
    orbit: Orbit<Q>,
    method: PhantomData<M>,
}

fn checked_plan<S: System<Q::Real>, Q: State>(
    system: &S,
    q: &Q,
    p: &Q,
    h: Q::Real,
) -> Result<S::Plan, Error> {
    let (q, p) = (q.as_ref(), p.as_ref());
    let plan = system.plan(q.len(), p.len())?;
    S::check_step(&plan, h)?;
    Error::check_all_finite("q", q)?;
    Error::check_all_finite("p", p)?;
    Ok(plan)
}

impl<M: Method, S: System<T>, Q: State<Real = T>, T: Real> Integrator<M, S, Q> {
    /// Starts at time 0 with steps of size `h`. A negative `h` runs backwards.
    ///
    /// # Errors
    /// If `h` is zero or not finite, the state is not finite or has the wrong length, a mass is not
    /// positive, or a parameter is not finite.
    pub fn new(
        method: M,
        system: S,
        q: impl IntoState<State = Q>,
        p: impl IntoState<State = Q>,
        h: T,
    ) -> Result<Self, Error>
    where
        M: Integrates<S, T>,
    {
        let _ = method;
        Self::start(system, q.into_state(), p.into_state(), h)
    }

    /// `new`, for callers that have checked the method's class themselves.
    pub(crate) fn start(system: S, q: Q, p: Q, h: T) -> Result<Self, Error> {
        Error::check_step(h)?;
        let plan = checked_plan(&system, &q, &p, h)?;
        let stride = FORCES_PER_CHECK.div_ceil(M::STAGES) as u64;
        let play = orbit::play_plain::<M, S, Q>;
        Ok(Self {
            stepper: Stepper {
                system,
                plan,
                play,
                stride,
                progress: Progress::default(),
            },
            orbit: Orbit::new(q, p, Grid { origin: T::ZERO, h }, false),
            method: PhantomData,
        })
    }

    /// Turns on compensated summation, which trades speed for less round-off.
    #[must_use]
    pub fn compensated(mut self) -> Self
    where
        S: Newtonian<T>,
    {
        let grid = Grid {
            origin: self.time(),
            h: self.h(),
        };
        self.orbit = Orbit::new(self.orbit.shown.q, self.orbit.shown.p, grid, true);
        self.stepper.play = orbit::play_compensated::<M, S, Q>;
        self
    }

    /// Shows a progress bar on standard error, if that is a terminal, until the run reaches `end`.
    ///
    /// # Errors
    /// If `end` is not finite, or lies behind the run.
    #[cfg(feature = "progress")]
    pub fn show_progress(&mut self, end: T) -> Result<(), Error> {
        let (steps, _) = self.orbit.split(end)?;
        self.stepper.progress = Progress::new(Some(steps - self.orbit.steps), "steps");
        Ok(())
    }

    /// Takes `steps` steps. From between two grid points, the first of them ends at the next.
    ///
    /// # Errors
    /// [`Error::Escaped`] if the state stops being finite. The run stays at the last finite one.
    #[inline]
    pub fn advance(&mut self, steps: usize) -> Result<(), Error> {
        let target = self.orbit.steps.saturating_add(steps as u64);
        self.orbit.advance_to_step(&mut self.stepper, target)
    }

    /// Runs to exactly `time`. A time within round-off of a grid point counts as that point.
    ///
    /// # Errors
    /// If `time` is not finite or lies behind the run, or as [`advance`](Self::advance).
    pub fn advance_to(&mut self, time: T) -> Result<(), Error> {
        self.orbit.advance_to(&mut self.stepper, time)
    }

    /// The present time.
    pub fn time(&self) -> T {
        self.orbit.time
    }

    /// The present positions.
    pub fn q(&self) -> &Q {
        &self.orbit.shown.q
    }

    /// The present momenta.
    pub fn p(&self) -> &Q {
        &self.orbit.shown.p
    }

    /// The present energy.
    pub fn energy(&self) -> T
    where
        S: Energy<T>,
    {
        self.system().energy(self.q().as_ref(), self.p().as_ref())
    }

    /// The step size.
    pub fn h(&self) -> T {
        self.orbit.grid.h
    }

    /// The whole steps taken since the start, or since the latest `set_…` call.
    pub fn steps_taken(&self) -> u64 {
        self.orbit.steps
    }

    /// The system.
    pub fn system(&self) -> &S {
        &self.stepper.system
    }

    /// Replaces the state. Like every `set_…` call it starts afresh from the present time, and
    /// changes nothing if it fails.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn set_state(
        &mut self,
        q: impl IntoState<State = Q>,
        p: impl IntoState<State = Q>,
    ) -> Result<(), Error> {
        let (q, p) = (q.into_state(), p.into_state());
        self.stepper.plan = checked_plan(self.system(), &q, &p, self.h())?;
        let grid = Grid {
            origin: self.time(),
            h: self.h(),
        };
        self.orbit = Orbit::new(q, p, grid, self.orbit.shown.compensation.is_some());
        Ok(())
    }

    /// Replaces the system, which is how to change a parameter.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn set_system(&mut self, system: S) -> Result<(), Error> {
        self.stepper.plan = checked_plan(&system, self.q(), self.p(), self.h())?;
        self.stepper.system = system;
        self.orbit = self.orbit.restarted(self.time(), self.h());
        Ok(())
    }

    /// Replaces the step size.
    ///
    /// # Errors
    /// If `h` is zero or not finite.
    pub fn set_step(&mut self, h: T) -> Result<(), Error> {
        Error::check_step(h)?;
        S::check_step(&self.stepper.plan, h)?;
        self.orbit = self.orbit.restarted(self.time(), h);
        Ok(())
    }

    /// Sets the clock, and leaves the state as it is.
    ///
    /// # Errors
    /// If `time` is not finite.
    pub fn set_time(&mut self, time: T) -> Result<(), Error> {
        Error::check_finite("the time", time)?;
        self.orbit = self.orbit.restarted(time, self.h());
        Ok(())
    }

    /// The open state, for a change that commutes with the flows.
    #[cfg(feature = "std")]
    pub(crate) fn open_state_mut(&mut self) -> [&mut [T]; 2] {
        [self.orbit.open.q.as_mut(), self.orbit.open.p.as_mut()]
    }
}

impl<M: Method, S: System<Q::Real> + Clone, Q: State> Clone for Integrator<M, S, Q> {
    fn clone(&self) -> Self {
        let Stepper {
            system,
            play,
            stride,
            ..
        } = &self.stepper;
        let plan = crate::system::or_panic(checked_plan(system, self.q(), self.p(), self.h()));
        let (system, progress) = (system.clone(), Progress::default());
        Self {
            stepper: Stepper {
                system,
                plan,
                play: *play,
                stride: *stride,
                progress,
            },
            orbit: self.orbit.clone(),
            method: PhantomData,
        }
    }
}

impl<M: Method, S: System<Q::Real>, Q: State> fmt::Debug for Integrator<M, S, Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Integrator")
            .field("method", &M::NAME)
            .field("h", &self.h())
            .field("time", &self.time())
            .field("q", self.q())
            .field("p", self.p())
            .finish_non_exhaustive()
    }
}
