//! Orbits that have started and are not yet handed back.
//!
//! A flight outlasts its lane: the next orbit moves in while its last crossings are still being found.

use std::ops::{Index, IndexMut};
use std::sync::Arc;
use std::vec::Vec;

use super::outcome::{Fate, Log};
use super::start::Start;
use crate::number::{LaneSet, Real};
use crate::state::{Sample, State};
use crate::watch::average::Integral;
use crate::watch::energy::EnergyStats;

/// What the watchers know of an orbit at the end of some step.
pub(super) struct Summary<T> {
    pub energy: Option<EnergyStats>,
    pub indicator: Vec<f64>,
    pub integral: Option<Integral<Vec<T>>>,
}

impl<T> Default for Summary<T> {
    fn default() -> Self {
        Self {
            energy: None,
            indicator: Vec::new(),
            integral: None,
        }
    }
}

pub(super) struct Ending<Q: State> {
    pub fate: Fate,
    pub sample: Sample<Q>,
    /// The whole steps before it, and the fraction of the next.
    pub steps: u64,
    pub fraction: Q::Real,
}

/// An orbit to run.
pub(super) struct Order<Q: State> {
    pub id: u64,
    pub start: Arc<Start<Q>>,
    /// Whether a sign change of the stopping event may be taken for a crossing before it is proved one.
    pub is_hasty: bool,
}

pub(super) struct Flight<Q: State> {
    pub order: Order<Q>,
    pub lane: Option<usize>,
    /// Its probes that are still under way.
    pub pending: u32,
    pub log: Log<Q>,
    /// How far in time its crossings reach. Reading that from the last one would wait for memory.
    crossed_until: Q::Real,
    /// How it left its lane, unless that was for a stop.
    pub ending: Option<Ending<Q>>,
    /// The earliest crossing of the stopping event so far.
    pub stop: Option<Ending<Q>>,
    pub last_summary: Summary<Q::Real>,
    /// From the start of each step in which it may turn out to have stopped.
    pub summaries: Vec<(u64, Summary<Q::Real>)>,
    /// The first step in which an event was NaN.
    pub nan_in: Option<u64>,
    /// Whether a recorded function has changed its number of values.
    pub is_uneven: bool,
}

/// Flights, in slots that are used again.
pub(super) struct Flights<Q: State> {
    slots: Vec<Option<Flight<Q>>>,
    vacant: Vec<usize>,
    /// Those that have no lane and no probes any more.
    pub landed: Vec<usize>,
    /// The lanes whose flights are to stop.
    pub leaving: LaneSet,
    /// The lanes whose event has been NaN. They run on only to show whether they are escaping.
    pub doomed: LaneSet,
    /// The bytes that the logs have grown by.
    pub recorded: usize,
}

impl<Q: State> Flights<Q> {
    pub fn new() -> Self {
        Self {
            slots: Vec::new(),
            vacant: Vec::new(),
            landed: Vec::new(),
            leaving: LaneSet::NONE,
            doomed: LaneSet::NONE,
            recorded: 0,
        }
    }

    pub fn add(&mut self, order: Order<Q>, lane: usize) -> usize {
        let slot = self.vacant.pop().unwrap_or_else(|| {
            self.slots.push(None);
            self.slots.len() - 1
        });
        self.slots[slot] = Some(Flight {
            order,
            lane: Some(lane),
            pending: 0,
            log: Log::default(),
            crossed_until: Real::ZERO,
            ending: None,
            stop: None,
            last_summary: Summary::default(),
            summaries: Vec::new(),
            nan_in: None,
            is_uneven: false,
        });
        slot
    }

    pub fn remove(&mut self, slot: usize) -> Flight<Q> {
        self.vacant.push(slot);
        self.slots[slot].take().expect("a flight is removed once")
    }

    pub fn iter(&self) -> impl Iterator<Item = &Flight<Q>> {
        self.slots.iter().flatten()
    }

    /// Lets `write` add to a log, and counts the memory that this takes.
    #[inline(always)]
    pub fn log(&mut self, slot: usize, write: impl FnOnce(&mut Log<Q>)) {
        let log = &mut self[slot].log;
        let before = log.bytes();
        write(log);
        self.recorded += log.bytes() - before;
    }

    /// Searches end in nearly the order of their steps.
    #[inline(always)]
    pub fn add_crossing(&mut self, slot: usize, crossing: Sample<Q>) {
        let (
            Flight {
                log: Log { crossings, .. },
                crossed_until,
                ..
            },
            time,
        ) = (&mut self[slot], crossing.time.abs());
        let is_latest = time >= *crossed_until;
        *crossed_until = if is_latest { time } else { *crossed_until };
        if is_latest && crossings.len() < crossings.capacity() && !std::mem::needs_drop::<Q>() {
            return crossings.push(crossing);
        }
        self.log(slot, |Log { crossings, .. }| {
            let place = crossings.iter().rposition(|other| other.time.abs() <= time);
            crossings.insert(place.map_or(0, |earlier| earlier + 1), crossing);
        });
    }

    #[cold]
    pub fn note_nan(&mut self, slot: usize, step: u64) {
        let flight = &mut self[slot];
        flight.nan_in = Some(flight.nan_in.map_or(step, |earlier| earlier.min(step)));
        if let Some(lane) = flight.lane {
            self.doomed.insert(lane);
        }
    }

    #[inline(always)]
    pub fn end_probe(&mut self, slot: usize) {
        self[slot].pending -= 1;
        self.note_if_landed(slot);
    }

    #[inline(always)]
    pub fn note_if_landed(&mut self, slot: usize) {
        if self[slot].pending == 0 && self[slot].lane.is_none() {
            self.landed.push(slot);
        }
    }
}

impl<Q: State> Index<usize> for Flights<Q> {
    type Output = Flight<Q>;

    #[inline(always)]
    fn index(&self, slot: usize) -> &Flight<Q> {
        self.slots[slot].as_ref().expect("the flight is under way")
    }
}

impl<Q: State> IndexMut<usize> for Flights<Q> {
    #[inline(always)]
    fn index_mut(&mut self, slot: usize) -> &mut Flight<Q> {
        self.slots[slot].as_mut().expect("the flight is under way")
    }
}
