//! The events of a bundle. Searches wait for each other, so that their questions share the lanes.

use std::boxed::Box;
use std::sync::Arc;
use std::vec;
use std::vec::Vec;

use super::bundle::{Bundle, visit_lanes};
use super::flight::Ending;
use super::outcome::Fate;
use super::reporters::{Factory, LANES, Reporter};
use crate::number::{LaneSet, Real, is_finite_state, with_fma, with_widest};
use crate::state::{Sample, State};
use crate::stepper::Grid;
use crate::system::batch::{Probes, gather};
use crate::watch::event::{Direction, Halving, Screen, Searches, Wanted, is_nan};
use crate::watch::{Probed, Watcher};

/// The most steps for which a stopping event's search is left waiting, while its orbit may run on in vain.
const LONGEST_WAIT: u32 = 16;

/// The time of each lane, as whole steps and the rest. It is computed only if the function reads it.
struct LaneTimes<'a, T> {
    grid: Grid<T>,
    steps: &'a [f64],
    overhangs: &'a [T],
}

/// The user's function, in a loop over lanes. It is wrapped while its type is known, and called once per step.
type Evaluate<Q, T = <Q as State>::Real> =
    dyn Fn([&[T]; 2], LaneTimes<'_, T>, LaneSet, &mut [Q; 2], &mut [T]) + Send + Sync;

pub(super) fn factory<T: Real, Q: State<Real = T>>(
    direction: Direction,
    stops: bool,
    event: impl Fn(T, &Q, &Q) -> T + Send + Sync + 'static,
) -> Factory<Q> {
    let evaluate: Arc<Evaluate<Q>> = Arc::new(
        move |rows,
              LaneTimes {
                  grid,
                  steps,
                  overhangs,
              },
              lanes,
              scratch,
              values| {
            let event = &event;
            let (values, overhangs) = (&mut values[..steps.len()], &overhangs[..steps.len()]);
            visit_lanes(
                rows,
                steps.len(),
                lanes,
                scratch,
                #[inline(always)]
                move |lane, q, p| {
                    values[lane] = event(grid.time_after(steps[lane]) + overhangs[lane], q, p)
                },
            );
        },
    );
    Arc::new(move |bundle| Box::new(Events::new(bundle, direction, stops, evaluate.clone())))
}

struct Events<Q: State> {
    evaluate: Arc<Evaluate<Q>>,
    /// Whether a crossing ends the orbit.
    stops: bool,
    screen: Screen<Q::Real, LANES>,
    probes: Probes<Q::Real>,
    /// One of each for each probe: its search, whose that is, and the whole steps before the one searched.
    searches: Searches<Q::Real, Vec<Halving<Q::Real>>, LANES>,
    owners: [usize; LANES],
    steps: [f64; LANES],
    values: Vec<Q::Real>,
    zeros: Vec<Q::Real>,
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
            owners: [0; LANES],
            steps: [0.0; LANES],
            values: zeros.clone(),
            zeros,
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
            bundle.taken[lane] - 1.0,
        );
        if is_nan(stretch.values[0]) || is_nan(stretch.values[1]) {
            return bundle.flights.note_nan(flight, steps as u64);
        }
        if steps == 0.0 {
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
        (self.owners[probe], self.steps[probe]) = (flight, steps);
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
        let (durations, questions) = (&mut probes.durations[..], self.searches.questions());
        with_widest(
            #[inline(always)]
            move || {
                durations
                    .iter_mut()
                    .zip(questions)
                    .for_each(|(duration, &fraction)| *duration = fraction * h);
            },
        );
        probes.busy = asking;
        bundle.partial_steps(probes);
        (self.evaluate)(
            [&probes.to[0], &probes.to[1]],
            LaneTimes {
                grid: bundle.course.grid,
                steps: &self.steps[..bundle.width],
                overhangs: &probes.durations,
            },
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
            .for_each(|probe| bundle.flights.end_probe(self.owners[probe]));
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
                .note_nan(self.owners[probe], self.steps[probe] as u64);
        }
        self.values
            .iter_mut()
            .filter(|value| is_nan(**value))
            .for_each(|value| *value = T::ZERO);
    }

    /// The state of this probe is a crossing.
    #[inline(always)]
    fn deliver(&self, bundle: &mut Bundle<'_, Q>, probe: usize) {
        let (flight, steps, grid @ Grid { h, .. }) =
            (self.owners[probe], self.steps[probe], bundle.course.grid);
        let ([mut q, mut p], duration) = (bundle.scratch.clone(), self.probes.durations[probe]);
        gather(q.as_mut(), &self.probes.to[0], bundle.width, probe);
        gather(p.as_mut(), &self.probes.to[1], bundle.width, probe);
        if !is_finite_state(q.as_ref(), p.as_ref()) {
            return;
        }
        let sample = Sample {
            time: if duration == h {
                grid.time_after(steps + 1.0)
            } else {
                self.probes.starts[probe] + duration
            },
            q,
            p,
        };
        if !self.stops {
            return bundle.flights.add_crossing(flight, sample);
        }
        let (flight, steps) = (&mut bundle.flights[flight], steps as u64);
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

fn evaluate_now<T: Real, Q: State<Real = T>>(
    evaluate: &Evaluate<Q>,
    bundle: &mut Bundle<'_, Q>,
    lanes: LaneSet,
    zeros: &[T],
    values: &mut [T],
) {
    let clocks = LaneTimes {
        grid: bundle.course.grid,
        steps: &bundle.taken,
        overhangs: zeros,
    };
    evaluate(
        [&bundle.shown.q, &bundle.shown.p],
        clocks,
        lanes,
        &mut bundle.scratch,
        values,
    );
}

impl<T: Real, Q: State<Real = T>> Watcher<Bundle<'_, Q>> for Events<Q> {
    fn begin(&mut self, bundle: &mut Bundle<'_, Q>, lanes: LaneSet) {
        evaluate_now(
            &*self.evaluate,
            bundle,
            lanes,
            &self.zeros,
            &mut self.values,
        );
        lanes.for_each(|lane| self.screen.begin(lane, self.values[lane]));
    }

    fn look(&mut self, bundle: &mut Bundle<'_, Q>) {
        evaluate_now(
            &*self.evaluate,
            bundle,
            bundle.running,
            &self.zeros,
            self.screen.next_values(),
        );
        let suspects = with_widest(
            #[inline(always)]
            || self.screen.suspects(bundle.width),
        );
        self.searched = LaneSet::NONE;
        with_fma(
            #[inline(always)]
            || {
                for lane in suspects.and(bundle.running) {
                    self.inquire(bundle, lane);
                }
            },
        );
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
