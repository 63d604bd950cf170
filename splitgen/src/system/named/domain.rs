//! Why a step did not stay finite.

use super::{Kernel, Prepared, kernel::head};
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
        let ([mut q, mut p], force) = (
            state.map(head::<T, D>),
            Inspected {
                prepared: self.clone(),
                fault: None,
            },
        );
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
}

struct Inspected<S: Kernel<D>, T: Real, const D: usize> {
    prepared: Prepared<S, T, D>,
    fault: Option<&'static str>,
}

impl<S: Kernel<D>, T: Real, const D: usize> SmallForce<T, D> for Inspected<S, T, D> {
    #[inline(never)]
    fn impulse(&mut self, duration: T, time: T, q: &[T; D]) -> [T; D] {
        let impulse = self.prepared.impulse(duration, time, q);
        let is_finite = |values: &[T; D]| values.iter().all(|value| value.is_finite());
        if is_finite(q) && !is_finite(&impulse) {
            self.fault = S::undefined(&self.prepared.constants, time, q);
        }
        impulse
    }

    fn inverse_masses(&self, like: T) -> [T; D] {
        self.prepared.inverse_masses(like)
    }
}
