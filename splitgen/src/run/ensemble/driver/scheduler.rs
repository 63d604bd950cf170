//! The orbits between the latest one handed back and the latest one read, within a budget of memory.
//!
//! Orbits end in any order and are handed back in theirs. The workers run in rounds, and keep their lanes
//! from one to the next, so a slow orbit holds up only the outcomes behind it and not their work.

use std::collections::VecDeque;
use std::iter::Fuse;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::vec::Vec;

use super::worker::{Round, Worker};
use super::{Findings, NewStepper, Settings, Start, Starts};
use crate::error::Error;
use crate::io::Progress;
use crate::number::Real;
use crate::threads;

/// The most orbits that a round gives each thread.
const ORBITS_PER_THREAD: usize = 1536;
/// The same in bytes. Findings that are handed back while they are in cache leave their memory to the next.
const ROUND_BYTES_PER_THREAD: usize = 1 << 20;
/// The default budget, beside the memory that the threads work in.
const BYTES_PER_THREAD: usize = 64 << 20;

struct Entry<T> {
    /// `None` if it was invalid.
    start: Option<Start<T>>,
    result: Option<Result<Findings<T>, Error>>,
}

impl<T> Entry<T> {
    fn bytes(&self) -> usize {
        let found = self.result.iter().flatten().map(Findings::bytes);
        let given = self.start.iter().map(|start| {
            // The orbits of a sweep have baths of their own.
            let baths = start
                .baths
                .as_deref()
                .filter(|_| !start.parameters.is_empty());
            baths.map_or(0, size_of_val)
                + size_of_val(&start.state[..])
                + size_of_val(&start.parameters[..])
                + start.metric.bytes()
        });
        // The list of entries and a worker's list may each have twice the room that they use.
        4 * size_of::<Self>() + found.chain(given).sum::<usize>()
    }
}

pub(super) struct Scheduler<'a, T> {
    settings: Settings<T>,
    starts: Fuse<Starts<'a, T>>,
    new_stepper: NewStepper<'a, T>,
    progress: Progress,
    /// What the entries and the running orbits may hold.
    budget: usize,
    workers: Vec<Worker<'a, T>>,
    /// How many workers there may be. Each is made only when there are orbits for it.
    most_workers: usize,
    entries: VecDeque<Entry<T>>,
    /// The id of the first entry.
    first: u64,
    /// The entries that workers have taken.
    begun: usize,
    /// The most entries that may be begun.
    limit: usize,
    /// The most that the next round may begin. The first fills the lanes once, so that its outcomes come soon.
    quota: usize,
    most_quota: usize,
    /// Of the entries.
    bytes: usize,
}

impl<'a, T: Real> Scheduler<'a, T> {
    pub fn new(
        settings: Settings<T>,
        starts: Starts<'a, T>,
        new_stepper: NewStepper<'a, T>,
    ) -> Self {
        Self {
            progress: settings.progress(starts.size_hint()),
            settings,
            starts: starts.fuse(),
            new_stepper,
            budget: usize::MAX,
            workers: Vec::new(),
            most_workers: 1,
            entries: VecDeque::new(),
            first: 0,
            begun: 0,
            limit: usize::MAX,
            quota: 1,
            most_quota: 1,
            bytes: 0,
        }
    }

    /// Shares out the budget, once the first valid start shows how large things are.
    fn set_up(&mut self, start: &Start<T>, entry_bytes: usize) {
        let worker = Worker::new((self.new_stepper)(start), &self.settings);
        let orbit_bytes = entry_bytes + self.settings.known_bytes(&start.state);
        let working = worker.working_bytes();
        let threads = threads::count();
        self.most_workers = self.settings.budget.map_or(threads, |budget| {
            (budget / (working + 2 * orbit_bytes)).clamp(1, threads)
        });
        self.budget = match self.settings.budget {
            Some(budget) => budget.saturating_sub(self.most_workers * working),
            None => threads * BYTES_PER_THREAD,
        };
        self.quota = self.most_workers * worker.width();
        self.workers.push(worker);
        self.expect_each(orbit_bytes);
    }

    /// Allows as many orbits as fit if each takes these `bytes`.
    fn expect_each(&mut self, bytes: usize) {
        let orbits = (self.budget / 4 * 3 / bytes).max(1);
        let lanes = self.most_workers * self.workers[0].width();
        let each = (ROUND_BYTES_PER_THREAD / bytes).clamp(1, ORBITS_PER_THREAD);
        self.most_quota = (self.most_workers * each).next_multiple_of(lanes);
        self.limit = if orbits > lanes {
            orbits - orbits % lanes
        } else {
            orbits
        };
    }

    /// Reads starts for one round. Returns whether more can follow it at once.
    fn read(&mut self) -> bool {
        while self.entries.len() < self.limit {
            if self.entries.len() - self.begun >= self.quota {
                return true;
            }
            let entry = match self.starts.next() {
                None => break,
                Some(Ok(start)) => Entry {
                    start: Some(start),
                    result: None,
                },
                Some(Err(error)) => Entry {
                    start: None,
                    result: Some(Err(error)),
                },
            };
            if let Some(start) = &entry.start {
                match self.workers.first() {
                    None => self.set_up(start, entry.bytes()),
                    Some(first)
                        if self.workers.len() < self.most_workers
                            && self.entries.len() >= self.workers.len() * first.width() =>
                    {
                        self.workers
                            .push(Worker::new((self.new_stepper)(start), &self.settings));
                    }
                    Some(_) => {}
                }
            }
            self.bytes += entry.bytes();
            self.entries.push_back(entry);
        }
        false
    }

    fn bytes_held(&self) -> usize {
        self.bytes + self.workers.iter().map(Worker::found_bytes).sum::<usize>()
    }

    /// Makes room by forgetting the later half of what has been begun. It is run again in its turn.
    fn evict(&mut self) {
        self.begun /= 2;
        self.limit = self.begun;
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
        while self.begun > 1 && self.bytes_held() > self.budget / 8 * 7 {
            self.evict();
        }
        let is_last = !self.read();
        let end = self.entries.len().min(self.limit).max(self.begun);
        // One orbit must finish, whatever it takes.
        let spare = if end == 1 {
            usize::MAX
        } else {
            self.budget.saturating_sub(self.bytes_held())
        };
        let taken = AtomicUsize::new(self.begun);
        let entries = &self.entries;
        let first = self.first;
        let next = || loop {
            let index = taken
                .fetch_update(Relaxed, Relaxed, |index| (index < end).then_some(index + 1))
                .ok()?;
            if let Some(start) = &entries[index].start {
                return Some((first + index as u64, start));
            }
        };
        let round = Round {
            next: &next,
            is_last,
            allowance: spare / self.workers.len().max(1),
            awaited: first,
            has_arrived: AtomicBool::new(false),
            progress: &self.progress,
            settings: &self.settings,
        };
        threads::for_each(&mut self.workers, &|_, worker| worker.work(&round));
        self.begun = taken.into_inner();
        self.quota = (2 * self.quota).min(self.most_quota);

        let mut largest = 0;
        for (id, result) in self
            .workers
            .iter_mut()
            .flat_map(|worker| worker.finished.drain(..))
        {
            let entry = &mut self.entries[(id - self.first) as usize];
            self.bytes -= entry.bytes();
            entry.result = Some(result);
            self.bytes += entry.bytes();
            largest = largest.max(entry.bytes());
        }
        if largest > 0 {
            self.expect_each(largest);
        }
    }
}

impl<T: Real> Iterator for Scheduler<'_, T> {
    type Item = Result<Findings<T>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self
            .entries
            .front()
            .is_none_or(|entry| entry.result.is_none())
        {
            if self.settings.must_stop() {
                return None;
            }
            self.round();
            self.entries.front()?;
        }
        let entry = self.entries.pop_front()?;
        self.first += 1;
        self.begun = self.begun.saturating_sub(1);
        self.bytes -= entry.bytes();
        entry.result
    }
}
