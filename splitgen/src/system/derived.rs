//! What every derived system has: constants, computed once from its fields.

use super::{Autonomous, Environment, Table};
use crate::error::{COEFFICIENT, Error};
use crate::number::{DoubleDouble, Number, Real, underflows};

/// What every derived system has.
pub trait Derived {
    /// The values that depend on the parameters alone.
    type Constants<V: Number>: Table<V> + Copy + Send + Sync + 'static;
    /// Those of them that are multiplied by a duration before they meet the state.
    const RATES: &'static [usize];
    /// The functions of time alone.
    type Drive<V: Number>: Table<V> + Copy;
    /// Whether the potential depends on time.
    const IS_DRIVEN: bool;
    /// What it exchanges energy with.
    const ENVIRONMENT: Environment;

    /// Computes the constants.
    fn constants<T: Real>(&self) -> Self::Constants<T>;
    /// Checks that the arrays whose entries they read are long enough.
    #[inline]
    fn check_fields(&self) -> Result<(), Error> {
        Ok(())
    }
    /// Computes the functions of the time `t`.
    fn drive<V: Number>(k: &Self::Constants<V>, t: V) -> Self::Drive<V>;
}

/// A time, with its functions.
pub type Moment<'a, S, V> = (V, &'a <S as Derived>::Drive<V>);

/// Lets the compiler infer whether a system is `DRIVEN`.
pub trait Timed<const DRIVEN: bool> {}
impl<S: Autonomous> Timed<false> for S {}

/// The description that goes with the first margin that is zero or negative.
pub fn first_fault<T: Real>(margins: &[(T, &'static str)]) -> Option<&'static str> {
    let fault = margins.iter().find(|margin| margin.0 <= T::ZERO);
    fault.map(|fault| fault.1)
}

/// A field of the user's struct, exactly.
#[inline(always)]
pub fn parameter<P: Parameter>(field: &P) -> DoubleDouble {
    field.value()
}

/// An entry of such a field, or NaN if the array is too short.
#[inline(always)]
pub fn entry<P: Parameter>(entry: Option<&P>) -> DoubleDouble {
    entry.map_or(f64::NAN.into(), P::value)
}

/// Checks that an array has at least the entries that a formula reads.
pub fn check_entries(what: &'static str, needed: usize, found: usize) -> Result<(), Error> {
    Error::check_length(what, needed, found.min(needed))
}

/// A type that a field named in a formula may have.
#[diagnostic::on_unimplemented(
    message = "a parameter of the potential cannot be of type `{Self}`",
    note = "use `f64`, `f32`, `DoubleDouble` or an integer; an array needs a subscript, as in `k[i]`"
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

pub(crate) fn check_constants<T: Real>(constants: &[T]) -> Result<(), Error> {
    constants
        .iter()
        .try_for_each(|&constant| Error::check_finite(COEFFICIENT, constant))
}

/// Checks the direction of `h`, and its products with the constants at the places `rates` and with `inverse_masses`.
#[inline]
pub(crate) fn check_rates<T: Real>(
    environment: Environment,
    rates: &[usize],
    constants: &[T],
    inverse_masses: &[T],
    h: T,
) -> Result<(), Error> {
    Error::require(
        !environment.has_baths() || h > T::ZERO,
        "the noise of a bath cannot run backwards; give a positive step size",
    )?;
    let fits = |&rate: &T| {
        let is_lost =
            rate != T::ZERO && h != T::ZERO && underflows::<T>(rate.to_f64() * h.to_f64());
        (rate * h).is_finite() && !is_lost
    };
    let rates = rates.iter().map(|&slot| &constants[slot]);
    Error::require(
        rates.chain(inverse_masses).all(fits),
        "the step size times a coefficient of the potential, or over a mass, is beyond the range \
         of the scalar; write powers as `(x/l)^4`, change the units, or use `f64`",
    )
}
