//! Jobs that take turns, and each count with their fastest time.

use std::time::{Duration, Instant};

pub type Job<'a> = (&'static str, &'a dyn Fn());

/// Prints each job's nanoseconds, over `share`, and its ratio to the first one's.
pub fn race(title: &str, share: f64, jobs: &[Job<'_>]) {
    let mut best = vec![f64::INFINITY; jobs.len()];
    let start = Instant::now();
    for _ in (0..40).take_while(|&round| round < 2 || start.elapsed() < Duration::from_secs(4)) {
        for ((_, job), best) in jobs.iter().zip(&mut best) {
            let clock = Instant::now();
            job();
            *best = best.min(1e9 * clock.elapsed().as_secs_f64() / share);
        }
    }
    for ((name, _), time) in jobs.iter().zip(&best) {
        println!(
            "  {title:22} {name:26} {time:14.3} ns {:6.2}",
            time / best[0]
        );
    }
}

/// Runs on one core the parts whose names contain the program's argument, or all of them.
pub fn run_wanted(parts: &[Job<'_>]) {
    let wanted = std::env::args()
        .skip(1)
        .find(|word| !word.starts_with('-'))
        .unwrap_or_default();
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .use_current_thread()
        .build_global()
        .unwrap();
    parts
        .iter()
        .filter(|(name, _)| name.contains(&wanted))
        .for_each(|(_, part)| part());
}
