//! From a flight that has landed to its outcome.

use std::boxed::Box;
use std::vec::Vec;

use super::bundle::Bundle;
use super::flight::{Ending, Flight};
use super::outcome::{Fate, OutcomeOf};
use super::reporters::Reporter;
use super::settings::Settings;
use super::start::Start;
use crate::error::Error;
use crate::number::Real;
use crate::state::{Sample, State};
use crate::watch::average::UNEVEN;
use crate::watch::blow_up::{EnergySurface, last_steps};
use crate::watch::event::NO_SIGN;
use crate::watch::indicator::check_regular;

pub(super) fn land<T: Real, Q: State<Real = T>>(
    flight: Flight<Q>,
    bundle: &Bundle<'_, Q>,
    reporters: &[Box<dyn Reporter<Q>>],
    settings: &Settings<Q>,
) -> Result<OutcomeOf<Q>, Error> {
    let Flight {
        order,
        mut log,
        ending,
        stop,
        last_summary,
        summaries,
        nan_in,
        is_uneven,
        ..
    } = flight;
    let mut summary = last_summary;
    // A search may have gone on in a step that turned out to come after the stop.
    let ending = stop
        .or(ending)
        .expect("a flight lands with one or the other");
    if ending.fate == Fate::Stopped {
        summary = summaries
            .into_iter()
            .find(|(steps, _)| *steps == ending.steps)
            .unwrap_or_default()
            .1;
        reporters
            .iter()
            .for_each(|reporter| reporter.extend(bundle, &order.start, &ending, &mut summary));
    }
    let is_excused = |step: u64| match ending.fate {
        Fate::Stopped => ending.steps <= step,
        Fate::Escaped => ending.steps <= step + last_steps(bundle.course.scheme),
        _ => false,
    };
    if !nan_in.is_none_or(is_excused) {
        return Err(NO_SIGN);
    }
    Error::require(!is_uneven, UNEVEN)?;

    if ending.fate != Fate::Completed {
        log.cut_after(
            ending.sample.time,
            settings.records_until(ending.sample.time),
        );
    } else {
        check_regular(&summary.indicator)?;
    }
    drop_blown_up(&mut log.crossings, &order.start, &ending, bundle);
    if ending.fate != Fate::Escaped {
        Error::check_all_finite("the recorded function", &log.records)?;
    }
    let steps = T::from_f64(ending.steps as f64) + ending.fraction;
    let averages = summary
        .integral
        .map(|integral| integral.averages(steps))
        .transpose()?;
    let energy_error = match ending.fate {
        Fate::Escaped => settings.energy.is_some().then_some(f64::INFINITY),
        _ => summary.energy.map(|stats| stats.max()),
    };
    let Sample { time, q, p } = &ending.sample;
    let is_undefined = ending.fate == Fate::Escaped
        && bundle
            .batch
            .undefined(&order.start.parameters, [q.as_ref(), p.as_ref()], *time)
            .is_some();
    Ok(OutcomeOf {
        fate: if is_undefined {
            Fate::Undefined
        } else {
            ending.fate
        },
        end: ending.sample,
        energy_error,
        indicator: summary.indicator,
        averages: averages.unwrap_or_default(),
        log,
    })
}

/// Removes the last crossings, if they come from steps in which the orbit blew up.
fn drop_blown_up<T: Real, Q: State<Real = T>>(
    crossings: &mut Vec<Sample<Q>>,
    start: &Start<Q>,
    ending: &Ending<Q>,
    bundle: &Bundle<'_, Q>,
) {
    let Some(first) = crossings.first() else {
        return;
    };
    let energies = |q: &Q, p: &Q| {
        bundle
            .batch
            .energies_of(&start.parameters, q.as_ref(), p.as_ref())
    };
    let Some(mut surface) = energies(&start.q, &start.p).map(EnergySurface::new) else {
        let sound = bundle
            .course
            .grid
            .time((ending.steps + 1).saturating_sub(last_steps(bundle.course.scheme)));
        return crossings
            .retain(|crossing| ending.fate != Fate::Escaped || crossing.time.abs() <= sound.abs());
    };
    let mut has_left = |sample: &Sample<Q>| {
        energies(&sample.q, &sample.p).is_some_and(|now| surface.has_left(now))
    };
    // The first point may have to set the scale.
    has_left(first);
    if ending.fate == Fate::Escaped || has_left(&ending.sample) {
        while crossings.pop_if(|crossing| has_left(crossing)).is_some() {}
    }
}
