//! Which code moves a point: that of a splitting method, plain or accompanied, or that of collocation.

use super::point::Point;
use crate::error::Error;
use crate::method::Integrates;
use crate::number::{Number, Real};
use crate::state::State;
use crate::stepper::{Scheme, Span};
use crate::system::{Collocator, Engine, Phase, Unsolved};

/// The unrolled step first multiplies all its coefficients, which a shorter leap does not repay.
const FEWEST_UNROLLED: u64 = 32;

/// These are pointers so that their code is compiled only for those who ask for it.
type Unrolled<S, T> = fn(&S, &mut <S as Engine<T>>::Plan, &mut [T], &mut [T], Span<T>);
type Accompanied<S, T> = fn(&S, &mut <S as Engine<T>>::Plan, &Scheme, Phase<&mut [T]>, Span<T>);

/// A system and a method, ready to move points.
pub(in crate::run) struct Stepper<S: Engine<T>, T: Real> {
    pub system: S,
    pub plan: S::Plan,
    pub scheme: &'static Scheme,
    pub(super) unrolled: Option<Unrolled<S, T>>,
    /// What moves points with carries or deviations.
    pub(super) accompanied: Option<Accompanied<S, T>>,
    collocator: Option<Collocator<S, T>>,
    /// How the latest collocation step that failed did so.
    failure: Option<Unsolved>,
}

impl<S: Engine<T>, T: Real> Stepper<S, T> {
    pub fn new<M: Integrates<S, T>>(system: S, plan: S::Plan) -> Self {
        Self {
            system,
            plan,
            scheme: M::SCHEME,
            unrolled: None,
            accompanied: None,
            collocator: M::collocator(),
            failure: None,
        }
    }

    /// The same method, on a copy of the system.
    pub fn with_system(&self, system: S, plan: S::Plan) -> Self {
        Self {
            system,
            plan,
            ..*self
        }
    }

    /// Whether a point is nothing but `q` and `p`.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.accompanied.is_none() && self.collocator.is_none()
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

    /// Why the step `span` from this closed state has just failed to stay finite.
    #[cold]
    pub fn explain(&self, state: [&[T]; 2], span: Span<T>) -> Error {
        let time = span.grid.origin.to_f64();
        let (undefined, otherwise) = match self.failure {
            Some(Unsolved { undefined }) => (undefined, Error::NotConverged { time }),
            None => (
                self.system.undefined(&self.plan, self.scheme, state, span),
                Error::Escaped { time },
            ),
        };
        undefined.map_or(otherwise, |function| Error::Undefined { time, function })
    }

    /// Gives `shown` a closed copy of `open`, which stands at the end of `span`.
    #[inline(never)]
    pub fn show<Q: State<Real = T>>(
        &mut self,
        open: &Point<Q>,
        shown: &mut Point<Q>,
        span: Span<T>,
    ) {
        shown.copy_from(open);
        self.play(self.scheme, shown, span.closing());
    }

    /// Takes `open` through `span`, and shows it.
    #[inline(always)]
    pub fn play_and_show<Q: State<Real = T>>(
        &mut self,
        like: impl Number<Element = T>,
        open: &mut Point<Q>,
        shown: &mut Point<Q>,
        span: Span<T>,
    ) {
        match self.unrolled {
            _ if !self.is_plain() => self.play(self.scheme, open, span),
            Some(unrolled) if span.to - span.from >= FEWEST_UNROLLED => unrolled(
                &self.system,
                &mut self.plan,
                open.q.as_mut(),
                open.p.as_mut(),
                span,
            ),
            _ => {
                return self.system.run_and_show(
                    like,
                    &mut self.plan,
                    self.scheme,
                    [open.state_mut(), shown.state_mut()],
                    span,
                    T::ZERO,
                );
            }
        }
        self.show(open, shown, span);
    }
}
