//! Division and the square root, which the processor rounds correctly.

use super::Function;
use crate::number::float::Float;
use crate::number::{DoubleDouble, Real};

/// `1 / x`.
pub struct division;

impl Function<1> for division {
    #[inline(always)]
    fn on_lanes<V: Float>([x]: [V; 1]) -> V {
        x.of(1.0) / x
    }
    fn precisely([x]: [DoubleDouble; 1]) -> DoubleDouble {
        DoubleDouble::ONE / x
    }
}

/// `1 / x` where `ln x` exists. Without the NaN, an orbit would run on where there is no potential.
pub struct ln_slope;

impl Function<1> for ln_slope {
    #[inline(always)]
    fn on_lanes<V: Float>([x]: [V; 1]) -> V {
        x.if_signed(x.of(f64::NAN), x.of(1.0) / x)
    }
    fn precisely([x]: [DoubleDouble; 1]) -> DoubleDouble {
        if x < DoubleDouble::ZERO {
            f64::NAN.into()
        } else {
            DoubleDouble::ONE / x
        }
    }
}

/// The square root.
pub struct sqrt;

impl Function<1> for sqrt {
    #[inline(always)]
    fn on_lanes<V: Float>([x]: [V; 1]) -> V {
        x.root()
    }
    fn precisely([x]: [DoubleDouble; 1]) -> DoubleDouble {
        x.sqrt()
    }
}

/// The second argument, or zero where the first is zero. It keeps the slope of `1/cosh(x)` finite where
/// the divisor has overflowed.
pub struct unless_zero;

impl Function<2> for unless_zero {
    #[inline(always)]
    fn on_lanes<V: Float>([factor, x]: [V; 2]) -> V {
        x.of(0.0).if_below(factor.magnitude(), x, factor)
    }
    fn precisely([factor, x]: [DoubleDouble; 2]) -> DoubleDouble {
        if factor == DoubleDouble::ZERO {
            factor
        } else {
            x
        }
    }
}
