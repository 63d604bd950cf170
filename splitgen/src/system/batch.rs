//! The boundary between a system and the drivers: a [`Stepper`] moves a batch of orbits, one on each lane.
//!
//! Everything is kept in *rows*. A row has one number for each lane, and a list has one row for each
//! coordinate. A *frame* is all the lists of a batch at one step.

use std::vec;
use std::vec::Vec;

use super::phase::{BeforeStep, Phase};
use crate::number::{Aligned, LaneSet, Real, all_finite};
use crate::state::Series;
use crate::stepper::{Grid, Scheme};

/// A system and a method, compiled for a fixed number of lanes. It knows nothing of observers.
pub trait Stepper<T>: Send {
    /// Its sizes.
    fn shape(&self) -> Shape;
    /// Gives a lane other parameters than those that the stepper was made with.
    fn set_parameters(&mut self, lane: usize, parameters: &[T]);
    /// Takes whole steps.
    fn advance(&mut self, advance: Advance<'_, T>);
    /// Takes so many `steps` in place, each from a synchronised frame to a synchronised one. Baths act before each.
    fn advance_unmerged(
        &mut self,
        frame: &mut [T],
        taken: &[f64],
        running: LaneSet,
        steps: u64,
        before_step: BeforeStep<'_, T>,
    );

    /// Fills `steps.to`, with the bits that one orbit's step has.
    fn partial_steps(&mut self, steps: &mut PartialSteps<T>);
    /// Writes three rows, for at least these `lanes` of a frame: the varying, the kinetic and the total energy.
    fn energies(&mut self, frame: &[T], lanes: LaneSet, energies: &mut [T]);
    /// As `Engine::undefined`, for a step of `lane` from `state`, which holds `q` and then `p`.
    fn undefined(&self, lane: usize, state: &[T], time: T, length: T) -> Option<&'static str>;
}

/// What is the same for all orbits of a batch.
#[derive(Clone, Copy)]
pub struct Course<T> {
    pub(crate) scheme: &'static Scheme,
    pub(crate) grid: Grid<T>,
    pub(crate) is_compensated: bool,
    /// The deviation vectors of each orbit.
    pub(crate) vectors: usize,
}

/// The sizes of a [`Stepper`].
#[derive(Clone, Copy)]
pub struct Shape {
    pub(crate) layout: Layout,
    /// The most partial steps that it takes at once, and the length of their rows.
    pub(crate) partial_steps: usize,
    pub(crate) partial_width: usize,
    /// Whether it is cheap to write a frame after every step.
    pub(crate) traces: bool,
    /// The memory that it needs on the heap, and on the stack.
    pub(crate) bytes: usize,
    pub(crate) stack_bytes: usize,
}

/// The lists of a frame, in their order: `q`, `p`, all `dq`, all `dp`, and the carries of `q` and `p`.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// The coordinates of an orbit.
    pub len: usize,
    pub width: usize,
    pub vectors: usize,
    pub is_compensated: bool,
}

impl Layout {
    pub fn new<T>(len: usize, width: usize, course: &Course<T>) -> Self {
        Self {
            len,
            width,
            vectors: course.vectors,
            is_compensated: course.is_compensated,
        }
    }

    /// The numbers in `q`.
    #[inline]
    pub fn list(self) -> usize {
        self.len * self.width
    }

    /// The numbers in a frame.
    #[inline]
    pub fn size(self) -> usize {
        2 * self.list() * (1 + self.vectors + usize::from(self.is_compensated))
    }

    #[inline]
    pub fn phase<T>(self, frame: &mut [T]) -> Phase<&mut [T]> {
        let (state, rest) = frame[..self.size()].split_at_mut(2 * self.list());
        let (deviations, carries) = rest.split_at_mut(2 * self.list() * self.vectors);
        let [q, p] = halves(state);
        Phase {
            q,
            p,
            carries: halves(carries),
            deviations: halves(deviations),
        }
    }

    /// The same, to be read.
    #[inline]
    pub fn view<T>(self, frame: &[T]) -> Phase<&[T]> {
        let (state, rest) = frame[..self.size()].split_at(2 * self.list());
        let (deviations, carries) = rest.split_at(2 * self.list() * self.vectors);
        let [[q, p], deviations, carries] =
            [state, deviations, carries].map(|both| both.split_at(both.len() / 2).into());
        Phase {
            q,
            p,
            carries,
            deviations,
        }
    }

    pub fn deviations<T>(self, frame: &[T]) -> [&[T]; 2] {
        let size = self.list() * self.vectors;
        [0, size].map(|offset| &frame[2 * self.list() + offset..][..size])
    }
}

#[inline]
pub(crate) fn halves<T>(numbers: &mut [T]) -> [&mut [T]; 2] {
    numbers.split_at_mut(numbers.len() / 2).into()
}

/// A request to advance all running lanes. A *leg* is the steps between two stored frames.
pub struct Advance<'a, T> {
    /// The unsynchronised frames before and after.
    pub(crate) from: &'a [T],
    pub(crate) to: &'a mut [T],
    /// Receives a synchronised frame after each leg, `frame_stride` apart.
    pub(crate) frames: &'a mut [T],
    pub(crate) frame_stride: usize,
    pub(crate) legs: usize,
    pub(crate) steps_per_leg: u64,
    /// The steps that each lane has taken before. A lane that has taken none is synchronised.
    pub(crate) taken: &'a [f64],
    pub(crate) running: LaneSet,
}

/// One orbit's synchronised states in evenly spaced frames.
#[derive(Clone, Copy)]
pub(crate) struct Trace<'a, T> {
    /// From the orbit's first coordinate in frame 0 on.
    pub numbers: &'a [T],
    pub len: usize,
    pub width: usize,
    pub frame_stride: usize,
    /// The steps before frame 0, and between frames.
    pub first_step: u64,
    pub steps_per_leg: u64,
}

impl<'a, T: Real> Trace<'a, T> {
    /// The entries of `q`, and then those of `p`.
    #[inline(always)]
    pub fn state(&self, frame: usize) -> impl Iterator<Item = T> + use<'a, T> {
        let numbers = &self.numbers[frame * self.frame_stride..];
        let width = self.width;
        (0..2 * self.len).map(move |row| numbers[row * width])
    }

    /// The entries of `q`, for the `part` 0, or of `p`.
    #[inline(always)]
    pub fn list(&self, frame: usize, part: usize) -> impl Iterator<Item = T> {
        let numbers = &self.numbers[frame * self.frame_stride + part * self.len * self.width..];
        (0..self.len).map(|row| numbers[row * self.width])
    }

    #[inline(always)]
    pub fn step(&self, frame: usize) -> u64 {
        self.first_step + frame as u64 * self.steps_per_leg
    }

    /// The frame after so many steps, of which there must be one.
    #[inline(always)]
    pub fn frame(&self, step: u64) -> usize {
        match self.steps_per_leg {
            1 => (step - self.first_step) as usize,
            steps => ((step - self.first_step) / steps) as usize,
        }
    }

    /// A state for each of `times`: that of the frame `first`, and then one `every` so many frames.
    #[inline(always)]
    pub fn series(&self, first: usize, every: usize, times: &'a [T]) -> Series<'a, T> {
        let q = &self.numbers[first * self.frame_stride..];
        Series {
            times,
            lists: [q, &q[self.len * self.width..]],
            len: self.len,
            coordinate_stride: self.width,
            state_stride: every * self.frame_stride,
            orbits: &[],
        }
    }
}

/// States that each take one step of a length of their own. Samples and crossings come from these.
pub struct PartialSteps<T> {
    pub(crate) len: usize,
    pub(crate) width: usize,
    pub(crate) capacity: usize,
    /// The lane whose parameters each slot has. Its length is the number of slots in use.
    pub(crate) lanes: Vec<usize>,
    /// The rows of `q` and then of `p`, before the step and after it.
    pub(crate) from: Aligned<T>,
    pub(crate) to: Aligned<T>,
    pub(crate) starts: Vec<T>,
    pub(crate) durations: Vec<T>,
}

impl<T: Real> PartialSteps<T> {
    pub(crate) fn new(shape: Shape) -> Self {
        let len = shape.layout.len;
        let width = shape.partial_width;
        Self {
            len,
            width,
            capacity: shape.partial_steps,
            lanes: Vec::with_capacity(shape.partial_steps),
            from: Aligned::zeros(2 * len * width),
            to: Aligned::zeros(2 * len * width),
            starts: vec![T::ZERO; width],
            durations: vec![T::ZERO; width],
        }
    }

    /// Fills a slot that is in use, or the first that is not.
    #[inline(always)]
    pub(crate) fn set(
        &mut self,
        slot: usize,
        lane: usize,
        state: impl Iterator<Item = T>,
        start: T,
        duration: T,
    ) {
        let from = &mut self.from[slot..];
        for (row, value) in state.enumerate() {
            from[row * self.width] = value;
        }
        match self.lanes.get_mut(slot) {
            Some(owner) => *owner = lane,
            None => self.lanes.push(lane),
        }
        self.starts[slot] = start;
        self.durations[slot] = duration;
    }

    /// The states after the step, with a slot for a frame.
    #[inline(always)]
    pub(crate) fn results(&self) -> Trace<'_, T> {
        Trace {
            numbers: &self.to,
            len: self.len,
            width: self.width,
            frame_stride: 1,
            first_step: 0,
            steps_per_leg: 1,
        }
    }

    /// The slots whose step did not stay finite.
    #[inline(always)]
    pub(crate) fn failures(&self) -> LaneSet {
        non_finite_lanes(&self.to, self.width, self.lanes.len())
    }
}

/// Those of the first `count` lanes in which `rows` has an entry that is not finite.
#[inline(always)]
pub(crate) fn non_finite_lanes<T: Real>(rows: &[T], width: usize, count: usize) -> LaneSet {
    let is_sound = if count == width {
        all_finite(rows)
    } else {
        rows.chunks_exact(width)
            .all(|row| all_finite(&row[..count]))
    };
    if is_sound {
        return LaneSet::NONE;
    }
    let has_failed = |&lane: &usize| !rows[lane..].iter().step_by(width).all(|x| x.is_finite());
    (0..count).filter(has_failed).collect()
}

/// Writes `values` to one lane of `rows`.
#[inline(always)]
pub(crate) fn scatter<T: Copy>(values: &[T], rows: &mut [T], width: usize, lane: usize) {
    for (row, &value) in values.iter().enumerate() {
        rows[row * width + lane] = value;
    }
}

/// Reads `values` from one lane of `rows`.
#[inline(always)]
pub(crate) fn gather<T: Copy>(values: &mut [T], rows: &[T], width: usize, lane: usize) {
    for (row, value) in values.iter_mut().enumerate() {
        *value = rows[row * width + lane];
    }
}

/// A copy of one lane of `rows`.
pub(crate) fn lane_of<T: Copy>(rows: &[T], width: usize, lane: usize) -> Vec<T> {
    rows.chunks_exact(width).map(|row| row[lane]).collect()
}

/// Rows with the same `values` in every lane.
pub(crate) fn broadcast<T: Real>(values: &[T], width: usize) -> Aligned<T> {
    let mut rows = Aligned::zeros(values.len() * width);
    for (row, &value) in rows.chunks_exact_mut(width).zip(values) {
        row.fill(value);
    }
    rows
}
