//! What is done for one orbit of a batch at a time: its events, its indicator and its end.

use std::marker::PhantomData;
use std::sync::Arc;
use std::vec;
use std::vec::Vec;

use super::Settings;
use super::lanes::{Lanes, MOST_VECTORS, Point};
use super::outcome::{Fate, Outcome};
use crate::chaos::indicator::Vectors;
use crate::event::{Direction, check_signed, locate};
use crate::scalar::Real;
use crate::sequence::{Sequence, Span};
use crate::systems::kernel::{Bound, Kernel};
use crate::{Error, Sample};

type EventFunction<T, const D: usize> = dyn Fn(T, &[T; D], &[T; D]) -> T + Send + Sync;

#[derive(Clone)]
pub(super) struct Event<T, const D: usize> {
    pub direction: Direction,
    pub function: Arc<EventFunction<T, D>>,
}

impl<T: Real, const D: usize> Event<T, D> {
    #[inline]
    fn value(&self, time: T, point: &Point<T, D>) -> Result<T, Error> {
        check_signed((self.function)(time, &point.q, &point.p))
    }
}

/// The checked input of one orbit.
pub(super) struct Start<S: Kernel<D>, T: Real, const D: usize> {
    pub bound: Bound<S, T, D>,
    pub point: Point<T, D>,
}

impl<S: Kernel<D>, T: Real, const D: usize> Start<S, T, D> {
    pub fn new(bound: Bound<S, T, D>, q: [T; D], p: [T; D], h: T) -> Result<Self, Error> {
        bound.check_step(h)?;
        Error::check_all_finite("q", &q)?;
        Error::check_all_finite("p", &p)?;
        Ok(Self {
            bound,
            point: Point { q, p },
        })
    }
}

/// One orbit's share of a batch's state after some step.
pub(super) struct Snapshot<T, const D: usize> {
    pub step: u64,
    pub open: Point<T, D>,
    pub deviations: Vec<Point<T, D>>,
    pub energy_error: f64,
}

/// An orbit that is still running.
pub(super) struct Watch<'a, M, S: Kernel<D>, T: Real, const D: usize> {
    settings: &'a Settings<T, D>,
    bound: &'a Bound<S, T, D>,
    /// The values of the section and of the stopping event after the latest step.
    values: [T; 2],
    crossings: Vec<Sample<[T; D]>>,
    pub growth: Vec<f64>,
    method: PhantomData<M>,
}

fn sample<T: Real, const D: usize>(time: T, Point { q, p }: Point<T, D>) -> Sample<[T; D]> {
    Sample { time, q, p }
}

impl<'a, M: Sequence, S: Kernel<D>, T: Real, const D: usize> Watch<'a, M, S, T, D> {
    pub fn new(settings: &'a Settings<T, D>, start: &'a Start<S, T, D>) -> Result<Self, Error> {
        let value = |event: &Option<Event<T, D>>| {
            event
                .as_ref()
                .map_or(Ok(T::ZERO), |e| e.value(T::ZERO, &start.point))
        };
        let exponents = settings
            .indicator
            .as_ref()
            .map_or(0, |(indicator, _)| indicator.exponents());
        Ok(Self {
            settings,
            bound: &start.bound,
            values: [value(&settings.section)?, value(&settings.stop)?],
            crossings: Vec::new(),
            growth: vec![0.0; exponents],
            method: PhantomData,
        })
    }

    /// Closes the state after `step`, and the deviations if `TANGENT`, as the lanes themselves would.
    pub fn close<const TANGENT: bool>(
        &self,
        step: u64,
        open: Point<T, D>,
        deviations: &mut [Point<T, D>],
    ) -> Point<T, D> {
        let grid = self.settings.grid;
        let mut spread: Vec<_> = deviations
            .iter()
            .map(|&deviation| [deviation; MOST_VECTORS])
            .collect();
        let mut lanes = Lanes::<S, T, D, true, TANGENT> {
            constants: std::slice::from_ref(&self.bound.constants),
            points: [open; MOST_VECTORS],
            deviations: &mut spread,
            like: T::ZERO,
            grid,
            start: T::ZERO,
        };
        T::ZERO.outlined(
            #[inline(always)]
            || {
                Span {
                    grid,
                    from: step,
                    to: step,
                    close: true,
                }
                .close::<M, _>(&mut lanes)
            },
        );
        let closed = lanes.points[0];
        deviations
            .iter_mut()
            .zip(spread)
            .for_each(|(deviation, spread)| *deviation = spread[0]);
        closed
    }

    /// Looks for events in the step that led from `before()` to `after`, at the `times` given.
    /// Returns where the orbit stops, if it does.
    #[inline]
    pub fn check_events(
        &mut self,
        times: [T; 2],
        before: impl Fn() -> Point<T, D>,
        after: &Point<T, D>,
    ) -> Result<Option<Sample<[T; D]>>, Error> {
        let h = self.settings.grid.h;
        let mut found = [None, None];
        for (which, event) in [&self.settings.section, &self.settings.stop]
            .into_iter()
            .enumerate()
        {
            let Some(event) = event else { continue };
            let value = event.value(times[1], after)?;
            let earlier = std::mem::replace(&mut self.values[which], value);
            if event.direction.is_crossed(earlier, value, h) {
                found[which] =
                    Some(self.locate(event, times, [before(), *after], [earlier, value])?);
            }
        }
        let [crossing, stop] = found;
        let precedes_stop = |crossing: &Sample<[T; D]>| {
            stop.as_ref()
                .is_none_or(|stop| crossing.time.abs() <= stop.time.abs())
        };
        self.crossings.extend(crossing.filter(precedes_stop));
        Ok(stop)
    }

    #[cold]
    fn locate(
        &self,
        event: &Event<T, D>,
        times: [T; 2],
        points: [Point<T, D>; 2],
        values: [T; 2],
    ) -> Result<Sample<[T; D]>, Error> {
        let h = self.settings.grid.h;
        let after = |duration: T| {
            let mut point = points[0];
            self.bound.run::<M>(
                &mut point.q,
                &mut point.p,
                Span::whole(times[0], duration, 1),
            );
            point
        };
        let value_after = |duration| event.value(times[0] + duration, &after(duration));
        let duration = locate((T::ZERO, values[0]), (h, values[1]), value_after)?;
        Ok(if duration == h {
            sample(times[1], points[1])
        } else {
            sample(times[0] + duration, after(duration))
        })
    }

    /// The outcome of an orbit that is finite at `snapshot`, and ends there or at `stop`.
    pub fn finish<const TANGENT: bool>(
        self,
        mut snapshot: Snapshot<T, D>,
        stop: Option<Sample<[T; D]>>,
    ) -> Outcome<T, D> {
        let time = self.settings.grid.time(snapshot.step);
        let closed = self.close::<TANGENT>(snapshot.step, snapshot.open, &mut snapshot.deviations);
        let indicator = self.settings.indicator.as_ref().map(|(indicator, _)| {
            let mut dq: Vec<T> = snapshot
                .deviations
                .iter()
                .flat_map(|deviation| deviation.q)
                .collect();
            let mut dp: Vec<T> = snapshot
                .deviations
                .iter()
                .flat_map(|deviation| deviation.p)
                .collect();
            indicator.values(
                Vectors {
                    dq: &mut dq,
                    dp: &mut dp,
                    len: D,
                },
                &self.growth,
                time.to_f64(),
            )
        });
        Outcome {
            fate: if stop.is_some() {
                Fate::Stopped
            } else {
                Fate::Completed
            },
            end: stop.unwrap_or(sample(time, closed)),
            energy_error: self.settings.track_energy.then_some(snapshot.energy_error),
            indicator: indicator.unwrap_or_default(),
            crossings: self.crossings,
        }
    }

    /// The outcome of an orbit whose last finite state is `closed`, after `step`.
    pub fn escape(self, step: u64, closed: Point<T, D>) -> Outcome<T, D> {
        Outcome {
            fate: Fate::Escaped,
            end: sample(self.settings.grid.time(step), closed),
            energy_error: self.settings.track_energy.then_some(f64::INFINITY),
            indicator: Vec::new(),
            crossings: self.crossings,
        }
    }
}
