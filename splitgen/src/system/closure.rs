//! Forces written as closures on arrays.

use core::fmt;

use super::registers::{self, SmallForce, scaled};
use super::{Autonomous, Engine, Newtonian, Phase};
use crate::error::Error;
use crate::number::{Real, with_fma};
use crate::stepper::{ArbitraryForce, Scheme, Sequence, Span};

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
/// let mut q = [1.0, 0.0];
/// let mut p = [0.0, 1.0];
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

impl<F, const D: usize> Autonomous for ForceFn<F, D, false> {}

/// Makes a system of one kind of closure. `$with_time` turns it into one that takes the time too.
macro_rules! system {
    ($driven:literal, $fingerprint:literal, ($($argument:ty),*), |$closure:ident| $with_time:expr) => {
        impl<T: Real, F: Fn($($argument),*) -> [T; D], const D: usize> Engine<T> for ForceFn<F, D, $driven> {
            type Class = ArbitraryForce;
            type Plan = Option<SharedForce<T, D>>;

            fn plan(&self, q_len: usize, p_len: usize) -> Result<Self::Plan, Error> {
                Error::check_lengths(D, q_len, p_len).map(|()| None)
            }

            fn run(&self, plan: &mut Self::Plan, scheme: &Scheme, q: &mut [T], p: &mut [T], span: Span<T>) {
                let $closure = &self.0;
                UnitMasses::<_, T, D, $driven>::new($with_time, plan).play::<false>(scheme, Phase::plain(q, p), span);
            }

            fn run_unrolled<M: Sequence>(&self, plan: &mut Self::Plan, q: &mut [T], p: &mut [T], span: Span<T>) {
                let $closure = &self.0;
                let force = UnitMasses::<_, T, D, $driven>::new($with_time, plan);
                with_fma(
                    #[inline(always)]
                    || registers::play_unrolled::<M, _, T, D>(force, T::ZERO, Phase::plain(q, p), span),
                );
            }

            fn fingerprints(&self) -> [u64; 2] {
                [0, $fingerprint]
            }
        }

        #[diagnostic::do_not_recommend]
        impl<T: Real, F: Fn($($argument),*) -> [T; D], const D: usize> Newtonian<T> for ForceFn<F, D, $driven> {
            fn run_compensated(&self, plan: &mut Self::Plan, scheme: &Scheme, phase: Phase<&mut [T]>, span: Span<T>) {
                let $closure = &self.0;
                UnitMasses::<_, T, D, $driven>::new($with_time, plan).play::<true>(scheme, phase, span);
            }
        }
    };
}
system!(false, 0, ([T; D]), |closure| ignoring_time(closure));
system!(true, 2, (T, [T; D]), |closure| closure);

#[inline(always)]
fn ignoring_time<T, Q>(force: impl Fn(Q) -> Q) -> impl Fn(T, Q) -> Q {
    #[inline(always)]
    move |_, q| force(q)
}

/// The force of the latest kick between two steps.
pub struct SharedForce<T, const D: usize> {
    time: T,
    q: [T; D],
    force: [T; D],
}

struct UnitMasses<'a, F, T, const D: usize, const DRIVEN: bool> {
    closure: F,
    shared: &'a mut Option<SharedForce<T, D>>,
    shares: bool,
}

impl<'a, T: Real, F: Fn(T, [T; D]) -> [T; D], const D: usize, const DRIVEN: bool>
    UnitMasses<'a, F, T, D, DRIVEN>
{
    #[inline(always)]
    fn new(closure: F, shared: &'a mut Option<SharedForce<T, D>>) -> Self {
        Self {
            closure,
            shared,
            shares: false,
        }
    }

    fn play<const CARRY: bool>(self, scheme: &Scheme, phase: Phase<&mut [T]>, span: Span<T>) {
        with_fma(
            #[inline(always)]
            || registers::play::<_, T, D, CARRY>(self, T::ZERO, scheme, phase, None, span),
        );
    }
}

impl<T: Real, F: Fn(T, [T; D]) -> [T; D], const D: usize, const DRIVEN: bool> SmallForce<T, D>
    for UnitMasses<'_, F, T, D, DRIVEN>
{
    #[inline(always)]
    fn impulse(&mut self, duration: T, time: T, q: &[T; D]) -> [T; D] {
        let shares = core::mem::take(&mut self.shares);
        let force = match self.shared {
            Some(shared) if shares && shared.q == *q && (!DRIVEN || shared.time == time) => {
                shared.force
            }
            _ => (self.closure)(time, *q),
        };
        if shares {
            *self.shared = Some(SharedForce { time, q: *q, force });
        }
        scaled(force, duration)
    }
    #[inline(always)]
    fn inverse_masses(&self, _: T) -> [T; D] {
        [T::ONE; D]
    }
    #[inline(always)]
    fn share_next_force(&mut self) {
        self.shares = true;
    }
}
