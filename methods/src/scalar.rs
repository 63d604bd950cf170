//! The number types in which coefficients and order conditions are evaluated.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{FromPrimitive, ToPrimitive};

/// The little arithmetic that order conditions need.
pub trait Scalar: Clone {
    /// A whole number.
    fn whole(value: i32) -> Self;
    /// The sum.
    #[must_use]
    fn plus(&self, other: &Self) -> Self;
    /// The difference.
    #[must_use]
    fn minus(&self, other: &Self) -> Self;
    /// The product.
    #[must_use]
    fn times(&self, other: &Self) -> Self;
    /// The quotient by a whole number other than zero.
    #[must_use]
    fn over(&self, divisor: i32) -> Self;
}

macro_rules! scalar_by_operators {
    ($type:ty, $whole:expr) => {
        impl Scalar for $type {
            #[inline]
            fn whole(value: i32) -> Self {
                $whole(value)
            }
            #[inline]
            fn plus(&self, other: &Self) -> Self {
                self + other
            }
            #[inline]
            fn minus(&self, other: &Self) -> Self {
                self - other
            }
            #[inline]
            fn times(&self, other: &Self) -> Self {
                self * other
            }
            #[inline]
            fn over(&self, divisor: i32) -> Self {
                self / Self::whole(divisor)
            }
        }
    };
}

scalar_by_operators!(f64, f64::from);
scalar_by_operators!(BigRational, |value| BigRational::from(BigInt::from(value)));

/// A fixed-point number with 115 decimal places. Unlike a fraction, it never needs a gcd.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fixed(BigInt);

const FRACTION_BITS: i32 = 384;

impl Fixed {
    /// `value`, or `None` if it is not finite or absurdly large.
    pub fn from_f64(value: f64) -> Option<Self> {
        BigInt::from_f64(value * 2f64.powi(FRACTION_BITS)).map(Self)
    }

    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().unwrap_or(f64::INFINITY) / 2f64.powi(FRACTION_BITS)
    }

    /// The nearest `f64`, and the nearest to what remains.
    pub fn to_pair(&self) -> [f64; 2] {
        let hi = self.to_f64();
        [
            hi,
            Self::from_f64(hi).map_or(0.0, |hi| self.minus(&hi).to_f64()),
        ]
    }

    /// The nearest multiple of `2^-bits`.
    pub(crate) fn to_bits(&self, bits: u32) -> Self {
        let dropped = FRACTION_BITS.cast_unsigned() - bits;
        Self((&self.0 + (BigInt::from(1) << (dropped - 1))) >> dropped << dropped)
    }

    pub(crate) fn divided_by(&self, divisor: &Self) -> Self {
        Self((&self.0 << FRACTION_BITS) / &divisor.0)
    }

    /// The nearest number with this many decimal places.
    pub fn round(&self, places: u32) -> BigRational {
        let scale = BigInt::from(10).pow(places);
        let half = BigInt::from(1) << (FRACTION_BITS - 1);
        BigRational::new((&self.0 * &scale + half) >> FRACTION_BITS, scale)
    }
}

impl From<&BigRational> for Fixed {
    fn from(value: &BigRational) -> Self {
        Self((value.numer() << FRACTION_BITS) / value.denom())
    }
}

impl Scalar for Fixed {
    fn whole(value: i32) -> Self {
        Self(BigInt::from(value) << FRACTION_BITS)
    }
    fn plus(&self, other: &Self) -> Self {
        Self(&self.0 + &other.0)
    }
    fn minus(&self, other: &Self) -> Self {
        Self(&self.0 - &other.0)
    }
    fn times(&self, other: &Self) -> Self {
        Self((&self.0 * &other.0) >> FRACTION_BITS)
    }
    fn over(&self, divisor: i32) -> Self {
        Self(&self.0 / divisor)
    }
}

/// The sum of `terms`.
pub(crate) fn sum<T: Scalar>(terms: impl IntoIterator<Item = T>) -> T {
    terms
        .into_iter()
        .fold(T::whole(0), |total, term| total.plus(&term))
}
