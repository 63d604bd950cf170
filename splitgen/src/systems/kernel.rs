//! The code that the derive emits for a potential in named variables, and how one orbit runs on it.

use core::marker::PhantomData;

use super::look_ahead::{self, SmallField};
use crate::Error;
use crate::energy::Energies;
use crate::field::{Curvature, Field};
use crate::scalar::{DoubleDouble, Number, Real, underflows};
use crate::sequence::{Sequence, Span};
use crate::simd::{self, Job};

/// An array whose length only the emitted code knows.
pub trait Table<V>: Copy + Send + Sync + AsRef<[V]> + AsMut<[V]> {
    /// `value` in every entry.
    fn filled(value: V) -> Self;
}

impl<V: Number, const N: usize> Table<V> for [V; N] {
    #[inline(always)]
    fn filled(value: V) -> Self {
        [value; N]
    }
}

/// What every derived system has.
pub trait Derived {
    /// The values that depend on the parameters alone.
    type Constants<V: Number>: Table<V>;
    /// Those of them that are multiplied by a duration before they meet the state.
    const RATES: &'static [usize];
    /// Whether the potential depends on time.
    const IS_DRIVEN: bool;

    /// Computes them.
    fn constants<T: Real>(&self) -> Self::Constants<T>;
}

/// A field of the user's struct, exactly.
#[inline(always)]
pub fn parameter<P: Parameter>(field: &P) -> DoubleDouble {
    field.value()
}

/// A type that a field named in a formula may have.
#[diagnostic::on_unimplemented(
    message = "a parameter of the potential cannot be of type `{Self}`",
    note = "use `f64`, `f32`, `DoubleDouble` or an integer; an array needs a lattice and a subscript, as in `k[i]`"
)]
pub trait Parameter {
    /// The value, exactly.
    fn value(&self) -> DoubleDouble;
}

#[diagnostic::do_not_recommend]
impl<P: Copy + Into<DoubleDouble>> Parameter for P {
    #[inline(always)]
    fn value(&self) -> DoubleDouble {
        (*self).into()
    }
}

/// Copies the constants to every lane.
#[inline(always)]
pub(crate) fn splat_constants<S: Derived, V: Number>(
    constants: &S::Constants<V::Element>,
    like: V,
) -> S::Constants<V> {
    let mut wide = S::Constants::filled(like);
    for (wide, &constant) in wide.as_mut().iter_mut().zip(constants.as_ref()) {
        *wide = like.splat(constant);
    }
    wide
}

/// How an error names a constant.
pub(crate) const COEFFICIENT: &str = "a coefficient of the potential (look for a field that is not \
    finite, a zero divisor, or a product of fields beyond the range of the scalar, which `(x/l)^4` \
    in place of `x^4/l^4` avoids)";

pub(crate) fn check_constants<T: Real>(constants: &[T]) -> Result<(), Error> {
    constants
        .iter()
        .try_for_each(|&constant| Error::check_finite(COEFFICIENT, constant))
}

/// Checks the products of `h` with the constants in `RATES` and with `inverse_masses`.
#[inline]
pub(crate) fn check_rates<S: Derived, T: Real>(
    constants: &S::Constants<T>,
    inverse_masses: &[T],
    h: T,
) -> Result<(), Error> {
    let fits = |&rate: &T| {
        let is_lost =
            rate != T::ZERO && h != T::ZERO && underflows::<T>(rate.to_f64() * h.to_f64());
        (rate * h).is_finite() && !is_lost
    };
    let rates = S::RATES.iter().map(|&slot| &constants.as_ref()[slot]);
    Error::require(
        rates.chain(inverse_masses).all(fits),
        "the step size times a coefficient of the potential, or over a mass, is beyond the range \
         of the scalar; write powers as `(x/l)^4`, change the units, or use `f64`",
    )
}

/// Straight-line code for a potential in `D` variables. Throughout, `k` holds the constants, `c` is
/// the duration of a kick and `t` is the time.
pub trait Kernel<const D: usize>: Derived + Sized {
    /// The true degree, time included.
    const TRUE_DEGREE: u32;
    /// The multiplications and FMAs in `kick`.
    const OPERATIONS: usize;
    /// Whether the force is small enough to be copied into every stage.
    const INLINE: bool;

    /// `1 / m` of each coordinate.
    fn inverse_masses<V: Number>(k: &Self::Constants<V>, like: V) -> [V; D];
    /// The terms of `V(t, q)` that depend on the state, and the others.
    fn value<V: Number>(k: &Self::Constants<V>, t: V, q: &[V; D]) -> [V; 2];
    /// `c F(t, q)`, with the shortest dependency chains.
    fn impulse<V: Number>(k: &Self::Constants<V>, c: V, t: V, q: &[V; D]) -> [V; D];
    /// `dp + c dF/dq dq`.
    fn tangent_kick<V: Number>(
        k: &Self::Constants<V>,
        c: V,
        t: V,
        q: &[V; D],
        dq: &[V; D],
        dp: &[V; D],
    ) -> [V; D];

    /// `p + c F(t, q)`, with the fewest instructions. Large potentials emit the force only once.
    #[inline(always)]
    fn kick<V: Number>(k: &Self::Constants<V>, c: V, t: V, q: &[V; D], p: &[V; D]) -> [V; D] {
        let mut kicked = impulse::<Self, V, D>(k, c, t, q);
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
pub(crate) fn impulse<S: Kernel<D>, V: Number, const D: usize>(
    k: &S::Constants<V>,
    c: V,
    t: V,
    q: &[V; D],
) -> [V; D] {
    inline_if_small!(c, S::impulse(k, c, t, q))
}

#[inline(always)]
pub(crate) fn tangent_kick<S: Kernel<D>, V: Number, const D: usize>(
    k: &S::Constants<V>,
    c: V,
    t: V,
    [q, dq, dp]: [&[V; D]; 3],
) -> [V; D] {
    inline_if_small!(c, S::tangent_kick(k, c, t, q, dq, dp))
}

#[inline(always)]
pub(crate) fn value<S: Kernel<D>, V: Number, const D: usize>(
    k: &S::Constants<V>,
    t: V,
    q: &[V; D],
) -> [V; 2] {
    inline_if_small!(t, S::value(k, t, q))
}

#[inline(always)]
pub(crate) fn energies<S: Kernel<D>, V: Number, const D: usize>(
    k: &S::Constants<V>,
    t: V,
    q: &[V; D],
    p: &[V; D],
) -> Energies<V> {
    let mut twice_kinetic = t.constant(0.0, 0.0);
    for (&p, &inverse_mass) in p.iter().zip(&S::inverse_masses(k, t)) {
        twice_kinetic = (p * inverse_mass).fma(p, twice_kinetic);
    }
    let (half, [potential, offset]) = (t.constant(0.5, 0.0), value::<S, V, D>(k, t, q));
    Energies {
        varying: half.fma(twice_kinetic, potential),
        offset,
        kinetic: half * twice_kinetic,
    }
}

/// The first `D` of `values`.
#[inline(always)]
pub(crate) fn head<T: Copy, const D: usize>(values: &[T]) -> [T; D] {
    core::array::from_fn(|i| values[i])
}

/// A potential with its constants computed: the plan of a derived system.
pub struct Bound<S: Derived, V: Number, const D: usize> {
    pub(crate) constants: S::Constants<V>,
}

impl<S: Derived, V: Number, const D: usize> Clone for Bound<S, V, D> {
    fn clone(&self) -> Self {
        Self {
            constants: self.constants,
        }
    }
}

impl<S: Kernel<D>, T: Real, const D: usize> Bound<S, T, D> {
    /// Checks the system and the lengths of the state.
    #[inline]
    pub fn new(system: &S, q_len: usize, p_len: usize) -> Result<Self, Error> {
        Error::check_lengths(D, q_len, p_len)?;
        let constants = system.constants();
        for (index, inverse) in S::inverse_masses(&constants, T::ZERO)
            .into_iter()
            .enumerate()
        {
            Error::check_inverse_mass(index, inverse)?;
        }
        check_constants(constants.as_ref())?;
        Ok(Self { constants })
    }

    /// The parts of the energy, if it does not depend on time.
    #[inline]
    pub fn energies(&self, q: &[T], p: &[T]) -> Energies<T> {
        simd::with_fma(
            #[inline(always)]
            || energies::<S, T, D>(&self.constants, T::ZERO, &head(q), &head(p)),
        )
    }

    /// Checks that steps of this size stay in range.
    #[inline]
    pub fn check_step(&self, h: T) -> Result<(), Error> {
        check_rates::<S, T>(&self.constants, &S::inverse_masses(&self.constants, h), h)
    }

    /// Plays `span` of the method `M`.
    #[inline]
    pub fn run<M: Sequence>(&self, q: &mut [T], p: &mut [T], span: Span<T>) {
        let job = OneOrbit {
            bound: self,
            q,
            p,
            span,
            method: PhantomData::<M>,
        };
        if const { S::INLINE } {
            simd::on_narrow(job);
        } else {
            simd::with_fma(
                #[inline(always)]
                || job.run(T::ZERO),
            );
        }
    }
}

struct OneOrbit<'a, M, S: Derived, T: Real, const D: usize> {
    bound: &'a Bound<S, T, D>,
    q: &'a mut [T],
    p: &'a mut [T],
    span: Span<T>,
    method: PhantomData<M>,
}

impl<M: Sequence, S: Kernel<D>, T: Real, const D: usize> Job<T> for OneOrbit<'_, M, S, T, D> {
    type Output = ();

    #[inline(always)]
    fn run<V: Number<Element = T>>(self, like: V) {
        let constants = splat_constants::<S, V>(&self.bound.constants, like);
        let field = Bound::<S, V, D> { constants };
        look_ahead::play::<M, _, V, D>(field, like, self.q, self.p, self.span);
    }
}

impl<S: Kernel<D>, V: Number, const D: usize> SmallField<V, D> for Bound<S, V, D> {
    #[inline(always)]
    fn impulse(&self, duration: V, time: V, q: &[V; D]) -> [V; D] {
        impulse::<S, V, D>(&self.constants, duration, time, q)
    }
    #[inline(always)]
    fn inverse_masses(&self, like: V) -> [V; D] {
        S::inverse_masses(&self.constants, like)
    }
}

impl<S: Kernel<D>, T: Real, const D: usize> Field<T> for &Bound<S, T, D> {
    const LEN: Option<usize> = Some(D);
    const INLINE: bool = S::INLINE;

    #[inline(always)]
    fn impulse(&mut self, duration: T, time: T, q: &[T], out: &mut [T]) {
        out.copy_from_slice(&impulse::<S, T, D>(
            &self.constants,
            duration,
            time,
            &head(q),
        ));
    }
    #[inline(always)]
    fn inverse_mass(&self, index: usize) -> T {
        S::inverse_masses(&self.constants, T::ZERO)[index]
    }
}

impl<S: Kernel<D>, T: Real, const D: usize> Curvature<T> for &Bound<S, T, D> {
    #[inline(always)]
    fn kick_deviations(&mut self, duration: T, time: T, q: &[T], dq: &[T], dp: &mut [T]) {
        let q = head(q);
        for (dq, dp) in dq.as_chunks().0.iter().zip(dp.as_chunks_mut().0) {
            *dp = tangent_kick::<S, T, D>(&self.constants, duration, time, [&q, dq, dp]);
        }
    }
}
