//! One orbit, and how it moves on its grid of steps. `Integrator` and `Chaos` are both this.
//!
//! The orbit proper is the *unsynchronised* state, which only ever takes whole steps. What the user sees is a
//! copy of it, synchronised and perhaps moved on by part of a step.

mod advance;
#[cfg(feature = "std")]
mod baths;
mod cause;
#[cfg(feature = "serde")]
mod checkpoint;
mod crossings;
#[cfg(feature = "std")]
mod deviations;
#[cfg(feature = "std")]
mod interpolate;
mod pieces;
mod point;
#[cfg(feature = "std")]
mod record;
mod statistics;
mod stepper;

#[cfg(feature = "std")]
use std::boxed::Box;

#[cfg(feature = "std")]
pub(super) use self::deviations::metric;
use self::point::Point;
pub(super) use self::stepper::Chosen;
use self::stepper::OrbitStepper;
use super::stride::Stride;
use crate::error::Error;
use crate::io::Progress;
use crate::method::Integrates;
use crate::number::{Real, is_finite_state, with_fma};
#[cfg(feature = "std")]
use crate::observe::indicator::IndicatorObserver;
use crate::state::{Sample, State};
use crate::stepper::{Grid, Place, Sequence};
#[cfg(feature = "std")]
use crate::system::thermostat::Noise;
use crate::system::{Engine, Newtonian, Passage, Phase};

/// Forces between checks for escape: enough to keep the checks well under 2% of a run.
const FORCES_PER_CHECK: usize = 8192;

/// Where an orbit stands.
#[derive(Clone)]
pub(super) struct Track<Q: State> {
    pub grid: Grid<Q::Real>,
    /// Of `synced`. Its `steps` are those that `unsynced` has taken.
    pub now: Place<Q::Real>,
    pub unsynced: Point<Q>,
    /// `unsynced` as it was before its latest steps.
    saved: Point<Q>,
    pub synced: Point<Q>,
    /// The time at which it was last known to be at a crossing or at its very start, and the size of the
    /// event function then. It outlasts the `set_…` calls, after which that crossing must not recur.
    pub surface: Option<[Q::Real; 2]>,
    #[cfg(feature = "std")]
    pub indicator: Option<Box<IndicatorObserver<Q::Real, 1>>>,
    #[cfg(feature = "std")]
    pub noise: Noise,
}

impl<T: Real, Q: State<Real = T>> Track<Q> {
    fn new(synced: Point<Q>, grid: Grid<T>, residual: Option<T>) -> Self {
        Self {
            grid,
            now: grid.point(0),
            unsynced: synced.working_copy(),
            saved: synced.working_copy(),
            synced,
            surface: residual.map(|residual| [grid.origin, residual]),
            #[cfg(feature = "std")]
            indicator: None,
            #[cfg(feature = "std")]
            noise: Noise::default(),
        }
    }

    /// The size of the event function, if the orbit still stands at that crossing.
    pub fn residual(&self) -> Option<T> {
        self.surface
            .filter(|&[time, _]| time == self.now.time)
            .map(|[_, residual]| residual)
    }

    /// A new track from the state `q`, `p`.
    pub fn with_state(&self, q: Q, p: Q, grid: Grid<T>) -> Self {
        let point = Point::new(q, p, self.synced.carries.is_some());
        #[cfg_attr(not(feature = "std"), expect(unused_mut))]
        let mut track = Self::new(point, grid, self.residual());
        #[cfg(feature = "std")]
        track.inherit(self.bath_history());
        track
    }

    /// A new track from the synchronised state.
    pub fn restarted(&self, origin: T, h: T) -> Self {
        self.with_state(
            self.synced.q.clone(),
            self.synced.p.clone(),
            Grid { origin, h },
        )
    }
}

pub(super) struct Orbit<S: Engine<Q::Real>, Q: State> {
    pub stepper: OrbitStepper<S, Q::Real>,
    pub track: Track<Q>,
    pub progress: Progress,
    #[cfg(feature = "std")]
    monitor: Option<std::sync::Arc<crate::io::Monitor>>,
    stride: Stride,
    /// Whether a step has blown up since the state was last given, which spoils the account of the heat.
    has_escaped: bool,
}

fn checked_plan<S: Engine<Q::Real>, Q: State>(
    system: &S,
    q: &Q,
    p: &Q,
    grid: Grid<Q::Real>,
) -> Result<S::Plan, Error> {
    let [q, p] = [q, p].map(Q::as_ref);
    let plan = system.plan(q.len(), p.len())?;
    S::check_step(&plan, grid.h)?;
    check_state::<S, Q::Real>(&plan, [q, p], grid)?;
    Ok(plan)
}

fn check_state<S: Engine<T>, T: Real>(
    plan: &S::Plan,
    [q, p]: [&[T]; 2],
    grid: Grid<T>,
) -> Result<(), Error> {
    Error::check_all_finite("q", q)?;
    Error::check_all_finite("p", p)?;
    S::check_range(plan, q, p, grid.origin, grid.h)
}

impl<S: Engine<T>, Q: State<Real = T>, T: Real> Orbit<S, Q> {
    pub fn new<M: Integrates<S, T>>(_: M, system: S, q: Q, p: Q, h: T) -> Result<Self, Error> {
        Self::of_scheme((M::NAME, M::SCHEME, M::collocator()), system, [q, p], h)
    }

    pub fn of_scheme(method: Chosen<S, T>, system: S, [q, p]: [Q; 2], h: T) -> Result<Self, Error> {
        Error::check_step(h)?;
        let grid = Grid { origin: T::ZERO, h };
        let plan = checked_plan(&system, &q, &p, grid)?;
        let has_baths = system.environment().has_baths();
        Error::require(
            cfg!(feature = "std") || !has_baths,
            "baths need the `std` feature; turn it on",
        )?;
        #[cfg_attr(not(feature = "std"), expect(unused_mut))]
        let mut track = Track::new(Point::new(q, p, false), grid, Some(T::ZERO));
        #[cfg(feature = "std")]
        if has_baths {
            track.set_heat([(); 2].map(|()| std::vec![T::ZERO; track.synced.p.as_ref().len()]));
        }
        Ok(Self {
            stepper: OrbitStepper::new(method, system, plan),
            track,
            progress: Progress::default(),
            #[cfg(feature = "std")]
            monitor: None,
            stride: Stride::new(FORCES_PER_CHECK.div_ceil(method.1.forces()) as u64),
            has_escaped: false,
        })
    }

    #[cfg(feature = "std")]
    pub fn watch(&mut self, monitor: std::sync::Arc<crate::io::Monitor>) {
        let forces = crate::io::Monitor::FORCES / self.track.synced.q.as_ref().len();
        self.stride = Stride::new(
            forces
                .clamp(1, FORCES_PER_CHECK)
                .div_ceil(self.stepper.scheme.forces()) as u64,
        );
        self.monitor = Some(monitor);
    }

    /// Tells the monitor, if there is one, of some `steps`.
    #[inline(always)]
    fn report(&self, steps: u64) -> Result<(), Error> {
        let _ = steps;
        #[cfg(feature = "std")]
        Error::require(
            !self
                .monitor
                .as_ref()
                .is_some_and(|monitor| monitor.note(steps)),
            "the run was interrupted",
        )?;
        Ok(())
    }

    pub fn unroll<M: Sequence>(&mut self) {
        if const { M::SCHEME.collocation.is_none() && !S::IS_LATTICE } {
            self.stepper.unrolled = Some(S::run_unrolled::<M>);
        }
    }

    pub fn compensated(mut self) -> Self
    where
        S: Newtonian<T>,
    {
        let grid = Grid {
            origin: self.track.now.time,
            ..self.track.grid
        };
        let residual = self.track.residual();
        #[cfg(feature = "std")]
        self.bathe_overhang();
        #[cfg(feature = "std")]
        let bath_history = self.track.bath_history();
        let Point { q, p, .. } = self.track.synced;
        self.track = Track::new(Point::new(q, p, true), grid, residual);
        #[cfg(feature = "std")]
        self.track.inherit(bath_history);
        self.stepper.accompanied = Some(S::run_compensated);
        self
    }

    /// Starts afresh from `q` and `p`, if they pass the checks.
    pub fn set_state(&mut self, q: Q, p: Q) -> Result<(), Error> {
        let track = &mut self.track;
        let grid = Grid {
            origin: track.now.time,
            ..track.grid
        };
        let state = [q.as_ref(), p.as_ref()];
        let lengths = |lists: [&[T]; 2]| lists.map(<[T]>::len);
        if !(S::IS_LATTICE
            && self.stepper.is_plain()
            && lengths(state) == lengths(track.synced.state()))
        {
            self.stepper.plan = checked_plan(&self.stepper.system, &q, &p, grid)?;
            #[cfg(feature = "std")]
            if lengths(state) != lengths(track.synced.state()) {
                self.stepper.thermostat = None;
            }
            *track = track.with_state(q, p, grid);
            #[cfg(feature = "std")]
            if core::mem::take(&mut self.has_escaped) {
                track.clear_heat();
            }
            return Ok(());
        }
        // A lattice keeps its plan and its lists, which cost more than a step to make.
        check_state::<S, T>(&self.stepper.plan, state, grid)?;
        track.surface = track.residual().map(|residual| [grid.origin, residual]);
        track.synced = Point::new(q, p, false);
        track.unsynced.copy_state_from(&track.synced);
        track.grid = grid;
        track.now = grid.point(0);
        Ok(())
    }

    /// Starts afresh with another system, if it passes the checks.
    pub fn set_system(&mut self, system: S) -> Result<(), Error> {
        let Track {
            grid, now, synced, ..
        } = &self.track;
        let grid = Grid {
            origin: now.time,
            ..*grid
        };
        let plan = checked_plan(&system, &synced.q, &synced.p, grid)?;
        self.restart(grid.origin, grid.h);
        self.stepper = self.stepper.with_system(system, plan);
        Ok(())
    }

    /// Starts afresh from the present state.
    pub fn restart(&mut self, origin: T, h: T) {
        #[cfg(feature = "std")]
        self.bathe_overhang();
        self.track = self.track.restarted(origin, h);
    }

    pub fn sample(&self) -> Sample<Q> {
        let Track { now, synced, .. } = &self.track;
        Sample {
            time: now.time,
            q: synced.q.clone(),
            p: synced.p.clone(),
        }
    }

    /// Where `time` lies, if it is not behind the orbit.
    pub fn place(&self, time: T) -> Result<Place<T>, Error> {
        with_fma(
            #[inline(always)]
            || self.track.grid.place(time, self.track.now),
        )
    }

    #[inline(always)]
    fn is_finite(&self) -> bool {
        is_finite_state(self.track.synced.q.as_ref(), self.track.synced.p.as_ref())
    }

    /// Takes whole steps. Returns whether the state is still finite.
    #[inline]
    fn take_steps(&mut self, steps: u64) -> bool {
        let Track {
            grid,
            now,
            unsynced,
            saved,
            synced,
            ..
        } = &mut self.track;
        let span = grid.span(now.steps, now.steps + steps);
        let stepper = &mut self.stepper;
        *now = grid.point(span.to);
        if stepper.has_baths() {
            #[cfg(feature = "std")]
            self.take_steps_with_baths(span);
        } else if S::IS_LATTICE && stepper.is_plain() {
            core::mem::swap(unsynced, saved);
            let passage = Passage {
                from: Some(Phase::plain(saved.q.as_ref(), saved.p.as_ref())),
                synced: Some(synced.phase()),
                ..Passage::within(unsynced.phase())
            };
            stepper.pass(passage, span);
        } else {
            if stepper.is_plain() {
                saved.copy_state_from(unsynced);
            } else {
                saved.copy_from(unsynced);
            }
            stepper.play_and_sync(unsynced, synced, span);
        }

        self.is_finite()
    }

    /// Exchanges the unsynchronised states before and after the latest steps, which makes `steps` the steps taken.
    /// `synced` is stale afterwards.
    #[inline(always)]
    fn swap_with_saved(&mut self, steps: u64) {
        let track = &mut self.track;
        core::mem::swap(&mut track.unsynced, &mut track.saved);
        track.now.steps = steps;
    }

    /// Makes `synced` the state `overhang` past the present grid point. Returns whether it is finite.
    #[inline(always)]
    fn try_sync(&mut self, overhang: T) -> bool {
        self.try_sync_with(overhang, false)
    }

    /// The same. If `saved` is no longer needed, a lattice works in that and allocates nothing.
    #[inline(never)]
    fn try_sync_with(&mut self, overhang: T, is_saved_spare: bool) -> bool {
        let stepper = &mut self.stepper;
        let Track {
            grid,
            now,
            unsynced,
            saved,
            synced,
            ..
        } = &mut self.track;
        let span = grid.span(now.steps, now.steps);
        *now = Place {
            overhang,
            ..grid.point(now.steps)
        };
        now.time += overhang;
        #[cfg(feature = "std")]
        if stepper.has_baths() {
            self.sync_with_baths(span);
            if overhang != T::ZERO {
                self.stepper.play(
                    self.stepper.scheme,
                    &mut self.track.synced,
                    span.beyond(overhang),
                );
            }
            return self.is_finite();
        }
        if S::IS_LATTICE && stepper.is_plain() {
            let passage = Passage {
                synced: Some(synced.phase()),
                ..Passage::within(unsynced.phase())
            };
            stepper.pass(passage, span);
            if overhang != T::ZERO {
                let passage = Passage {
                    spare: is_saved_spare.then(|| saved.q.as_mut()),
                    ..Passage::within(synced.phase())
                };
                stepper.pass(passage, span.beyond(overhang));
            }
            return self.is_finite();
        }
        if stepper.is_plain() {
            let states = [unsynced.state_mut(), synced.state_mut()];
            stepper
                .system
                .run_and_sync(&mut stepper.plan, stepper.scheme, states, span, overhang);
            return self.is_finite();
        }
        stepper.sync(unsynced, synced, span);
        if overhang != T::ZERO {
            stepper.play(stepper.scheme, synced, span.beyond(overhang));
            if stepper.is_unsolved() {
                stepper.sync_in_pieces(unsynced, synced, span, overhang);
            }
        }
        self.is_finite()
    }

    #[inline(always)]
    fn sync(&mut self, overhang: T) -> Result<(), Error> {
        if self.try_sync(overhang) {
            Ok(())
        } else {
            Err(self.escaped(overhang))
        }
    }

    /// Goes back to the present grid point, from which a step of this `length` did not stay finite.
    #[cold]
    fn escaped(&mut self, length: T) -> Error {
        self.has_escaped = true;
        self.try_sync(T::ZERO);
        #[cfg(feature = "std")]
        if self.stepper.has_baths() && length == self.track.grid.h {
            let from = self.after_baths();
            return self
                .stepper
                .explain(&from, self.track.grid, self.track.now.steps, length);
        }
        let track = &self.track;
        self.stepper
            .explain(&track.synced, track.grid, track.now.steps, length)
    }

    /// Lets `fill` overwrite an unsynchronised and a synchronised state. If it fails, the orbit
    /// is as it was.
    #[cfg(feature = "serde")]
    pub fn refill<E>(
        &mut self,
        fill: impl FnOnce(&S, &mut Point<Q>, &mut Point<Q>) -> Result<(), E>,
    ) -> Result<(), E> {
        let now = self.track.now;
        // The state at a crossing cannot be computed again to the last bit. Any other can, which spares a copy.
        let is_unique =
            now.overhang != T::ZERO || self.track.indicator.is_some() || self.stepper.has_baths();
        let kept = is_unique.then(|| self.track.synced.clone());
        let filled = fill(
            &self.stepper.system,
            &mut self.track.saved,
            &mut self.track.synced,
        );
        if filled.is_ok() {
            self.swap_with_saved(now.steps);
        } else if let Some(kept) = kept {
            self.track.synced = kept;
        } else {
            self.try_sync(T::ZERO);
            self.track.now = now;
        }
        // Steps copy only the heat that their baths change.
        let Track {
            unsynced, saved, ..
        } = &mut self.track;
        saved.heat.clone_from(&unsynced.heat);
        filled
    }
}

impl<S: Engine<Q::Real> + Clone, Q: State> Clone for Orbit<S, Q> {
    fn clone(&self) -> Self {
        let system = self.stepper.system.clone();
        let len = self.track.synced.q.as_ref().len();
        let plan = crate::system::or_panic(system.plan(len, self.track.synced.p.as_ref().len()));
        Self {
            stepper: self.stepper.with_system(system, plan),
            track: self.track.clone(),
            #[cfg(feature = "std")]
            monitor: None,
            progress: Progress::default(),
            ..*self
        }
    }
}
