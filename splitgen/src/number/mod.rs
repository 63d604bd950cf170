//! The numbers that states are made of, alone or side by side on lanes.

#[cfg(feature = "std")]
mod aligned;
mod checks;
mod decimal;
mod dispatch;
mod double_double;
mod float;
pub mod functions;
mod instruction_set;
mod lane_set;
mod lanes;
#[cfg(feature = "std")]
pub(crate) mod noise;
mod pair;
mod ranged;
mod real;
mod several;
mod vector;
mod witness;

#[cfg(feature = "std")]
pub(crate) use self::aligned::{Aligned, clash, per_line, stagger, staggered};
pub use self::decimal::ParseDoubleDoubleError;
pub(crate) use self::dispatch::{Job, across_orbits, on_narrow, unrolled, with_fma};
#[cfg(feature = "std")]
pub(crate) use self::dispatch::{compiled_once, on_wide, with_widest};
pub use self::double_double::DoubleDouble;
#[cfg(feature = "std")]
pub use self::float::Float;
pub use self::instruction_set::InstructionSet;
pub use self::lane_set::LaneSet;
pub use self::lanes::Number;
pub(crate) use self::pair::rounded_sum;
pub use self::ranged::Ranged;
pub(crate) use self::ranged::underflows;
pub use self::real::{Real, Sealed};
#[cfg(feature = "std")]
pub(crate) use self::several::{MOST_LANES, SEVERAL, Several};
pub use self::witness::Witness;

#[inline(always)]
pub(crate) fn all_finite<T: Real>(values: &[T]) -> bool {
    #[cfg(feature = "std")]
    if values.len() >= LONG_LIST {
        return on_wide(AllFinite(values));
    }
    // Without an early exit this vectorises.
    values.iter().fold(true, |all, x| all & x.is_finite())
}

/// From this length on, a list repays the choice of an instruction set.
#[cfg(feature = "std")]
const LONG_LIST: usize = 256;

#[cfg(feature = "std")]
struct AllFinite<'a, T>(&'a [T]);

#[cfg(feature = "std")]
impl<T: Real> Job<T> for AllFinite<'_, T> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Number<Element = T>>(self, like: V) -> bool {
        // Zero times a number is zero, unless that is infinite or NaN.
        let zero = like.constant(0.0, 0.0);
        let mut sums = [zero; 8];
        let last = &self.0[self.0.len() - sums.len() * V::LANES..];
        for chunk in self.0.chunks_exact(last.len()).chain([last]) {
            for (index, sum) in sums.iter_mut().enumerate() {
                *sum = zero.fma(like.load(&chunk[index * V::LANES..]), *sum);
            }
        }
        sums.into_iter()
            .fold(zero, |all, sum| all + sum)
            .all_finite()
    }
}

/// The index of the first entry that is infinite or NaN.
#[inline]
pub(crate) fn first_non_finite<T: Real>(values: &[T]) -> Option<usize> {
    if all_finite(values) {
        return None;
    }
    values.iter().position(|x| !x.is_finite())
}

/// `other` if that is larger, and otherwise `value`, also if `other` is NaN.
#[inline(always)]
pub(crate) fn larger<T: PartialOrd>(value: T, other: T) -> T {
    if other > value { other } else { value }
}

/// Whether a state has not escaped.
#[inline]
pub(crate) fn is_finite_state<T: Real>(q: &[T], p: &[T]) -> bool {
    all_finite(q) & all_finite(p)
}

/// Adds `increment` to `sum`, and keeps what was rounded away in `carry` (Kahan, Comm. ACM 8, 1965).
#[inline(always)]
pub fn add_compensated<V: Number>(sum: &mut V, carry: &mut V, increment: V) {
    let addend = increment + *carry;
    let total = *sum + addend;
    *carry = addend - (total - *sum);
    *sum = total;
}
