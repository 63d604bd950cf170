//! An orbit together with deviation vectors.

use std::vec::Vec;

use crate::Error;
use crate::field::{Companion, Curvature, SliceFlows};
use crate::scalar::{DoubleDouble, Real};
use crate::sequence::{Sequence, Span};
use crate::system::{Autonomous, Differentiable, Engine};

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
/// let (mut q, mut p) = ([1.0_f64, 1.0, 0.0], [0.0, 0.0, 1.0]);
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
}

impl<S: Autonomous> Autonomous for Tangent<S> {}

impl<T: Real, S: Differentiable<T>> Engine<T> for Tangent<S> {
    type Class = S::Class;
    type Plan = (S::Plan, Vec<T>);
    const FORMULA: [u64; 2] = S::FORMULA;

    fn plan(&self, q_len: usize, p_len: usize) -> Result<Self::Plan, Error> {
        let parts = self.vectors.saturating_add(1);
        Error::require(
            q_len.is_multiple_of(parts),
            "q must hold the orbit and then each deviation vector, all of the same length",
        )?;
        Error::check_length("p", q_len, p_len)?;
        let len = q_len / parts;
        Ok((self.system.plan(len, len)?, std::vec![T::ZERO; len]))
    }

    fn check_step((plan, _): &Self::Plan, h: T) -> Result<(), Error> {
        S::check_step(plan, h)
    }

    fn run<M: Sequence>(
        &self,
        (plan, buffer): &mut Self::Plan,
        q: &mut [T],
        p: &mut [T],
        span: Span<T>,
    ) {
        let (q, dq) = q.split_at_mut(buffer.len());
        let (p, dp) = p.split_at_mut(buffer.len());
        let field = self.system.curvature(plan);
        SliceFlows::play::<M>(field, Deviations { dq, dp }, [q, p, buffer], span);
    }

    fn visit_parameters(&self, visit: &mut dyn FnMut(DoubleDouble)) {
        self.system.visit_parameters(visit);
    }

    fn visit_layout(&self, _: usize, visit: &mut dyn FnMut(DoubleDouble)) {
        visit(self.vectors.into());
    }
}

struct Deviations<'a, T> {
    dq: &'a mut [T],
    dp: &'a mut [T],
}

impl<T: Real, F: Curvature<T>> Companion<T, F> for Deviations<'_, T> {
    #[inline(always)]
    fn drift(&mut self, field: &F, duration: T, len: usize) {
        for (dq, dp) in self.dq.chunks_exact_mut(len).zip(self.dp.chunks_exact(len)) {
            for (index, (dq, &dp)) in dq.iter_mut().zip(dp).enumerate() {
                *dq = (duration * field.inverse_mass(index)).fma(dp, *dq);
            }
        }
    }

    #[inline(always)]
    fn kick(&mut self, field: &mut F, duration: T, time: T, q: &[T]) {
        field.kick_deviations(duration, time, q, self.dq, self.dp);
    }
}
