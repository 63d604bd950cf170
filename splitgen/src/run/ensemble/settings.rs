use std::sync::Arc;

use super::reporters::Factory;
use crate::io::Progress;
use crate::number::Real;
use crate::state::State;
use crate::system::batch::Course;
use crate::watch::indicator::Recipe;
use crate::watch::samples::Timetable;

/// What is to be sampled, and when.
#[derive(Clone)]
pub(super) struct Schedule<Q: State> {
    pub factory: Factory<Q>,
    pub timetable: Timetable<Q::Real>,
    pub bytes_each: Arc<BytesOf<Q>>,
}

/// The bytes that one entry takes, for an orbit with this `q` and `p`.
type BytesOf<Q> = dyn Fn(&Q, &Q) -> usize + Send + Sync;

/// What an ensemble does with each orbit.
#[derive(Clone)]
pub(super) struct Settings<Q: State> {
    pub course: Course<Q::Real>,
    pub steps: u64,
    pub budget: Option<usize>,
    pub stop: Option<Factory<Q>>,
    pub section: Option<Factory<Q>>,
    pub energy: Option<Factory<Q>>,
    pub average: Option<Factory<Q>>,
    pub samples: Option<Schedule<Q>>,
    pub records: Option<Schedule<Q>>,
    pub indicator: Option<(Factory<Q>, Recipe)>,
    #[cfg(feature = "progress")]
    pub show_progress: bool,
}

impl<T: Real, Q: State<Real = T>> Settings<Q> {
    pub fn new(course: Course<T>, steps: u64) -> Self {
        Self {
            course,
            steps,
            budget: None,
            stop: None,
            section: None,
            energy: None,
            average: None,
            samples: None,
            records: None,
            indicator: None,
            #[cfg(feature = "progress")]
            show_progress: false,
        }
    }

    /// That of the stopping event comes first.
    pub fn factories(&self) -> impl Iterator<Item = &Factory<Q>> {
        let plain = [&self.stop, &self.section, &self.energy, &self.average]
            .into_iter()
            .flatten();
        let scheduled = [&self.samples, &self.records]
            .into_iter()
            .flatten()
            .map(|schedule| &schedule.factory);
        plain
            .chain(scheduled)
            .chain(self.indicator.iter().map(|(factory, _)| factory))
    }

    pub fn summarises(&self) -> bool {
        self.energy.is_some() || self.average.is_some() || self.indicator.is_some()
    }

    /// How many records are taken up to `time`.
    pub fn records_until(&self, time: T) -> usize {
        self.records.as_ref().map_or(0, |records| {
            records
                .timetable
                .partition_point(|place| place.time.abs() <= time.abs())
        })
    }

    /// The least that an orbit from this state records.
    pub fn known_bytes(&self, q: &Q, p: &Q) -> usize {
        let schedules = self.samples.iter().chain(&self.records);
        schedules
            .map(|schedule| schedule.timetable.len() * (schedule.bytes_each)(q, p))
            .sum()
    }

    pub fn progress(&self, size_hint: (usize, Option<usize>)) -> Progress {
        let _ = size_hint;
        #[cfg(feature = "progress")]
        if self.show_progress {
            let exact = size_hint.1.filter(|&most| most == size_hint.0);
            return Progress::new(exact.map(|orbits| orbits as u64), "orbits");
        }
        Progress::default()
    }
}
