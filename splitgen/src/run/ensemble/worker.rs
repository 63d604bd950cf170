//! One thread of an ensemble in the run loop. A lane whose orbit has ended takes the next one.

use std::boxed::Box;
use std::vec::Vec;
use std::{mem, panic, thread};

use super::bundle::Bundle;
use super::flight::{Ending, Order, Summary};
use super::landing::land;
use super::outcome::{Fate, OutcomeOf};
use super::reporters::Reporter;
use super::settings::Settings;
use crate::error::Error;
use crate::io::Progress;
use crate::number::{LaneSet, Real};
use crate::run::run_loop::{Run, Stride, run_loop};
use crate::state::State;
use crate::system::batch::Batch;
use crate::watch::Orbits;
use crate::watch::blow_up::last_steps;
use crate::watch::indicator::LONGEST_PERIOD;

/// Forces of all lanes between checks for escape.
const FORCES_PER_CHECK: usize = 24_576;

/// What a worker is given for one round.
pub(super) struct Round<'a, Q: State> {
    /// Hands out the orbits, to all workers.
    pub next: &'a (dyn Fn() -> Option<Order<Q>> + Sync),
    /// Whether no more orbits can come before some of these are done. Otherwise a worker that finds none
    /// pauses with its lanes full, and goes on in the next round.
    pub is_last: bool,
    /// A worker also pauses once it has recorded this many bytes.
    pub allowance: usize,
    pub progress: &'a Progress,
    pub settings: &'a Settings<Q>,
}

pub(super) struct Worker<'a, Q: State> {
    pub bundle: Bundle<'a, Q>,
    /// That of the stopping event is the first.
    reporters: Vec<Box<dyn Reporter<Q>>>,
    steps: u64,
    /// Orbits start only when the clock is a multiple of this.
    cadence: u64,
    /// Whether a summary can hold anything.
    summarises: bool,
    clock: u64,
    /// No orbit completes before this time on the clock.
    next_end: u64,
    stride: Stride,
    escaped: LaneSet,
    /// Orbits that were taken to have stopped, and had not.
    again: Vec<Order<Q>>,
    pub finished: Vec<(u64, Result<OutcomeOf<Q>, Error>)>,
}

impl<'a, Q: State> Worker<'a, Q> {
    pub fn new(batch: Box<dyn Batch<Q::Real> + 'a>, settings: &Settings<Q>, like: &Q) -> Self {
        let (width, bundle) = (batch.width(), Bundle::new(batch, settings.course, like));
        Self {
            reporters: settings
                .factories()
                .map(|factory| factory(&bundle))
                .collect(),
            bundle,
            steps: settings.steps,
            cadence: if settings.course.vectors > 0 {
                LONGEST_PERIOD
            } else {
                1
            },
            summarises: settings.summarises(),
            clock: 0,
            next_end: u64::MAX,
            stride: Stride::new(
                FORCES_PER_CHECK.div_ceil(width * settings.course.scheme.stages.len()) as u64,
            ),
            escaped: LaneSet::NONE,
            again: Vec::new(),
            finished: Vec::new(),
        }
    }

    pub fn work(&mut self, round: &Round<'_, Q>) {
        /// What any thread has to spare.
        const STACK: usize = 1 << 20;
        let needed = self.bundle.batch.stack_bytes();
        if needed <= STACK {
            return self.work_here(round);
        }
        thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size(needed + 8 * STACK);
            let thread = builder
                .spawn_scoped(scope, || self.work_here(round))
                .expect("a large system needs a thread");
            thread
                .join()
                .unwrap_or_else(|payload| panic::resume_unwind(payload));
        });
    }

    fn work_here(&mut self, round: &Round<'_, Q>) {
        self.bundle.flights.recorded = 0;
        let (mut stride, mut shift) = (
            self.stride,
            Shift {
                worker: self,
                round,
                has_refilled: false,
            },
        );
        loop {
            run_loop(&mut shift, &mut stride);
            let Worker {
                bundle, reporters, ..
            } = &mut *shift.worker;
            reporters
                .iter_mut()
                .for_each(|reporter| reporter.settle(bundle));
            shift.clear_up();
            if shift.worker.again.is_empty() || shift.is_over_allowance() {
                break;
            }
        }
        self.stride = stride;
    }

    /// Forgets the orbits from `id` on.
    pub fn abandon_from(&mut self, id: u64) {
        self.again.retain(|order| order.id < id);
        for lane in self.bundle.running {
            if self.bundle.flights[self.bundle.owners[lane]].order.id >= id {
                self.bundle.vacate(lane);
            }
        }
        for slot in mem::take(&mut self.bundle.flights.landed) {
            self.bundle.flights.remove(slot);
        }
    }

    /// Keeps what the watchers know of a lane, in case it ends `steps` whole steps after its start.
    fn summarise(&mut self, lane: usize, steps: u64, is_stop: bool) {
        if !self.summarises {
            return;
        }
        let mut summary = Summary::default();
        self.reporters
            .iter()
            .for_each(|reporter| reporter.summarise(&self.bundle, lane, &mut summary));
        let flight = &mut self.bundle.flights[self.bundle.owners[lane]];
        if !is_stop {
            flight.last_summary = summary;
            return;
        }
        // With no other search under way, the earlier ones have come to nothing.
        if flight.pending <= 1 && flight.stop.is_none() {
            flight.summaries.clear();
        }
        flight.summaries.push((steps, summary));
    }

    fn end(&mut self, lane: usize, fate: Fate) {
        let has_escaped = fate == Fate::Escaped;
        let (steps, sample) = (
            self.bundle.steps(lane) - u64::from(has_escaped),
            self.bundle.sample(lane, has_escaped),
        );
        if !has_escaped {
            self.summarise(lane, steps, false);
        }
        self.bundle.flights[self.bundle.owners[lane]].ending = Some(Ending {
            fate,
            sample,
            steps,
            fraction: Real::ZERO,
        });
        self.bundle.vacate(lane);
    }

    fn end_completed(&mut self) {
        self.next_end = u64::MAX;
        for lane in self.bundle.running {
            match self.steps - self.bundle.steps(lane) {
                0 => self.end(lane, Fate::Completed),
                left => self.next_end = self.next_end.min(self.clock.saturating_add(left)),
            }
        }
    }
}

/// A worker in one round.
struct Shift<'a, 'b, Q: State> {
    worker: &'a mut Worker<'b, Q>,
    round: &'a Round<'a, Q>,
    /// A worker that came too late for any new orbit must not pause, or it might never finish its own.
    has_refilled: bool,
}

impl<Q: State> Shift<'_, '_, Q> {
    fn is_over_allowance(&self) -> bool {
        self.worker.bundle.flights.recorded > self.round.allowance
    }

    /// Frees the lanes that the events are done with, and hands back the flights that have landed.
    fn clear_up(&mut self) {
        let worker = &mut *self.worker;
        worker
            .bundle
            .flights
            .leaving
            .for_each(|lane| worker.bundle.vacate(lane));
        for lane in worker.bundle.flights.doomed {
            let nan_in = worker.bundle.flights[worker.bundle.owners[lane]]
                .nan_in
                .unwrap_or(0);
            if worker.bundle.steps(lane) > nan_in + last_steps(worker.bundle.course.scheme) {
                worker.end(lane, Fate::Completed);
            }
        }
        while let Some(slot) = worker.bundle.flights.landed.pop() {
            let flight = worker.bundle.flights.remove(slot);
            if flight.ending.is_none() && flight.stop.is_none() {
                worker.again.push(Order {
                    is_hasty: false,
                    ..flight.order
                });
            } else {
                worker.finished.push((
                    flight.order.id,
                    land(
                        flight,
                        &worker.bundle,
                        &worker.reporters,
                        self.round.settings,
                    ),
                ));
                self.round.progress.advance(1);
            }
        }
    }

    /// Gives the idle lanes new orbits. Returns whether there were enough.
    fn refill(&mut self) -> bool {
        let worker = &mut *self.worker;
        let mut fresh = LaneSet::NONE;
        for lane in worker.bundle.idle() {
            let Some(order) = worker.again.pop().or_else(self.round.next) else {
                break;
            };
            worker.bundle.occupy(lane, order);
            fresh.insert(lane);
        }
        if !fresh.is_empty() {
            self.has_refilled = true;
            worker
                .reporters
                .iter_mut()
                .for_each(|reporter| reporter.begin(&mut worker.bundle, fresh));
            worker.next_end = worker
                .next_end
                .min(worker.clock.saturating_add(worker.steps));
        }
        worker.bundle.idle().is_empty()
    }
}

impl<Q: State> Run for Shift<'_, '_, Q> {
    fn room(&mut self) -> Option<u64> {
        loop {
            if self.worker.clock >= self.worker.next_end {
                self.worker.end_completed();
                self.clear_up();
            }
            if self.is_over_allowance() {
                return None;
            }
            let worker = &mut *self.worker;
            if worker.bundle.running.is_empty() {
                worker.clock = worker.clock.next_multiple_of(worker.cadence);
            }
            let may_start =
                worker.clock & (worker.cadence - 1) == 0 && !worker.bundle.idle().is_empty();
            if may_start
                && !self.refill()
                && ((self.has_refilled && !self.round.is_last)
                    || self.worker.bundle.running.is_empty())
            {
                return None;
            }
            let Worker {
                bundle,
                reporters,
                clock,
                next_end,
                ..
            } = &mut *self.worker;
            if clock < next_end {
                let patience = reporters
                    .iter_mut()
                    .map(|reporter| reporter.patience(bundle));
                return Some(patience.fold(*next_end - *clock, u64::min));
            }
        }
    }

    fn leap(&mut self, steps: u64) -> bool {
        let worker = &mut *self.worker;
        (worker.escaped, worker.clock) = (worker.bundle.leap(steps), worker.clock + steps);
        worker.escaped.is_empty()
    }

    fn take_back(&mut self, steps: u64) {
        self.worker.bundle.take_back(steps);
        self.worker.clock -= steps;
    }

    fn end_escaped(&mut self) {
        self.worker
            .escaped
            .for_each(|lane| self.worker.end(lane, Fate::Escaped));
    }

    fn look(&mut self) {
        let worker = &mut *self.worker;
        for index in 0..worker.reporters.len() {
            worker.reporters[index].look(&mut worker.bundle);
            // The others have not looked yet, so they still know the start of the step.
            for lane in worker.reporters[index].may_have_stopped() {
                worker.summarise(lane, worker.bundle.steps(lane) - 1, true);
            }
        }
        if worker.cadence > 1 {
            for index in 0..worker.reporters.len() {
                worker.reporters[index]
                    .decided(&worker.bundle)
                    .for_each(|lane| worker.end(lane, Fate::Chaotic));
            }
        }
        self.clear_up();
    }
}
