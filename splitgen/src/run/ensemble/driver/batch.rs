//! The orbits on one thread's lanes, as every observer gets them.

use std::boxed::Box;
use std::vec::Vec;

use super::block::Block;
use super::{Findings, Function, Settings};
use crate::error::Error;
use crate::number::{LaneSet, Real};
use crate::observe::blow_up::{Reached, Step};
use crate::run::ensemble::Fate;
use crate::state::Scratch;
use crate::system::batch::{Course, PartialSteps, Shape, Stepper};

/// Where in the present block an orbit ends.
#[derive(Clone, Copy)]
pub(super) struct Ending<T> {
    pub fate: Fate,
    pub frame: usize,
    /// How far past that frame it stopped. Its state is then in its findings.
    pub overhang: T,
    /// If it escaped: the length of the step from that frame that did not stay finite.
    pub failed_step: T,
    /// Whether it ends because an event function is NaN in the next step, which is an error.
    pub has_nan_event: bool,
}

impl<T: Real> Ending<T> {
    pub fn at(fate: Fate, frame: usize) -> Self {
        Self {
            fate,
            frame,
            overhang: T::ZERO,
            failed_step: T::ZERO,
            has_nan_event: false,
        }
    }

    pub fn escape(frame: usize, failed_step: T) -> Self {
        Self {
            failed_step,
            ..Self::at(Fate::Escaped, frame)
        }
    }

    /// The last frame of the steps that the orbit has begun.
    pub fn reach(self) -> usize {
        self.frame + usize::from(self.overhang != T::ZERO)
    }
}

pub(super) struct Orbit<T> {
    /// Its place among the starts.
    pub id: u64,
    /// Those that it is to take.
    pub steps: u64,
    pub ending: Option<Ending<T>>,
    pub error: Option<Error>,
    pub findings: Findings<T>,
}

impl<T: Real> Orbit<T> {
    pub fn new(id: u64, steps: u64) -> Self {
        Self {
            id,
            steps,
            ending: None,
            error: None,
            findings: Findings::default(),
        }
    }

    /// Whether it gets at least `overhang` past a frame.
    pub fn reaches(&self, frame: usize, overhang: T) -> bool {
        self.ending
            .is_none_or(|ending| (frame, overhang.abs()) <= (ending.frame, ending.overhang.abs()))
    }
}

pub(super) struct Batch<'a, T> {
    pub stepper: Box<dyn Stepper<T> + 'a>,
    pub course: Course<T>,
    pub block: Block<T>,
    pub running: LaneSet,
    pub orbits: Vec<Orbit<T>>,
    pub partial: PartialSteps<T>,
    pub scratch: Scratch<T>,
    /// The times of the frames from the step `times_from` on. Lanes that started together share them.
    times: Vec<T>,
    times_from: u64,
}

impl<'a, T: Real> Batch<'a, T> {
    pub fn new(
        stepper: Box<dyn Stepper<T> + 'a>,
        settings: &Settings<T>,
        takes_partial_steps: bool,
    ) -> Self {
        let course = settings.course;
        let shape = stepper.shape();
        let partial_width = if takes_partial_steps {
            shape.partial_width
        } else {
            0
        };
        Self {
            stepper,
            course,
            block: Block::new(
                shape,
                course.grid,
                settings.seed.filter(|_| settings.has_baths),
            ),
            running: LaneSet::NONE,
            orbits: (0..shape.layout.width).map(|_| Orbit::new(0, 0)).collect(),
            partial: PartialSteps::new(Shape {
                partial_width,
                ..shape
            }),
            scratch: Default::default(),
            times: Vec::new(),
            times_from: 0,
        }
    }

    /// The memory that it works in.
    pub fn bytes(&self) -> usize {
        let numbers = 2 * self.partial.from.len() + 2 * self.block.layout.len;
        self.stepper.shape().bytes
            + self.block.bytes()
            + numbers * size_of::<T>()
            + size_of_val(&self.orbits[..])
    }

    /// The last frame that is part of a lane's orbit.
    #[inline(always)]
    pub fn last_frame(&self, lane: usize) -> usize {
        self.orbits[lane]
            .ending
            .map_or(self.block.legs, |ending| ending.frame)
    }

    /// The last frame of the steps that a lane's orbit has begun.
    #[inline(always)]
    pub fn reach(&self, lane: usize) -> usize {
        self.orbits[lane]
            .ending
            .map_or(self.block.legs, Ending::reach)
    }

    /// Appends the values of `function` at a lane's frames `first..=last`, which are one step apart. Returns
    /// whether it gave as many at each.
    pub fn evaluate(
        &mut self,
        function: &Function<T>,
        lane: usize,
        [first, last]: [usize; 2],
        values: &mut Vec<T>,
    ) -> bool {
        if first > last {
            return true;
        }
        let trace = self.block.trace(lane);
        if self.times_from != trace.first_step || self.times.len() <= last {
            let grid = self.course.grid;
            let taken = self.block.taken[lane];
            self.times.clear();
            self.times.extend(
                (0..last as i32 + 1).map(|frame| grid.time_after(taken + f64::from(frame))),
            );
            self.times_from = trace.first_step;
        }
        function(
            &trace
                .series(first, 1, &self.times[first..=last])
                .of_orbits(&[self.orbits[lane].id]),
            &mut self.scratch,
            values,
        )
    }

    /// Lets `judge` take steps of a lane's system from a `state`.
    #[cold]
    pub fn judge(
        &mut self,
        lane: usize,
        state: &[T],
        time: T,
        judge: impl FnOnce(Reached<Vec<T>, T>, &mut Step<'_, Vec<T>, T>) -> bool,
    ) -> bool {
        let (q, p) = state.split_at(state.len() / 2);
        let reached = Reached {
            state: [q.to_vec(), p.to_vec()],
            time,
            h: self.course.grid.h,
        };
        judge(reached, &mut |state, time, length| {
            self.partial.lanes.clear();
            self.partial
                .set(0, lane, state.iter().flatten().copied(), time, length);
            self.stepper.partial_steps(&mut self.partial);
            let results = self.partial.results().state(0);
            state
                .iter_mut()
                .flatten()
                .zip(results)
                .for_each(|(entry, result)| *entry = result);
        })
    }
}
