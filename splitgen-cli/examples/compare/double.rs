//! Double-double numbers: about 31 digits, so that errors of 1e-14 are not round-off.

use std::ops::{Add, Mul, Neg, Sub};

use splitgen_methods::Fixed;

const HALVINGS: u32 = 6;

/// The unevaluated sum of a number and its rounding error.
#[derive(Clone, Copy, Default)]
pub struct Double(f64, f64);

impl Double {
    pub fn to_f64(self) -> f64 {
        self.0
    }

    pub fn over(self, divisor: f64) -> Self {
        let estimate = self.0 / divisor;
        let remainder = self - Self::from(estimate) * divisor.into();
        Self::normalised(estimate, remainder.0 / divisor)
    }

    pub fn pi() -> Self {
        Self(std::f64::consts::PI, 1.224_646_799_147_353_2e-16)
    }

    /// The terms of the exponential series of `self / 2^HALVINGS`.
    fn series(self) -> impl Iterator<Item = Self> {
        let small = self.over(f64::from(1 << HALVINGS));
        (1..=14).scan(Self::from(1.0), move |term, n| {
            Some(std::mem::replace(term, (*term * small).over(n.into())))
        })
    }

    pub fn exp(self) -> Self {
        (0..HALVINGS).fold(self.series().sum(), |root: Self, _| root * root)
    }

    pub fn sin_cos(self) -> (Self, Self) {
        let mut sums = [Self::default(); 4];
        for (n, term) in self.series().enumerate() {
            sums[n % 4] = sums[n % 4] + term;
        }
        (0..HALVINGS).fold(
            (sums[1] - sums[3], sums[0] - sums[2]),
            |(sine, cosine), _| ((sine + sine) * cosine, cosine * cosine - sine * sine),
        )
    }

    /// By one step of Newton's method, as is `inverse_root`.
    pub fn ln(self) -> Self {
        let guess = Self::from(self.0.ln());
        guess + self * (-guess).exp() - 1.0.into()
    }

    pub fn inverse_root(self) -> Self {
        let guess = Self::from(self.0.sqrt().recip());
        guess + (guess * (Self::from(1.0) - self * guess * guess)).over(2.0)
    }

    fn normalised(large: f64, small: f64) -> Self {
        let sum = large + small;
        Self(sum, small - (sum - large))
    }
}

impl From<f64> for Double {
    fn from(value: f64) -> Self {
        Self(value, 0.0)
    }
}

impl From<&Fixed> for Double {
    fn from(value: &Fixed) -> Self {
        let [hi, lo] = value.to_pair();
        Self(hi, lo)
    }
}

impl Add for Double {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        let taken = sum - self.0;
        let lost = (self.0 - (sum - taken)) + (other.0 - taken);
        Self::normalised(sum, lost + self.1 + other.1)
    }
}

impl Neg for Double {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

impl Sub for Double {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Double {
    type Output = Self;

    /// Dekker's product, because `mul_add` is a slow library call with default compiler flags.
    fn mul(self, other: Self) -> Self {
        let halves = |value: f64| {
            let shifted = value * 134_217_729.0;
            let high = shifted - (shifted - value);
            (high, value - high)
        };
        let (a, b) = halves(self.0);
        let (c, d) = halves(other.0);
        let product = self.0 * other.0;
        let lost = ((a * c - product) + a * d + b * c) + b * d;
        Self::normalised(product, lost + self.0 * other.1 + self.1 * other.0)
    }
}

impl std::iter::Sum for Double {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}
