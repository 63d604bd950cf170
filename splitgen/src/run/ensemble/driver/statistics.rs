//! The time averages and the energy errors within a block.

use std::vec;
use std::vec::Vec;

use super::Function;
use super::batch::{Batch, Ending};
use crate::error::Error;
use crate::number::{Aligned, LaneSet, Real, larger, with_widest};
use crate::observe::average::{Integral, UNEVEN};
use crate::observe::energy::{EnergyStats, difference_and_kinetic};
use crate::state::Series;

pub(super) struct Averages<T> {
    function: Function<T>,
    integrals: Vec<Integral<Vec<T>>>,
    values: Vec<T>,
}

impl<T: Real> Averages<T> {
    pub fn new(function: Function<T>, width: usize) -> Self {
        Self {
            function,
            integrals: (0..width).map(|_| Integral::new(Vec::new())).collect(),
            values: Vec::new(),
        }
    }

    pub fn begin(&mut self, batch: &mut Batch<'_, T>, lane: usize) {
        let mut values = Vec::new();
        batch.evaluate(&self.function, lane, [0, 0], &mut values);
        self.integrals[lane] = Integral::new(values);
    }

    pub fn observe(&mut self, batch: &mut Batch<'_, T>) {
        for lane in batch.running {
            let steps = batch.last_frame(lane);
            self.values.clear();
            if !batch.evaluate(&self.function, lane, [1, steps], &mut self.values) {
                batch.orbits[lane].error = Some(UNEVEN);
            }
            let each = self.values.len() / steps.max(1);
            for step in 0..steps {
                self.integrals[lane].extend(T::ONE, &self.values[step * each..][..each]);
            }
        }
    }

    pub fn finish(
        &mut self,
        batch: &mut Batch<'_, T>,
        lane: usize,
        ending: Ending<T>,
    ) -> Result<Vec<T>, Error> {
        let mut integral = std::mem::replace(&mut self.integrals[lane], Integral::new(Vec::new()));
        let fraction = ending.overhang / batch.course.grid.h;
        if fraction != T::ZERO {
            let findings = &batch.orbits[lane].findings;
            self.values.clear();
            (self.function)(
                &Series::of_one(&findings.time, &findings.state)
                    .of_orbits(&[batch.orbits[lane].id]),
                &mut batch.scratch,
                &mut self.values,
            );
            integral.extend(fraction, &self.values);
        }
        integral.averages(T::from_f64(batch.block.step(lane, ending.frame) as f64) + fraction)
    }
}

/// As `EnergyObserver`, in rows, and only for the largest error.
pub(super) struct EnergyErrors<T> {
    /// The rows that the stepper writes.
    now: Aligned<T>,
    initial: Vec<T>,
    initial_total: Vec<f64>,
    kinetic: Vec<f64>,
    largest: Vec<f64>,
    /// The last frame that counts.
    reach: Vec<f64>,
}

impl<T: Real> EnergyErrors<T> {
    pub fn new(width: usize) -> Self {
        Self {
            now: Aligned::zeros(3 * width),
            initial: vec![T::ZERO; width],
            initial_total: vec![0.0; width],
            kinetic: vec![0.0; width],
            largest: vec![0.0; width],
            reach: vec![0.0; width],
        }
    }

    pub fn begin(&mut self, batch: &mut Batch<'_, T>, lanes: LaneSet) {
        let width = self.initial.len();
        batch
            .stepper
            .energies(batch.block.frame(0), lanes, &mut self.now);
        for lane in lanes {
            self.initial[lane] = self.now[lane];
            self.kinetic[lane] = self.now[width + lane].to_f64();
            self.initial_total[lane] = self.now[2 * width + lane].to_f64();
            self.largest[lane] = 0.0;
        }
    }

    /// It comes last, because it puts the state at a stop in the place of the next frame's.
    pub fn observe(&mut self, batch: &mut Batch<'_, T>) {
        for lane in batch.running {
            self.reach[lane] = batch.reach(lane) as f64;
            if batch.reach(lane) > batch.last_frame(lane) {
                batch
                    .block
                    .overwrite(lane, batch.reach(lane), &batch.orbits[lane].findings.state);
            }
        }
        for frame in 1..=batch.block.legs {
            batch
                .stepper
                .energies(batch.block.frame(frame), batch.running, &mut self.now);
            batch.block.subtract_heat(frame, &mut self.now);
            with_widest(
                #[inline(always)]
                || self.compare(frame as f64),
            );
        }
    }

    #[inline(always)]
    fn compare(&mut self, frame: f64) {
        let (varying, kinetic) = self.now.split_at(self.initial.len());
        let energies = self.initial.iter().zip(varying.iter().zip(kinetic));
        let records = self
            .largest
            .iter_mut()
            .zip(&mut self.kinetic)
            .zip(&self.reach);
        for (((largest, most_kinetic), &reach), (&initial, (&varying, &kinetic))) in
            records.zip(energies)
        {
            let [difference, kinetic] = difference_and_kinetic(initial, varying, kinetic);
            let counts = frame <= reach;
            *largest = larger(*largest, if counts { difference.abs() } else { 0.0 });
            *most_kinetic = larger(*most_kinetic, if counts { kinetic } else { 0.0 });
        }
    }

    pub fn finish(&self, lane: usize) -> f64 {
        let mut stats = EnergyStats::new(self.initial_total[lane], self.kinetic[lane]);
        stats.largest = self.largest[lane];
        stats.max()
    }
}
