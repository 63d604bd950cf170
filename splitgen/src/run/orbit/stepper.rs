//! Which code moves a point: that of a splitting method, plain or accompanied, or that of collocation.

use super::cause::FailedStep;
use super::point::Point;
use crate::error::{Cause, Error};

use crate::number::Real;
use crate::state::State;
use crate::stepper::{Grid, Scheme, Span};
#[cfg(feature = "std")]
use crate::system::thermostat::Thermostat;
use crate::system::{Collocator, Engine, Passage, Phase, Unsolved};

/// The unrolled step first multiplies all its coefficients, which fewer steps do not repay.
const FEWEST_UNROLLED: u64 = 32;

/// These are pointers so that their code is compiled only for those who ask for it.
type Unrolled<S, T> = fn(&S, &mut <S as Engine<T>>::Plan, &mut [T], &mut [T], Span<T>);
type Accompanied<S, T> = fn(&S, &mut <S as Engine<T>>::Plan, &Scheme, Phase<&mut [T]>, Span<T>);

/// A method's name and table, and its collocation if it has one.
pub type Chosen<S, T> = (&'static str, &'static Scheme, Option<Collocator<S, T>>);

/// A system and a method, ready to move points.
pub(in crate::run) struct OrbitStepper<S: Engine<T>, T: Real> {
    pub system: S,
    pub plan: S::Plan,
    pub(super) method: &'static str,
    pub scheme: &'static Scheme,
    pub(super) unrolled: Option<Unrolled<S, T>>,
    /// What moves points with carries or deviations.
    pub(super) accompanied: Option<Accompanied<S, T>>,
    collocator: Option<Collocator<S, T>>,
    /// How the latest collocation steps failed, if they did.
    pub(super) failure: Option<Unsolved>,
    #[cfg(feature = "std")]
    pub(super) thermostat: Option<std::boxed::Box<Thermostat<T>>>,
}

impl<S: Engine<T>, T: Real> OrbitStepper<S, T> {
    pub fn new((method, scheme, collocator): Chosen<S, T>, system: S, plan: S::Plan) -> Self {
        Self {
            system,
            plan,
            method,
            scheme,
            unrolled: None,
            accompanied: None,
            collocator,
            failure: None,
            #[cfg(feature = "std")]
            thermostat: None,
        }
    }

    /// The same method, on a copy of the system.
    pub fn with_system(&self, system: S, plan: S::Plan) -> Self {
        Self {
            system,
            plan,
            #[cfg(feature = "std")]
            thermostat: None,
            ..*self
        }
    }

    #[inline(always)]
    pub fn has_baths(&self) -> bool {
        self.system.environment().has_baths()
    }

    /// Whether a point is nothing but `q` and `p`.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.accompanied.is_none() && self.collocator.is_none() && !self.has_baths()
    }

    /// Whether the latest steps were those of collocation, and did not converge.
    #[inline(always)]
    pub fn is_unsolved(&self) -> bool {
        self.failure.is_some()
    }

    /// The stages whose impulses a point keeps.
    pub fn kept_stages(&self) -> usize {
        self.collocator.map_or(0, |_| self.scheme.forces())
    }

    pub fn play<Q: State<Real = T>>(
        &mut self,
        scheme: &Scheme,
        point: &mut Point<Q>,
        span: Span<T>,
    ) {
        let (phase, impulses) = point.lists(self.kept_stages());
        match (self.collocator, self.accompanied) {
            (Some(_), _) if span.from == span.to => {}
            (Some(collocate), _) => {
                self.failure = collocate(&self.system, &self.plan, phase, impulses, span).err()
            }
            (None, Some(run)) => run(&self.system, &mut self.plan, scheme, phase, span),
            (None, None) => self
                .system
                .run(&mut self.plan, scheme, phase.q, phase.p, span),
        }
    }

    /// Plays `span` on a plain lattice.
    #[inline(always)]
    pub fn pass(&mut self, passage: Passage<'_, T>, span: Span<T>) {
        self.system.pass(&mut self.plan, self.scheme, passage, span);
    }

    /// Plays `span` on a bare `[q, p]`, which is no part of the run.
    pub fn play_plain<Q: State<Real = T>>(&mut self, [q, p]: &mut [Q; 2], span: Span<T>) {
        let [q, p] = [q, p].map(Q::as_mut);
        match self.collocator {
            Some(collocate) => {
                let _leaves_nan =
                    collocate(&self.system, &self.plan, Phase::plain(q, p), &mut [], span);
            }
            None => self.system.run(&mut self.plan, self.scheme, q, p, span),
        }
    }

    /// Why a step of this `length` has just failed. It began at the synchronised state `from`, after `index` steps.
    #[cold]
    pub fn explain<Q: State<Real = T>>(
        &self,
        from: &Point<Q>,
        grid: Grid<T>,
        index: u64,
        length: T,
    ) -> Error {
        let step = FailedStep {
            method: self.method,
            scheme: self.scheme,
            from,
            grid,
            index,
            length,
        };
        let undefined = |scheme, span| {
            let state = [from.q.as_ref(), from.p.as_ref()];
            self.system.undefined(&self.plan, scheme, state, span)
        };
        // The inquiry takes other turns on each process.
        let finding = if S::IS_SHARED {
            None
        } else {
            step.cause(&self.system)
        };
        let function = finding
            .and_then(|(_, time)| undefined(Scheme::KICK, step.brief_kick(time)))
            .or_else(|| match self.failure {
                Some(unsolved) => unsolved.undefined,
                None => undefined(self.scheme, Span::whole(step.start(), length, 1)),
            });
        let time = step.start().to_f64();
        let cause = finding.map_or(Cause::StepOrOrbit, |(cause, _)| cause);
        match function {
            Some(function) => Error::Undefined {
                time,
                function,
                cause,
            },
            None if self.is_unsolved() => Error::NotConverged { time, cause },
            None => Error::Escaped { time, cause },
        }
    }

    /// Gives `synced` a synchronised copy of `unsynced`, which stands at the end of `span`.
    #[inline(never)]
    pub fn sync<Q: State<Real = T>>(
        &mut self,
        unsynced: &Point<Q>,
        synced: &mut Point<Q>,
        span: Span<T>,
    ) {
        synced.copy_from(unsynced);
        self.play(self.scheme, synced, span.syncing());
    }

    /// Takes `unsynced` through `span`, and gives `synced` a synchronised copy.
    #[inline(always)]
    pub fn play_and_sync<Q: State<Real = T>>(
        &mut self,
        unsynced: &mut Point<Q>,
        synced: &mut Point<Q>,
        span: Span<T>,
    ) {
        match self.unrolled {
            _ if !self.is_plain() => self.play(self.scheme, unsynced, span),
            Some(unrolled) if span.to - span.from >= FEWEST_UNROLLED => unrolled(
                &self.system,
                &mut self.plan,
                unsynced.q.as_mut(),
                unsynced.p.as_mut(),
                span,
            ),
            _ => {
                return self.system.run_and_sync(
                    &mut self.plan,
                    self.scheme,
                    [unsynced.state_mut(), synced.state_mut()],
                    span,
                    T::ZERO,
                );
            }
        }
        self.sync(unsynced, synced, span);
    }
}
