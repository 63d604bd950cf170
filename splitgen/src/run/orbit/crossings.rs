//! The events of one orbit. Each question of a search is answered at once, so that the orbit can wait
//! at the crossing.

use super::{Orbit, Track};
use crate::error::Error;
use crate::number::{Real, larger, with_fma};
use crate::state::{Sample, State};
use crate::stepper::{Place, Scheme, Span};
use crate::system::{Energies, Engine};
use crate::watch::Watcher;
use crate::watch::blow_up::{EnergySurface, last_steps};
use crate::watch::event::{Direction, Halving, NO_SIGN, Screen, Searches, Wanted, is_nan};

/// How far to look ahead for the escape of an orbit that has left its energy surface.
const STEPS_TO_ESCAPE: u64 = 4096;

struct Crossings<F, T> {
    event: F,
    screen: Screen<T, 1>,
    search: Searches<T, [Halving<T>; 1], 1>,
    /// Whether the screen has picked the latest step.
    is_suspect: bool,
    /// While a search goes on: the step that it is in, and where the orbit stands without it.
    searching: Option<(u64, Place<T>)>,
    surface: Option<EnergySurface>,
    /// The orbit is known to be finite up to this step.
    cleared: u64,
}

impl<S: Engine<T>, Q: State<Real = T>, T: Real, F: FnMut(T, &Q, &Q) -> T> Watcher<Orbit<S, Q>>
    for Crossings<F, T>
{
    #[inline(always)]
    fn look(&mut self, orbit: &mut Orbit<S, Q>) {
        self.screen.next_values()[0] = orbit.evaluate(&mut self.event);
        self.is_suspect = !self.screen.suspects(1).is_empty();
    }

    #[inline(always)]
    fn interrupts(&self) -> bool {
        self.is_suspect
    }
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
            screen: Screen::new(wanted),
            search: Searches::new(wanted, Default::default()),
            is_suspect: false,
            searching: None,
            surface: None,
            cleared: 0,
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

    #[inline(always)]
    fn evaluate(&self, event: &mut impl FnMut(T, &Q, &Q) -> T) -> T {
        event(
            self.track.now.time,
            &self.track.shown.q,
            &self.track.shown.p,
        )
    }

    /// As `show`, but from the state shown, which is part of the same step, if that is very near.
    #[inline(always)]
    fn show_nearby(&mut self, overhang: T) -> Result<(), Error> {
        // About the root of the precision. A longer nudge would follow the true orbit, and so leave the
        // method's partial steps by more than round-off.
        let near = match T::EPSILON {
            1e-10.. => 1e-3,
            1e-20.. => 2e-7,
            _ => 1e-15,
        };
        let (
            stepper,
            Track {
                grid, now, shown, ..
            },
        ) = (&mut self.stepper, &mut self.track);
        let shift = overhang - now.overhang;
        // A method of few stages is cheap, and too far from the true orbit. Collocation has none to list.
        if shift.abs() > T::from_f64(near) * grid.h.abs() || stepper.scheme.stages.len() < 6 {
            return self.show(overhang);
        }
        stepper.play(Scheme::NUDGE, shown, Span::whole(now.time, shift, 1));
        (now.time, now.overhang) = (grid.time(now.steps) + overhang, overhang);
        if self.is_finite() {
            Ok(())
        } else {
            Err(self.escaped(overhang))
        }
    }

    fn known_energies(&mut self) -> Option<Energies<T>> {
        let (stepper, shown) = (&mut self.stepper, &self.track.shown);
        with_fma(
            #[inline(always)]
            || {
                stepper
                    .system
                    .energies(&mut stepper.plan, shown.q.as_ref(), shown.p.as_ref())
            },
        )
    }

    /// Goes to the last finite state if that is within so many steps, and otherwise stays.
    #[cold]
    fn escape_within(&mut self, steps: u64) -> Result<(), Error> {
        let (track, progress) = (self.track.clone(), core::mem::take(&mut self.progress));
        let result = self.advance(steps);
        self.progress = progress;
        result.map(|()| self.track = track)
    }

    /// Whether both `q` and `p` have grown severalfold within the present step.
    fn is_soaring(&self) -> bool {
        let size = |list: &Q| {
            list.as_ref()
                .iter()
                .fold(T::ZERO, |size, entry| larger(size, entry.abs()))
        };
        let (before, after) = (&self.track.open, &self.track.saved);
        [(&before.q, &after.q), (&before.p, &after.p)]
            .into_iter()
            .all(|(before, after)| size(after) > T::from_f64(4.0) * size(before))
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
        let (end, value) = (orbit.place(end)?, orbit.evaluate(&mut self.event));
        self.check_sign(orbit, value)?;
        self.screen.begin(0, value);
        self.surface = orbit.known_energies().map(EnergySurface::new);
        Ok(end)
    }

    /// Moves the orbit to its next crossing. Returns `false` at `end`.
    #[inline(always)]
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
            if self.answer_search(orbit)? {
                return Ok(true);
            }
            let (start, residual) = (orbit.track.now, orbit.track.residual());
            let is_whole = start.steps < end.steps;
            if is_whole {
                orbit.watch(end.steps, self)?;
            } else if (end.time - start.time) * h.abs() / h > T::ZERO
                || end.overhang.abs() > start.overhang.abs()
            {
                orbit.go_to(end)?;
                self.look(orbit);
            } else {
                return orbit.go_to(end).map(|()| false);
            }
            if !core::mem::take(&mut self.is_suspect) && is_whole {
                continue;
            }

            let (now, mut stretch) = (orbit.track.now, self.screen.stretch(0));
            self.check_sign(orbit, stretch.values[0])?;
            let step = now.steps - u64::from(is_whole);
            if step == start.steps {
                if let Some(residual) = residual {
                    stretch.leave_surface(residual);
                }
                if start.overhang != T::ZERO || !is_whole {
                    // Only whole steps make a history.
                    stretch.range = [
                        start.overhang / h,
                        if is_whole { T::ONE } else { now.overhang / h },
                    ];
                    stretch.values[2..].fill(T::from_f64(f64::NAN));
                    self.screen.begin(0, stretch.values[0]);
                }
            }
            if stretch.range[0] < stretch.range[1] {
                stretch.tick = T::from_f64(T::EPSILON) * (now.time / h).abs();
                self.searching = self.search.start(0, stretch).then_some((step, now));
            } else if self
                .screen
                .wanted
                .is_crossed(stretch.values[1], stretch.values[0])
            {
                // `end` counts as a grid point, and only the clock has moved, by a rounding error.
                orbit.track.surface = Some([now.time, stretch.values[0].abs()]);
                return Ok(true);
            }
        }
    }

    /// Goes on with the search, if there is one. Returns whether the orbit stands at a crossing.
    #[inline(always)]
    fn answer_search<S: Engine<T>, Q: State<Real = T>>(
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
            // The open states at both ends of the step are at hand, so neither is computed again.
            let question = self
                .search
                .busy
                .contains(0)
                .then(|| self.search.questions()[0]);
            let inside = question.filter(|&fraction| fraction < last);
            let steps = if inside.is_some() { step } else { far.steps };
            if steps != orbit.track.now.steps {
                orbit.swap_with_saved(steps);
            }
            match inside {
                Some(fraction) if is_inside => orbit.show_nearby(fraction * h)?,
                Some(fraction) => orbit.show(fraction * h)?,
                None => {
                    orbit.show(far.overhang)?;
                    orbit.track.now = far;
                }
            }
            is_inside = inside.is_some();
            if question.is_none() {
                self.searching = None;
                return Ok(false);
            }
            let value = orbit.evaluate(&mut self.event);
            self.check_sign(orbit, value)?;
            if self.search.answer(&[value]).contains(0) {
                self.check_not_blowing_up(orbit, steps < far.steps)?;
                orbit.track.surface = Some([orbit.track.now.time, value.abs()]);
                return Ok(true);
            }
        }
    }

    /// A function may overflow to NaN on a state that is about to.
    #[inline(always)]
    fn check_sign<S: Engine<T>, Q: State<Real = T>>(
        &self,
        orbit: &mut Orbit<S, Q>,
        value: T,
    ) -> Result<(), Error> {
        if !is_nan(value) {
            return Ok(());
        }
        orbit
            .escape_within(last_steps(orbit.stepper.scheme))
            .and(Err(NO_SIGN))
    }

    /// `has_both_ends` says whether the orbit holds the open states before and after this step.
    fn check_not_blowing_up<S: Engine<T>, Q: State<Real = T>>(
        &mut self,
        orbit: &mut Orbit<S, Q>,
        has_both_ends: bool,
    ) -> Result<(), Error> {
        let ahead = match self.surface.as_mut().zip(orbit.known_energies()) {
            Some((surface, now)) => surface.has_left(now).then_some(STEPS_TO_ESCAPE),
            None => {
                (has_both_ends && orbit.is_soaring()).then(|| last_steps(orbit.stepper.scheme) + 1)
            }
        };
        if let Some(ahead) = ahead.filter(|ahead| orbit.track.now.steps + ahead / 2 > self.cleared)
        {
            orbit.escape_within(ahead)?;
            self.cleared = orbit.track.now.steps + ahead;
        }
        Ok(())
    }
}
