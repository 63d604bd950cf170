//! The events of one orbit. Each trial point of a search is evaluated at once, so that the orbit can wait
//! at the crossing.

use super::advance::Lookahead;
use super::{Orbit, Track};
use crate::error::Error;
use crate::number::Real;
use crate::observe::blow_up::{Reached, Step, has_blown_up, is_diverging, size};
use crate::observe::event::{
    Direction, Halving, NO_SIGN, SearchedStep, Searches, Wanted, first_values, is_gap_of_the_clock,
    is_nan, is_suspect, just_before,
};
use crate::state::{Sample, State};
use crate::stepper::{Place, Scheme, Span};
use crate::system::Engine;

struct Crossings<F, T> {
    event: F,
    wanted: Wanted,
    /// The function after the last four steps, the latest first.
    values: [T; 4],
    /// Those of `q` and `p` before the latest move, and after it.
    sizes: [[T; 2]; 2],
    ahead: Lookahead<T>,
    search: Searches<T, [Halving<T>; 1], 1>,
    /// While a search goes on: the step that it is in, and where the orbit stands without it.
    searching: Option<(u64, Place<T>)>,
    /// Whether the function has overflowed, as the orbit is about to.
    has_overflowed: bool,
}

impl<S: Engine<T>, Q: State<Real = T>, T: Real> Orbit<S, Q> {
    pub fn crossings(
        &mut self,
        direction: Direction,
        end: T,
        event: impl FnMut(T, &Q, &Q) -> T,
    ) -> impl Iterator<Item = Result<Sample<Q>, Error>> {
        let wanted = Wanted::new(direction, self.track.grid.h);
        let mut crossings = Crossings {
            event,
            wanted,
            values: [T::ZERO; 4],
            sizes: [self.sizes(); 2],
            ahead: Lookahead::new(),
            search: Searches::new(wanted, Default::default()),
            searching: None,
            has_overflowed: false,
        };
        let mut last = None;
        self.samples(move |orbit| {
            let end = match last {
                Some(end) => end,
                None => *last.insert(crossings.begin(orbit, end)?),
            };
            crossings.next(orbit, end)
        })
    }

    /// As `sync`, but from the present state, which is part of the same step, if that is very near.
    #[inline(always)]
    fn sync_nearby(&mut self, overhang: T) -> Result<(), Error> {
        // About the root of the precision. A longer nudge would follow the true orbit, and so leave the
        // method's partial steps by more than round-off.
        let near = match T::EPSILON {
            1e-10.. => 1e-3,
            1e-20.. => 2e-7,
            _ => 1e-15,
        };
        let stepper = &mut self.stepper;
        let Track {
            grid, now, synced, ..
        } = &mut self.track;
        let shift = overhang - now.overhang;
        // A method of few stages is cheap, and too far from the true orbit. Collocation has none to list.
        if shift.abs() > T::from_f64(near) * grid.h.abs() || stepper.scheme.stages.len() < 6 {
            return self.sync(overhang);
        }
        stepper.play(Scheme::NUDGE, synced, Span::whole(now.time, shift, 1));
        now.time = grid.time(now.steps) + overhang;
        now.overhang = overhang;
        if self.is_finite() {
            Ok(())
        } else {
            Err(self.escaped(overhang))
        }
    }

    #[inline(always)]
    fn sizes(&self) -> [T; 2] {
        let [q, p] = self.track.synced.state();
        [size(q.iter().copied()), size(p.iter().copied())]
    }

    /// Lets `judge` take steps from a copy of the present state. A collocation step never blows up: it
    /// converges, or is an error.
    #[cold]
    fn judge(&mut self, judge: impl FnOnce(Reached<Q, T>, &mut Step<'_, Q, T>) -> bool) -> bool {
        let Sample { time, q, p } = self.sample();
        let reached = Reached {
            state: [q, p],
            time,
            h: self.track.grid.h,
        };
        let stepper = &mut self.stepper;
        stepper.scheme.collocation.is_none()
            && judge(reached, &mut |state, time, length| {
                stepper.play_plain(state, Span::whole(time, length, 1))
            })
    }
}

impl<F, T: Real> Crossings<F, T> {
    fn begin<S: Engine<T>, Q: State<Real = T>>(
        &mut self,
        orbit: &mut Orbit<S, Q>,
        end: T,
    ) -> Result<Place<T>, Error>
    where
        F: FnMut(T, &Q, &Q) -> T,
    {
        #[cfg(feature = "std")]
        if orbit.stepper.has_baths() {
            return Err(crate::system::thermostat::NO_EVENTS);
        }
        let end = orbit.place(end)?;
        self.values = first_values(orbit.evaluate(&mut self.event));
        self.check_sign(orbit, self.values[0])?;
        Ok(end)
    }

    /// Takes the function's value after a move. Returns whether that move may hold a crossing.
    #[inline(always)]
    fn note(&mut self, value: T, sizes: [T; 2]) -> bool {
        self.sizes = [self.sizes[1], sizes];
        let [a, b, c, _] = self.values;
        self.values = [value, a, b, c];
        is_suspect(self.wanted, self.values)
    }

    /// Moves the orbit to its next crossing. Returns `false` at `end`.
    fn next<S: Engine<T>, Q: State<Real = T>>(
        &mut self,
        orbit: &mut Orbit<S, Q>,
        end: Place<T>,
    ) -> Result<bool, Error>
    where
        F: FnMut(T, &Q, &Q) -> T,
    {
        let h = orbit.track.grid.h;
        loop {
            if self.go_on_searching(orbit)? {
                return Ok(true);
            }
            let start = orbit.track.now;
            let residual = orbit.track.residual();
            let is_whole = start.steps < end.steps;
            let is_short_of_end = end.time != start.time
                && ((end.time - start.time) * h.abs() / h > T::ZERO
                    || end.overhang.abs() > start.overhang.abs());
            if self.has_overflowed || !(is_whole || is_short_of_end) {
                return orbit.go_to(end).map(|()| false);
            }
            if is_whole {
                let mut is_suspect = false;
                while !is_suspect && orbit.track.now.steps < end.steps {
                    orbit.step(&mut self.ahead, end.steps)?;
                    let value = orbit.evaluate(&mut self.event);
                    is_suspect = self.note(value, orbit.sizes());
                }
                if !is_suspect {
                    continue;
                }
            } else {
                orbit.go_to(end)?;
                let value = orbit.evaluate(&mut self.event);
                self.note(value, orbit.sizes());
            }
            if !self.check_sign(orbit, self.values[0])? {
                continue;
            }

            let now = orbit.track.now;
            let mut searched = SearchedStep::new(self.values, now.time, h);
            let step = now.steps - u64::from(is_whole);
            if step == start.steps {
                if let Some(residual) = residual {
                    searched.leave_surface(residual);
                }
                if start.overhang != T::ZERO || !is_whole {
                    // Only whole steps make a history.
                    searched.range = [
                        start.overhang / h,
                        if is_whole { T::ONE } else { now.overhang / h },
                    ];
                    searched.values[2..].fill(T::from_f64(f64::NAN));
                    self.values = first_values(searched.values[0]);
                }
            }
            if searched.range[0] < searched.range[1] {
                self.searching = self.search.start(0, searched).then_some((step, now));
            } else if self
                .wanted
                .is_crossed(searched.values[1], searched.values[0])
            {
                // `end` counts as a grid point, and only the clock has moved, by a rounding error.
                orbit.track.surface = Some([now.time, searched.values[0].abs()]);
                return Ok(true);
            }
        }
    }

    /// Goes on with the search, if there is one. Returns whether the orbit stands at a crossing.
    #[inline(always)]
    fn go_on_searching<S: Engine<T>, Q: State<Real = T>>(
        &mut self,
        orbit: &mut Orbit<S, Q>,
    ) -> Result<bool, Error>
    where
        F: FnMut(T, &Q, &Q) -> T,
    {
        let Some((step, far)) = self.searching else {
            return Ok(false);
        };
        let h = orbit.track.grid.h;
        let last = if far.steps > step {
            T::ONE
        } else {
            far.overhang / h
        };
        let mut is_inside = false;
        loop {
            // The unsynchronised states at both ends of the step are at hand, so neither is computed again.
            let trial = self
                .search
                .busy
                .contains(0)
                .then(|| self.search.trials()[0]);
            let inside = trial.filter(|&fraction| fraction < last);
            let steps = if inside.is_some() { step } else { far.steps };
            if steps != orbit.track.now.steps {
                orbit.swap_with_saved(steps);
            }
            let moved = match inside {
                Some(fraction) if is_inside => orbit.sync_nearby(fraction * h),
                Some(fraction) => orbit.sync(fraction * h),
                None => orbit.sync(far.overhang).map(|()| orbit.track.now = far),
            };
            // The partial steps of a blow-up overflow at random, which must not decide when the orbit ends.
            if moved.is_err() && inside.is_some() && self.is_diverging() {
                self.search.abandon(0);
                continue;
            }
            moved?;
            is_inside = inside.is_some();
            if trial.is_none() {
                self.searching = None;
                return Ok(false);
            }
            let value = orbit.evaluate(&mut self.event);
            if !self.check_sign(orbit, value)? {
                self.search.abandon(0);
            } else if self.search.update(&[value]).contains(0) && self.is_true(orbit, value) {
                orbit.track.surface = Some([orbit.track.now.time, value.abs()]);
                return Ok(true);
            }
        }
    }

    /// Whether `value` has a sign. A function may overflow to NaN on a state that is about to; any other
    /// NaN is an error.
    #[inline(always)]
    fn check_sign<S: Engine<T>, Q: State<Real = T>>(
        &mut self,
        orbit: &mut Orbit<S, Q>,
        value: T,
    ) -> Result<bool, Error> {
        if !is_nan(value) {
            return Ok(true);
        }
        let scheme = orbit.stepper.scheme;
        self.has_overflowed = orbit.judge(|reached, step| reached.overflows_soon(scheme, step));
        if self.has_overflowed {
            Ok(false)
        } else {
            Err(NO_SIGN)
        }
    }

    /// Whether the sign change that the orbit stands at is neither a jump nor part of a blow-up.
    fn is_true<S: Engine<T>, Q: State<Real = T>>(
        &mut self,
        orbit: &mut Orbit<S, Q>,
        value: T,
    ) -> bool
    where
        F: FnMut(T, &Q, &Q) -> T,
    {
        let h = orbit.track.grid.h;
        let mut earlier = |time, q: &Q, p: &Q| (self.event)(just_before(time, h), q, p);
        let is_continuous = self
            .search
            .gap(0)
            .is_none_or(|gap| is_gap_of_the_clock(gap, value - orbit.evaluate(&mut earlier)));
        if !is_continuous {
            return false;
        }
        !(self.is_diverging() && orbit.judge(has_blown_up))
    }

    fn is_diverging(&self) -> bool {
        is_diverging(|part| self.sizes.map(|sizes| sizes[part]))
    }
}
