//! Many samples of one orbit at once.

use std::vec::Vec;

use super::Orbit;
use crate::error::Error;
use crate::number::{Real, is_finite_state};
use crate::state::{Sample, State};
use crate::system::Engine;
use crate::system::batch::{Probes, scatter};
use crate::watch::samples::{Destination, SampleWatcher, timetable};
use crate::watch::{Orbits, Probed};

/// The partial steps that are taken together: whole groups of vectors, for every scalar and processor.
const PROBES: usize = 48;
/// The times that are placed on the grid together, so that their table stays in cache.
const TIMES_PER_ROUND: usize = 64 * PROBES;

struct Appender<'a, Q: State> {
    samples: &'a mut Vec<Sample<Q>>,
    /// The entry of the first sample that was not finite. None is kept from there on.
    escaped: Option<usize>,
}

impl<O: Orbits> Destination<O> for Appender<'_, O::State> {
    type Owner = ();

    #[inline(always)]
    fn expect(&mut self, _: &mut O, _: usize) {}

    #[inline(always)]
    fn receive(&mut self, _: &mut O, (): (), index: usize, time: O::Real, [q, p]: [&O::State; 2]) {
        if self.escaped.is_none() && is_finite_state(q.as_ref(), p.as_ref()) {
            self.samples.push(Sample {
                time,
                q: q.clone(),
                p: p.clone(),
            });
        } else {
            self.escaped.get_or_insert(index);
        }
    }
}

impl<S: Engine<T>, Q: State<Real = T>, T: Real> Orbit<S, Q> {
    pub fn record(&mut self, times: &[T], samples: &mut Vec<Sample<Q>>) -> Result<(), Error> {
        samples.reserve(times.len());
        let has_lanes =
            self.stepper.system.lanes(&self.stepper.plan).is_some() && self.stepper.is_plain();
        if has_lanes {
            times
                .chunks(TIMES_PER_ROUND)
                .try_for_each(|times| self.record_on_lanes(times, samples))
        } else {
            self.record_in_turn(times, samples)
        }
    }

    fn record_in_turn(&mut self, times: &[T], samples: &mut Vec<Sample<Q>>) -> Result<(), Error> {
        self.at_times(times.iter().copied())
            .try_for_each(|sample| sample.map(|sample| samples.push(sample)))
    }

    fn record_on_lanes(
        &mut self,
        mut times: &[T],
        samples: &mut Vec<Sample<Q>>,
    ) -> Result<(), Error> {
        // Probes start from the end of a step, so the step that the orbit is in goes the slow way.
        while let [time, later @ ..] = times
            && self.place(*time)?.steps == self.track.now.steps
        {
            self.record_in_turn(&[*time], samples)?;
            times = later;
        }
        let (before, kept) = (self.track.clone(), samples.len());
        let (places, checked) = timetable(self.track.grid, self.track.now, times);
        let Some(&last) = places.last() else {
            return checked;
        };
        let appender = Appender {
            samples,
            escaped: None,
        };
        let mut watcher = SampleWatcher::new(self, places, appender, &self.track.shown.q);
        let moved = self.watch(last.steps, &mut watcher);
        watcher.flush(self);
        if watcher.destination.escaped.is_some() {
            // The orbit has run on past that sample, and must stand where `at_times` would leave it.
            self.track = before;
            samples.truncate(kept);
            return self.record_in_turn(times, samples);
        }
        moved.and_then(|()| self.go_to(last)).and(checked)
    }
}

impl<S: Engine<Q::Real>, Q: State> Probed for Orbit<S, Q> {
    fn new_probes(&self) -> Probes<Q::Real> {
        Probes::new(PROBES, self.track.shown.q.as_ref().len())
    }

    #[inline(always)]
    fn load_probe(&self, _: usize, probes: &mut Probes<Q::Real>, probe: usize) {
        scatter(
            self.track.shown.q.as_ref(),
            &mut probes.from[0],
            PROBES,
            probe,
        );
        scatter(
            self.track.shown.p.as_ref(),
            &mut probes.from[1],
            PROBES,
            probe,
        );
        probes.starts[probe] = self.track.now.time;
    }

    fn partial_steps(&mut self, probes: &mut Probes<Q::Real>) {
        if let Some(lanes) = self.stepper.system.lanes(&self.stepper.plan) {
            lanes.partial_steps(self.stepper.scheme, probes);
        }
    }
}
