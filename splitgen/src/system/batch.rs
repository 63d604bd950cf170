//! Orbits side by side: what a system offers to an ensemble.
//!
//! Everything is kept in *rows*. A row has one number for each lane, and a list has one row for each
//! coordinate.

use std::vec;
use std::vec::Vec;

use super::{Energies, Phase};
use crate::number::{Aligned, LaneSet, Real};
use crate::stepper::{Grid, Scheme};

/// What is the same for all orbits of a batch.
#[derive(Clone, Copy)]
pub(crate) struct Course<T> {
    pub scheme: &'static Scheme,
    pub grid: Grid<T>,
    pub is_compensated: bool,
    /// The deviation vectors of each orbit.
    pub vectors: usize,
}

/// Some steps of all running lanes.
pub(crate) struct Leap<'a, T> {
    pub from: &'a Phase<Aligned<T>>,
    pub open: &'a mut Phase<Aligned<T>>,
    /// Receives a closed copy of `open`.
    pub shown: &'a mut Phase<Aligned<T>>,
    /// The steps that each lane has taken before.
    pub taken: &'a [f64],
    pub steps: u64,
    pub running: LaneSet,
}

/// A system's code for a fixed number of lanes. An orbit's `parameters` are empty if all share them.
pub(crate) trait Batch<T>: Send {
    fn width(&self) -> usize;
    /// The bytes that its work may need on the stack.
    fn stack_bytes(&self) -> usize;
    fn set_parameters(&mut self, lane: usize, parameters: &[T]);
    /// Returns lanes whose `q` or `p` may no longer be finite.
    fn leap(&mut self, leap: Leap<'_, T>) -> LaneSet;
    /// Writes the varying and the kinetic energy of each lane.
    fn energies(&mut self, state: [&[T]; 2], energies: [&mut [T]; 2]);
    /// The energies of one orbit, if they are conserved.
    fn energies_of(&self, parameters: &[T], q: &[T], p: &[T]) -> Option<Energies<T>>;
    fn partial_steps(&mut self, probes: &mut Probes<T>);
    /// As [`Engine::undefined`](super::Engine::undefined), for one orbit's step from this `time`.
    fn undefined(&self, parameters: &[T], state: [&[T]; 2], time: T) -> Option<&'static str>;
}

/// States that each take one step of a length of their own. Samples and crossings come from these.
pub struct Probes<T> {
    pub(crate) width: usize,
    pub(crate) busy: LaneSet,
    /// The `q` and `p` before the step, and after it.
    pub(crate) from: [Aligned<T>; 2],
    pub(crate) to: [Aligned<T>; 2],
    pub(crate) parameters: Vec<T>,
    pub(crate) starts: Vec<T>,
    pub(crate) durations: Vec<T>,
}

impl<T: Real> Probes<T> {
    pub(crate) fn new(width: usize, len: usize) -> Self {
        let rows = || [(); 2].map(|()| Aligned::zeros(len * width));
        Self {
            width,
            busy: LaneSet::NONE,
            from: rows(),
            to: rows(),
            parameters: Vec::new(),
            starts: vec![T::ZERO; width],
            durations: vec![T::ZERO; width],
        }
    }

    /// Gives a lane the result of a step of length zero.
    #[inline]
    pub(crate) fn skip(&mut self, lane: usize) {
        for (from, to) in self.from.iter().zip(&mut self.to) {
            (lane..from.len())
                .step_by(self.width)
                .for_each(|place| to[place] = from[place]);
        }
    }

    #[inline]
    pub(crate) fn set_parameters(&mut self, lane: usize, parameters: &[T]) {
        self.parameters
            .resize(parameters.len() * self.width, T::ZERO);
        scatter(parameters, &mut self.parameters, self.width, lane);
    }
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
