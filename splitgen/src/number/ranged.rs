//! Numbers with an exponent of their own, for the work that depends on the parameters alone.
//!
//! In SI units `hbar^2/(2*m)` fits in `f32` and `hbar^2` does not. Only results have to fit.

use core::ops::{Add, Mul, Neg, Sub};

use super::functions::{Function, exp, ln};
use super::{DoubleDouble, Number, Real};

/// `mantissa * 2^exponent`, on its way to becoming a `T`. Ordinary numbers keep the exponent 0.
#[derive(Clone, Copy)]
pub struct Ranged<T: Real> {
    mantissa: T::Long,
    exponent: i32,
}

fn times_power_of_two<T: Real>(value: T, exponent: i32) -> T {
    let exponent = exponent.clamp(-2000, 2000);
    let power = |exponent| T::from_f64(libm::scalbn(1.0, exponent));
    value * power(exponent / 2) * power(exponent - exponent / 2)
}

/// Whether a number is so small that a `T` keeps only some of its digits, or none.
pub(crate) fn underflows<T: Real>(value: f64) -> bool {
    value.abs() < T::SMALLEST / 16.0
}

/// The logarithm of the size of a function that has overflowed or underflowed, unless it is truly zero
/// or infinite. Only a power does that, or what is an exponential far from the origin.
#[cold]
fn logarithm_of<F: Function<N>, const N: usize>(
    arguments: [DoubleDouble; N],
) -> Option<DoubleDouble> {
    const EDGE: f64 = 700.0;
    let logarithm = match arguments[..] {
        [base, exponent, leftover] => ln::precisely([base.abs()]) * (exponent + leftover),
        [x] if x.to_f64().abs() > EDGE => {
            let at_edge = F::precisely([EDGE.copysign(x.to_f64()).into(); N]);
            let logarithm = ln::precisely([at_edge.abs()]);
            logarithm + (x.abs() - EDGE.into()) * logarithm.to_f64().signum().into()
        }
        _ => return None,
    };
    logarithm.is_finite().then_some(logarithm)
}

impl<T: Real> Ranged<T> {
    /// The number 0.
    pub const ZERO: Self = Self {
        mantissa: Real::ZERO,
        exponent: 0,
    };

    #[inline]
    fn new(mantissa: T::Long, exponent: i32) -> Self {
        let number = Self { mantissa, exponent };
        let size = mantissa.to_f64().abs();
        if size == 0.0 || (1e-100..1e100).contains(&size) {
            number
        } else {
            number.recentred()
        }
    }

    #[cold]
    fn recentred(self) -> Self {
        let shift = libm::frexp(self.mantissa.to_f64()).1;
        self.with_exponent(self.exponent.saturating_add(shift))
    }

    #[cold]
    fn with_exponent(self, exponent: i32) -> Self {
        let mantissa = times_power_of_two(self.mantissa, self.exponent.saturating_sub(exponent));
        Self { mantissa, exponent }
    }

    /// As [`Number::nearest`].
    #[inline]
    pub fn nearest(self, value: DoubleDouble) -> Self {
        Self::new(Real::rounded(value), 0)
    }

    /// As [`Number::constant`].
    #[inline]
    pub fn constant(self, hi: f64, lo: f64) -> Self {
        self.nearest(DoubleDouble::from_parts(hi, lo))
    }

    /// As [`Number::leftover`].
    #[inline]
    pub fn leftover(self, hi: f64, lo: f64) -> Self {
        Self::new(self.mantissa.leftover(hi, lo), 0)
    }

    /// The nearest number with the range of `f64`.
    pub(super) fn plain(self) -> T::Long {
        self.with_exponent(0).mantissa
    }

    /// As [`Number::elementary`]. What it cannot tell, beyond the range of `f64`, is NaN.
    pub fn elementary<F: Function<N>, const N: usize>(arguments: [Self; N]) -> Self {
        let plain = arguments.map(Self::plain);
        let is_tiny = |index: usize| {
            arguments[index].mantissa != Real::ZERO && underflows::<f64>(plain[index].to_f64())
        };
        if N == 1 && is_tiny(0) {
            return arguments[0].near_zero::<F, N>();
        }
        if (0..N).any(|index| is_tiny(index) || !plain[index].is_finite()) {
            return Self::ZERO.constant(f64::NAN, 0.0);
        }
        let value: T::Long = Number::elementary::<F, N>(plain);
        let size = value.to_f64();
        let is_lost = size.is_infinite() || underflows::<f64>(size);
        match is_lost
            .then(|| logarithm_of::<F, N>(plain.map(Into::into)))
            .flatten()
        {
            Some(logarithm) if size.is_sign_negative() => -Self::exponential(logarithm),
            Some(logarithm) => Self::exponential(logarithm),
            None => Self::new(value, 0),
        }
    }

    /// A function of this number, which is so small that the function is constant or linear there.
    #[cold]
    fn near_zero<F: Function<N>, const N: usize>(self) -> Self {
        let small = libm::scalbn(1.0, -600);
        let [near, further] = [small, 2.0 * small].map(|x| F::precisely([x.into(); N]));
        match further.to_f64() / near.to_f64() {
            1.0 => self.nearest(near),
            2.0 => self * self.nearest(near / small.into()),
            _ => self.constant(f64::NAN, 0.0),
        }
    }

    #[cold]
    fn exponential(logarithm: DoubleDouble) -> Self {
        let ln_2 = ln::precisely([2.into()]);
        match libm::round(logarithm.to_f64() / ln_2.to_f64()) {
            // No product of large numbers that are allowed can bring this one back into range.
            ..-1e9 => Self::new(Real::ONE, -1_000_000_000),
            1e6.. => Self::ZERO.constant(f64::NAN, 0.0),
            doublings => {
                let rest = exp::precisely([logarithm - ln_2 * doublings.into()]);
                Self::new(Real::rounded(rest), doublings as i32)
            }
        }
    }

    /// As [`Number::if_below`].
    #[inline]
    pub fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        if self.is_below(limit) {
            then
        } else {
            otherwise
        }
    }

    #[inline]
    pub(super) fn is_below(self, limit: Self) -> bool {
        (self - limit).mantissa < Real::ZERO
    }

    /// `1 / self`.
    #[inline]
    pub fn reciprocal(self) -> Self {
        Self::new(
            <T::Long as Real>::ONE / self.mantissa,
            self.exponent.saturating_neg(),
        )
    }

    /// `self * factor + addend`.
    #[inline]
    pub fn fma(self, factor: Self, addend: Self) -> Self {
        if self.exponent.saturating_add(factor.exponent) == addend.exponent {
            Self::new(
                self.mantissa.fma(factor.mantissa, addend.mantissa),
                addend.exponent,
            )
        } else {
            self * factor + addend
        }
    }

    /// The nearest `T`, and whether the number is too small for it.
    #[inline]
    pub fn rounded(self) -> (T, bool) {
        let value = if self.exponent == 0 {
            self
        } else {
            self.with_exponent(0)
        }
        .mantissa;
        let is_lost = self.mantissa != Real::ZERO && underflows::<T>(value.to_f64());
        (T::rounded(value.into()), is_lost)
    }

    /// The nearest `T` to each. One that is too small becomes NaN, so that it cannot pass for zero, unless
    /// it is among the `addends`, where zero will do.
    #[inline]
    pub fn all_rounded<const N: usize>(numbers: [Self; N], addends: &[usize]) -> [T; N] {
        core::array::from_fn(|slot| match numbers[slot].rounded() {
            (_, true) if !addends.contains(&slot) => T::from_f64(f64::NAN),
            (value, _) => value,
        })
    }
}

impl<T: Real> Add for Ranged<T> {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.exponent == other.exponent {
            return Self::new(self.mantissa + other.mantissa, self.exponent);
        }
        let present = [self, other]
            .into_iter()
            .filter(|number| number.mantissa != Real::ZERO);
        let exponent = present.map(|number| number.exponent).max().unwrap_or(0);
        let [left, right] = [self, other].map(|number| number.with_exponent(exponent).mantissa);
        Self::new(left + right, exponent)
    }
}

impl<T: Real> Sub for Ranged<T> {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<T: Real> Mul for Ranged<T> {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(
            self.mantissa * other.mantissa,
            self.exponent.saturating_add(other.exponent),
        )
    }
}

impl<T: Real> Neg for Ranged<T> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self {
            mantissa: -self.mantissa,
            ..self
        }
    }
}
