//! Why a step did not stay finite.

use super::{Kernel, Prepared, kernel, kernel::head};
use crate::number::Real;
use crate::stepper::{Scheme, Span};
use crate::system::Phase;
use crate::system::registers::{self, SmallForce};

impl<S: Kernel<D>, T: Real, const D: usize> Prepared<S, T, D> {
    /// `Engine::undefined`.
    #[inline]
    pub fn undefined(
        &self,
        scheme: &Scheme,
        state: [&[T]; 2],
        span: Span<T>,
    ) -> Option<&'static str> {
        if const { !S::IS_RESTRICTED } {
            return None;
        }
        let [mut q, mut p] = state.map(head::<T, D>);
        let force = Inspected {
            prepared: self.clone(),
            fault: None,
        };
        registers::play::<_, T, D, false>(
            force,
            T::ZERO,
            scheme,
            Phase::plain(&mut q, &mut p),
            None,
            span,
        )
        .fault
    }

    /// Notes the first `fault`: a function that keeps an impulse from being finite.
    #[inline(never)]
    pub(super) fn inspected_impulse(
        &self,
        duration: T,
        time: T,
        q: &[T; D],
        fault: &mut Option<&'static str>,
    ) -> [T; D] {
        let impulse = kernel::impulse::<S, T, D>(&self.constants, duration, time, q);
        let is_finite = |values: &[T; D]| values.iter().all(|value| value.is_finite());
        if fault.is_none() && is_finite(q) && !is_finite(&impulse) {
            *fault = S::undefined(&self.constants, time, q);
        }
        impulse
    }
}

struct Inspected<S: Kernel<D>, T: Real, const D: usize> {
    prepared: Prepared<S, T, D>,
    fault: Option<&'static str>,
}

impl<S: Kernel<D>, T: Real, const D: usize> SmallForce<T, D> for Inspected<S, T, D> {
    const IS_DAMPED: bool = S::ENVIRONMENT.is_damped();

    fn frictions(&self, like: T) -> [T; D] {
        self.prepared.frictions(like)
    }

    fn impulse(&mut self, duration: T, time: T, q: &[T; D]) -> [T; D] {
        self.prepared
            .inspected_impulse(duration, time, q, &mut self.fault)
    }

    fn inverse_masses(&self, like: T) -> [T; D] {
        self.prepared.inverse_masses(like)
    }
}
