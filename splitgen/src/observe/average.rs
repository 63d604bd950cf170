//! Time averages of a function of the state, by the trapezoidal rule over the ends of the steps.

use crate::error::Error;
use crate::number::{Real, add_compensated, with_fma};
use crate::state::Values;

pub(crate) const UNEVEN: Error = Error::InvalidArgument {
    reason: "the function returned lists of different lengths; it must always return as many values",
};

/// The steps that are added plainly, before their sum joins the compensated one.
const PLAIN_STEPS: u32 = 16;
/// From this length on, a list repays the choice of an instruction set.
const LONG_LIST: usize = 64;

/// The integral so far of each value, for one orbit.
pub(crate) struct Integral<R> {
    sum: R,
    carry: R,
    latest: R,
    /// Twice the integral over the steps that have not joined `sum` yet, and how many those are.
    pending: R,
    pending_steps: u32,
    /// Whether the function has always returned as many values.
    is_even: bool,
}

impl<R> Integral<R> {
    /// Begins where the function has these `values`.
    pub fn new<T: Real>(values: R) -> Self
    where
        R: Values<T>,
    {
        let mut zeros = values.clone();
        zeros.numbers_mut().fill(T::ZERO);
        Self {
            sum: zeros.clone(),
            carry: zeros.clone(),
            pending: zeros,
            pending_steps: 0,
            latest: values,
            is_even: true,
        }
    }

    /// Goes on by `steps`, which may be a fraction, to where the function has these `values`. Counting
    /// in steps keeps the units of time out of the sums, and so out of their range.
    #[inline(always)]
    pub fn extend<T: Real>(&mut self, steps: T, values: &[T])
    where
        R: Values<T>,
    {
        self.is_even &= values.len() == self.latest.numbers().len();
        if values.len() < LONG_LIST {
            self.add(steps, values);
        } else {
            with_fma(
                #[inline(always)]
                || self.add(steps, values),
            );
        }
    }

    #[inline(always)]
    fn add<T: Real>(&mut self, steps: T, values: &[T])
    where
        R: Values<T>,
    {
        let ends = self.latest.numbers_mut().iter_mut().zip(values);
        for (pending, (before, &after)) in self.pending.numbers_mut().iter_mut().zip(ends) {
            *pending += steps * (*before + after);
            *before = after;
        }
        self.pending_steps += 1;
        if self.pending_steps == PLAIN_STEPS {
            self.settle();
        }
    }

    #[inline(always)]
    fn settle<T: Real>(&mut self)
    where
        R: Values<T>,
    {
        let sums = self
            .sum
            .numbers_mut()
            .iter_mut()
            .zip(self.carry.numbers_mut());
        for ((sum, carry), pending) in sums.zip(self.pending.numbers_mut()) {
            add_compensated(sum, carry, T::from_f64(0.5) * *pending);
            *pending = T::ZERO;
        }
        self.pending_steps = 0;
    }

    /// The averages over so many `steps`. Over none, they are the values themselves.
    pub fn averages<T: Real>(mut self, steps: T) -> Result<R, Error>
    where
        R: Values<T>,
    {
        if !self.is_even {
            return Err(UNEVEN);
        }
        self.settle();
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
