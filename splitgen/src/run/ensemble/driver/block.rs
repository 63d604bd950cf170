//! The states of one thread's lanes, with a synchronised frame after each leg of their latest move.

use std::vec;
use std::vec::Vec;

use super::Start;
use super::baths::Baths;
use crate::number::{Aligned, LaneSet, Real, per_line, with_widest};
use crate::observe::indicator::Deviations;
use crate::stepper::Grid;
use crate::system::batch::{
    Advance, Layout, Shape, Stepper, Trace, lane_of, non_finite_lanes, scatter,
};

/// The frames of a block stay within the second-level cache, and their steps within a `LaneSet`.
const MOST_BYTES: usize = 96 << 10;
pub(super) const MOST_LEGS: usize = 64;

pub(super) struct Block<T> {
    pub layout: Layout,
    pub grid: Grid<T>,
    baths: Option<Baths<T>>,
    /// The numbers in a frame, with its heat.
    size: usize,
    /// The steps that each lane has taken before frame 0. They are `f64` so that times come from them quickly.
    pub taken: Vec<f64>,
    /// At frame 0, and at the last frame.
    unsynced: [Aligned<T>; 2],
    frames: Aligned<T>,
    frame_stride: usize,
    pub most_legs: usize,
    /// Of the latest move.
    pub legs: usize,
    pub steps_per_leg: u64,
}

impl<T: Real> Block<T> {
    /// There is a `seed` if there are baths.
    pub fn new(Shape { layout, traces, .. }: Shape, grid: Grid<T>, seed: Option<u64>) -> Self {
        let size = layout.size() + seed.map_or(0, |_| 2 * layout.list());
        // With an odd number of lines, one lane's frames fall on different sets of the cache.
        let frame_stride = (size.div_ceil(per_line::<T>()) | 1) * per_line::<T>();
        let room = MOST_BYTES / (frame_stride * size_of::<T>());
        let most_legs = if traces || seed.is_some() {
            room.clamp(1, MOST_LEGS)
        } else {
            1
        };
        Self {
            layout,
            grid,
            baths: seed.map(|seed| Baths::new(layout, grid.h, seed)),
            size,
            taken: vec![0.0; layout.width],
            unsynced: [(); 2].map(|()| Aligned::zeros(size)),
            frames: Aligned::zeros((most_legs + 1) * frame_stride),
            frame_stride,
            most_legs,
            legs: 0,
            steps_per_leg: 1,
        }
    }

    pub fn bytes(&self) -> usize {
        (2 * self.size + self.frames.len()) * size_of::<T>()
            + self.baths.as_ref().map_or(0, Baths::bytes)
    }

    /// Puts a new orbit on a lane, between two moves.
    pub fn load(&mut self, lane: usize, start: &Start<T>) {
        let Layout { width, .. } = self.layout;
        for frame in [&mut self.unsynced[0], &mut self.frames] {
            scatter(&start.state, frame, width, lane);
            clear(&mut frame[self.layout.size()..self.size], width, lane);
        }
        if let Some(baths) = &mut self.baths {
            baths.load(lane, start);
        }
        for carries in self.layout.phase(&mut self.unsynced[0]).carries {
            clear(carries, width, lane);
        }
        self.taken[lane] = 0.0;
    }

    /// Fills the frames from 1 on. Until [`commit`](Self::commit), the move can be made again in another way.
    /// Returns the lanes that it has taken beyond the finite numbers.
    pub fn advance(
        &mut self,
        stepper: &mut dyn Stepper<T>,
        running: LaneSet,
        legs: usize,
        steps_per_leg: u64,
    ) -> LaneSet {
        self.legs = legs;
        self.steps_per_leg = steps_per_leg;
        let [from, to] = &mut self.unsynced;
        let advance = Advance {
            from,
            to,
            frames: &mut self.frames[self.frame_stride..],
            frame_stride: self.frame_stride,
            legs,
            steps_per_leg,
            taken: &self.taken,
            running,
        };
        match &mut self.baths {
            Some(baths) => baths.advance(stepper, advance),
            None => stepper.advance(advance),
        }
        let Layout { width, .. } = self.layout;
        let state = &self.frame(legs)[..2 * self.layout.list()];
        let suspects = with_widest(
            #[inline(always)]
            || non_finite_lanes(state, width, width),
        );
        // An idle lane that is not finite would send the functions of its whole vector down their slow paths.
        for lane in suspects {
            clear(&mut self.unsynced[1], width, lane);
        }
        suspects.and(running)
    }

    /// Makes the end of the move the start of the next.
    pub fn commit(&mut self) {
        let last = self.legs * self.frame_stride;
        self.frames.copy_within(last..last + self.size, 0);
        self.unsynced.swap(0, 1);
        let steps = self.steps() as f64;
        self.taken.iter_mut().for_each(|taken| *taken += steps);
        self.legs = 0;
    }

    /// Those of the whole move.
    pub fn steps(&self) -> u64 {
        self.legs as u64 * self.steps_per_leg
    }

    #[inline(always)]
    pub fn frame(&self, frame: usize) -> &[T] {
        &self.frames[frame * self.frame_stride..][..self.size]
    }

    /// What each coordinate of a lane has got from its bath. It is empty if there are none.
    pub fn heat(&self, lane: usize, frame: usize) -> Vec<T> {
        self.baths.as_ref().map_or(Vec::new(), |baths| {
            lane_of(baths.heat(self.frame(frame)), self.layout.width, lane)
        })
    }

    /// Takes all the heat in a frame from each lane's energy.
    pub fn subtract_heat(&self, frame: usize, energies: &mut [T]) {
        if let Some(baths) = &self.baths {
            baths.subtract_heat(self.frame(frame), energies);
        }
    }

    /// The state from which the flows of a lane's step after a frame begin, if baths make it another than the frame's.
    pub fn after_baths(&mut self, lane: usize, frame: usize) -> Option<Vec<T>> {
        let steps = self.step(lane, frame);
        let baths = self.baths.as_mut()?;
        let mut copy = self.frames[frame * self.frame_stride..][..self.size].to_vec();
        baths.resume(lane, steps, &mut copy);
        Some(lane_of(
            &copy[..2 * self.layout.list()],
            self.layout.width,
            lane,
        ))
    }

    pub fn overwrite(&mut self, lane: usize, frame: usize, state: &[T]) {
        scatter(
            state,
            &mut self.frames[frame * self.frame_stride..],
            self.layout.width,
            lane,
        );
    }

    #[inline(always)]
    pub fn trace(&self, lane: usize) -> Trace<'_, T> {
        Trace {
            numbers: &self.frames[lane..],
            len: self.layout.len,
            width: self.layout.width,
            frame_stride: self.frame_stride,
            first_step: self.step(lane, 0),
            steps_per_leg: self.steps_per_leg,
        }
    }

    /// The steps that a lane has taken at a frame.
    #[inline(always)]
    pub fn step(&self, lane: usize, frame: usize) -> u64 {
        (self.taken[lane] as i64).cast_unsigned() + frame as u64 * self.steps_per_leg
    }

    #[inline(always)]
    pub fn time(&self, lane: usize, frame: usize) -> T {
        self.grid.time(self.step(lane, frame))
    }

    /// Those at frame 0, and the steps that each lane has taken.
    pub fn deviations(&mut self) -> (Deviations<'_, T>, &[f64]) {
        let [unsynced, synced] = [&mut self.unsynced[0], &mut self.frames]
            .map(|frame| self.layout.phase(frame).deviations);
        (Deviations { unsynced, synced }, &self.taken)
    }
}

fn clear<T: Real>(rows: &mut [T], width: usize, lane: usize) {
    rows.chunks_exact_mut(width)
        .for_each(|row| row[lane] = T::ZERO);
}
