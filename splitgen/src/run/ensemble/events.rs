//! The events of a bundle. Searches wait for each other, so that their questions share the lanes.

use std::boxed::Box;
use std::sync::Arc;
use std::vec;
use std::vec::Vec;

use super::bundle::{Bundle, visit_lanes};
use super::flight::Ending;
use super::outcome::Fate;
use super::reporters::{Factory, LANES, Reporter};
use crate::number::{LaneSet, Real, is_finite_state, with_widest};
use crate::state::{Sample, State};
use crate::system::batch::{Probes, gather};
use crate::watch::event::{Direction, Halving, Screen, Searches, Wanted, is_nan};
use crate::watch::{Orbits, Probed, Watcher};

/// The most steps for which a stopping event's search is left waiting, while its orbit may run on in vain.
const LONGEST_WAIT: u32 = 16;

/// The user's function, in a loop over lanes. It is wrapped while its type is known, and called once per step.
type Evaluate<Q> = dyn Fn(
        [&[<Q as State>::Real]; 2],
        &[<Q as State>::Real],
        LaneSet,
        &mut [Q; 2],
        &mut [<Q as State>::Real],
    ) + Send
    + Sync;

pub(super) fn factory<T: Real, Q: State<Real = T>>(
    direction: Direction,
    stops: bool,
    event: impl Fn(T, &Q, &Q) -> T + Send + Sync + 'static,
) -> Factory<Q> {
    let evaluate: Arc<Evaluate<Q>> = Arc::new(move |rows, times, lanes, scratch, values| {
        let values = &mut values[..times.len()];
        visit_lanes(
            rows,
            times.len(),
            lanes,
            scratch,
            #[inline(always)]
            |lane, q, p| values[lane] = event(times[lane], q, p),
        );
    });
    Arc::new(move |bundle| Box::new(Events::new(bundle, direction, stops, evaluate.clone())))
}

/// Whose a search is.
#[derive(Clone, Copy)]
struct Inquiry<T> {
    flight: usize,
    /// The whole steps before the one searched, and the time at its end.
    steps: u64,
    end: T,
}

struct Events<Q: State> {
    evaluate: Arc<Evaluate<Q>>,
    /// Whether a crossing ends the orbit.
    stops: bool,
    screen: Screen<Q::Real, LANES>,
    probes: Probes<Q::Real>,
    /// One of each for each probe.
    searches: Searches<Q::Real, Vec<Halving<Q::Real>>, LANES>,
    inquiries: Vec<Inquiry<Q::Real>>,
    times: Vec<Q::Real>,
    values: Vec<Q::Real>,
    searched: LaneSet,
    waited: u32,
}

impl<T: Real, Q: State<Real = T>> Events<Q> {
    fn new(
        bundle: &Bundle<'_, Q>,
        direction: Direction,
        stops: bool,
        evaluate: Arc<Evaluate<Q>>,
    ) -> Self {
        let (wanted, zeros) = (
            Wanted::new(direction, bundle.course.grid.h),
            vec![T::ZERO; bundle.width],
        );
        Self {
            evaluate,
            stops,
            screen: Screen::new(wanted),
            probes: bundle.new_probes(),
            searches: Searches::new(wanted, vec![Halving::default(); bundle.width]),
            inquiries: vec![
                Inquiry {
                    flight: 0,
                    steps: 0,
                    end: T::ZERO
                };
                bundle.width
            ],
            times: zeros.clone(),
            values: zeros,
            searched: LaneSet::NONE,
            waited: 0,
        }
    }

    /// Starts a search in the latest step of a lane, if that can hold a crossing.
    #[inline(always)]
    fn inquire(&mut self, bundle: &mut Bundle<'_, Q>, lane: usize) {
        let (mut stretch, flight, steps) = (
            self.screen.stretch(lane),
            bundle.owners[lane],
            bundle.steps(lane) - 1,
        );
        if is_nan(stretch.values[0]) || is_nan(stretch.values[1]) {
            return bundle.flights.note_nan(flight, steps);
        }
        if steps == 0 {
            stretch.leave_surface(T::ZERO);
        }
        stretch.tick = T::from_f64(T::EPSILON * bundle.taken[lane]);
        let probe = loop {
            match LaneSet::first(bundle.width)
                .without(self.searches.busy)
                .next()
            {
                Some(probe) => break probe,
                None => self.answer(bundle),
            }
        };
        if !self.searches.start(probe, stretch) {
            return;
        }
        self.inquiries[probe] = Inquiry {
            flight,
            steps,
            end: bundle.time(lane, false),
        };
        bundle.start_probe(lane, true, &mut self.probes, probe);
        bundle.flights[flight].pending += 1;
        if self.stops {
            self.searched.insert(lane);
            if bundle.flights[flight].order.is_hasty
                && self
                    .screen
                    .wanted
                    .is_crossed(stretch.values[1], stretch.values[0])
            {
                bundle.flights.leaving.insert(lane);
            }
        }
    }

    /// Answers one question of each search.
    fn answer(&mut self, bundle: &mut Bundle<'_, Q>) {
        let (probes, asking, h) = (&mut self.probes, self.searches.busy, bundle.course.grid.h);
        let places = probes
            .durations
            .iter_mut()
            .zip(&mut self.times)
            .zip(&probes.starts);
        for (((duration, time), &start), &fraction) in places.zip(self.searches.questions()) {
            (*duration, *time) = (fraction * h, start + fraction * h);
        }
        probes.busy = asking;
        bundle.partial_steps(probes);
        (self.evaluate)(
            [&probes.to[0], &probes.to[1]],
            &self.times,
            asking,
            &mut bundle.scratch,
            &mut self.values,
        );
        let crossings = with_widest(
            #[inline(always)]
            || {
                if self
                    .values
                    .iter()
                    .fold(false, |any, &value| any | is_nan(value))
                {
                    self.abandon_signless(bundle);
                }
                self.searches.answer(&self.values)
            },
        );
        crossings.for_each(|probe| self.deliver(bundle, probe));
        asking
            .without(self.searches.busy)
            .for_each(|probe| bundle.flights.end_probe(self.inquiries[probe].flight));
        self.waited = 0;
    }

    #[cold]
    fn abandon_signless(&mut self, bundle: &mut Bundle<'_, Q>) {
        for probe in self
            .searches
            .busy
            .filter(|&probe| is_nan(self.values[probe]))
        {
            self.searches.abandon(probe);
            bundle
                .flights
                .note_nan(self.inquiries[probe].flight, self.inquiries[probe].steps);
        }
        self.values
            .iter_mut()
            .filter(|value| is_nan(**value))
            .for_each(|value| *value = T::ZERO);
    }

    /// The state of this probe is a crossing.
    #[inline(always)]
    fn deliver(&self, bundle: &mut Bundle<'_, Q>, probe: usize) {
        let (
            &Inquiry {
                flight, steps, end, ..
            },
            h,
        ) = (&self.inquiries[probe], bundle.course.grid.h);
        let ([mut q, mut p], duration) = (bundle.scratch.clone(), self.probes.durations[probe]);
        gather(q.as_mut(), &self.probes.to[0], bundle.width, probe);
        gather(p.as_mut(), &self.probes.to[1], bundle.width, probe);
        if !is_finite_state(q.as_ref(), p.as_ref()) {
            return;
        }
        let sample = Sample {
            time: if duration == h {
                end
            } else {
                self.times[probe]
            },
            q,
            p,
        };
        if !self.stops {
            return bundle.flights.log(flight, |log| log.add_crossing(sample));
        }
        let flight = &mut bundle.flights[flight];
        if flight
            .stop
            .as_ref()
            .is_none_or(|stop| (steps, sample.time.abs()) < (stop.steps, stop.sample.time.abs()))
        {
            flight.stop = Some(Ending {
                fate: Fate::Stopped,
                sample,
                steps,
                fraction: duration / h,
            });
        }
        if let Some(lane) = flight.lane {
            bundle.flights.leaving.insert(lane);
        }
    }
}

impl<T: Real, Q: State<Real = T>> Watcher<Bundle<'_, Q>> for Events<Q> {
    fn begin(&mut self, bundle: &mut Bundle<'_, Q>, lanes: LaneSet) {
        lanes.for_each(|lane| self.times[lane] = bundle.course.grid.origin);
        (self.evaluate)(
            [&bundle.shown.q, &bundle.shown.p],
            &self.times,
            lanes,
            &mut bundle.scratch,
            &mut self.values,
        );
        lanes.for_each(|lane| self.screen.begin(lane, self.values[lane]));
    }

    fn look(&mut self, bundle: &mut Bundle<'_, Q>) {
        let grid = bundle.course.grid;
        for (time, &taken) in self.times.iter_mut().zip(&bundle.taken) {
            *time = grid.time_after(taken);
        }
        (self.evaluate)(
            [&bundle.shown.q, &bundle.shown.p],
            &self.times,
            bundle.running,
            &mut bundle.scratch,
            self.screen.next_values(),
        );
        let suspects = with_widest(
            #[inline(always)]
            || self.screen.suspects(bundle.width),
        );
        self.searched = LaneSet::NONE;
        for lane in suspects.and(bundle.running) {
            self.inquire(bundle, lane);
        }
        self.waited += u32::from(self.stops && !self.searches.busy.is_empty());
        if self.waited > LONGEST_WAIT {
            self.answer(bundle);
        }
    }
}

impl<Q: State> Reporter<Q> for Events<Q> {
    fn may_have_stopped(&self) -> LaneSet {
        self.searched
    }

    fn settle(&mut self, bundle: &mut Bundle<'_, Q>) {
        while !self.searches.busy.is_empty() {
            self.answer(bundle);
        }
    }
}
