//! The driver of one orbit.

mod hessian;
#[cfg(feature = "std")]
pub mod run_time;
mod step_size;
mod stiffness;
mod survey;

use core::fmt;
use core::marker::PhantomData;

use super::observing::observing_methods;
use super::orbit::Orbit;
use crate::error::Error;
use crate::method::{Integrates, Method};
use crate::number::Real;
use crate::observe::energy::EnergyStats;
use crate::observe::event::Direction;
use crate::state::{IntoState, Sample, State, Values};

use crate::system::{Energy, Newtonian, System};
#[cfg(feature = "serde")]
use crate::system::{
    Engine,
    lattice::{Slab, Stencil},
};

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
///
/// for sample in run.every(10).take(5) {
///     println!("{:?}", sample?.q());
/// }
/// let turn = run.crossings(Direction::Falling, 200.0, |_t, _q, p| p[0]).next().transpose()?;
/// assert!(turn.is_some_and(|turn| (turn.q()[0] - 1.0_f64).abs() < 1e-12));
/// # Ok::<(), splitgen::Error>(())
/// ```
pub struct Integrator<M, S: System<Q::Real>, Q: State> {
    orbit: Orbit<S, Q>,
    method: PhantomData<M>,
}

impl<M: Method, S: System<T>, Q: State<Real = T>, T: Real> Integrator<M, S, Q> {
    /// Starts at time 0 with steps of size `h`. A negative `h` runs backwards, and is an error with baths.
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
        let mut orbit = Orbit::new(method, system, q.into_state(), p.into_state(), h)?;
        orbit.unroll::<M>();
        Ok(Self {
            orbit,
            method: PhantomData,
        })
    }

    /// Turns on compensated summation, which trades speed for less round-off.
    #[must_use]
    pub fn compensated(mut self) -> Self
    where
        S: Newtonian<T>,
    {
        self.orbit = self.orbit.compensated();
        self
    }

    observing_methods!(Q);

    /// The present positions.
    pub fn q(&self) -> &Q {
        &self.orbit.track.synced.q
    }

    /// The present momenta.
    pub fn p(&self) -> &Q {
        &self.orbit.track.synced.p
    }

    /// The step size.
    pub fn h(&self) -> T {
        self.orbit.track.grid.h
    }

    /// The whole steps taken since the start, or since the latest `set_…` call.
    pub fn steps_taken(&self) -> u64 {
        self.orbit.track.now.steps
    }

    /// The system.
    pub fn system(&self) -> &S {
        &self.orbit.stepper.system
    }

    /// Writes a checkpoint. An earlier file at `path` is replaced only once the new one is whole.
    ///
    /// First it puts the rows of every open [`TrajectoryWriter`](crate::TrajectoryWriter) file on the
    /// disk, so that a job resumed from the checkpoint finds them all.
    ///
    /// # Errors
    /// If the file cannot be written, or an open trajectory file cannot.
    #[cfg(feature = "serde")]
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<(), Error> {
        self.orbit.save(path.as_ref())
    }

    /// Takes the state, time and step size from a checkpoint, and goes on exactly as the saved run would.
    ///
    /// Build the integrator as the saved one was built, then call this:
    ///
    /// ```
    /// # use splitgen::prelude::*;
    /// # splitgen!(method = "NB6");
    /// # let pendulum = force_fn(|[x]: [f64; 1]| [-x.sin()]);
    /// # let path = std::env::temp_dir().join(format!("pendulum-{}.checkpoint", std::process::id()));
    /// let mut run = Integrator::new(NB6, pendulum, [1.0], [0.0], 0.1)?;
    /// if path.exists() {
    ///     run.restore(&path)?;
    /// }
    /// run.advance(1000)?;
    /// run.save(&path)?;
    /// # std::fs::remove_file(path).unwrap();
    /// # Ok::<(), splitgen::Error>(())
    /// ```
    ///
    /// With baths the run takes the file's seed. To branch replicas from one file, call `seeded` afterwards.
    ///
    /// # Errors
    /// If the file is unreadable or damaged, or was written with another method, scalar, size, kind of
    /// summation, kind of system, derived formula, masses or parameter values. The run is then unchanged.
    #[cfg(feature = "serde")]
    pub fn restore(&mut self, path: impl AsRef<std::path::Path>) -> Result<(), Error> {
        self.orbit.restore(path.as_ref())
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
        self.orbit.set_state(q.into_state(), p.into_state())
    }

    /// Replaces the system, which is how to change a parameter.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn set_system(&mut self, system: S) -> Result<(), Error> {
        self.orbit.set_system(system)
    }

    /// Replaces the step size.
    ///
    /// # Errors
    /// If `h` is zero or not finite, or negative with baths.
    pub fn set_step(&mut self, h: T) -> Result<(), Error> {
        Error::check_step(h)?;
        S::check_step(&self.orbit.stepper.plan, h)?;
        self.orbit.restart(self.time(), h);
        Ok(())
    }

    /// Sets the clock, and leaves the state as it is.
    ///
    /// # Errors
    /// If `time` is not finite.
    pub fn set_time(&mut self, time: T) -> Result<(), Error> {
        Error::check_finite("the time", time)?;
        self.orbit.restart(time, self.h());
        Ok(())
    }
}

/// For `splitgen-mpi`. All processes must call these, and any one may fail by itself.
#[cfg(feature = "serde")]
#[doc(hidden)]
impl<M, S: Stencil + Engine<T>, T: Real> Integrator<M, Slab<'_, S, T>, std::vec::Vec<T>> {
    pub fn average_with_system<const N: usize>(
        &mut self,
        end: T,
        mut function: impl FnMut(&Slab<'_, S, T>, T, &[T], &[T]) -> [T; N],
    ) -> Result<[T; N], Error> {
        self.orbit
            .average(end, |slab, time, q, p, _| function(slab, time, q, p))
    }

    pub fn save_together(&self, path: &std::path::Path) -> Result<(), Error> {
        self.orbit.save_together(path)
    }

    pub fn restore_together(&mut self, path: &std::path::Path) -> Result<(), Error> {
        self.orbit.restore_together(path)
    }
}

impl<M: Method, S: System<Q::Real> + Clone, Q: State> Clone for Integrator<M, S, Q> {
    fn clone(&self) -> Self {
        Self {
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
