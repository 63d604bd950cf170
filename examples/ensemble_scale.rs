//! Two measurements of ensembles: memory up to ten million orbits, and what escaping orbits cost.

use std::time::Instant;

use splitgen::{Error, Fate, prelude::*};

splitgen!(method = "CA12");

#[derive(PolyPotential)]
#[potential(vars(x, y), v = "(x^2 + y^2)/2 + x^2*y - y^3/3")]
struct HenonHeiles;

/// Runs orbits from the origin, and returns the seconds taken and how many escaped. Every `period`th
/// orbit heads up the y axis with enough energy to pass the saddle there.
fn launch(orbits: usize, steps: usize, period: usize) -> Result<(f64, usize), Error> {
    let starts = (1..=orbits).map(|orbit| {
        let spread = orbit as f64 / orbits as f64;
        let bound = [0.3, 0.4 * spread];
        let free = [0.0, 0.6 + spread];
        ([0.0; 2], if orbit % period == 0 { free } else { bound })
    });
    let clock = Instant::now();
    let mut escaped = 0;
    for outcome in Ensemble::new(CA12, 0.25, steps)?.run(&HenonHeiles, starts) {
        escaped += usize::from(outcome?.fate() == Fate::Escaped);
    }
    Ok((clock.elapsed().as_secs_f64(), escaped))
}

/// The most memory that this process has held, where Linux reports it.
fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    peak.map_or("unknown", str::trim).to_owned()
}

fn main() -> Result<(), Error> {
    const NEVER: usize = usize::MAX;
    println!("100 steps each");
    for orbits in [100_000, 1_000_000, 10_000_000] {
        let (seconds, _) = launch(orbits, 100, NEVER)?;
        println!(
            "{orbits:>10} orbits: {seconds:.2} s, peak memory {}",
            peak_memory()
        );
    }

    println!("20000 orbits of 4000 steps, best of 5 runs");
    for period in [NEVER, 100, 10, 2, 1] {
        let (mut best, escaped) = launch(20_000, 4000, period)?;
        for _ in 1..5 {
            best = best.min(launch(20_000, 4000, period)?.0);
        }
        println!("{escaped:>10} escape: {best:.3} s");
    }
    Ok(())
}
