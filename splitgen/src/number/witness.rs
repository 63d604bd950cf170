//! A number that computes beyond the range of a scalar, and notes when it has had to.

use core::ops::{Add, Mul, Neg, Sub};

use super::functions::Function;
use super::{Number, Ranged, Real};

/// See the module.
#[derive(Clone, Copy)]
pub struct Witness<T: Real> {
    value: Ranged<T>,
    /// Whether it, or anything that it was computed from, is too large or too small for a `T`.
    pub has_left_range: bool,
}

impl<T: Real> Witness<T> {
    /// An exact number.
    pub fn of(value: T) -> Self {
        Self {
            value: Ranged::ZERO.nearest(value.into()),
            has_left_range: false,
        }
    }

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        self.value.plain().to_f64()
    }

    #[inline(never)]
    fn computed(value: Ranged<T>, operands: &[Self]) -> Self {
        let (rounded, is_lost) = value.rounded();
        let was_beyond = operands.iter().any(|operand| operand.has_left_range);
        Self {
            value,
            has_left_range: was_beyond || is_lost || rounded.to_f64().is_infinite(),
        }
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<T: Real> $name for Witness<T> {
            type Output = Self;

            #[inline(never)]
            fn $method(self, other: Self) -> Self {
                Self::computed(self.value.$method(other.value), &[self, other])
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul);

impl<T: Real> Neg for Witness<T> {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            value: -self.value,
            ..self
        }
    }
}

impl<T: Real> Number for Witness<T> {
    type Element = T;
    const LANES: usize = 1;

    fn splat(self, value: T) -> Self {
        Self::of(value)
    }
    fn load(self, values: &[T]) -> Self {
        Self::of(values[0])
    }
    fn store(self, values: &mut [T]) {
        values[0] = self.first();
    }
    fn first(self) -> T {
        self.value.rounded().0
    }
    #[inline(never)]
    fn fma(self, factor: Self, addend: Self) -> Self {
        Self::computed(
            self.value * factor.value + addend.value,
            &[self, factor, addend],
        )
    }
    fn all_finite(self) -> bool {
        self.first().is_finite()
    }
    fn equals(self, other: Self) -> bool {
        self.first() == other.first()
    }
    #[inline(never)]
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        if self.value.is_below(limit.value) {
            then
        } else {
            otherwise
        }
    }
    #[inline(never)]
    fn elementary<F: Function<N>, const N: usize>(arguments: [Self; N]) -> Self {
        // An argument too small for `f64` counts as zero, as it does in every scalar.
        let values = arguments.map(|argument| match argument.to_f64() {
            size if size.abs() < f64::MIN_POSITIVE => Ranged::ZERO,
            _ => argument.value,
        });
        Self::computed(Ranged::elementary::<F, N>(values), &arguments)
    }
    fn outlined<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}
