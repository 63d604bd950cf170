//! What an ensemble does with each orbit. The user's functions are wrapped while their types are known.

use std::any::Any;
use std::boxed::Box;
use std::sync::Arc;
use std::vec::Vec;

use crate::io::{Monitor, Progress};
use crate::number::Real;
use crate::observe::event::Direction;
use crate::observe::indicator::Recipe;
use crate::observe::timetable::Timetable;
use crate::state::{Scratch, Series};
use crate::system::batch::Course;

/// Appends its values at each state of a series. Returns whether it gave as many at each.
pub type Function<T> =
    Arc<dyn Fn(&Series<'_, T>, &mut Scratch<T>, &mut Vec<T>) -> bool + Send + Sync>;

/// An orbit's list of `Sample`s, which is filled in the type that the user gets.
pub(crate) type Kept = Option<Box<dyn Any + Send + Sync>>;

#[derive(Clone)]
pub(crate) struct Event<T> {
    pub direction: Direction,
    pub function: Function<T>,
}

#[derive(Clone)]
pub(crate) struct Samples<T> {
    pub table: Arc<Timetable<T>>,
    /// Appends a series to a list that will hold so many samples.
    pub keep: fn(&mut Kept, usize, &Series<'_, T>, &mut Scratch<T>),
    /// The memory of a sample, beside its numbers.
    pub overhead: usize,
}

#[derive(Clone)]
pub(crate) struct Settings<T> {
    pub course: Course<T>,
    pub budget: Option<usize>,
    pub monitor: Option<Arc<Monitor>>,
    pub has_baths: bool,
    pub seed: Option<u64>,
    pub stop_when: Option<Function<T>>,
    pub stop_at: Option<Event<T>>,
    pub section: Option<Event<T>>,
    pub samples: Option<Samples<T>>,
    pub records: Option<(Arc<Timetable<T>>, Function<T>)>,
    pub average: Option<Function<T>>,
    pub tracks_energy: bool,
    pub indicator: Option<Recipe>,
    /// The steps after which the indicator is read.
    pub readings: Arc<[u64]>,
    #[cfg(feature = "progress")]
    pub shows_progress: bool,
}

impl<T: Real> Settings<T> {
    pub fn new(course: Course<T>) -> Self {
        Self {
            course,
            budget: None,
            monitor: None,
            has_baths: false,
            seed: None,
            stop_when: None,
            stop_at: None,
            section: None,
            samples: None,
            records: None,
            average: None,
            tracks_energy: false,
            indicator: None,
            readings: Arc::new([]),
            #[cfg(feature = "progress")]
            shows_progress: false,
        }
    }

    /// Those of the samples and of the records.
    pub(super) fn timetables(&self) -> [Option<&Timetable<T>>; 2] {
        [
            self.samples.as_ref().map(|samples| &*samples.table),
            self.records.as_ref().map(|records| &*records.0),
        ]
    }

    pub(super) fn must_stop(&self) -> bool {
        self.monitor.as_deref().is_some_and(Monitor::must_stop)
    }

    pub fn has_events(&self) -> bool {
        self.stop_at.is_some() || self.section.is_some()
    }

    pub(super) fn observes_every_step(&self) -> bool {
        self.has_events()
            || self.stop_when.is_some()
            || self.average.is_some()
            || self.tracks_energy
    }

    /// The memory of all the samples of an orbit with `len` coordinates.
    pub(super) fn sample_bytes(&self, len: usize) -> usize {
        let each = |samples: &Samples<T>| samples.overhead + 2 * len * size_of::<T>();
        self.samples
            .as_ref()
            .map_or(0, |samples| samples.table.times.len() * each(samples))
    }

    /// The least that an orbit from this `state` keeps, if it completes.
    pub(super) fn known_bytes(&self, state: &[T]) -> usize {
        let mut bytes = size_of_val(state) + self.sample_bytes(state.len() / 2);
        if let Some((table, function)) = self
            .records
            .as_ref()
            .filter(|records| !records.0.times.is_empty())
        {
            let mut values = Vec::new();
            function(
                &Series::of_one(&table.times[0], state).of_orbits(&[0]),
                &mut Default::default(),
                &mut values,
            );
            bytes += table.times.len() * size_of_val(&values[..]);
        }
        if self.has_baths {
            bytes += size_of_val(state) / 2;
        }
        bytes + self.readings.len() * self.course.vectors * size_of::<f64>()
    }

    pub(super) fn progress(&self, size_hint: (usize, Option<usize>)) -> Progress {
        let _ = size_hint;
        #[cfg(feature = "progress")]
        if self.shows_progress {
            let exact = size_hint.1.filter(|&most| most == size_hint.0);
            return Progress::new(exact.map(|orbits| orbits as u64), "orbits");
        }
        Progress::default()
    }
}
