//! The search for new methods: seeded starts on all cores, each followed by basin hopping.

mod descend;
mod hop;
mod point;
mod problem;
mod project;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, SendError, Sender};
use std::time::Instant;

use anyhow::Result;

use hop::Chain;
pub use point::Point;
use problem::Problem;
pub use problem::{Aim, Goal};

pub struct Plan {
    pub goal: Goal,
    pub from: Option<Point>,
    pub seed: u64,
    pub starts: Option<u64>,
    pub hops: u32,
    pub deadline: Option<Instant>,
    pub threads: usize,
}

/// The best minimum of one start so far.
pub struct Find {
    pub point: Point,
    pub score: f64,
    pub seed: u64,
    pub hop: u32,
}

impl Find {
    /// Ties go to the lower seed, so that the winner does not depend on which thread was first.
    pub fn beats(&self, other: &Self) -> bool {
        (self.score, self.seed) < (other.score, other.seed)
    }
}

pub enum Event {
    Hop,
    Found(Find),
    StartFinished,
}

/// Runs the plan, and gives each event to `handle` on this thread. An error from it ends the search.
pub fn run(plan: &Plan, handle: impl FnMut(Event) -> Result<()>) -> Result<()> {
    let problem = &Problem::new(plan.goal);
    let next_start = &AtomicU64::new(0);
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for _ in 0..plan.threads {
            let sender = sender.clone();
            let worker = move || work(plan, problem, next_start, &sender).is_ok();
            std::thread::Builder::new().spawn_scoped(scope, worker)?;
        }
        drop(sender);
        receiver.into_iter().try_for_each(handle)
    })
}

/// Takes starts until none is left, time is up or nobody listens any more.
fn work(
    plan: &Plan,
    problem: &Problem,
    next_start: &AtomicU64,
    events: &Sender<Event>,
) -> Result<(), SendError<Event>> {
    loop {
        let start = next_start.fetch_add(1, Ordering::Relaxed);
        if plan.starts.is_some_and(|starts| start >= starts) {
            return Ok(());
        }
        let seed = plan.seed.wrapping_add(start);
        let mut chain = Chain::new(problem, plan.from.as_ref(), seed);
        let mut best = f64::INFINITY;
        for hop in 0..=plan.hops {
            if plan
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline)
            {
                return Ok(());
            }
            events.send(match chain.hop() {
                // Finding the same minimum again, a little more precisely, is no news.
                Some(minimum) if minimum.score < best * (1.0 - 1e-6) => {
                    best = minimum.score;
                    Event::Found(Find {
                        point: minimum.point.clone(),
                        score: best,
                        seed,
                        hop,
                    })
                }
                _ => Event::Hop,
            })?;
        }
        events.send(Event::StartFinished)?;
    }
}
