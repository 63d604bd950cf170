//! The strange attractor of the Duffing oscillator, x'' + γx' = x - x³ + F cos t, seen once per period of the drive.

#[cfg(feature = "pictures")]
#[path = "plot/pictures/attractor.rs"]
mod picture;

use std::f64::consts::TAU;

use splitgen::{Indicator, prelude::*};

splitgen!(method = "NB22");

#[derive(Potential)]
#[potential(vars(x), time = t, v = "-x^2/2 + x^4/4 - force*x*cos(t)", damping = "gamma")]
struct Duffing {
    force: f64,
    gamma: f64,
}

const ORBITS: usize = 192;
const PERIODS: usize = 2000;
/// By then an orbit lies on the attractor.
const TRANSIENT: usize = 50;
const STEPS_PER_PERIOD: usize = 12;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let duffing = Duffing {
        force: 0.4,
        gamma: 0.25,
    };
    let times = Vec::from_iter((TRANSIENT..=PERIODS).map(|period| period as f64 * TAU));
    let ensemble = Ensemble::new(
        NB22,
        TAU / STEPS_PER_PERIOD as f64,
        PERIODS * STEPS_PER_PERIOD,
    )?
    .indicator(Indicator::Lyapunov(2))?
    .skip_transient(TRANSIENT * STEPS_PER_PERIOD)?
    .record(&times, |_, q: &[f64; 1], p| [q[0], p[0]])?;

    let mut points = Vec::new();
    let mut exponents = [0.0; 2];
    for outcome in ensemble.run(
        &duffing,
        (0..ORBITS).map(|orbit| ([orbit as f64 / ORBITS as f64], [0.0])),
    ) {
        let outcome = outcome?;
        points.extend_from_slice(outcome.records());
        for (mean, exponent) in exponents.iter_mut().zip(outcome.indicator()) {
            *mean += exponent / ORBITS as f64;
        }
    }
    let [stretching, shrinking] = exponents;
    println!(
        "{} points; Lyapunov exponents {stretching:.4} and {shrinking:.4}, with the sum {:.10}",
        points.len() / 2,
        stretching + shrinking
    );
    println!(
        "Kaplan–Yorke dimension of the section: {:.3}",
        1.0 - stretching / shrinking
    );

    #[cfg(feature = "pictures")]
    picture::draw(points.as_chunks().0)?;
    Ok(())
}
