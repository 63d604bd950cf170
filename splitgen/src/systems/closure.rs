//! Forces written as closures on arrays.

use core::fmt;

use super::kernel::head;
use super::look_ahead::{self, SmallField};
use crate::Error;
use crate::class::ArbitraryForce;
use crate::field::Field;
use crate::scalar::Real;
use crate::sequence::{Sequence, Span};
use crate::simd::with_fma;
use crate::system::{Autonomous, Engine, HasField};

/// The system `q'' = force(q)`, for every method of class rkn or general.
///
/// For masses, an energy, or a size chosen at run time, implement [`Force`](crate::Force).
///
/// ```
/// use splitgen::prelude::*;
///
/// splitgen!(method = "NB18");
///
/// let kepler = force_fn(|[x, y]: [f64; 2]| {
///     let r3 = (x * x + y * y).powf(1.5);
///     [-x / r3, -y / r3]
/// });
/// let (mut q, mut p) = ([1.0, 0.0], [0.0, 1.0]);
/// NB18::steps(&kepler, &mut q, &mut p, std::f64::consts::TAU / 50.0, 50);
/// assert!((q[0] - 1.0).abs() < 1e-12);
/// ```
pub fn force_fn<T: Real, F: Fn([T; D]) -> [T; D], const D: usize>(
    force: F,
) -> ForceFn<F, D, false> {
    ForceFn(force)
}

/// The system `q'' = force(t, q)`, for every method of class rkn or general.
///
/// Time advances with the drifts, so the method keeps its order. Run it with an
/// [`Integrator`](crate::Integrator), which keeps the clock.
///
/// ```
/// use splitgen::prelude::*;
///
/// splitgen!(method = "NB18");
///
/// let duffing = driven_fn(|t: f64, [x]| [x - x * x * x + 0.3 * t.cos()]);
/// let mut run = Integrator::new(NB18, duffing, [1.0], [0.0], 0.1)?;
/// run.advance_to(100.0)?;
/// # Ok::<(), splitgen::Error>(())
/// ```
pub fn driven_fn<T: Real, F: Fn(T, [T; D]) -> [T; D], const D: usize>(
    force: F,
) -> ForceFn<F, D, true> {
    ForceFn(force)
}

/// The system that [`force_fn`] and [`driven_fn`] return.
#[derive(Clone, Copy)]
pub struct ForceFn<F, const D: usize, const DRIVEN: bool>(F);

impl<F, const D: usize, const DRIVEN: bool> fmt::Debug for ForceFn<F, D, DRIVEN> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ForceFn").finish_non_exhaustive()
    }
}

/// Calls either kind of closure.
pub trait Evaluate<T, const D: usize> {
    fn evaluate(&self, time: T, q: [T; D]) -> [T; D];
}

impl<T, F: Fn([T; D]) -> [T; D], const D: usize> Evaluate<T, D> for ForceFn<F, D, false> {
    #[inline(always)]
    fn evaluate(&self, _: T, q: [T; D]) -> [T; D] {
        self.0(q)
    }
}

impl<T, F: Fn(T, [T; D]) -> [T; D], const D: usize> Evaluate<T, D> for ForceFn<F, D, true> {
    #[inline(always)]
    fn evaluate(&self, time: T, q: [T; D]) -> [T; D] {
        self.0(time, q)
    }
}

impl<F, const D: usize> Autonomous for ForceFn<F, D, false> {}

impl<T: Real, F, const D: usize, const DRIVEN: bool> Engine<T> for ForceFn<F, D, DRIVEN>
where
    Self: Evaluate<T, D>,
{
    type Class = ArbitraryForce;
    type Plan = ();
    const FORMULA: [u64; 2] = [0, if DRIVEN { 2 } else { 0 }];

    fn plan(&self, q_len: usize, p_len: usize) -> Result<(), Error> {
        Error::check_lengths(D, q_len, p_len)
    }

    fn run<M: Sequence>(&self, (): &mut (), q: &mut [T], p: &mut [T], span: Span<T>) {
        with_fma(
            #[inline(always)]
            || look_ahead::play::<M, _, T, D>(UnitMasses(self), T::ZERO, q, p, span),
        );
    }
}

impl<T: Real, F, const D: usize, const DRIVEN: bool> HasField<T> for ForceFn<F, D, DRIVEN>
where
    Self: Evaluate<T, D>,
{
    fn field<'a>(&'a self, (): &'a mut ()) -> impl Field<T> {
        UnitMasses(self)
    }
}

struct UnitMasses<'a, F, const D: usize>(&'a F);

impl<T: Real, F: Evaluate<T, D>, const D: usize> SmallField<T, D> for UnitMasses<'_, F, D> {
    #[inline(always)]
    fn impulse(&self, duration: T, time: T, q: &[T; D]) -> [T; D] {
        self.0.evaluate(time, *q).map(|force| duration * force)
    }
    #[inline(always)]
    fn inverse_masses(&self, _: T) -> [T; D] {
        [T::ONE; D]
    }
}

impl<T: Real, F: Evaluate<T, D>, const D: usize> Field<T> for UnitMasses<'_, F, D> {
    const LEN: Option<usize> = Some(D);
    const INLINE: bool = true;

    #[inline(always)]
    fn impulse(&mut self, duration: T, time: T, q: &[T], out: &mut [T]) {
        out.copy_from_slice(&SmallField::impulse(self, duration, time, &head(q)));
    }
    #[inline(always)]
    fn inverse_mass(&self, _: usize) -> T {
        T::ONE
    }
}
