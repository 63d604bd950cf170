//! The times at which steps end.

use crate::error::Error;
use crate::number::{Number, Real, Scalar, rounded_sum};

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

/// Up to here an `f64` counts exactly.
const MOST_STEPS: f64 = (1_u64 << 53) as f64;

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
        Error::check_finite("the target time", time)?;
        let slack = 4.0 * T::EPSILON * time.abs().to_f64().max(self.origin.abs().to_f64());
        let forwards = self.h.to_f64().signum();
        if (time - now.time).to_f64() * forwards < -slack {
            return Err(Error::TargetBehind {
                time: now.time.to_f64(),
                target: time.to_f64(),
            });
        }
        // The elapsed time is kept with its rounding error, and the whole steps leave it by an FMA.
        let [end, origin, h] =
            [time, self.origin, self.h].map(|number| T::Long::rounded(number.into()));
        let (elapsed, excess) = rounded_sum(end, -origin);
        let nearest = elapsed.to_f64() / h.to_f64() + 0.5;
        Error::require(
            nearest < MOST_STEPS,
            "the target is more than 2^53 steps away; check it and h",
        )?;
        let nearest = nearest as i64;
        let rest = T::Long::from_f64(-nearest as f64).fma(h, elapsed) - excess;
        let (is_on_grid, is_short) = (rest.to_f64().abs() <= slack, rest.to_f64() * forwards < 0.0);
        let overhang = rest + h * T::Long::from_f64(u8::from(is_short).into());
        let steps = (nearest - i64::from(is_short & !is_on_grid)).max(0) as u64;
        // Within the slack, the time may lie just behind the present grid point.
        let overhang = if is_on_grid || steps < now.steps {
            T::ZERO
        } else {
            T::rounded(overhang.into())
        };
        Ok(Place {
            time,
            steps: steps.max(now.steps),
            overhang,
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
