//! Time averages of a function of the state, by the trapezoidal rule over the ends of the steps.

use super::{Orbits, Watcher};
use crate::error::Error;
use crate::number::{LaneSet, Real, add_compensated};
use crate::state::Values;

/// The integral so far of each value, for one orbit.
#[derive(Clone)]
pub(crate) struct Integral<R> {
    sum: R,
    carry: R,
    latest: R,
    /// Whether the function has always returned as many values.
    is_even: bool,
}

impl<R> Integral<R> {
    fn new<T: Real>(values: R) -> Self
    where
        R: Values<T>,
    {
        let mut zeros = values.clone();
        zeros.numbers_mut().fill(T::ZERO);
        Self {
            sum: zeros.clone(),
            carry: zeros,
            latest: values,
            is_even: true,
        }
    }

    /// Goes on by `steps`, which may be a fraction, to where the function has these `values`. Counting
    /// in steps keeps the units of time out of the sums, and so out of their range.
    #[inline(always)]
    pub fn extend<T: Real>(&mut self, steps: T, values: R)
    where
        R: Values<T>,
    {
        self.is_even &= values.numbers().len() == self.latest.numbers().len();
        let sums = self
            .sum
            .numbers_mut()
            .iter_mut()
            .zip(self.carry.numbers_mut());
        for ((sum, carry), (&before, &after)) in
            sums.zip(self.latest.numbers().iter().zip(values.numbers()))
        {
            add_compensated(sum, carry, T::from_f64(0.5) * steps * (before + after));
        }
        self.latest = values;
    }

    /// The same in `Vec`s.
    #[cfg(feature = "std")]
    pub fn to_vec<T: Real>(&self) -> Integral<std::vec::Vec<T>>
    where
        R: Values<T>,
    {
        let [sum, carry, latest] =
            [&self.sum, &self.carry, &self.latest].map(|values| values.numbers().to_vec());
        Integral {
            sum,
            carry,
            latest,
            is_even: self.is_even,
        }
    }

    /// The averages over so many `steps`. Over none, they are the values themselves.
    pub fn averages<T: Real>(mut self, steps: T) -> Result<R, Error>
    where
        R: Values<T>,
    {
        Error::require(self.is_even, UNEVEN)?;
        if steps == T::ZERO {
            self.sum = self.latest;
        } else {
            self.sum
                .numbers_mut()
                .iter_mut()
                .for_each(|sum| *sum /= steps);
        }
        Error::check_all_finite("the averaged function", self.sum.numbers())?;
        Ok(self.sum)
    }
}

pub(crate) const UNEVEN: &str =
    "the function returned lists of different lengths; it must always return as many values";

pub(crate) struct AverageWatcher<F, R, const LANES: usize> {
    pub function: F,
    pub integrals: [Option<Integral<R>>; LANES],
}

impl<F, R, const LANES: usize> AverageWatcher<F, R, LANES> {
    pub fn new(function: F) -> Self {
        Self {
            function,
            integrals: [const { None }; LANES],
        }
    }
}

impl<O, F, R, const LANES: usize> Watcher<O> for AverageWatcher<F, R, LANES>
where
    O: Orbits,
    F: FnMut(O::Real, &O::State, &O::State) -> R,
    R: Values<O::Real>,
{
    fn begin(&mut self, orbits: &mut O, lanes: LaneSet) {
        orbits.each_state(lanes, |lane, time, q, p| {
            self.integrals[lane] = Some(Integral::new((self.function)(time, q, p)));
        });
    }

    #[inline(always)]
    fn look(&mut self, orbits: &mut O) {
        let steps = orbits.elapsed();
        orbits.each_state(orbits.running(), |lane, time, q, p| {
            if let Some(integral) = &mut self.integrals[lane] {
                integral.extend(steps, (self.function)(time, q, p));
            }
        });
    }
}
