//! An orbit together with deviation vectors.

use super::{Autonomous, Collocates, Differentiable, Engine, Environment, Phase, Unsolved};
use crate::error::Error;
use crate::number::{DoubleDouble, Real};
use crate::stepper::{Scheme, Sequence, Span};

/// A system together with deviation vectors, which move by the exact linearisation of each step.
///
/// `q` holds the orbit's positions and then the position part of each vector; `p` likewise. The
/// vectors are never rescaled here: for chaos indicators use [`Chaos`](crate::Chaos).
///
/// ```
/// use splitgen::{Tangent, prelude::*};
///
/// #[derive(PolyPotential)]
/// #[potential(vars(x), v = "x^4/4")]
/// struct Well;
/// splitgen!(method = "QA19");
///
/// // The orbit from (1, 0), and the vectors (1, 0) and (0, 1).
/// let mut q = [1.0_f64, 1.0, 0.0];
/// let mut p = [0.0, 0.0, 1.0];
/// QA19::steps(&Tangent::new(Well, 2), &mut q, &mut p, 0.1, 100);
/// let determinant = q[1] * p[2] - q[2] * p[1];
/// assert!((determinant - 1.0).abs() < 1e-12);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Tangent<S> {
    system: S,
    vectors: usize,
}

impl<S> Tangent<S> {
    /// `system` with this many deviation vectors.
    pub fn new(system: S, vectors: usize) -> Self {
        Self { system, vectors }
    }

    fn phase<'a, T>(&self, q: &'a mut [T], p: &'a mut [T]) -> Phase<&'a mut [T]> {
        let len = q.len() / (self.vectors + 1);
        let (q, dq) = q.split_at_mut(len);
        let (p, dp) = p.split_at_mut(len);
        Phase {
            deviations: [dq, dp],
            ..Phase::plain(q, p)
        }
    }
}

impl<T: Real, S: Differentiable<T> + Collocates<T>> Collocates<T> for Tangent<S> {
    fn collocate<M: Sequence>(
        &self,
        plan: &S::Plan,
        phase: Phase<&mut [T]>,
        impulses: &mut [T],
        span: Span<T>,
    ) -> Result<(), Unsolved> {
        self.system
            .collocate::<M>(plan, self.phase(phase.q, phase.p), impulses, span)
    }
}

impl<S: Autonomous> Autonomous for Tangent<S> {}

impl<T: Real, S: Differentiable<T>> Engine<T> for Tangent<S> {
    type Class = S::Class;
    type Plan = S::Plan;

    fn fingerprints(&self) -> [u64; 2] {
        self.system.fingerprints()
    }

    fn plan(&self, q_len: usize, p_len: usize) -> Result<Self::Plan, Error> {
        Error::require(
            !self.system.environment().has_baths(),
            "`Tangent` cannot have baths; use `Chaos`, or an ensemble with an indicator",
        )?;
        let parts = self.vectors.saturating_add(1);
        Error::require(
            q_len.is_multiple_of(parts),
            "q must hold the orbit and then each deviation vector, all of the same length",
        )?;
        Error::check_length("p", q_len, p_len)?;
        let len = q_len / parts;
        self.system.plan(len, len)
    }

    fn environment(&self) -> Environment {
        self.system.environment()
    }

    fn check_step(plan: &Self::Plan, h: T) -> Result<(), Error> {
        S::check_step(plan, h)
    }

    fn check_range(plan: &Self::Plan, q: &[T], p: &[T], t: T, h: T) -> Result<(), Error> {
        // The orbit comes first, and the system reads no further.
        S::check_range(plan, q, p, t, h)
    }

    fn run(&self, plan: &mut S::Plan, scheme: &Scheme, q: &mut [T], p: &mut [T], span: Span<T>) {
        self.system
            .run_tangent(plan, scheme, self.phase(q, p), span);
    }

    fn undefined(
        &self,
        plan: &S::Plan,
        scheme: &Scheme,
        state: [&[T]; 2],
        span: Span<T>,
    ) -> Option<&'static str> {
        let orbit = state.map(|list| &list[..list.len() / (self.vectors + 1)]);
        self.system.undefined(plan, scheme, orbit, span)
    }

    fn visit_parameters(&self, visit: &mut dyn FnMut(DoubleDouble)) {
        self.system.visit_parameters(visit);
    }

    fn visit_layout(&self, _: usize, visit: &mut dyn FnMut(DoubleDouble)) {
        visit(self.vectors.into());
    }
}
