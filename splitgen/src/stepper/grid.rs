//! The times at which steps end.

use crate::error::Error;
use crate::number::{Number, Real, Scalar, larger, rounded_sum};

/// The times `origin + n * h`.
#[derive(Clone, Copy, Debug)]
pub struct Grid<T> {
    pub(crate) origin: T,
    pub(crate) h: T,
}

/// A time, and where it lies on a grid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place<T> {
    pub time: T,
    /// The whole steps before it.
    pub steps: u64,
    /// How far it lies past them.
    pub overhang: T,
}

/// Up to here `Grid::locate` counts exactly. No run gets so far.
const MOST_STEPS: u64 = 1 << 51;

impl<T: Real> Grid<T> {
    #[inline(always)]
    pub(crate) fn time(self, index: u64) -> T {
        self.time_after(index.cast_signed() as f64)
    }

    /// `f32` cannot count the steps of a long run, so the product is formed in more digits.
    #[inline(always)]
    pub(crate) fn time_after(self, steps: f64) -> T {
        let elapsed = T::Long::from_f64(steps) * T::Long::rounded(self.h.into());
        self.origin + T::rounded(elapsed.into())
    }

    #[inline(always)]
    pub(crate) fn point(self, steps: u64) -> Place<T> {
        Place {
            time: self.time(steps),
            steps,
            overhang: T::ZERO,
        }
    }

    /// The place of `time`, which must not lie behind `now`. An overhang that only round-off made is zero.
    #[inline(always)]
    pub(crate) fn place(self, time: T, now: Place<T>) -> Result<Place<T>, Error> {
        self.check(self.locate(time), now)
    }

    #[inline(always)]
    fn slack(self, time: T) -> f64 {
        4.0 * T::EPSILON * larger(time.abs().to_f64(), self.origin.abs().to_f64())
    }

    /// The first half of [`place`](Self::place). It has no branches, so that many times go on lanes.
    #[inline(always)]
    pub(crate) fn locate(self, time: T) -> Place<T> {
        /// A sum of this size has whole numbers in its last bits.
        const WHOLE: f64 = (3_u64 << 51) as f64;
        // The elapsed time is kept with its rounding error, and the whole steps leave it by an FMA.
        let long = |number: T| T::Long::rounded(number.into());
        let ((elapsed, excess), h) = (rounded_sum(long(time), -long(self.origin)), long(self.h));
        let nearest = larger(0.0, elapsed.to_f64() / h.to_f64()) + WHOLE;
        let rest = T::Long::from_f64(WHOLE - nearest).fma(h, elapsed) - excess;
        let ahead = rest.to_f64() * h.to_f64().signum();
        let (is_short, is_past) = (ahead < -self.slack(time), ahead > self.slack(time));
        let overhang = if is_short { rest + h } else { rest };
        let steps = nearest.to_bits().wrapping_sub(WHOLE.to_bits());
        let is_between = is_past | (is_short & (steps > 0));
        Place {
            time,
            steps: steps - u64::from(is_short & is_between),
            overhang: if is_between {
                T::rounded(overhang.into())
            } else {
                T::ZERO
            },
        }
    }

    /// The second half.
    #[inline(always)]
    pub(crate) fn check(
        self,
        place @ Place { time, steps, .. }: Place<T>,
        now: Place<T>,
    ) -> Result<Place<T>, Error> {
        Error::check_finite("the target time", time)?;
        let gone = (time - now.time).to_f64() * self.h.to_f64().signum();
        if gone < 0.0 && gone < -self.slack(time) {
            return Err(Error::TargetBehind {
                time: now.time.to_f64(),
                target: time.to_f64(),
            });
        }
        Error::require(
            steps < MOST_STEPS,
            "the target is more than 2^51 steps away; check it and h",
        )?;
        // Within the slack, the time may lie just behind the present grid point.
        Ok(if steps < now.steps {
            Place {
                time,
                steps: now.steps,
                overhang: T::ZERO,
            }
        } else {
            place
        })
    }

    /// The steps `from..to`, which leave the state open.
    #[inline(always)]
    pub(crate) fn span(self, from: u64, to: u64) -> Span<T> {
        Span {
            grid: self,
            from,
            to,
            close: false,
        }
    }
}

/// The steps `from..to` of a grid. The state at index 0 is closed; later ones are open.
#[derive(Clone, Copy, Debug)]
pub struct Span<T> {
    pub(crate) grid: Grid<T>,
    pub(crate) from: u64,
    pub(crate) to: u64,
    pub(crate) close: bool,
}

impl<T: Real> Span<T> {
    /// From a closed state at time `origin` to a closed state.
    #[inline(always)]
    pub(crate) fn whole(origin: T, h: T, steps: u64) -> Self {
        Self {
            close: true,
            ..Grid { origin, h }.span(0, steps)
        }
    }

    /// A step of this length from the closed state at its end.
    #[inline(always)]
    pub(crate) fn beyond(self, overhang: T) -> Self {
        Self::whole(self.grid.time(self.to), overhang, 1)
    }

    /// Only the flow that is owed at its end.
    #[inline(always)]
    pub(crate) fn closing(self) -> Self {
        Self {
            from: self.to,
            close: true,
            ..self
        }
    }
}
