//! Any splitting into two parts that the user can solve exactly.

use core::fmt;

use super::{Autonomous, Engine};
use crate::error::Error;
use crate::number::Real;
use crate::stepper::{ArbitraryFlows, Flows, Scheme, Span, Weight};

/// The system whose two parts have the exact flows `a` and `b`, for methods of class general.
///
/// Each closure gets a duration, which may be negative, and moves `q` and `p` in place. Only the
/// closures read the state, so its halves may mean anything and have any lengths.
///
/// ```
/// use splitgen::prelude::*;
///
/// splitgen!(method = "ABA864");
///
/// // A harmonic rotation, perturbed by the potential x^4 / 400.
/// let oscillator = flows_fn(
///     |dt: f64, q, p| {
///         let (sin, cos) = dt.sin_cos();
///         (q[0], p[0]) = (cos * q[0] + sin * p[0], cos * p[0] - sin * q[0]);
///     },
///     |dt, q, p| p[0] -= dt * q[0].powi(3) / 100.0,
/// );
/// let mut q = [1.0];
/// let mut p = [0.0];
/// ABA864::steps(&oscillator, &mut q, &mut p, 0.5, 1000);
/// ```
pub fn flows_fn<T: Real, A, B>(a: A, b: B) -> FlowsFn<A, B>
where
    A: Fn(T, &mut [T], &mut [T]),
    B: Fn(T, &mut [T], &mut [T]),
{
    FlowsFn { a, b }
}

/// The system that [`flows_fn`] returns.
#[derive(Clone, Copy)]
pub struct FlowsFn<A, B> {
    a: A,
    b: B,
}

impl<A, B> fmt::Debug for FlowsFn<A, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FlowsFn").finish_non_exhaustive()
    }
}

impl<A, B> Autonomous for FlowsFn<A, B> {}

impl<T: Real, A, B> Engine<T> for FlowsFn<A, B>
where
    A: Fn(T, &mut [T], &mut [T]),
    B: Fn(T, &mut [T], &mut [T]),
{
    type Class = ArbitraryFlows;
    type Plan = ();
    const HAS_FORCE: bool = false;

    fn fingerprints(&self) -> [u64; 2] {
        [0, 1]
    }

    fn plan(&self, _: usize, _: usize) -> Result<(), Error> {
        Ok(())
    }

    fn run(&self, (): &mut (), scheme: &Scheme, q: &mut [T], p: &mut [T], span: Span<T>) {
        scheme.play(
            span,
            &mut Running {
                flows: self,
                q,
                p,
                h: span.grid.h,
            },
        );
    }
}

struct Running<'a, T, A, B> {
    flows: &'a FlowsFn<A, B>,
    q: &'a mut [T],
    p: &'a mut [T],
    h: T,
}

impl<T: Real, A, B> Flows for Running<'_, T, A, B>
where
    A: Fn(T, &mut [T], &mut [T]),
    B: Fn(T, &mut [T], &mut [T]),
{
    #[inline]
    fn drift(&mut self, a: Weight) {
        (self.flows.a)(a.duration(self.h), self.q, self.p);
    }
    #[inline]
    fn kick(&mut self, b: Weight) {
        (self.flows.b)(b.duration(self.h), self.q, self.p);
    }
}
