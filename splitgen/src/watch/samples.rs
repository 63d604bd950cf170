//! The states at chosen times. Each comes from a partial step on a copy, and many are taken at once.

use std::sync::Arc;
use std::vec;
use std::vec::Vec;

use super::{Orbits, Probed, Watcher};
use crate::error::Error;
use crate::number::{LaneSet, Real, with_widest};
use crate::state::State;
use crate::stepper::{Grid, Place};
use crate::system::batch::Probes;

pub(crate) type Timetable<T> = Arc<Vec<Place<T>>>;

/// The places of `times` on a grid, as far as they are valid, and what is wrong with the next.
pub(crate) fn timetable<T: Real>(
    grid: Grid<T>,
    start: Place<T>,
    times: &[T],
) -> (Timetable<T>, Result<(), Error>) {
    let mut places = vec![start; times.len()];
    let (slots, mut now) = (&mut places[..], start);
    with_widest(
        #[inline(always)]
        move || {
            for (place, &time) in slots.iter_mut().zip(times) {
                *place = grid.locate(time);
            }
        },
    );
    let mut valid = 0;
    let checked = places.iter_mut().try_for_each(|place| {
        now = grid.check(*place, now)?;
        (place.steps, place.overhang, valid) = (now.steps, now.overhang, valid + 1);
        Ok(())
    });
    places.truncate(valid);
    (places.into(), checked)
}

/// What becomes of the samples.
pub(crate) trait Destination<O: Orbits> {
    /// Tells whose sample it is, once the lane may have gone to another orbit.
    type Owner: Copy + Default;

    /// A sample of this lane is on its way.
    fn expect(&mut self, orbits: &mut O, lane: usize) -> Self::Owner;
    /// It has come, as number `index` of the timetable. An orbit's samples come in order.
    fn receive(
        &mut self,
        orbits: &mut O,
        owner: Self::Owner,
        index: usize,
        time: O::Real,
        state: [&O::State; 2],
    );
}

pub(crate) struct SampleWatcher<Q: State, D, Owner> {
    timetable: Timetable<Q::Real>,
    pub destination: D,
    /// For each lane, the first entry of the timetable that has not been asked for.
    next: Vec<usize>,
    probes: Probes<Q::Real>,
    /// For each busy probe, its owner and its entry.
    errands: Vec<(Owner, usize)>,
    scratch: [Q; 2],
}

impl<Q: State, D, Owner: Copy + Default> SampleWatcher<Q, D, Owner> {
    /// `like` is any state of the right length.
    pub fn new<O>(orbits: &O, timetable: Timetable<Q::Real>, destination: D, like: &Q) -> Self
    where
        O: Probed<State = Q, Real = Q::Real>,
    {
        let probes = orbits.new_probes();
        Self {
            timetable,
            destination,
            next: vec![0; orbits.width()],
            errands: Vec::with_capacity(probes.width),
            probes,
            scratch: [like.clone(), like.clone()],
        }
    }

    /// Delivers the samples that have been asked for.
    pub fn flush<O>(&mut self, orbits: &mut O)
    where
        O: Probed<State = Q, Real = Q::Real>,
        D: Destination<O, Owner = Owner>,
    {
        let (probes, asked) = (&mut self.probes, self.errands.len());
        // A time on the grid needs no step, and gets the very state that is there.
        let mut flags = [0; LaneSet::CAPACITY];
        flags
            .iter_mut()
            .zip(&probes.durations)
            .for_each(|(flag, &duration)| *flag = u8::from(duration != Real::ZERO));
        probes.busy = LaneSet::of_flags(&flags[..asked]);
        orbits.partial_steps(probes);
        for probe in LaneSet::first(asked).without(probes.busy) {
            probes.skip(probe);
        }
        let [q, p] = &probes.to;
        Q::visit_lanes(
            [q, p],
            probes.width,
            |probe| probe < asked,
            &mut self.scratch,
            |probe, q, p| {
                let (owner, index) = self.errands[probe];
                self.destination
                    .receive(orbits, owner, index, self.timetable[index].time, [q, p]);
            },
        );
        self.errands.clear();
    }

    #[inline(always)]
    fn ask<O>(&mut self, orbits: &mut O, lanes: LaneSet)
    where
        O: Probed<State = Q, Real = Q::Real>,
        D: Destination<O, Owner = Owner>,
    {
        for lane in lanes {
            let steps = orbits.steps(lane);
            while let Some(place) = self
                .timetable
                .get(self.next[lane])
                .filter(|place| place.steps == steps)
            {
                let probe = self.errands.len();
                self.probes.durations[probe] = place.overhang;
                orbits.load_probe(lane, &mut self.probes, probe);
                self.errands
                    .push((self.destination.expect(orbits, lane), self.next[lane]));
                self.next[lane] += 1;
                if probe + 1 == self.probes.width {
                    self.flush(orbits);
                }
            }
        }
    }
}

impl<O: Probed, D: Destination<O>> Watcher<O> for SampleWatcher<O::State, D, D::Owner> {
    fn begin(&mut self, orbits: &mut O, lanes: LaneSet) {
        lanes.for_each(|lane| self.next[lane] = 0);
        self.ask(orbits, lanes);
    }

    #[inline(always)]
    fn patience(&mut self, orbits: &mut O) -> u64 {
        let until_next =
            |lane: usize| Some(self.timetable.get(self.next[lane])?.steps - orbits.steps(lane));
        orbits
            .running()
            .filter_map(until_next)
            .min()
            .unwrap_or(u64::MAX)
    }

    #[inline(always)]
    fn look(&mut self, orbits: &mut O) {
        self.ask(orbits, orbits.running());
    }
}
