//! Ensembles of a formula that arrives at run time.

use std::boxed::Box;
use std::sync::Arc;
use std::vec::Vec;

use super::driver::{Event, Kept, Samples, Start, baths_of};
pub use super::driver::{Findings, Function};
use super::{EnsembleOf, OutcomesOf};
use crate::error::Error;
use crate::io::Monitor;
use crate::method::Method;
use crate::number::Real;
use crate::observe::event::Direction;
use crate::run::integrator::run_time::Loaded;
use crate::run::orbit::metric;
use crate::state::{Scratch, Series};
use crate::stepper::{Grid, Scheme};
use crate::system::Differentiable;
use crate::system::batch::{Course, Stepper};
use crate::system::lattice::RunTimeLattice;
use crate::system::rows::RowSystem;

/// What looks at the orbits, with functions that take many states at once. The names are those of an ensemble's methods.
#[derive(Default)]
#[allow(missing_docs, reason = "`EnsembleOf` has these")]
pub struct Observers {
    /// Of the samples and the records.
    pub times: Vec<f64>,
    pub keeps_samples: bool,
    pub record: Option<Function<f64>>,
    pub average: Option<Function<f64>>,
    pub section: Option<(Direction, Function<f64>)>,
    pub stop_at: Option<(Direction, Function<f64>)>,
    pub stop_when: Option<Function<f64>>,
    pub monitor: Option<Arc<Monitor>>,
}

/// `Samples::keep`, into one list for all `q` and one for all `p`.
fn keep_flat(kept: &mut Kept, total: usize, series: &Series<'_, f64>, _: &mut Scratch<f64>) {
    let len = series.len;
    let list = kept
        .get_or_insert_with(|| Box::new([(); 2].map(|()| Vec::<f64>::with_capacity(total * len))));
    let lists: &mut [Vec<f64>; 2] = list.downcast_mut().expect("the list was made here");
    for (own, list) in lists.iter_mut().zip(series.lists) {
        let first = own.len();
        own.resize(first + series.times.len() * len, 0.0);
        for row in 0..len {
            let entries = list[row * series.coordinate_stride..]
                .iter()
                .step_by(series.state_stride.max(1));
            own[first + row..]
                .iter_mut()
                .step_by(len)
                .zip(entries)
                .for_each(|(own, &entry)| *own = entry);
        }
    }
}

impl Findings<f64> {
    /// The `q` of all samples that `Observers` has asked for, and their `p`.
    pub fn flat_samples(&self) -> [&[f64]; 2] {
        let lists = self
            .samples
            .as_ref()
            .and_then(|kept| kept.downcast_ref::<[Vec<f64>; 2]>());
        lists.map_or([&[]; 2], |lists| {
            lists
                .each_ref()
                .map(|list| &list[..self.sample_count * self.state.len() / 2])
        })
    }
}

#[doc(hidden)]
impl EnsembleOf<Loaded, Vec<f64>> {
    pub fn of_scheme(
        scheme: &'static Scheme,
        origin: f64,
        h: f64,
        steps: usize,
        observers: Observers,
    ) -> Result<Self, Error> {
        let mut ensemble = Self::on_grid(scheme, Grid { origin, h }, steps)?;
        let table = ensemble.timetable(&observers.times)?;
        let event = |(direction, function)| Event {
            direction,
            function,
        };
        let settings = &mut ensemble.settings;
        settings.samples = observers.keeps_samples.then(|| Samples {
            table: table.clone(),
            keep: keep_flat,
            overhead: 0,
        });
        settings.records = observers.record.map(|function| (table, function));
        settings.average = observers.average;
        settings.section = observers.section.map(event);
        settings.stop_at = observers.stop_at.map(event);
        settings.stop_when = observers.stop_when;
        settings.monitor = observers.monitor;
        Ok(ensemble)
    }
}

#[doc(hidden)]
impl<T: Real> OutcomesOf<'_, Vec<T>> {
    /// The next outcome, in flat lists.
    pub fn next_findings(&mut self) -> Option<Result<Findings<T>, Error>> {
        self.findings.next()
    }
}

/// An orbit's system, unless that is the model, and its `q` and `p`.
type Entrant<'a, S, T> = (Option<S>, &'a [T], &'a [T]);

#[doc(hidden)]
impl<M: Method, T: Real, const INDICATOR: bool> EnsembleOf<M, Vec<T>, INDICATOR> {
    /// As `run` or `sweep`. All systems must have the kernel of `model`, and either all orbits have one or none has.
    pub fn run_rows<'a>(
        &self,
        model: RowSystem<T>,
        starts: impl Iterator<Item = Entrant<'a, RowSystem<T>, T>> + 'a,
    ) -> OutcomesOf<'a, Vec<T>> {
        let is_driven = model.is_driven();
        let are_many = starts.size_hint().1 != Some(1);
        self.run_any(
            model,
            is_driven,
            |system| system.parameters,
            move |model, course| model.stepper(course, are_many),
            starts,
        )
    }

    /// The same for a lattice, of which there are so many `copies`.
    pub fn run_lattices<'a>(
        &self,
        model: RunTimeLattice<T>,
        copies: usize,
        starts: impl Iterator<Item = Entrant<'a, RunTimeLattice<T>, T>> + 'a,
    ) -> OutcomesOf<'a, Vec<T>> {
        let is_driven = model.is_driven();
        let are_many = super::lattice::are_many::<T>(Some(copies));
        self.run_any(
            model,
            is_driven,
            |system| system.parameters.to_vec(),
            move |model, course| model.stepper(course, are_many),
            starts,
        )
    }

    fn run_any<'a, S: Differentiable<T> + Clone + 'a>(
        &self,
        model: S,
        is_driven: bool,
        parameters: fn(S) -> Vec<T>,
        new_stepper: impl Fn(&S, Course<T>) -> Box<dyn Stepper<T> + 'a> + 'a,
        starts: impl Iterator<Item = Entrant<'a, S, T>> + 'a,
    ) -> OutcomesOf<'a, Vec<T>> {
        let course = self.settings.course;
        let recipe = self.settings.indicator;
        let Grid { origin, h } = course.grid;
        let shared = model.clone();
        let mut prepared = None;
        let starts = starts.map(move |(own, q, p)| {
            let system = own.as_ref().unwrap_or(&shared);
            let (plan, baths, inverse_masses) = match &mut prepared {
                Some(prepared) if own.is_none() => prepared,
                stale => {
                    let plan = system.plan(q.len(), p.len())?;
                    S::check_step(&plan, h)?;
                    let baths = baths_of(system.environment(), |visit| {
                        system.visit_baths(&plan, visit)
                    });
                    let masses = Vec::from_iter(
                        (0..recipe.map_or(0, |_| q.len()))
                            .map(|index| system.inverse_mass(&plan, index)),
                    );
                    stale.insert((plan, baths, masses))
                }
            };
            let mut start = Start::new(q, p)?;
            S::check_range(plan, q, p, origin, h)?;
            if let Some(recipe) = recipe {
                recipe.indicator.check(q.len())?;
                start.metric = metric(
                    |scheme, phase, span| system.run_tangent(plan, scheme, phase, span),
                    |index| inverse_masses[index],
                    [q, p],
                    h,
                );
            }
            start.baths.clone_from(baths);
            start.parameters = own.map(parameters).unwrap_or_default();
            Ok(start)
        });
        self.drive(
            is_driven,
            model.environment(),
            Box::new(starts),
            Box::new(move |_| new_stepper(&model, course)),
        )
    }
}
