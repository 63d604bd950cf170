//! The Hénon–Heiles orbit of the paper with CA12, and then 10,000 orbits on SIMD lanes and, with the
//! `threads` feature, all cores.

use std::time::Instant;

use splitgen::prelude::*;
use splitgen::{Error, InstructionSet};

splitgen!(method = "CA12");

#[derive(Clone, Copy, PolyPotential)]
#[potential(vars(x, y), v = "(x^2 + y^2)/2 + lambda*(x^2*y - y^3/3)")]
struct HenonHeiles {
    lambda: f64,
}

const END: f64 = 1000.0;
const STEPS: usize = 5000;
const ORBITS: usize = 10_000;

fn main() -> Result<(), Error> {
    let system = HenonHeiles { lambda: 1.0 };
    let q = [0.25, 0.0];
    let p = [0.0, 0.125];
    let h = END / STEPS as f64;
    let stages = (STEPS * CA12::STAGES) as f64;
    println!("{} (order {}), h = {h}, t = {END}", CA12::NAME, CA12::ORDER);
    println!("instruction set: {}", InstructionSet::current());

    let errors = Integrator::new(CA12, system, q, p, h)?.track_energy(END, 1)?;
    let mut run = Integrator::new(CA12, system, q, p, h)?;
    let clock = Instant::now();
    run.advance_to(END)?;
    let seconds = clock.elapsed().as_secs_f64();
    println!("\none orbit, ending at q = {:?}", run.q());
    println!("  largest energy error  {:.2e}", errors.max());
    println!(
        "  speed                 {:.1} µs, {:.2} ns per stage",
        seconds * 1e6,
        seconds * 1e9 / stages
    );

    // The paper's family of starts (α/2, 0, 0, α/4), up to the edge of escape.
    let alphas = (1..=ORBITS).map(|orbit| orbit as f64 / ORBITS as f64);
    let starts = alphas.map(|alpha| ([alpha / 2.0, 0.0], [0.0, alpha / 4.0]));
    let clock = Instant::now();
    let mut largest = 0.0_f64;
    for outcome in Ensemble::new(CA12, h, STEPS)?
        .track_energy()
        .run(&system, starts)
    {
        largest = outcome?.energy_error().into_iter().fold(largest, f64::max);
    }
    let seconds = clock.elapsed().as_secs_f64() / ORBITS as f64;
    println!("\n{ORBITS} orbits, with the energy measured at every step");
    println!("  largest energy error  {largest:.2e}");
    println!(
        "  speed                 {:.1} µs per orbit, {:.3} ns per stage",
        seconds * 1e6,
        seconds * 1e9 / stages
    );
    Ok(())
}
