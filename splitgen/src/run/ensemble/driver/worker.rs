//! The run loop of one thread: fill the lanes, take a block of steps, observe it, and hand back what has ended.

use std::boxed::Box;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::vec::Vec;
use std::{mem, panic, thread};

use super::batch::{Batch, Ending, Orbit};
use super::events::EventObserver;
use super::indicators::Indicators;
use super::samples::SampleObserver;
use super::statistics::{Averages, EnergyErrors};
use super::{Findings, Settings, Start};
use crate::error::Error;
use crate::io::{Monitor, Progress};
use crate::number::{LaneSet, Real, with_widest};
use crate::observe::event::NO_SIGN;
use crate::observe::indicator::{LONGEST_PERIOD, check_regular};
use crate::observe::timetable::Timetable;
use crate::run::ensemble::Fate;
use crate::run::stride::Stride;
use crate::system::batch::Stepper;

/// Forces of all lanes between checks for escape.
const FORCES_PER_CHECK: usize = 65_536;
/// A move with fewer forces than this costs more in its overhead than a frame after every step would.
const FEWEST_FORCES: u64 = 48;
/// The forces on one coordinate, some tens of milliseconds' worth, for which a finished orbit may be kept waiting.
const LONGEST_WAIT: u64 = 1 << 27;

/// What the workers are given for one round.
pub(super) struct Round<'a, T> {
    /// Hands out the orbits, with their ids.
    pub next: &'a (dyn Fn() -> Option<(u64, &'a Start<T>)> + Sync),
    /// Whether no more orbits can come before some of these are done. Otherwise a worker that finds none
    /// pauses with its lanes full, and goes on in the next round.
    pub is_last: bool,
    /// A worker also pauses once its findings have grown by this many bytes.
    pub allowance: usize,
    /// The orbit that the caller is waiting for, and whether it has ended.
    pub awaited: u64,
    pub has_arrived: AtomicBool,
    pub progress: &'a Progress,
    pub settings: &'a Settings<T>,
}

pub(super) struct Worker<'a, T> {
    batch: Batch<'a, T>,
    stop_at: Option<EventObserver<T>>,
    section: Option<EventObserver<T>>,
    samples: SampleObserver<T>,
    averages: Option<Averages<T>>,
    energy: Option<EnergyErrors<T>>,
    indicators: Option<Indicators<T>>,
    stride: Stride,
    /// The steps since the lanes were last all idle.
    clock: u64,
    /// About how many steps the orbits that ended early have taken.
    early_end: Option<u64>,
    conditions: Vec<T>,
    pub finished: Vec<(u64, Result<Findings<T>, Error>)>,
    finished_bytes: usize,
}

impl<'a, T: Real> Worker<'a, T> {
    pub fn new(stepper: Box<dyn Stepper<T> + 'a>, settings: &Settings<T>) -> Self {
        let is_scattered = settings
            .timetables()
            .into_iter()
            .flatten()
            .any(Timetable::is_scattered);
        let batch = Batch::new(stepper, settings, settings.has_events() || is_scattered);
        let layout = batch.block.layout;
        let forces_per_check = settings.monitor.as_ref().map_or(FORCES_PER_CHECK, |_| {
            (Monitor::FORCES / layout.len).clamp(1, FORCES_PER_CHECK)
        });
        Self {
            stop_at: settings
                .stop_at
                .as_ref()
                .map(|event| EventObserver::new(event, true, &batch)),
            section: settings
                .section
                .as_ref()
                .map(|event| EventObserver::new(event, false, &batch)),
            samples: SampleObserver::new(layout.width),
            averages: settings
                .average
                .clone()
                .map(|function| Averages::new(function, layout.width)),
            energy: settings
                .tracks_energy
                .then(|| EnergyErrors::new(layout.width)),
            indicators: settings
                .indicator
                .map(|recipe| Indicators::new(recipe, settings.readings.clone(), layout)),
            stride: Stride::new(
                forces_per_check.div_ceil(layout.width * settings.course.scheme.forces()) as u64,
            ),
            batch,
            clock: 0,
            early_end: None,
            conditions: Vec::new(),
            finished: Vec::new(),
            finished_bytes: 0,
        }
    }

    pub fn width(&self) -> usize {
        self.batch.orbits.len()
    }

    /// The memory that it works in.
    pub fn working_bytes(&self) -> usize {
        let events = self
            .stop_at
            .iter()
            .chain(&self.section)
            .map(|event| event.bytes(&self.batch));
        let indicators = self
            .indicators
            .iter()
            .map(|_| Indicators::<T>::bytes(self.batch.block.layout));
        self.batch.bytes() + events.chain(indicators).sum::<usize>()
    }

    /// The memory of what its running orbits have found.
    pub fn found_bytes(&self) -> usize {
        self.batch
            .running
            .map(|lane| self.batch.orbits[lane].findings.bytes())
            .sum()
    }

    /// Forgets the orbits from `id` on.
    pub fn abandon_from(&mut self, id: u64) {
        for lane in self.batch.running {
            if self.batch.orbits[lane].id >= id {
                self.batch.orbits[lane] = Orbit::new(0, 0);
                self.batch.running.remove(lane);
            }
        }
    }

    pub fn work(&mut self, round: &Round<'_, T>) {
        /// What any thread has to spare.
        const STACK: usize = 1 << 20;
        let needed = self.batch.stepper.shape().stack_bytes;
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

    fn work_here(&mut self, round: &Round<'_, T>) {
        let settings = round.settings;
        let grows = settings.section.is_some() || settings.timetables().iter().any(Option::is_some);
        let limit = self.found_bytes().saturating_add(round.allowance);
        let forces_per_step =
            (self.batch.block.layout.list() * settings.course.scheme.forces()) as u64;
        self.finished_bytes = 0;
        let mut steps = 0_u64;
        // A worker that came too late for any new orbit must not pause, or it might never finish its own.
        let mut has_refilled = false;
        loop {
            if self.batch.running.is_empty() {
                self.clock = 0;
            }
            if self.indicators.is_none() || self.clock.is_multiple_of(LONGEST_PERIOD) {
                let idle = LaneSet::first(self.width()).without(self.batch.running);
                let fresh = self.refill(idle, round);
                has_refilled |= !fresh.is_empty();
                let is_awaited = round.has_arrived.load(Relaxed)
                    && steps.saturating_mul(forces_per_step) > LONGEST_WAIT;
                let has_run_dry = fresh != idle
                    && (self.batch.running.is_empty() || (has_refilled && !round.is_last));
                if is_awaited || has_run_dry {
                    return;
                }
            }
            if !self.batch.running.is_empty() {
                steps += self.take_block(round);
            }
            if settings.must_stop()
                || self.finished_bytes + if grows { self.found_bytes() } else { 0 } > limit
            {
                return;
            }
        }
    }

    /// Gives new orbits to as many `idle` lanes as there are orbits for. Returns those lanes.
    fn refill(&mut self, idle: LaneSet, round: &Round<'_, T>) -> LaneSet {
        let batch = &mut self.batch;
        let mut fresh = LaneSet::NONE;
        for lane in idle {
            let Some((id, start)) = (round.next)() else {
                break;
            };
            batch.orbits[lane] = Orbit::new(id, start.steps);
            batch.orbits[lane].ending = (start.steps == 0).then(|| Ending::at(Fate::Completed, 0));
            batch.block.load(lane, start);
            if !start.parameters.is_empty() {
                batch.stepper.set_parameters(lane, &start.parameters);
            }
            for event in self.stop_at.iter_mut().chain(&mut self.section) {
                event.begin(batch, lane, &start.state);
            }
            self.samples.begin(lane);
            if let Some(averages) = &mut self.averages {
                averages.begin(batch, lane);
            }
            if let Some(indicators) = &mut self.indicators {
                indicators.begin(batch, lane, &start.metric);
            }
            fresh.insert(lane);
        }
        if !fresh.is_empty() {
            batch.running = batch.running.or(fresh);
            if let Some(energy) = &mut self.energy {
                energy.begin(batch, fresh);
            }
            self.samples.observe(batch, fresh, round.settings);
            if let Some(indicators) = &mut self.indicators {
                indicators.observe(batch, fresh);
            }
            self.hand_back(fresh, round);
        }
        fresh
    }

    /// Chooses the next move: its legs, and the steps of each. Also says whether an orbit may complete in it.
    fn plan(&mut self, settings: &Settings<T>) -> (usize, u64, bool) {
        let most = self
            .indicators
            .as_mut()
            .map_or(u64::MAX, |indicators| indicators.prepare(&mut self.batch));
        let batch = &self.batch;
        let left = batch
            .running
            .map(|lane| batch.orbits[lane].steps - batch.block.step(lane, 0));
        let (least_left, most_left) = left.fold((u64::MAX, 0), |(least, most), left| {
            (left.min(least), left.max(most))
        });
        let until_due = self
            .samples
            .steps_until_due(batch, settings)
            .min(self.stride.steps());
        let steps = until_due.min(least_left).min(most);
        let most_legs = batch.block.most_legs as u64;
        let is_short = steps < most.min(most_left).min(most_legs)
            && steps * (settings.course.scheme.forces() as u64) < FEWEST_FORCES;
        if !is_short && !settings.observes_every_step() {
            return (1, steps, steps == least_left);
        }
        // The steps that a lane takes after the end of its orbit are wasted.
        let lifetime = self
            .early_end
            .unwrap_or(u64::MAX)
            .min(least_left.saturating_mul(8).max(most_left));
        let legs = (lifetime / 8)
            .max(4)
            .min(most_legs)
            .min(most)
            .min(most_left);
        (legs as usize, 1, legs >= least_left)
    }

    /// Returns the steps that it took.
    fn take_block(&mut self, round: &Round<'_, T>) -> u64 {
        let settings = round.settings;
        let (legs, steps_per_leg, may_complete) = self.plan(settings);
        let batch = &mut self.batch;
        let running = batch.running;
        let escaped = batch
            .block
            .advance(&mut *batch.stepper, running, legs, steps_per_leg);
        let steps = batch.block.steps();
        self.stride.note(steps, escaped.is_empty());
        if !escaped.is_empty() && steps_per_leg > 1 {
            batch.block.legs = 0;
            return 0;
        }

        // Each check below may move an orbit's end earlier, and none moves it later.
        for lane in running.take_while(|_| may_complete) {
            let left = batch.orbits[lane].steps - batch.block.step(lane, 0);
            batch.orbits[lane].ending = (left <= steps)
                .then(|| Ending::at(Fate::Completed, (left / steps_per_leg) as usize));
        }
        for lane in escaped {
            let trace = batch.block.trace(lane);
            if let Some(frame) =
                (0..batch.last_frame(lane)).find(|frame| !trace.state(frame + 1).all(T::is_finite))
            {
                batch.orbits[lane].ending = Some(Ending::escape(frame, batch.course.grid.h));
            }
        }
        if let Some(condition) = &settings.stop_when {
            for lane in running {
                self.conditions.clear();
                batch.evaluate(
                    condition,
                    lane,
                    [1, batch.last_frame(lane)],
                    &mut self.conditions,
                );
                if let Some(step) = self.conditions.iter().position(|&holds| holds != T::ZERO) {
                    batch.orbits[lane].ending = Some(Ending::at(Fate::Stopped, step + 1));
                }
            }
        }
        for event in self.stop_at.iter_mut().chain(&mut self.section) {
            event.observe(batch);
        }
        self.samples.observe(batch, running, settings);
        if let Some(indicators) = &mut self.indicators {
            indicators.observe(batch, running);
        }
        if let Some(averages) = &mut self.averages {
            averages.observe(batch);
        }
        if let Some(energy) = &mut self.energy {
            energy.observe(batch);
        }

        self.hand_back(running, round);
        self.batch.block.commit();
        self.clock += steps;
        if let Some(monitor) = &settings.monitor {
            monitor.note(steps * running.count() as u64);
        }
        steps
    }

    /// Frees those of `lanes` whose orbits have ended.
    fn hand_back(&mut self, lanes: LaneSet, round: &Round<'_, T>) {
        for lane in lanes {
            let orbit = &mut self.batch.orbits[lane];
            let id = orbit.id;
            let result = match (orbit.error.take(), orbit.ending) {
                (Some(error), _) => Err(error),
                (None, Some(ending)) => self.finish(lane, ending, round.settings),
                (None, None) => continue,
            };
            let findings = mem::take(&mut self.batch.orbits[lane].findings);
            self.finished_bytes += findings.bytes();
            self.finished.push((id, result.map(|()| findings)));
            self.batch.running.remove(lane);
            round.progress.advance(1);
            if id == round.awaited {
                round.has_arrived.store(true, Relaxed);
            }
        }
    }

    /// Completes the findings of a lane.
    fn finish(
        &mut self,
        lane: usize,
        ending: Ending<T>,
        settings: &Settings<T>,
    ) -> Result<(), Error> {
        if ending.has_nan_event {
            return Err(NO_SIGN);
        }
        let batch = &mut self.batch;
        self.samples.finish(batch, lane, ending, settings);
        let findings = &mut batch.orbits[lane].findings;
        findings.fate = ending.fate;
        findings.heat = batch.block.heat(lane, ending.frame);
        findings.time = batch.block.time(lane, ending.frame) + ending.overhang;
        if ending.overhang == T::ZERO {
            findings.state = batch.block.trace(lane).state(ending.frame).collect();
        }
        if ending.fate != Fate::Completed {
            let steps = batch.block.step(lane, ending.frame);
            self.early_end = Some(
                self.early_end
                    .map_or(steps, |typical| (7 * typical + steps) / 8),
            );
            let crossings = findings.crossings.chunks_exact(1 + findings.state.len());
            let origin = batch.course.grid.origin;
            let beyond = crossings
                .rev()
                .take_while(|crossing| {
                    (crossing[0] - origin).abs() > (findings.time - origin).abs()
                })
                .count();
            findings
                .crossings
                .truncate(findings.crossings.len() - beyond * (1 + findings.state.len()));
        }
        if ending.fate == Fate::Escaped {
            findings.energy_error = settings.tracks_energy.then_some(f64::INFINITY);
            let is_whole = ending.failed_step == batch.course.grid.h;
            let bathed = is_whole
                .then(|| batch.block.after_baths(lane, ending.frame))
                .flatten();
            let from = bathed.as_ref().unwrap_or(&findings.state);
            if batch
                .stepper
                .undefined(lane, from, findings.time, ending.failed_step)
                .is_some()
            {
                findings.fate = Fate::Undefined;
            }
            return Ok(());
        }
        with_widest(
            #[inline(always)]
            || Error::check_all_finite("the recorded function", &findings.records),
        )?;
        findings.energy_error = self.energy.as_ref().map(|energy| energy.finish(lane));
        if let Some(indicators) = &self.indicators {
            let values = indicators.values(batch, lane, ending.reach());
            if ending.fate == Fate::Completed {
                check_regular(&values)?;
            }
            batch.orbits[lane].findings.indicator = values;
        }
        if let Some(averages) = &mut self.averages {
            batch.orbits[lane].findings.averages = averages.finish(batch, lane, ending)?;
        }
        Ok(())
    }
}
