//! The times at which steps end.

use crate::error::Error;
use crate::number::{Number, Real, larger, rounded_sum};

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

    /// How many of `times`, from the first on, are the ends of the step `first` and of one `every` so many after it.
    /// It asks for half the slack, so [`place`](Self::place) agrees with it whatever its round-off.
    #[cfg(feature = "std")]
    #[inline(always)]
    pub(crate) fn count_points(self, times: &[T], first: u64, every: u64) -> usize {
        const BLOCK: usize = 32;
        let is_point = |time: T, index: f64| {
            let error = (time - self.time_after(first as f64 + index * every as f64))
                .abs()
                .to_f64();
            let slack = self.slack(time);
            (2.0 * error <= slack) & (4.0 * slack < self.h.abs().to_f64())
        };
        // Whole blocks are tested without a branch, which puts them on lanes.
        let mut count = 0;
        for block in times.as_chunks::<BLOCK>().0 {
            let all = |all, (offset, &time)| all & is_point(time, count as f64 + f64::from(offset));
            if !is_point(block[1], (count + 1) as f64)
                || !(0..BLOCK as i32).zip(block).fold(true, all)
            {
                break;
            }
            count += BLOCK;
        }
        count
            + (count..times.len())
                .take_while(|&index| is_point(times[index], index as f64))
                .count()
    }

    /// The place of any time, unchecked. It has no branches, so that many times go on lanes.
    #[inline(always)]
    pub(crate) fn locate(self, time: T) -> Place<T> {
        /// A sum of this size has whole numbers in its last bits.
        const WHOLE: f64 = (3_u64 << 51) as f64;
        // The elapsed time is kept with its rounding error, and the whole steps leave it by an FMA.
        let long = |number: T| T::Long::rounded(number.into());
        let (elapsed, excess) = rounded_sum(long(time), -long(self.origin));
        let h = long(self.h);
        let nearest = larger(0.0, elapsed.to_f64() / h.to_f64()) + WHOLE;
        let rest = T::Long::from_f64(WHOLE - nearest).fma(h, elapsed) - excess;
        let ahead = rest.to_f64() * h.to_f64().signum();
        let is_short = ahead < -self.slack(time);
        let is_past = ahead > self.slack(time);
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

    /// Checks a place that has been located.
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

    /// The step with this index, which ends synchronised.
    #[cfg(feature = "std")]
    #[inline(always)]
    pub(crate) fn whole_step(self, index: u64) -> Span<T> {
        Span {
            sync: true,
            ..self.span(index, index + 1)
        }
    }

    /// The steps `from..to`, which leave the state unsynchronised.
    #[inline(always)]
    pub(crate) fn span(self, from: u64, to: u64) -> Span<T> {
        Span {
            grid: self,
            from,
            to,
            sync: false,
        }
    }
}

/// The steps `from..to` of a grid. The state at index 0 is synchronised; later ones are unsynchronised.
#[derive(Clone, Copy, Debug)]
pub struct Span<T> {
    pub(crate) grid: Grid<T>,
    pub(crate) from: u64,
    pub(crate) to: u64,
    pub(crate) sync: bool,
}

impl<T: Real> Span<T> {
    /// From a synchronised state at time `origin` to a synchronised state.
    #[inline(always)]
    pub(crate) fn whole(origin: T, h: T, steps: u64) -> Self {
        Self {
            sync: true,
            ..Grid { origin, h }.span(0, steps)
        }
    }

    /// A step of this length from the synchronised state at its end.
    #[inline(always)]
    pub(crate) fn beyond(self, overhang: T) -> Self {
        Self::whole(self.grid.time(self.to), overhang, 1)
    }

    /// Only the deferred flow at its end.
    #[inline(always)]
    pub(crate) fn syncing(self) -> Self {
        Self {
            from: self.to,
            sync: true,
            ..self
        }
    }
}
