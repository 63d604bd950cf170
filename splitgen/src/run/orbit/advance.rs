//! How one orbit moves on: many steps at a time, or step by step for an observer.

use super::Orbit;
use crate::error::Error;
use crate::number::{Real, all_finite};
use crate::state::{Sample, State};
use crate::stepper::Place;
use crate::system::Engine;

/// The numbers in the frames of a [`Lookahead`].
const ROOM: usize = 256;

/// Steps that have been taken ahead of the orbit, because a call for each would cost more than the step.
///
/// It is valid for as long as the orbit only moves by [`Orbit::step`].
pub(super) struct Lookahead<T> {
    /// Each holds the four lists of one visit of `Engine::trace`.
    frames: [T; ROOM],
    /// The frame at which the orbit stands, and the last one.
    present: usize,
    last: usize,
}

impl<T: Real> Lookahead<T> {
    pub fn new() -> Self {
        Self {
            frames: [T::ZERO; ROOM],
            present: 0,
            last: 0,
        }
    }
}

impl<S: Engine<T>, Q: State<Real = T>, T: Real> Orbit<S, Q> {
    pub fn advance(&mut self, steps: u64) -> Result<(), Error> {
        #[cfg(feature = "std")]
        self.check_seed()?;
        let last_step = self.track.now.steps.saturating_add(steps);
        let mut stride = self.stride;
        while self.track.now.steps < last_step {
            let steps = stride.steps().min(last_step - self.track.now.steps);
            #[cfg(feature = "std")]
            let steps = steps.min(self.tend_deviations());
            let is_finite = self.take_steps(steps);
            stride.note(steps, is_finite);
            if is_finite {
                self.progress.advance(steps);
                self.report(steps)?;
                continue;
            }
            self.swap_with_saved(self.track.now.steps - steps);
            if steps == 1 {
                return Err(self.escaped(self.track.grid.h));
            }
            self.try_sync(T::ZERO);
        }
        #[cfg(feature = "std")]
        self.check_deviations()?;
        Ok(())
    }

    /// As `advance(1)`, for a caller that will go on towards `last_step`.
    #[inline(always)]
    pub(super) fn step(&mut self, ahead: &mut Lookahead<T>, last_step: u64) -> Result<(), Error> {
        if !S::TRACES || (ahead.present == ahead.last && !self.look_ahead(ahead, last_step)) {
            return self.advance(1);
        }
        ahead.present += 1;
        let size = self.frame_size();
        self.stand_at(&ahead.frames[ahead.present * size..][..size], 1);
        Ok(())
    }

    /// Returns whether that has given any steps.
    #[inline(never)]
    fn look_ahead(&mut self, ahead: &mut Lookahead<T>, last_step: u64) -> bool {
        // The caller may soon have seen enough, so it begins with few.
        let wanted = (last_step - self.track.now.steps).min(2 * ahead.last as u64 + 1) as usize;
        let steps = wanted.min((ROOM / self.frame_size().max(1)).saturating_sub(1));
        ahead.present = 0;
        ahead.last = if steps > 0 && self.stepper.is_plain() && self.report(steps as u64).is_ok() {
            self.trace(&mut ahead.frames, steps)
        } else {
            0
        };
        ahead.last > 0
    }

    /// The numbers in a frame.
    #[inline(always)]
    pub(super) fn frame_size(&self) -> usize {
        4 * self.track.synced.q.as_ref().len()
    }

    /// Fills the first of `frames` with the present state and `steps` more with the next ones, and leaves
    /// the orbit where it is. Returns how many of those steps stayed finite.
    pub(super) fn trace(&mut self, frames: &mut [T], steps: usize) -> usize {
        let size = self.frame_size();
        let frames = &mut frames[..(steps + 1) * size];
        let track = &self.track;
        let mut places = frames.chunks_exact_mut(size);
        let mut write = |lists: [&[T]; 4]| {
            if let Some(frame) = places.next() {
                for (index, list) in lists.into_iter().enumerate() {
                    frame[index * list.len()..][..list.len()].copy_from_slice(list);
                }
            }
        };
        let [synced_q, synced_p] = track.synced.state();
        let [q, p] = track.unsynced.state();
        write([synced_q, synced_p, q, p]);
        let span = track
            .grid
            .span(track.now.steps, track.now.steps + steps as u64);
        let stepper = &mut self.stepper;
        stepper
            .system
            .trace(&mut stepper.plan, stepper.scheme, [q, p], span, write);
        let is_finite = |frame: &usize| all_finite(&frames[frame * size..][..size / 2]);
        if is_finite(&steps) {
            steps
        } else {
            (1..steps).take_while(is_finite).count()
        }
    }

    /// Moves to a frame that lies so many `steps` ahead.
    #[inline(always)]
    pub(super) fn stand_at(&mut self, frame: &[T], steps: u64) {
        let track = &mut self.track;
        track.saved.copy_state_from(&track.unsynced);
        let [synced_q, synced_p] = track.synced.state_mut();
        let [q, p] = track.unsynced.state_mut();
        let len = q.len();
        for (index, list) in [synced_q, synced_p, q, p].into_iter().enumerate() {
            list.copy_from_slice(&frame[index * len..][..len]);
        }
        track.now = track.grid.point(track.now.steps + steps);
        self.progress.advance(steps);
    }

    pub fn advance_to(&mut self, time: T) -> Result<(), Error> {
        let target = self.place(time)?;
        self.go_to(target)
    }

    pub(super) fn go_to(&mut self, target: Place<T>) -> Result<(), Error> {
        let now = self.track.now;
        if target.time == now.time && target.steps == now.steps {
            return Ok(());
        }
        self.advance(target.steps - now.steps)?;
        let overhang = target.overhang;
        if overhang != self.track.now.overhang && !self.try_sync_with(overhang, true) {
            return Err(self.escaped(overhang));
        }
        self.track.now.time = target.time;
        Ok(())
    }

    pub fn advance_until(
        &mut self,
        end: T,
        mut condition: impl FnMut(T, &Q, &Q) -> bool,
    ) -> Result<bool, Error> {
        let end = self.place(end)?;
        let mut ahead = Lookahead::new();
        while self.track.now.steps < end.steps {
            self.step(&mut ahead, end.steps)?;
            if self.evaluate(&mut condition) {
                return Ok(true);
            }
        }
        self.go_to(end).map(|()| false)
    }

    /// A function of the present state.
    #[inline(always)]
    pub(super) fn evaluate<R>(&self, function: &mut impl FnMut(T, &Q, &Q) -> R) -> R {
        function(
            self.track.now.time,
            &self.track.synced.q,
            &self.track.synced.p,
        )
    }

    /// A sample after each call of `advance`, until that returns `false` or fails.
    pub fn samples(
        &mut self,
        mut advance: impl FnMut(&mut Self) -> Result<bool, Error>,
    ) -> impl Iterator<Item = Result<Sample<Q>, Error>> {
        let mut going = true;
        core::iter::from_fn(
            #[inline(always)]
            move || {
                let moved = if going { advance(self) } else { Ok(false) };
                going = matches!(moved, Ok(true));
                moved.map(|moved| moved.then(|| self.sample())).transpose()
            },
        )
    }

    pub fn every(&mut self, steps: usize) -> impl Iterator<Item = Result<Sample<Q>, Error>> {
        let mut ahead = Lookahead::new();
        self.samples(
            #[inline(always)]
            move |orbit| {
                match steps {
                    1 => orbit.step(&mut ahead, u64::MAX)?,
                    _ => check_interval(steps).and_then(|()| orbit.advance(steps as u64))?,
                }
                Ok(true)
            },
        )
    }

    pub fn at_times(
        &mut self,
        times: impl IntoIterator<Item = T>,
    ) -> impl Iterator<Item = Result<Sample<Q>, Error>> {
        let mut times = times.into_iter();
        self.samples(move |orbit| {
            times
                .next()
                .map_or(Ok(false), |time| orbit.advance_to(time).map(|()| true))
        })
    }
}

pub(super) fn check_interval(steps: usize) -> Result<(), Error> {
    Error::require(steps > 0, "samples must be at least 1 step apart")
}
