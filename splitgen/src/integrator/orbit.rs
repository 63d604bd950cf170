//! The state of a run, and how it moves on its grid of steps.
//!
//! The orbit proper is the *open* state, which only ever takes whole steps. What the user sees is a
//! copy of it, closed and perhaps moved on by part of a step.

use crate::Error;
use crate::compensated;
use crate::progress::Progress;
use crate::scalar::{DoubleDouble, Real, is_finite_state};
use crate::sequence::{Grid, Sequence, Span};
use crate::state::State;
use crate::system::{Engine, HasField};

/// Positions and momenta.
#[derive(Clone, Debug)]
pub(crate) struct Point<Q> {
    pub q: Q,
    pub p: Q,
    /// With compensated summation: the carries of `q` and `p`, and room for the force.
    pub compensation: Option<[Q; 3]>,
}

impl<T: Real, Q: State<Real = T>> Point<Q> {
    #[inline]
    fn copy_from(&mut self, source: &Self) {
        self.q.as_mut().copy_from_slice(source.q.as_ref());
        self.p.as_mut().copy_from_slice(source.p.as_ref());
        if let (Some([q, p, _]), Some([source_q, source_p, _])) =
            (&mut self.compensation, &source.compensation)
        {
            q.as_mut().copy_from_slice(source_q.as_ref());
            p.as_mut().copy_from_slice(source_p.as_ref());
        }
    }
}

/// Plays a span. It is a pointer so that the compensated code is compiled only for those who ask.
pub(super) type Play<S, Q> =
    fn(&S, &mut <S as Engine<<Q as State>::Real>>::Plan, &mut Point<Q>, Span<<Q as State>::Real>);

pub(super) fn play_plain<M: Sequence, S: Engine<Q::Real>, Q: State>(
    system: &S,
    plan: &mut S::Plan,
    point: &mut Point<Q>,
    span: Span<Q::Real>,
) {
    system.run::<M>(plan, point.q.as_mut(), point.p.as_mut(), span);
}

pub(super) fn play_compensated<M: Sequence, S: HasField<Q::Real>, Q: State>(
    system: &S,
    plan: &mut S::Plan,
    point: &mut Point<Q>,
    span: Span<Q::Real>,
) {
    let [q, p, buffer] = point
        .compensation
        .as_mut()
        .expect("a compensated run has carries");
    let slices = [&mut point.q, &mut point.p, q, p, buffer].map(AsMut::as_mut);
    compensated::play::<M, _, _>(system.field(plan), slices, span);
}

/// A system and a method, ready to move points.
pub(super) struct Stepper<S: Engine<Q::Real>, Q: State> {
    pub system: S,
    pub plan: S::Plan,
    pub play: Play<S, Q>,
    /// How many steps go between checks for escape.
    pub stride: u64,
    pub progress: Progress,
}

impl<S: Engine<Q::Real>, Q: State> Stepper<S, Q> {
    #[inline]
    fn play(&mut self, point: &mut Point<Q>, span: Span<Q::Real>) {
        (self.play)(&self.system, &mut self.plan, point, span);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Orbit<Q: State> {
    pub grid: Grid<Q::Real>,
    /// The whole steps that `open` has taken.
    pub steps: u64,
    pub open: Point<Q>,
    /// `open` as it was before its latest advance.
    saved: Point<Q>,
    pub shown: Point<Q>,
    /// How far `shown` lies past the grid point.
    pub overhang: Q::Real,
    /// The time of `shown`.
    pub time: Q::Real,
}

impl<T: Real, Q: State<Real = T>> Orbit<Q> {
    pub fn new(q: Q, p: Q, grid: Grid<T>, compensated: bool) -> Self {
        let compensation = compensated.then(|| {
            let mut zeros = q.clone();
            zeros.as_mut().fill(T::ZERO);
            [zeros.clone(), zeros.clone(), zeros]
        });
        let shown = Point { q, p, compensation };
        let (open, saved) = (shown.clone(), shown.clone());
        Self {
            grid,
            steps: 0,
            open,
            saved,
            shown,
            overhang: T::ZERO,
            time: grid.origin,
        }
    }

    /// A new orbit that starts from the state shown.
    pub fn restarted(&self, origin: T, h: T) -> Self {
        let Point { q, p, compensation } = &self.shown;
        Self::new(
            q.clone(),
            p.clone(),
            Grid { origin, h },
            compensation.is_some(),
        )
    }

    /// Splits `target` into whole steps and the rest, which is zero if only round-off made it.
    pub fn split(&self, target: T) -> Result<(u64, T), Error> {
        Error::check_finite("the target time", target)?;
        let Grid { origin, h } = self.grid;
        let slack = 4.0 * T::EPSILON * target.abs().to_f64().max(origin.abs().to_f64());
        let ahead = (target - self.time).to_f64() * h.to_f64().signum();
        if ahead < -slack {
            return Err(Error::TargetBehind {
                time: self.time.to_f64(),
                target: target.to_f64(),
            });
        }
        let (elapsed, h): (DoubleDouble, DoubleDouble) = (target.into() - origin.into(), h.into());
        let nearest = (elapsed / h + 0.5.into()).floor();
        Error::require(
            nearest < (1_u64 << 53).into(),
            "the target is more than 2^53 steps away; check it and h",
        )?;
        let rest = elapsed - nearest * h;
        let (steps, rest) = if rest.abs().to_f64() <= slack {
            (nearest, DoubleDouble::ZERO)
        } else if (rest / h).to_f64() < 0.0 {
            (nearest - DoubleDouble::ONE, rest + h)
        } else {
            (nearest, rest)
        };
        // Within the slack, the target may lie just behind the present grid point.
        let steps = steps.to_f64() as u64;
        Ok(if steps < self.steps {
            (self.steps, T::ZERO)
        } else {
            (steps, T::rounded(rest))
        })
    }

    /// Shows the state `overhang` past the present grid point. Returns whether it is finite.
    #[inline]
    fn try_show<S: Engine<T>>(&mut self, stepper: &mut Stepper<S, Q>, overhang: T) -> bool {
        self.shown.copy_from(&self.open);
        stepper.play(
            &mut self.shown,
            Span {
                grid: self.grid,
                from: self.steps,
                to: self.steps,
                close: true,
            },
        );
        (self.time, self.overhang) = (self.grid.time(self.steps), overhang);
        if overhang != T::ZERO {
            stepper.play(&mut self.shown, Span::whole(self.time, overhang, 1));
            self.time += overhang;
        }
        is_finite_state(self.shown.q.as_ref(), self.shown.p.as_ref())
    }

    pub(super) fn show<S: Engine<T>>(
        &mut self,
        stepper: &mut Stepper<S, Q>,
        overhang: T,
    ) -> Result<(), Error> {
        if self.try_show(stepper, overhang) {
            return Ok(());
        }
        self.try_show(stepper, T::ZERO);
        Err(Error::Escaped {
            time: self.time.to_f64(),
        })
    }

    /// Takes back the latest advance, which was of `steps`. `shown` is stale afterwards.
    pub fn take_back(&mut self, steps: u64) {
        core::mem::swap(&mut self.open, &mut self.saved);
        self.steps -= steps;
    }

    /// Lets `fill` overwrite an open and a shown state, with no further copy. If it fails, the orbit
    /// is as it was.
    #[cfg(feature = "serde")]
    pub(super) fn refill<S: Engine<T>, E>(
        &mut self,
        stepper: &mut Stepper<S, Q>,
        fill: impl FnOnce(&mut Point<Q>, &mut Point<Q>) -> Result<(), E>,
    ) -> Result<(), E> {
        let filled = fill(&mut self.saved, &mut self.shown);
        if filled.is_ok() {
            core::mem::swap(&mut self.open, &mut self.saved);
        } else {
            // `advance_to` may have moved the clock by a rounding error, which showing would undo.
            let time = self.time;
            self.try_show(stepper, self.overhang);
            self.time = time;
        }
        filled
    }

    /// Goes on to the grid point `target`, or to the last one before it with a finite state.
    #[inline]
    pub(super) fn advance_to_step<S: Engine<T>>(
        &mut self,
        stepper: &mut Stepper<S, Q>,
        target: u64,
    ) -> Result<(), Error> {
        let mut stride = stepper.stride;
        while self.steps < target {
            let count = stride.min(target - self.steps);
            self.saved.copy_from(&self.open);
            let span = Span {
                grid: self.grid,
                from: self.steps,
                to: self.steps + count,
                close: false,
            };
            stepper.play(&mut self.open, span);
            self.steps += count;
            // Infinities and NaNs never turn finite again, so one check covers the whole stride.
            if self.try_show(stepper, T::ZERO) {
                stepper.progress.advance(count);
                continue;
            }
            self.take_back(count);
            if count == 1 {
                self.try_show(stepper, T::ZERO);
                return Err(Error::Escaped {
                    time: self.time.to_f64(),
                });
            }
            stride = 1;
        }
        Ok(())
    }

    pub(super) fn advance_to<S: Engine<T>>(
        &mut self,
        stepper: &mut Stepper<S, Q>,
        target: T,
    ) -> Result<(), Error> {
        let (steps, overhang) = self.split(target)?;
        if target == self.time && steps == self.steps {
            return Ok(());
        }
        self.advance_to_step(stepper, steps)?;
        if overhang != self.overhang {
            self.show(stepper, overhang)?;
        }
        self.time = target;
        Ok(())
    }
}
