//! Which steps may hold a crossing, judged from the function's last four values.

use super::{Stretch, Wanted};
use crate::number::{LaneSet, Real, larger};

/// A parabola with the second difference d leaves its chord by `d/2 * s(1 - s)`. With a margin of 2.5
/// on that, a sine is covered down to less than three steps per period.
pub(super) const BEND_PER_DIFFERENCE: f64 = 1.25;

/// The second differences about the latest two step ends but one, of values with the latest first.
#[inline(always)]
pub(super) fn differences<T: Real>([a, b, c, d]: [T; 4]) -> [T; 2] {
    [(a - b) - (b - c), (b - c) - (c - d)]
}

/// A bound on how far the function leaves its chord in the latest step, over `s(1 - s)`.
#[inline(always)]
pub(super) fn bend<T: Real>([newer, older]: [T; 2]) -> T {
    let extrapolated = newer + (newer - older);
    // In this order a NaN, which stands for an unknown value, comes through.
    T::from_f64(BEND_PER_DIFFERENCE) * larger(larger(extrapolated.abs(), newer.abs()), older.abs())
}

pub(crate) struct Screen<T, const LANES: usize> {
    pub wanted: Wanted,
    /// A ring of the values after the last four steps.
    values: [[T; LANES]; 4],
    latest: usize,
}

impl<T: Real, const LANES: usize> Screen<T, LANES> {
    pub fn new(wanted: Wanted) -> Self {
        Self {
            wanted,
            values: [[T::ZERO; LANES]; 4],
            latest: 0,
        }
    }

    /// Starts a lane afresh from this value.
    #[inline]
    pub fn begin(&mut self, lane: usize, value: T) {
        self.values
            .iter_mut()
            .for_each(|values| values[lane] = T::from_f64(f64::NAN));
        self.values[self.latest % 4][lane] = value;
    }

    /// Where the values after the next step go.
    #[inline(always)]
    pub fn next_values(&mut self) -> &mut [T; LANES] {
        self.latest = self.latest.wrapping_sub(1);
        &mut self.values[self.latest % 4]
    }

    #[inline(always)]
    fn back(&self, steps: usize) -> &[T; LANES] {
        &self.values[self.latest.wrapping_add(steps) % 4]
    }

    /// The lanes whose latest step needs a closer look. Those with a NaN are among them.
    #[inline(always)]
    pub fn suspects(&self, width: usize) -> LaneSet {
        let (mut flags, width) = ([0; LANES], width.min(LANES));
        let (a, b, c, d) = (self.back(0), self.back(1), self.back(2), self.back(3));
        for lane in 0..width {
            let is_clear = a[lane].abs() + b[lane].abs()
                >= bend(differences([a[lane], b[lane], c[lane], d[lane]]));
            flags[lane] = u8::from(!is_clear | self.wanted.is_crossed(b[lane], a[lane]));
        }
        LaneSet::of_flags(&flags[..width])
    }

    /// The latest step of one lane.
    #[inline(always)]
    pub fn stretch(&self, lane: usize) -> Stretch<T> {
        Stretch {
            values: [
                self.back(0)[lane],
                self.back(1)[lane],
                self.back(2)[lane],
                self.back(3)[lane],
            ],
            range: [T::ZERO, T::ONE],
            noise: T::ZERO,
            tick: T::ZERO,
        }
    }
}
