//! Ensembles of a potential in named variables.

use std::boxed::Box;
use std::sync::Arc;

use super::driver::{Start, baths_of};
use super::{Ensemble, Outcomes};
use crate::error::Error;
use crate::method::{Integrates, Method};
use crate::number::Real;
use crate::observe::indicator::{Indicator, Metric, Recipe};
use crate::system::Bath;
use crate::system::named::{Kernel, Potential, Prepared, stepper};

impl<M: Method, T: Real, const D: usize> Ensemble<M, T, D> {
    /// Computes [`indicator`](super::OutcomeOf::indicator), from the same deviation vectors as
    /// [`Chaos`](crate::Chaos).
    ///
    /// # Errors
    /// If the indicator needs more vectors than phase space has dimensions.
    pub fn indicator(self, indicator: Indicator) -> Result<Ensemble<M, T, D, true>, Error> {
        indicator.check(D)?;
        Ok(self.with_recipe(Recipe::new(indicator)))
    }
}

impl<M: Method, T: Real, const D: usize, const INDICATOR: bool> Ensemble<M, T, D, INDICATOR> {
    /// Integrates `system` from each `(q, p)`, as the outcomes are asked for.
    ///
    /// An item is an error if that orbit's input is invalid. One that escapes is an outcome.
    pub fn run<'a, S, I>(&self, system: &S, starts: I) -> Outcomes<'a, T, D>
    where
        M: Integrates<S, T>,
        S: Potential<D> + 'a,
        I: IntoIterator<Item = ([T; D], [T; D]), IntoIter: 'a>,
    {
        let course = self.settings.course;

        let prepared: Result<Prepared<S, T, D>, _> = prepare(system, course.grid.h);
        let parameters = prepared
            .as_ref()
            .map(Prepared::parameters)
            .unwrap_or_default();
        let baths = prepared.as_ref().ok().and_then(baths);
        let starts = boxed(starts).map(move |(q, p)| {
            let prepared = prepared.as_ref().map_err(Error::clone)?;
            let start = Self::start(prepared, [q, p], course.grid.h)?;
            Ok(Start {
                baths: baths.clone(),
                ..start
            })
        });
        let new_stepper =
            move |_: &Start<T>| stepper::<S, T, D, true, INDICATOR>(course, &parameters);
        self.drive(
            S::IS_DRIVEN,
            S::ENVIRONMENT,
            Box::new(starts),
            Box::new(new_stepper),
        )
    }

    /// As [`run`](Self::run), with parameters of its own for each `(system, q, p)`.
    pub fn sweep<'a, S, I>(&self, starts: I) -> Outcomes<'a, T, D>
    where
        M: Integrates<S, T>,
        S: Potential<D> + 'a,
        I: IntoIterator<Item = (S, [T; D], [T; D]), IntoIter: 'a>,
    {
        let course = self.settings.course;

        let starts = boxed(starts).map(move |(system, q, p)| {
            let prepared: Prepared<S, T, D> = prepare(&system, course.grid.h)?;
            let start = Self::start(&prepared, [q, p], course.grid.h)?;
            Ok(Start {
                parameters: prepared.parameters(),
                baths: baths(&prepared),
                ..start
            })
        });
        let new_stepper =
            move |first: &Start<T>| stepper::<S, T, D, false, INDICATOR>(course, &first.parameters);
        self.drive(
            S::IS_DRIVEN,
            S::ENVIRONMENT,
            Box::new(starts),
            Box::new(new_stepper),
        )
    }

    fn start<S: Kernel<D>>(
        prepared: &Prepared<S, T, D>,

        [q, p]: [[T; D]; 2],
        h: T,
    ) -> Result<Start<T>, Error> {
        let mut start = Start::new(&q, &p)?;
        prepared.check_range(&q, &p, T::ZERO, h)?;
        if const { INDICATOR } {
            let tangent_kick =
                |q: &[T], dq: &[T], dp: &mut [T]| prepared.tangent_kick(h, q, dq, dp);
            start.metric = Metric::new(
                [&q, &p],
                h,
                |index| prepared.inverse_mass(index),
                tangent_kick,
            );
        }
        Ok(start)
    }
}

/// An array of starts lies in its iterator, which unoptimised code would copy onto the stack for each adaptor.
fn boxed<I: IntoIterator>(starts: I) -> Box<I::IntoIter> {
    Box::new(starts.into_iter())
}

fn baths<S: Kernel<D>, T: Real, const D: usize>(
    prepared: &Prepared<S, T, D>,
) -> Option<Arc<[Bath<T>]>> {
    baths_of(S::ENVIRONMENT, |visit| prepared.visit_baths(visit))
}

fn prepare<S: Kernel<D>, T: Real, const D: usize>(
    system: &S,
    h: T,
) -> Result<Prepared<S, T, D>, Error> {
    let prepared = Prepared::new(system, D, D)?;
    prepared.check_step(h).map(|()| prepared)
}
