//! The code that the derive emits for a potential in named variables.

use crate::number::{Number, Real};
use crate::system::derived::{Derived, Moment};
use crate::system::{Energies, Table};

/// Straight-line code for a potential in `D` variables. Throughout, `k` holds the constants, `c` is
/// the duration of a kick and `t` is the time.
pub trait Kernel<const D: usize>: Derived + Sized {
    /// `c`, and then its products with constants that `kick` and `tangent_kick` read.
    type Scaled<V: Number>: Table<V> + Copy + Send;

    /// The true degree, time included, or `u32::MAX` if it is not a polynomial.
    const TRUE_DEGREE: u32;
    /// The multiplications and FMAs in `kick`.
    const OPERATIONS: usize;
    /// Whether the force is small enough to be copied into every stage.
    const INLINE: bool;
    /// Whether the force calls slow functions, and is short enough to be compiled for several vectors.
    const HAS_LONG_CHAINS: bool;
    /// Whether a function in it is not defined everywhere.
    const IS_RESTRICTED: bool = false;

    /// `1 / m` of each coordinate.
    fn inverse_masses<V: Number>(k: &Self::Constants<V>, like: V) -> [V; D];
    /// The rate of friction of each.
    #[inline(always)]
    fn frictions<V: Number>(_k: &Self::Constants<V>, like: V) -> [V; D] {
        [like.constant(0.0, 0.0); D]
    }

    /// The temperature of each one's bath.
    #[inline(always)]
    fn temperatures<V: Number>(_k: &Self::Constants<V>, like: V) -> [V; D] {
        [like.constant(0.0, 0.0); D]
    }

    /// The terms of `V(t, q)` that depend on the state, and the others.
    fn value<V: Number>(k: &Self::Constants<V>, t: Moment<'_, Self, V>, q: &[V; D]) -> [V; 2];
    /// `c F(t, q)`, with the shortest dependency chains.
    fn impulse<V: Number>(
        k: &Self::Constants<V>,
        c: V,
        t: Moment<'_, Self, V>,
        q: &[V; D],
    ) -> [V; D];
    /// The `s` of a kick.
    fn scaled<V: Number>(k: &Self::Constants<V>, c: V) -> Self::Scaled<V>;
    /// `dp + c dF/dq dq`.
    fn tangent_kick<V: Number>(
        k: &Self::Constants<V>,
        s: &Self::Scaled<V>,
        t: Moment<'_, Self, V>,
        q: &[V; D],
        dq: &[V; D],
        dp: &[V; D],
    ) -> [V; D];

    /// Describes a function whose argument lies outside its domain, if there is one.
    fn undefined<T: Real>(_k: &Self::Constants<T>, _t: T, _q: &[T; D]) -> Option<&'static str> {
        None
    }

    /// `p + c F(t, q)`, with the fewest instructions. Large potentials emit the force only once.
    #[inline(always)]
    fn kick<V: Number>(
        k: &Self::Constants<V>,
        s: &Self::Scaled<V>,
        t: Moment<'_, Self, V>,
        q: &[V; D],
        p: &[V; D],
    ) -> [V; D] {
        let c = s.as_ref()[0];
        let mut kicked = c.outlined(
            #[inline(always)]
            || Self::impulse(k, c, t, q),
        );
        for (kicked, &p) in kicked.iter_mut().zip(p) {
            *kicked = *kicked + p;
        }
        kicked
    }
}

/// Evaluates `$call` in place for a small potential, and in one shared function for a large one.
macro_rules! inline_if_small {
    ($like:expr, $call:expr) => {
        if const { S::INLINE } {
            $call
        } else {
            $like.outlined(
                #[inline(always)]
                || $call,
            )
        }
    };
}

#[inline(always)]
pub(super) fn impulse<S: Kernel<D>, V: Number, const D: usize>(
    k: &S::Constants<V>,
    c: V,
    t: V,
    q: &[V; D],
) -> [V; D] {
    inline_if_small!(c, S::impulse(k, c, (t, &S::drive(k, t)), q))
}

/// The same, where the functions of time are known.
#[inline(always)]
pub(super) fn impulse_at<S: Kernel<D>, V: Number, const D: usize>(
    k: &S::Constants<V>,
    c: V,
    t: Moment<'_, S, V>,
    q: &[V; D],
) -> [V; D] {
    inline_if_small!(c, S::impulse(k, c, t, q))
}

#[inline(always)]
pub(super) fn tangent_kick<S: Kernel<D>, V: Number, const D: usize>(
    k: &S::Constants<V>,
    s: &S::Scaled<V>,
    t: Moment<'_, S, V>,
    [q, dq, dp]: [&[V; D]; 3],
) -> [V; D] {
    inline_if_small!(t.0, S::tangent_kick(k, s, t, q, dq, dp))
}

#[inline(always)]
pub(super) fn value<S: Kernel<D>, V: Number, const D: usize>(
    k: &S::Constants<V>,
    t: V,
    q: &[V; D],
) -> [V; 2] {
    inline_if_small!(t, S::value(k, (t, &S::drive(k, t)), q))
}

#[inline(always)]
pub(super) fn energies<S: Kernel<D>, V: Number, const D: usize>(
    k: &S::Constants<V>,
    t: V,
    q: &[V; D],
    p: &[V; D],
) -> Energies<V> {
    let mut twice_kinetic = t.constant(0.0, 0.0);
    for (&p, &inverse_mass) in p.iter().zip(&S::inverse_masses(k, t)) {
        twice_kinetic = (p * inverse_mass).fma(p, twice_kinetic);
    }
    Energies::new(
        t.constant(0.5, 0.0) * twice_kinetic,
        value::<S, V, D>(k, t, q),
    )
}

/// The first `D` of `values`.
#[inline(always)]
pub(super) fn head<T: Copy, const D: usize>(values: &[T]) -> [T; D] {
    core::array::from_fn(|i| values[i])
}
