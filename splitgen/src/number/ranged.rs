//! Numbers with an exponent of their own, for the work that depends on the parameters alone.
//!
//! In SI units `hbar^2/(2*m)` fits in `f32` and `hbar^2` does not. Only results have to fit.

use core::ops::{Add, Mul, Neg, Sub};

use super::functions::Function;
use super::{DoubleDouble, Number, Real, Scalar};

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

impl<T: Real> Ranged<T> {
    /// The number 0.
    pub const ZERO: Self = Self {
        mantissa: Real::ZERO,
        exponent: 0,
    };

    #[inline]
    fn new(mantissa: T::Long, exponent: i32) -> Self {
        let (number, size) = (Self { mantissa, exponent }, mantissa.to_f64().abs());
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
        Self::new(Scalar::rounded(value), 0)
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

    /// As [`Number::elementary`]. An argument beyond the range of `f64` gives NaN.
    pub fn elementary<F: Function<N>, const N: usize>(arguments: [Self; N]) -> Self {
        let plain = arguments.map(|argument| {
            let value = argument.with_exponent(0).mantissa;
            let is_lost = argument.mantissa != Real::ZERO && underflows::<f64>(value.to_f64());
            if is_lost || !value.is_finite() {
                Real::from_f64(f64::NAN)
            } else {
                value
            }
        });
        Self::new(Number::elementary::<F, N>(plain), 0)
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
    pub(crate) fn rounded(self) -> (T, bool) {
        let value = if self.exponent == 0 {
            self
        } else {
            self.with_exponent(0)
        }
        .mantissa;
        let is_lost = self.mantissa != Real::ZERO && underflows::<T>(value.to_f64());
        (T::rounded(value.into()), is_lost)
    }

    /// The nearest `T` to each. One that is too small becomes NaN, so that it cannot pass for zero.
    #[inline]
    pub fn all_rounded<const N: usize>(numbers: [Self; N]) -> [T; N] {
        numbers.map(|number| match number.rounded() {
            (value, false) => value,
            (_, true) => T::from_f64(f64::NAN),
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
