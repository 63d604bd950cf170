//! How the findings of each watcher reach the flight that they belong to.

use std::boxed::Box;
use std::marker::PhantomData;
use std::sync::Arc;

use super::bundle::Bundle;
use super::flight::{Ending, Summary};
use super::start::Start;
use crate::number::{LaneSet, Real};
use crate::state::{Sample, State, Values};
use crate::watch::Watcher;
use crate::watch::average::AverageWatcher;
use crate::watch::energy::EnergyWatcher;
use crate::watch::indicator::{IndicatorWatcher, LONGEST_PERIOD};
use crate::watch::samples::{Destination, SampleWatcher, Timetable};

/// Room for all lanes. With a power of two, the arrays of a watcher would fall on the same cache sets.
pub(super) const LANES: usize = LaneSet::CAPACITY + 8;

/// A watcher of an ensemble. It is a trait object, so only those that a program uses are compiled.
pub(super) trait Reporter<Q: State>: for<'a> Watcher<Bundle<'a, Q>> + Send {
    /// Notes what it knows of a lane as of its latest look.
    fn summarise(&self, _bundle: &Bundle<'_, Q>, _lane: usize, _summary: &mut Summary<Q::Real>) {}
    /// Takes a summary from the start of a step on to a `stop` within it.
    fn extend(
        &self,
        _bundle: &Bundle<'_, Q>,
        _start: &Start<Q>,
        _stop: &Ending<Q>,
        _summary: &mut Summary<Q::Real>,
    ) {
    }
    /// The lanes that it is done with, which have proved chaotic.
    fn decided(&mut self, _bundle: &Bundle<'_, Q>) -> LaneSet {
        LaneSet::NONE
    }
    /// Lanes in which the orbit may have stopped in the latest step.
    fn may_have_stopped(&self) -> LaneSet {
        LaneSet::NONE
    }
    /// Finishes the probes that are under way.
    fn settle(&mut self, _bundle: &mut Bundle<'_, Q>) {}
}

/// Makes one thread's reporter.
pub(super) type Factory<Q> = Arc<dyn Fn(&Bundle<'_, Q>) -> Box<dyn Reporter<Q>> + Send + Sync>;

impl<Q: State> Reporter<Q> for EnergyWatcher<Q::Real, LANES> {
    fn summarise(&self, _: &Bundle<'_, Q>, lane: usize, summary: &mut Summary<Q::Real>) {
        summary.energy = Some(self.stats(lane));
    }

    fn extend(
        &self,
        bundle: &Bundle<'_, Q>,
        start: &Start<Q>,
        stop: &Ending<Q>,
        summary: &mut Summary<Q::Real>,
    ) {
        let energies = |q: &Q, p: &Q| {
            bundle
                .batch
                .energies_of(&start.parameters, q.as_ref(), p.as_ref())
        };
        if let (Some(stats), Some(initial), Some(now)) = (
            &mut summary.energy,
            energies(&start.q, &start.p),
            energies(&stop.sample.q, &stop.sample.p),
        ) {
            stats.end_with(initial, now);
        }
    }
}

impl<Q: State, F, R> Reporter<Q> for AverageWatcher<F, R, LANES>
where
    F: Fn(Q::Real, &Q, &Q) -> R + Send,
    R: Values<Q::Real> + Send,
{
    fn summarise(&self, _: &Bundle<'_, Q>, lane: usize, summary: &mut Summary<Q::Real>) {
        summary.integral = self.integrals[lane]
            .as_ref()
            .map(|integral| integral.to_vec());
    }

    fn extend(
        &self,
        _: &Bundle<'_, Q>,
        _: &Start<Q>,
        stop: &Ending<Q>,
        summary: &mut Summary<Q::Real>,
    ) {
        if let Some(integral) = &mut summary.integral {
            let Sample { time, q, p } = &stop.sample;
            integral.extend(
                stop.fraction,
                (self.function)(*time, q, p).numbers().to_vec(),
            );
        }
    }
}

/// Puts each sample, or a function of it, into the log of its flight.
pub(super) struct Logger<F, Q> {
    /// The number of times.
    count: usize,
    write: F,
    state: PhantomData<Q>,
}

impl<Q: State, F: Fn(&mut Bundle<'_, Q>, usize, [usize; 2], Q::Real, [&Q; 2])>
    Destination<Bundle<'_, Q>> for Logger<F, Q>
{
    type Owner = usize;

    #[inline(always)]
    fn expect(&mut self, bundle: &mut Bundle<'_, Q>, lane: usize) -> usize {
        let slot = bundle.owners[lane];
        bundle.flights[slot].pending += 1;
        slot
    }

    #[inline(always)]
    fn receive(
        &mut self,
        bundle: &mut Bundle<'_, Q>,
        slot: usize,
        index: usize,
        time: Q::Real,
        state: [&Q; 2],
    ) {
        (self.write)(bundle, slot, [index, self.count], time, state);
        bundle.flights.end_probe(slot);
    }
}

impl<Q: State, F> Reporter<Q> for SampleWatcher<Q, Logger<F, Q>, usize>
where
    F: Fn(&mut Bundle<'_, Q>, usize, [usize; 2], Q::Real, [&Q; 2]) + Send,
{
    fn settle(&mut self, bundle: &mut Bundle<'_, Q>) {
        self.flush(bundle);
    }
}

/// `write` gets the flight, the sample's number with their count, its time and its state.
fn sampler<Q: State, F>(timetable: Timetable<Q::Real>, write: F) -> Factory<Q>
where
    F: Fn(&mut Bundle<'_, Q>, usize, [usize; 2], Q::Real, [&Q; 2]) + Clone + Send + Sync + 'static,
{
    Arc::new(move |bundle| {
        let logger = Logger {
            count: timetable.len(),
            write: write.clone(),
            state: PhantomData,
        };
        Box::new(SampleWatcher::new(
            bundle,
            timetable.clone(),
            logger,
            &bundle.scratch[0],
        ))
    })
}

pub(super) fn of_states<Q: State>(timetable: Timetable<Q::Real>) -> Factory<Q> {
    sampler::<Q, _>(timetable, |bundle, slot, [index, count], time, [q, p]| {
        bundle.flights.log(slot, |log| {
            log.samples.reserve_exact(count - index);
            log.samples.push(Sample {
                time,
                q: q.clone(),
                p: p.clone(),
            });
        });
    })
}

pub(super) fn of_function<Q: State, R: Values<Q::Real>>(
    timetable: Timetable<Q::Real>,
    function: Arc<impl Fn(Q::Real, &Q, &Q) -> R + Send + Sync + 'static>,
) -> Factory<Q> {
    sampler::<Q, _>(
        timetable,
        move |bundle, slot, [index, count], time, [q, p]| {
            let values = function(time, q, p);
            let (values, flight) = (values.numbers(), &mut bundle.flights[slot]);
            flight.is_uneven |= flight.log.records.len() != index * values.len();
            bundle.flights.log(slot, |log| {
                log.records.reserve_exact((count - index) * values.len());
                log.records.extend_from_slice(values);
                log.values_per_record = values.len();
            });
        },
    )
}

/// The indicator of a bundle. New orbits start only every `LONGEST_PERIOD` steps, so that the lanes
/// fall due together.
pub(super) struct Indicators<T> {
    pub watcher: IndicatorWatcher<T, LANES>,
    pub scratch: [std::vec::Vec<T>; 2],
}

impl<T: Real, Q: State<Real = T>> Watcher<Bundle<'_, Q>> for Indicators<T> {
    fn begin(&mut self, bundle: &mut Bundle<'_, Q>, lanes: LaneSet) {
        for lane in lanes {
            let start = bundle.flights[bundle.owners[lane]].order.start.clone();
            self.watcher
                .begin(lane, &start.metric, bundle.deviations().0);
        }
    }

    fn patience(&mut self, bundle: &mut Bundle<'_, Q>) -> u64 {
        let (running, (deviations, taken)) = (bundle.running, bundle.deviations());
        crate::number::with_widest(
            #[inline(always)]
            || {
                self.watcher.prepare(
                    running,
                    |lane| (taken[lane] as i64).cast_unsigned(),
                    deviations,
                )
            },
        )
    }

    fn look(&mut self, _: &mut Bundle<'_, Q>) {}
}

impl<T: Real, Q: State<Real = T>> Reporter<Q> for Indicators<T> {
    fn summarise(&self, bundle: &Bundle<'_, Q>, lane: usize, summary: &mut Summary<T>) {
        let [dq, dp] = &bundle.shown.deviations;
        summary.indicator =
            self.watcher
                .values(lane, [dq, dp], bundle.taken[lane], bundle.course.grid.h);
    }

    fn decided(&mut self, bundle: &Bundle<'_, Q>) -> LaneSet {
        let ([dq, dp], mut lanes) = (&bundle.shown.deviations, bundle.running);
        if lanes
            .next()
            .is_none_or(|lane| !(bundle.taken[lane] as u64).is_multiple_of(LONGEST_PERIOD))
        {
            return LaneSet::NONE;
        }
        self.watcher
            .decided(bundle.running, [dq, dp], &mut self.scratch)
    }
}
