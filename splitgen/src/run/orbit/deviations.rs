//! One orbit with deviation vectors.

use std::boxed::Box;
use std::vec;
use std::vec::Vec;

use super::{Orbit, Track};
use crate::error::Error;
use crate::number::{LaneSet, Real};
use crate::state::State;
use crate::stepper::{Scheme, Span};
use crate::system::{Engine, Linearises, Phase};
use crate::watch::indicator::{
    Deviations, Indicator, IndicatorWatcher, Metric, Recipe, check_regular,
};

/// The norm for the deviations of the orbit from `q` and `p`.
pub(in crate::run) fn metric<T: Real>(
    mut run_tangent: impl FnMut(&Scheme, Phase<&mut [T]>, Span<T>),
    inverse_mass: impl Fn(usize) -> T,
    state: [&[T]; 2],
    h: T,
) -> Metric<T> {
    Metric::new(state, h, inverse_mass, |q, dq, dp| {
        let (mut q, mut p, mut dq) = (q.to_vec(), vec![T::ZERO; q.len()], dq.to_vec());
        let phase = Phase {
            deviations: [&mut dq[..], dp],
            ..Phase::plain(&mut q, &mut p)
        };
        run_tangent(Scheme::KICK, phase, Span::whole(T::ZERO, h, 1));
    })
}

impl<T: Real, Q: State<Real = T>> Track<Q> {
    fn deviations(&mut self) -> Option<(&mut IndicatorWatcher<T, 1>, Deviations<'_, T>)> {
        let [open, shown] = [&mut self.open, &mut self.shown]
            .map(|point| point.deviations.each_mut().map(Vec::as_mut_slice));
        Some((self.indicator.as_mut()?, Deviations { open, shown }))
    }
}

impl<S: Engine<T>, Q: State<Real = T>, T: Real> Orbit<S, Q> {
    /// Gives a new orbit its deviation vectors.
    pub fn follow(&mut self, indicator: Indicator) -> Result<(), Error>
    where
        S: Linearises<T>,
    {
        let (q, p) = (self.track.shown.q.as_ref(), self.track.shown.p.as_ref());
        indicator.check(q.len())?;
        let (watcher, len) = (
            IndicatorWatcher::new(Recipe::new(indicator), q.len(), 1),
            indicator.vectors() * q.len(),
        );
        let (system, mut plan) = (
            &self.stepper.system,
            self.stepper.system.plan(q.len(), p.len())?,
        );
        let metric = metric(
            |scheme, phase, span| system.run_tangent(&mut plan, scheme, phase, span),
            |index| system.inverse_mass(&self.stepper.plan, index),
            [q, p],
            self.track.grid.h,
        );
        for point in [&mut self.track.open, &mut self.track.shown] {
            point.deviations = [vec![T::ZERO; len], vec![T::ZERO; len]];
        }
        self.track.indicator = Some(Box::new(watcher));
        if let Some((watcher, deviations)) = self.track.deviations() {
            watcher.begin(0, &metric, deviations);
        }
        self.stepper.accompanied = Some(S::run_tangent);
        Ok(())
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
        check_regular(&self.track.shown.deviations[1])
    }

    fn renormalise(&mut self) -> u64 {
        if self.track.now.overhang != T::ZERO {
            self.try_show(T::ZERO);
        }
        let steps = self.track.now.steps;
        let prepare = |(watcher, deviations): (&mut IndicatorWatcher<T, 1>, _)| {
            watcher.prepare(LaneSet::first(1), |_| steps, deviations)
        };
        self.track.deviations().map_or(u64::MAX, prepare)
    }

    pub fn indicator(&self) -> Vec<f64> {
        let Track {
            grid,
            now,
            shown,
            indicator,
            ..
        } = &self.track;
        let ([dq, dp], steps) = (
            &shown.deviations,
            now.steps as f64 + (now.overhang / grid.h).to_f64(),
        );
        indicator.as_ref().map_or(Vec::new(), |watcher| {
            watcher.values(0, [dq, dp], steps, grid.h)
        })
    }
}
