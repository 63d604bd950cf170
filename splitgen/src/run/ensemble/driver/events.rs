//! The crossings within a block. Its searches run side by side, so that their partial steps share the lanes.

use std::boxed::Box;
use std::vec;
use std::vec::Vec;

use super::batch::{Batch, Ending};
use super::block::MOST_LEGS;
use super::{Event, Function};
use crate::number::{LaneSet, Real, all_finite, with_widest};
use crate::observe::blow_up::{has_blown_up, is_diverging, size};
use crate::observe::event::{
    Halving, SearchedStep, Searches, Wanted, first_values, is_gap_of_the_clock, is_nan, is_suspect,
    just_before,
};
use crate::run::ensemble::Fate;
use crate::state::Series;
use crate::stepper::Grid;

/// The most searches at once.
const SLOTS: usize = 64;

/// A step that may hold a crossing.
#[derive(Clone, Copy)]
struct Suspect<T> {
    lane: usize,
    /// At its start.
    frame: usize,
    time: T,
    /// As in a [`SearchedStep`].
    values: [T; 4],
}

/// What a search has met in the step of a suspect.
#[derive(Clone, Copy)]
enum SearchResult<T> {
    /// Its time and state begin at this place in `EventObserver::states`.
    Crossing { overhang: T, place: usize },
    /// The same for a state at which the function is NaN.
    NanValue { overhang: T, place: usize },
    /// A partial step of this length did not stay finite.
    Escape(T),
}

pub(super) struct EventObserver<T> {
    function: Function<T>,
    wanted: Wanted,
    /// Whether a crossing ends the orbit.
    stops: bool,
    /// For each lane: the function at the last three steps up to frame 0, the earliest first.
    histories: Vec<[T; 3]>,
    /// The lanes whose function has overflowed, as their orbit is about to.
    overflowed: LaneSet,
    searches: Box<Searches<T, Vec<Halving<T>>, SLOTS>>,
    // The rest is of the present block.
    suspects: Vec<Suspect<T>>,
    /// Those after a sign change that will stop the orbit, unless it is a jump.
    postponed: Vec<Suspect<T>>,
    results: Vec<(usize, SearchResult<T>)>,
    states: Vec<T>,
    values: Vec<T>,
}

impl<T: Real> EventObserver<T> {
    pub fn new(event: &Event<T>, stops: bool, batch: &Batch<'_, T>) -> Self {
        let wanted = Wanted::new(event.direction, batch.course.grid.h);
        let width = batch.orbits.len();
        let halvings = vec![Halving::default(); SLOTS.min(batch.partial.capacity)];
        Self {
            function: event.function.clone(),
            wanted,
            stops,
            histories: vec![[T::ZERO; 3]; width],
            overflowed: LaneSet::NONE,
            searches: Box::new(Searches::new(wanted, halvings)),
            suspects: Vec::new(),
            postponed: Vec::new(),
            results: Vec::new(),
            states: Vec::new(),
            values: Vec::new(),
        }
    }

    pub fn bytes(&self, batch: &Batch<'_, T>) -> usize {
        size_of_val(&*self.searches) + SLOTS.min(batch.partial.capacity) * size_of::<Halving<T>>()
    }

    pub fn begin(&mut self, batch: &mut Batch<'_, T>, lane: usize, state: &[T]) {
        self.values.clear();
        batch.evaluate(&self.function, lane, [0, 0], &mut self.values);
        let [now, unknown, ..] = first_values(self.values[0]);
        self.histories[lane] = [unknown, unknown, now];
        self.overflowed.remove(lane);
        if is_nan(now) {
            self.handle_nan(batch, lane, 0, state, T::ZERO);
        }
    }

    pub fn observe(&mut self, batch: &mut Batch<'_, T>) {
        self.suspects.clear();
        with_widest(
            #[inline(always)]
            || {
                for lane in batch.running.without(self.overflowed) {
                    self.screen(batch, lane);
                }
            },
        );
        self.resolve(batch);
        let is_reached = |suspect: &Suspect<T>| suspect.frame < batch.reach(suspect.lane);
        self.suspects.clear();
        self.suspects
            .extend(self.postponed.drain(..).filter(is_reached));
        self.resolve(batch);
    }

    /// Searches the suspects, and acts on what is found.
    fn resolve(&mut self, batch: &mut Batch<'_, T>) {
        if self.suspects.is_empty() {
            return;
        }
        self.results.clear();
        self.states.clear();
        for (
            index,
            &Suspect {
                lane,
                frame,
                values,
                ..
            },
        ) in self.suspects.iter().enumerate()
        {
            if is_nan(values[0]) {
                let nan = SearchResult::NanValue {
                    overhang: batch.course.grid.h,
                    place: self.states.len(),
                };
                self.results.push((index, nan));
                self.states.push(batch.block.time(lane, frame + 1));
                self.states.extend(batch.block.trace(lane).state(frame + 1));
            }
        }
        with_widest(
            #[inline(always)]
            || self.search(batch),
        );
        // Searches end in nearly the order of their steps, and each finds its crossings in order.
        self.results.sort_by_key(|&(suspect, _)| suspect);
        let states = std::mem::take(&mut self.states);
        for index in 0..self.results.len() {
            let (suspect, result) = self.results[index];
            self.deliver(batch, self.suspects[suspect], result, &states);
        }
        self.states = states;
    }

    /// Lists the steps of a lane that need a search.
    #[inline(always)]
    fn screen(&mut self, batch: &mut Batch<'_, T>, lane: usize) {
        let steps = batch.reach(lane);
        self.values.clear();
        self.values.extend(self.histories[lane]);
        batch.evaluate(&self.function, lane, [1, steps], &mut self.values);
        let [earliest, earlier, starts, ends] =
            [0, 1, 2, 3].map(|first| &self.values[first..][..steps]);
        let values = |step: usize| [ends[step], starts[step], earlier[step], earliest[step]];
        let mut flags = [0; MOST_LEGS];
        for (step, flag) in flags[..steps].iter_mut().enumerate() {
            *flag = u8::from(is_suspect(self.wanted, values(step)));
        }
        self.histories[lane].copy_from_slice(&self.values[steps..]);
        let mut list = &mut self.suspects;
        for frame in LaneSet::of_flags(&flags) {
            let time = batch.block.time(lane, frame);
            list.push(Suspect {
                lane,
                frame,
                time,
                values: values(frame),
            });
            if is_nan(ends[frame]) {
                break;
            }
            if self.stops && self.wanted.is_crossed(starts[frame], ends[frame]) {
                list = &mut self.postponed;
            }
        }
    }

    #[inline(always)]
    fn search(&mut self, batch: &mut Batch<'_, T>) {
        let h = batch.course.grid.h;
        let slots = LaneSet::first(SLOTS.min(batch.partial.capacity));
        let mut waiting = 0..self.suspects.len();
        // For each search: its suspect, the place of its partial step, and the function at its trial point.
        let mut owners = [0; SLOTS];
        let mut places: [usize; SLOTS] = core::array::from_fn(|slot| slot);
        let mut residuals = [T::ZERO; SLOTS];
        let mut times = [T::ZERO; SLOTS];
        let mut ids = [0; SLOTS];
        batch.partial.lanes.clear();
        loop {
            for slot in slots.without(self.searches.busy) {
                let Some(index) = waiting.find(|&index| self.start(slot, index, batch.course.grid))
                else {
                    break;
                };
                owners[slot] = index;
                self.load(batch, index, slot);
            }
            let busy = self.searches.busy;
            if busy.is_empty() {
                return;
            }
            // The remaining searches move to the first places, so that idle slots cost no partial steps.
            if 2 * busy.count() <= batch.partial.lanes.len() {
                batch.partial.lanes.clear();
                for (place, slot) in busy.enumerate() {
                    self.load(batch, owners[slot], place);
                    places[slot] = place;
                }
            }

            let partial = &mut batch.partial;
            let count = partial.lanes.len();
            for slot in busy {
                partial.durations[places[slot]] = self.searches.trials()[slot] * h;
            }
            for (time, (&start, &duration)) in times[..count]
                .iter_mut()
                .zip(partial.starts.iter().zip(&partial.durations))
            {
                *time = start + duration;
            }
            batch.stepper.partial_steps(partial);
            self.values.clear();
            for (id, &lane) in ids.iter_mut().zip(&partial.lanes) {
                *id = batch.orbits[lane].id;
            }
            let states = partial
                .results()
                .series(0, 1, &times[..count])
                .of_orbits(&ids[..count]);
            (self.function)(&states, &mut batch.scratch, &mut self.values);
            busy.for_each(|slot| residuals[slot] = self.values[places[slot]]);

            let failures = partial.failures();
            let are_sound = failures.is_empty() && all_finite(&self.values);
            for slot in busy.take_while(|_| !are_sound) {
                let has_escaped = failures.contains(places[slot]);
                if has_escaped || is_nan(residuals[slot]) {
                    self.abandon(batch, owners[slot], places[slot], has_escaped);
                    self.searches.abandon(slot);
                    residuals[slot] = T::ZERO;
                }
            }
            for slot in self.searches.update(&residuals[..busy.end()]) {
                let overhang = batch.partial.durations[places[slot]];
                let place = self.keep_state(batch, places[slot]);
                let is_continuous = self.searches.gap(slot).is_none_or(|gap| {
                    let earlier = just_before(self.states[place], h);
                    self.values.clear();
                    (self.function)(
                        &Series::of_one(&earlier, &self.states[place + 1..])
                            .of_orbits(&[ids[places[slot]]]),
                        &mut batch.scratch,
                        &mut self.values,
                    );
                    is_gap_of_the_clock(gap, residuals[slot] - self.values[0])
                });
                if is_continuous {
                    self.results
                        .push((owners[slot], SearchResult::Crossing { overhang, place }));
                }
            }
        }
    }

    /// Sets a slot to search a suspect. Returns whether there is anything to search for.
    #[inline(always)]
    fn start(&mut self, slot: usize, suspect: usize, Grid { origin, h }: Grid<T>) -> bool {
        let Suspect { time, values, .. } = self.suspects[suspect];
        let mut searched = SearchedStep::new(values, time + h, h);
        if time == origin {
            searched.leave_surface(T::ZERO);
        }
        !is_nan(values[0]) && self.searches.start(slot, searched)
    }

    /// Makes the start of a suspect's step the start of a partial step.
    #[inline(always)]
    fn load(&self, batch: &mut Batch<'_, T>, suspect: usize, place: usize) {
        let Suspect {
            lane, frame, time, ..
        } = self.suspects[suspect];
        batch.partial.set(
            place,
            lane,
            batch.block.trace(lane).state(frame),
            time,
            T::ZERO,
        );
    }

    /// Copies the time and the state after a partial step. Returns where to.
    #[inline(always)]
    fn keep_state(&mut self, batch: &Batch<'_, T>, step: usize) -> usize {
        let place = self.states.len();
        self.states
            .push(batch.partial.starts[step] + batch.partial.durations[step]);
        self.states.extend(batch.partial.results().state(step));
        place
    }

    #[cold]
    fn abandon(&mut self, batch: &Batch<'_, T>, suspect: usize, step: usize, has_escaped: bool) {
        let overhang = batch.partial.durations[step];
        let result = if has_escaped {
            SearchResult::Escape(overhang)
        } else {
            SearchResult::NanValue {
                overhang,
                place: self.keep_state(batch, step),
            }
        };
        self.results.push((suspect, result));
    }

    /// Acts on a result, if the orbit gets so far.
    fn deliver(
        &mut self,
        batch: &mut Batch<'_, T>,
        Suspect { lane, frame, .. }: Suspect<T>,
        result: SearchResult<T>,
        states: &[T],
    ) {
        let h = batch.course.grid.h;
        let entries = 2 * batch.block.layout.len;
        if self.overflowed.contains(lane) {
            return;
        }
        let trace = batch.block.trace(lane);
        let is_diverging =
            is_diverging(|part| [frame, frame + 1].map(|frame| size(trace.list(frame, part))));
        let orbit = &mut batch.orbits[lane];
        match result {
            // The partial steps of a blow-up overflow at random, which must not decide when the orbit ends.
            SearchResult::Escape(_) if is_diverging => {}
            SearchResult::Escape(length) if orbit.reaches(frame, length) => {
                orbit.ending = Some(Ending::escape(frame, length));
            }
            SearchResult::NanValue { overhang, place } if orbit.reaches(frame, overhang) => {
                self.handle_nan(
                    batch,
                    lane,
                    frame,
                    &states[place + 1..][..entries],
                    states[place],
                );
            }
            SearchResult::Crossing { overhang, place } if orbit.reaches(frame, overhang) => {
                let mut time = states[place];
                let mut state = &states[place + 1..][..entries];
                if is_diverging && batch.judge(lane, state, time, has_blown_up) {
                    return;
                }
                let mut ending = Ending {
                    overhang,
                    ..Ending::at(Fate::Stopped, frame)
                };
                let at_end: Vec<T>;
                if overhang == h {
                    at_end = batch.block.trace(lane).state(frame + 1).collect();
                    time = batch.block.time(lane, frame + 1);
                    state = &at_end;
                    ending = Ending::at(Fate::Stopped, frame + 1);
                }
                let orbit = &mut batch.orbits[lane];
                if self.stops {
                    orbit.ending = Some(ending);
                    orbit.findings.state = state.to_vec();
                } else {
                    let crossing = [time].into_iter().chain(state.iter().copied());
                    orbit.findings.crossings.extend(crossing);
                }
            }
            _ => {}
        }
    }

    /// A function may overflow to NaN on a state that is about to. Any other NaN is an error.
    #[cold]
    fn handle_nan(
        &mut self,
        batch: &mut Batch<'_, T>,
        lane: usize,
        frame: usize,
        state: &[T],
        time: T,
    ) {
        let scheme = batch.course.scheme;
        self.overflowed.insert(lane);
        if !batch.judge(lane, state, time, |reached, step| {
            reached.overflows_soon(scheme, step)
        }) {
            batch.orbits[lane].ending = Some(Ending {
                has_nan_event: true,
                ..Ending::at(Fate::Completed, frame)
            });
        }
    }
}
