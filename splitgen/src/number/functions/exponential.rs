//! The exponential and the hyperbolic functions. On lanes they have no rare arguments.
//!
//! The argument is reduced by multiples of ln 2, as in Cody and Waite, Software Manual for the Elementary
//! Functions (1980).

use core::f64::consts::{LN_2, LOG2_E};

use super::{Function, polynomial, rough_inverse, taylor_series, unless_tiny, whole};
use crate::number::float::Float;
use crate::number::{DoubleDouble, Real};

/// Beyond this every result has overflowed or underflowed.
const LARGEST_EXPONENT: [f64; 2] = [750.0, 105.0];
/// Up to here every result is a normal number.
const ORDINARY_EXPONENT: [f64; 2] = [700.0, 85.0];
/// The first part has so few digits that its product with any exponent is exact.
pub(super) const LN_2_PARTS: [[f64; 2]; 2] = [
    [0.6931471805592082, 0.693145751953125],
    [7.371002565167799e-13, 1.4286068e-6],
];
pub(super) const PRECISE_LN_2: DoubleDouble =
    DoubleDouble::from_parts(LN_2, 2.3190468138462996e-17);

/// `(exp r - 1 - r) / r^2`, up to r = ±0.35.
#[rustfmt::skip]
const EXPONENTIAL: [&[f64]; 2] = [
    &[
        0.5, 0.1666666666666667, 0.04166666666666667, 0.008333333333325551, 0.0013888888888883332, 0.00019841269876840357,
        2.480158732699005e-5, 2.755725286336732e-6, 2.755727183153613e-7, 2.5106262550879078e-8, 2.0915433598076003e-9,
    ],
    &[0.5, 0.16666667, 0.041666456, 0.0083333105, 0.0013934532, 0.0001989197],
];
/// `(sinh x - x) / x^3` in `x^2`, up to x = 1.
#[rustfmt::skip]
const SINH: [&[f64]; 2] = [
    &[0.16666666666666666, 0.008333333333333299, 0.00019841269841324198, 2.7557319191381816e-6, 2.5052117695907823e-8, 1.6057679623801638e-10, 7.746178593018827e-13],
    &[0.16666667, 0.008333339, 0.00019838102, 2.8062802e-6],
];
/// `(tanh x - x) / x^3` in `x^2`, up to x = 0.625.
#[rustfmt::skip]
const TANH: [&[f64]; 2] = [
    &[
        -0.3333333333333333, 0.13333333333333042, -0.05396825396789699, 0.021869488519008305, -0.008863235103240878, 0.0035921217511549622,
        -0.0014557754120478055, 0.0005896606577757043, -0.0002375906496055562, 9.257116129556769e-5, -3.12011014257974e-5, 6.485163482793113e-6,
    ],
    &[-0.33333328, 0.1333277, -0.053850908, 0.02099718, -0.006096714],
];

/// `(1 + excess) * scales[0] * scales[1]`. One power of two could not reach the ends of the range.
pub(super) struct Exponential<V> {
    excess: V,
    /// The excess is `exp(rest) - 1`, and before its rounding `rest + rest^2 * series`.
    rest: V,
    series: V,
    scales: [V; 2],
}

impl<V: Float> Exponential<V> {
    /// `exp(x + low) * 2^doublings`, where `low` is tiny.
    #[inline(always)]
    pub fn new(x: V, low: Option<V>, doublings: f64) -> Self {
        let largest = x.by_format(LARGEST_EXPONENT);
        let x = largest.if_below(x.magnitude(), largest.signed_by(x), x);
        let nearest = x.fma(x.of(LOG2_E), whole(x));
        let back = whole(x) - nearest;
        let exact = back.fma(x.by_format(LN_2_PARTS[0]), x);
        let ln_2_low = x.by_format(LN_2_PARTS[1]);
        let rest = match low {
            Some(low) => exact + back.fma(ln_2_low, low),
            None => back.fma(ln_2_low, exact),
        };
        // Shifted up, the last bits of these are the exponents of the two scales.
        let bias = x.by_format([1023.0, 127.0]);
        let half = back.fma(x.of(-0.5), whole(x) + bias);
        let other = (nearest - half) + (whole(x) + bias + bias + x.of(doublings));
        let series = polynomial(rest, EXPONENTIAL);
        Self {
            excess: (rest * rest).fma(series, rest),
            rest,
            series,
            scales: [
                half.shifted_left(V::FRACTION_BITS),
                other.shifted_left(V::FRACTION_BITS),
            ],
        }
    }

    #[inline(always)]
    pub fn value(&self) -> V {
        self.excess.fma(self.scales[0], self.scales[0]) * self.scales[1]
    }

    /// The value less 1. As in Tang (ACM TOMS 18, 1992), the 1 is taken from the power of two, where it
    /// cancels exactly.
    #[inline(always)]
    fn less_one(&self) -> V {
        let Self {
            rest,
            series,
            scales,
            ..
        } = *self;
        // The inverse of the second scale. The product of the two may overflow where the result does not.
        let unit = rough_inverse(scales[1]);
        // The rounding of the excess would count double in a result just below ½.
        let linear = rest.fma(scales[0], scales[0] - unit);
        (rest * rest * scales[0]).fma(series, linear) * scales[1]
    }

    /// `(exp(x) + sign * exp(-x)) / 2` for positive x, with one large rounding.
    #[inline(always)]
    fn half_sum(x: V, sign: f64) -> V {
        let half = Self::new(x, None, -1.0);
        let one = x.of(1.0);
        let low = (one - (one + half.excess)) + half.excess;
        // So small a part counts only near the origin, and must not overflow far from it.
        let low = x.if_below(x.of(40.0), low * half.scales[0] * half.scales[1], x.of(0.0));
        half.value() + (low + x.of(0.25 * sign) / half.value())
    }
}

/// `exp(x) - 1` for x up to ±0.78.
pub(super) fn precise_excess(x: DoubleDouble) -> DoubleDouble {
    x * taylor_series(x, 1, 1)
}

/// `exp(x) * 2^doublings`.
pub(super) fn precise_exp(x: DoubleDouble, doublings: i32) -> DoubleDouble {
    if x.to_f64().is_nan() || x.to_f64().abs() > 1e5 {
        return libm::exp(x.to_f64()).into();
    }
    let nearest = libm::round(x.to_f64() * LOG2_E);
    let [high, low] = PRECISE_LN_2.parts();
    let rest = [high, low, 5.707708438416212e-34]
        .into_iter()
        .fold(x, |rest, part| {
            rest - DoubleDouble::from(nearest) * part.into()
        });
    (DoubleDouble::ONE + precise_excess(rest)).scaled(nearest as i32 + doublings)
}

/// The exponential.
pub struct exp;

impl Function<1> for exp {
    #[inline(always)]
    fn on_lanes<V: Float>([x]: [V; 1]) -> V {
        if !x.magnitude().all_below(x.by_format(ORDINARY_EXPONENT)) {
            return Exponential::new(x, None, 0.0).value();
        }
        // One power of two then gives the same bits, with a quarter fewer instructions.
        let nearest = x.fma(x.of(LOG2_E), whole(x) + x.by_format([1023.0, 127.0]));
        let back = (whole(x) + x.by_format([1023.0, 127.0])) - nearest;
        let rest = back.fma(
            x.by_format(LN_2_PARTS[1]),
            back.fma(x.by_format(LN_2_PARTS[0]), x),
        );
        let scale = nearest.shifted_left(V::FRACTION_BITS);
        (rest * rest)
            .fma(polynomial(rest, EXPONENTIAL), rest)
            .fma(scale, scale)
    }
    fn precisely([x]: [DoubleDouble; 1]) -> DoubleDouble {
        precise_exp(x, 0)
    }
}

/// `exp(x) - 1`, with all its digits near 0.
pub struct expm1;

impl Function<1> for expm1 {
    #[inline(always)]
    fn on_lanes<V: Float>([x]: [V; 1]) -> V {
        unless_tiny(x, Exponential::new(x, None, 0.0).less_one())
    }
    fn precisely([x]: [DoubleDouble; 1]) -> DoubleDouble {
        if x.to_f64().abs() < 0.78 {
            precise_excess(x)
        } else {
            precise_exp(x, 0) - DoubleDouble::ONE
        }
    }
}

/// The hyperbolic cosine.
pub struct cosh;

impl Function<1> for cosh {
    #[inline(always)]
    fn on_lanes<V: Float>([x]: [V; 1]) -> V {
        Exponential::half_sum(x.magnitude(), 1.0)
    }
    fn precisely([x]: [DoubleDouble; 1]) -> DoubleDouble {
        precise_exp(x, -1) + precise_exp(-x, -1)
    }
}

/// The hyperbolic sine.
pub struct sinh;

impl Function<1> for sinh {
    #[inline(always)]
    fn on_lanes<V: Float>([x]: [V; 1]) -> V {
        let size = x.magnitude();
        let square = x * x;
        let near = (x * square).fma(polynomial(square, SINH), x);
        size.if_below(
            x.of(1.0),
            near,
            Exponential::half_sum(size, -1.0).signed_by(x),
        )
    }
    fn precisely([x]: [DoubleDouble; 1]) -> DoubleDouble {
        if x.to_f64().abs() < 0.78 {
            x * taylor_series(x * x, 1, 2)
        } else {
            precise_exp(x, -1) - precise_exp(-x, -1)
        }
    }
}

/// The hyperbolic tangent.
pub struct tanh;

impl Function<1> for tanh {
    #[inline(always)]
    fn on_lanes<V: Float>([x]: [V; 1]) -> V {
        let size = x.magnitude();
        let square = x * x;
        let one = x.of(1.0);
        let near = (x * square).fma(polynomial(square, TANH), x);
        let far = one - x.of(2.0) / (exp::on_lanes([size + size]) + one);
        size.if_below(x.of(0.625), near, far.signed_by(x))
    }
    fn precisely([x]: [DoubleDouble; 1]) -> DoubleDouble {
        if x.to_f64().abs() > 40.0 {
            x.to_f64().signum().into()
        } else {
            sinh::precisely([x]) / cosh::precisely([x])
        }
    }
}

/// `1 - tanh(x)^2`, which as written would have no digits left in the tails.
pub struct tanh_slope;

impl Function<1> for tanh_slope {
    #[inline(always)]
    fn on_lanes<V: Float>([x]: [V; 1]) -> V {
        let growth = exp::on_lanes([x.magnitude() + x.magnitude()]);
        let two = x.of(2.0);
        (two + two) / (growth + (two + x.of(1.0) / growth))
    }
    fn precisely([x]: [DoubleDouble; 1]) -> DoubleDouble {
        let inverse = DoubleDouble::ONE / cosh::precisely([x]);
        inverse * inverse
    }
}
