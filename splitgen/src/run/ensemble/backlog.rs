//! The orbits between the latest one handed back and the latest one read, within a budget of memory.
//!
//! Orbits end in any order and are handed back in theirs. The workers run in rounds, and keep their lanes
//! from one to the next, so a slow orbit holds up only the outcomes behind it and not their work.

use std::boxed::Box;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::vec::Vec;

use super::flight::Order;
use super::outcome::OutcomeOf;
use super::settings::Settings;
use super::start::Start;
use super::worker::{Round, Worker};
use crate::error::Error;
use crate::io::Progress;
use crate::state::State;
use crate::system::batch::Batch;
use crate::threads;

/// The orbits that a round gives each thread.
const ORBITS_PER_THREAD: usize = 3072;
/// The default budget.
const BYTES_PER_THREAD: usize = 64 << 20;

pub(super) type Starts<'a, Q> = Box<dyn Iterator<Item = Result<Start<Q>, Error>> + 'a>;
pub(super) type BatchFactory<'a, T> = Box<dyn Fn() -> Box<dyn Batch<T> + 'a> + 'a>;

struct Entry<Q: State> {
    /// `None` if it was invalid.
    start: Option<Arc<Start<Q>>>,
    result: Option<Result<OutcomeOf<Q>, Error>>,
}

impl<Q: State> Entry<Q> {
    fn bytes(&self) -> usize {
        let recorded = self
            .result
            .iter()
            .flatten()
            .map(OutcomeOf::bytes)
            .sum::<usize>();
        // The queue may have twice the room that it uses.
        2 * size_of::<Self>() + self.start.as_ref().map_or(0, |start| start.bytes()) + recorded
    }
}

pub(super) struct Backlog<'a, Q: State> {
    settings: Settings<Q>,
    starts: std::iter::Fuse<Starts<'a, Q>>,
    new_batch: BatchFactory<'a, Q::Real>,
    progress: Progress,
    budget: usize,
    workers: Vec<Worker<'a, Q>>,
    entries: VecDeque<Entry<Q>>,
    /// The number of the first entry.
    first: u64,
    /// The entries that workers have taken.
    begun: usize,
    /// The most entries that may be begun.
    limit: usize,
    /// Of the entries.
    bytes: usize,
}

impl<'a, Q: State> Backlog<'a, Q> {
    pub fn new(
        settings: Settings<Q>,
        starts: Starts<'a, Q>,
        new_batch: BatchFactory<'a, Q::Real>,
    ) -> Self {
        Self {
            progress: settings.progress(starts.size_hint()),
            budget: settings
                .budget
                .unwrap_or(BYTES_PER_THREAD.saturating_mul(threads::count())),
            settings,
            starts: starts.fuse(),
            new_batch,
            workers: Vec::new(),
            entries: VecDeque::new(),
            first: 0,
            begun: 0,
            limit: usize::MAX,
            bytes: 0,
        }
    }

    /// Allows as many orbits as fit if each takes these `bytes`.
    fn expect_each(&mut self, bytes: usize) {
        let orbits = (self.budget / 4 * 3 / bytes).max(1);
        let lanes: usize = self.workers.iter().map(|worker| worker.bundle.width).sum();
        self.limit = if orbits > lanes {
            orbits - orbits % lanes
        } else {
            orbits
        };
    }

    /// Reads starts for one round. Returns whether more can follow it at once.
    fn read(&mut self) -> bool {
        while self.entries.len() < self.limit {
            if self.entries.len() - self.begun >= ORBITS_PER_THREAD * self.workers.len().max(1) {
                return true;
            }
            let entry = match self.starts.next() {
                None => break,
                Some(Ok(start)) => Entry {
                    start: Some(Arc::new(start)),
                    result: None,
                },
                Some(Err(error)) => Entry {
                    start: None,
                    result: Some(Err(error)),
                },
            };
            if let Some(start) = entry.start.as_ref().filter(|_| self.workers.is_empty()) {
                let new = |_| Worker::new((self.new_batch)(), &self.settings, &start.q);
                self.workers = (0..threads::count()).map(new).collect();
                self.expect_each(entry.bytes() + self.settings.known_bytes(&start.q, &start.p));
            }
            self.bytes += entry.bytes();
            self.entries.push_back(entry);
        }
        false
    }

    fn bytes_held(&self) -> usize {
        let flights = self
            .workers
            .iter()
            .flat_map(|worker| worker.bundle.flights.iter());
        self.bytes + flights.map(|flight| flight.log.bytes()).sum::<usize>()
    }

    /// Makes room by forgetting the later half of what has been begun. It is run again in its turn.
    fn evict(&mut self) {
        (self.begun, self.limit) = (self.begun / 2, self.begun / 2);
        for entry in self
            .entries
            .range_mut(self.begun..)
            .filter(|entry| entry.start.is_some())
        {
            self.bytes -= entry.bytes();
            entry.result = None;
            self.bytes += entry.bytes();
        }
        let id = self.first + self.begun as u64;
        self.workers
            .iter_mut()
            .for_each(|worker| worker.abandon_from(id));
    }

    fn round(&mut self) {
        let budget = self.budget;
        while self.begun > 1 && self.bytes_held() > budget / 8 * 7 {
            self.evict();
        }
        let is_last = !self.read();
        let (end, taken) = (
            self.entries.len().min(self.limit).max(self.begun),
            AtomicUsize::new(self.begun),
        );
        let next = || loop {
            let take = |index| (index < end).then_some(index + 1);
            let index = taken
                .fetch_update(Ordering::Relaxed, Ordering::Relaxed, take)
                .ok()?;
            if let Some(start) = self.entries[index].start.clone() {
                return Some(Order {
                    id: self.first + index as u64,
                    start,
                    is_hasty: true,
                });
            }
        };
        // One orbit must finish, whatever it takes.
        let spare = if end == 1 {
            usize::MAX
        } else {
            budget.saturating_sub(self.bytes_held())
        };
        let allowance = spare / self.workers.len().max(1);
        let round = Round {
            next: &next,
            is_last,
            allowance,
            progress: &self.progress,
            settings: &self.settings,
        };
        threads::for_each(&mut self.workers, &|_, worker| worker.work(&round));
        self.begun = taken.into_inner();

        let mut largest = 0;
        for (id, result) in self
            .workers
            .iter_mut()
            .flat_map(|worker| worker.finished.drain(..))
        {
            let entry = &mut self.entries[(id - self.first) as usize];
            self.bytes -= entry.bytes();
            entry.result = Some(result);
            (self.bytes, largest) = (self.bytes + entry.bytes(), largest.max(entry.bytes()));
        }
        if largest > 0 {
            self.expect_each(largest);
        }
    }
}

impl<Q: State> Iterator for Backlog<'_, Q> {
    type Item = Result<OutcomeOf<Q>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self
            .entries
            .front()
            .is_none_or(|entry| entry.result.is_none())
        {
            self.round();
            self.entries.front()?;
        }
        let entry = self.entries.pop_front()?;
        (self.first, self.begun, self.bytes) = (
            self.first + 1,
            self.begun.saturating_sub(1),
            self.bytes - entry.bytes(),
        );
        entry.result
    }
}
