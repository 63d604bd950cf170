//! One orbit with deviation vectors.

use std::boxed::Box;
use std::vec;
use std::vec::Vec;

use super::{Orbit, Track};
use crate::error::Error;
use crate::number::{LaneSet, Real};
use crate::observe::indicator::{
    Deviations, Indicator, IndicatorObserver, Metric, Recipe, check_regular,
};
use crate::state::State;
use crate::stepper::{Scheme, Span};
use crate::system::{Differentiable, Engine, Phase};

/// The norm for the deviations of the orbit from `q` and `p`.
pub(in crate::run) fn metric<T: Real>(
    mut run_tangent: impl FnMut(&Scheme, Phase<&mut [T]>, Span<T>),
    inverse_mass: impl Fn(usize) -> T,
    state: [&[T]; 2],
    h: T,
) -> Metric<T> {
    Metric::new(state, h, inverse_mass, |q, dq, dp| {
        let mut p = vec![T::ZERO; q.len()];
        let mut q = q.to_vec();
        let mut dq = dq.to_vec();
        let phase = Phase {
            deviations: [&mut dq[..], dp],
            ..Phase::plain(&mut q, &mut p)
        };
        run_tangent(Scheme::KICK, phase, Span::whole(T::ZERO, h, 1));
    })
}

impl<T: Real, Q: State<Real = T>> Track<Q> {
    fn deviations(&mut self) -> Option<(&mut IndicatorObserver<T, 1>, Deviations<'_, T>)> {
        let [unsynced, synced] = [&mut self.unsynced, &mut self.synced]
            .map(|point| point.deviations.each_mut().map(Vec::as_mut_slice));
        Some((self.indicator.as_mut()?, Deviations { unsynced, synced }))
    }
}

impl<S: Engine<T>, Q: State<Real = T>, T: Real> Orbit<S, Q> {
    /// Gives a new orbit its deviation vectors.
    pub fn follow(&mut self, indicator: Indicator) -> Result<(), Error>
    where
        S: Differentiable<T>,
    {
        let q = self.track.synced.q.as_ref();
        let p = self.track.synced.p.as_ref();
        indicator.check(q.len())?;
        let observer = IndicatorObserver::new(Recipe::new(indicator), q.len(), 1);
        let len = indicator.vectors() * q.len();
        let system = &self.stepper.system;
        let mut plan = self.stepper.system.plan(q.len(), p.len())?;
        let metric = metric(
            |scheme, phase, span| system.run_tangent(&mut plan, scheme, phase, span),
            |index| system.inverse_mass(&self.stepper.plan, index),
            [q, p],
            self.track.grid.h,
        );
        for point in [&mut self.track.unsynced, &mut self.track.synced] {
            point.deviations = [vec![T::ZERO; len], vec![T::ZERO; len]];
        }
        self.track.indicator = Some(Box::new(observer));
        if let Some((observer, deviations)) = self.track.deviations() {
            observer.begin(0, &metric, deviations);
        }
        self.stepper.accompanied = Some(S::run_tangent);
        Ok(())
    }

    pub fn skip_transient(&mut self, steps: usize) {
        if let Some(observer) = &mut self.track.indicator {
            observer.recipe.transient = self.track.now.steps.saturating_add(steps as u64);
            observer.settle(0);
        }
    }

    /// Renormalises the vectors, if there are any and they are due. Returns the steps until they are again.
    #[inline(always)]
    pub(super) fn tend_deviations(&mut self) -> u64 {
        if self.track.indicator.is_none() {
            u64::MAX
        } else {
            self.renormalise()
        }
    }

    #[inline]
    pub(super) fn check_deviations(&self) -> Result<(), Error> {
        check_regular(&self.track.synced.deviations[1])
    }

    fn renormalise(&mut self) -> u64 {
        if self.track.now.overhang != T::ZERO {
            self.try_sync(T::ZERO);
        }
        let steps = self.track.now.steps;
        let prepare = |(observer, deviations): (&mut IndicatorObserver<T, 1>, _)| {
            observer.prepare(LaneSet::first(1), |_| steps, deviations)
        };
        self.track.deviations().map_or(u64::MAX, prepare)
    }

    pub fn indicator(&self) -> Vec<f64> {
        let Track {
            grid,
            now,
            synced,
            indicator,
            ..
        } = &self.track;
        let [dq, dp] = &synced.deviations;
        let steps = now.steps as f64 + (now.overhang / grid.h).to_f64();
        indicator.as_ref().map_or(Vec::new(), |observer| {
            observer.values(0, [dq, dp], steps, grid.h)
        })
    }
}
