//! The samples and the records within a block.

use std::vec;
use std::vec::Vec;

use super::Settings;
use super::batch::{Batch, Ending, Orbit};
use crate::number::{LaneSet, Real};
use crate::observe::average::UNEVEN;
use crate::observe::sampler::{Failure, Sampler};
use crate::observe::timetable::{Cursor, Timetable};
use crate::state::{Scratch, Series};
use crate::stepper::Place;

pub(super) struct SampleObserver<T> {
    /// For the samples and for the records: how far each lane has got.
    cursors: [Vec<Cursor>; 2],
    /// The records of each lane so far, and the values in each.
    records: Vec<[usize; 2]>,
    /// The partial steps that have failed, and are yet to end their orbit.
    failures: Vec<Failure<T>>,
}

impl<T: Real> SampleObserver<T> {
    pub fn new(width: usize) -> Self {
        Self {
            cursors: [(); 2].map(|()| vec![Cursor::default(); width]),
            records: vec![[0; 2]; width],
            failures: Vec::new(),
        }
    }

    pub fn begin(&mut self, lane: usize) {
        self.cursors
            .iter_mut()
            .for_each(|cursors| cursors[lane] = Cursor::default());
        self.records[lane] = [0; 2];
        self.failures.retain(|failure| failure.lane != lane);
    }

    /// The steps that the orbits may take before one of them needs a frame.
    pub fn steps_until_due(&self, batch: &Batch<'_, T>, settings: &Settings<T>) -> u64 {
        let mut steps = u64::MAX;
        for (table, cursors) in settings.timetables().into_iter().zip(&self.cursors) {
            let Some(table) = table else { continue };
            let until_next =
                |lane: usize| Some(table.next_step(cursors[lane])? - batch.block.step(lane, 0));
            steps = batch.running.filter_map(until_next).fold(steps, u64::min);
        }
        steps
    }

    pub fn observe(&mut self, batch: &mut Batch<'_, T>, lanes: LaneSet, settings: &Settings<T>) {
        let [sample_cursors, record_cursors] = &mut self.cursors;
        if let Some(samples) = &settings.samples {
            let bytes = settings.sample_bytes(batch.block.layout.len);
            let mut keep =
                |_, orbit: &mut Orbit<T>, series: &Series<'_, T>, scratch: &mut Scratch<T>| {
                    (samples.keep)(
                        &mut orbit.findings.samples,
                        samples.table.times.len(),
                        series,
                        scratch,
                    );
                    orbit.findings.sample_bytes = bytes;
                };
            self.failures.extend(take(
                batch,
                lanes,
                &samples.table,
                sample_cursors,
                &mut keep,
            ));
        }
        if let Some((table, function)) = &settings.records {
            let mut keep = |lane: usize,
                            orbit: &mut Orbit<T>,
                            series: &Series<'_, T>,
                            scratch: &mut Scratch<T>| {
                let values = &mut orbit.findings.records;
                let is_even = function(&series.of_orbits(&[orbit.id]), scratch, values);
                let [count, each] = &mut self.records[lane];
                if *count == 0 {
                    *each = values.len() / series.times.len();
                    values.reserve_exact((*each * table.times.len()).saturating_sub(values.len()));
                }
                *count += series.times.len();
                if !is_even || values.len() != *count * *each {
                    orbit.error = Some(UNEVEN);
                }
            };
            self.failures
                .extend(take(batch, lanes, table, record_cursors, &mut keep));
        }
        self.failures.retain(|&Failure { lane, place }| {
            if !lanes.contains(lane) {
                return batch.running.contains(lane);
            }
            let frame = batch.block.trace(lane).frame(place.steps);
            let orbit = &mut batch.orbits[lane];
            // In the step after the last frame, a stop may still turn out to come first.
            let must_wait =
                frame == batch.block.legs && orbit.ending.is_none() && settings.stop_at.is_some();
            if !must_wait && orbit.reaches(frame, place.overhang) {
                orbit.ending = Some(Ending::escape(frame, place.overhang));
            }
            must_wait
        });
    }

    /// Drops what lies beyond the end of a lane's orbit.
    pub fn finish(
        &self,
        batch: &mut Batch<'_, T>,
        lane: usize,
        ending: Ending<T>,
        settings: &Settings<T>,
    ) {
        let end = Place {
            time: batch.block.time(lane, ending.frame) + ending.overhang,
            steps: batch.block.step(lane, ending.frame),
            overhang: ending.overhang,
        };
        let count = |which: usize| {
            let table = settings.timetables()[which];
            table.map_or(0, |table| table.count_until(self.cursors[which][lane], end))
        };
        let findings = &mut batch.orbits[lane].findings;
        findings.sample_count = count(0);
        findings.records.truncate(count(1) * self.records[lane][1]);
    }
}

/// Keeps something of some samples of the orbit on a lane.
type Keep<'a, T> = dyn FnMut(usize, &mut Orbit<T>, &Series<'_, T>, &mut Scratch<T>) + 'a;

fn take<T: Real>(
    batch: &mut Batch<'_, T>,
    lanes: LaneSet,
    table: &Timetable<T>,
    cursors: &mut [Cursor],
    keep: &mut Keep<'_, T>,
) -> Vec<Failure<T>> {
    let mut last_frames = [0_u8; LaneSet::CAPACITY];
    lanes.for_each(|lane| last_frames[lane] = batch.reach(lane) as u8);
    let Batch {
        stepper,
        block,
        orbits,
        partial,
        scratch,
        ..
    } = batch;
    let mut sink =
        |lane: usize, series: &Series<'_, T>| keep(lane, &mut orbits[lane], series, scratch);
    let mut sampler = Sampler::new(table, block.grid, &mut **stepper, partial, &mut sink);
    for lane in lanes {
        sampler.take(
            lane,
            &mut cursors[lane],
            &block.trace(lane),
            last_frames[lane].into(),
        );
    }
    sampler.finish()
}
