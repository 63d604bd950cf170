//! A driven Duffing oscillator without damping, x'' = x - x³ + F cos ωt, seen once per period of
//! the drive: a chaotic layer around the separatrix, between regular orbits.

#[cfg(feature = "pictures")]
#[path = "plot/pictures/duffing.rs"]
mod picture;

use std::f64::consts::TAU;

use splitgen::{Indicator, prelude::*};

// The cosine is not a polynomial, so this needs a method for any force.
splitgen!(method = "NB22");

#[derive(Clone, Copy, Potential)]
#[potential(vars(x), time = t, v = "-x^2/2 + x^4/4 - force*x*cos(omega*t)")]
struct Duffing {
    force: f64,
    omega: f64,
}

const DUFFING: Duffing = Duffing {
    force: 0.05,
    omega: 1.0,
};
const PERIOD: f64 = TAU / DUFFING.omega;
const PERIODS: usize = 2000;
const STEPS_PER_PERIOD: usize = 16;
/// A regular orbit's exponent has fallen well below this by the end.
const CHAOTIC: f64 = 0.01;

struct Orbit {
    exponent: f64,
    points: Vec<[f64; 2]>,
}

fn orbits() -> Result<Vec<Orbit>, splitgen::Error> {
    let times: Vec<f64> = (1..=PERIODS).map(|period| period as f64 * PERIOD).collect();
    let ensemble = Ensemble::new(
        NB22,
        PERIOD / STEPS_PER_PERIOD as f64,
        PERIODS * STEPS_PER_PERIOD,
    )?
    .indicator(Indicator::Lyapunov(1))?
    .at_times(&times)?;
    let starts = (0..48).map(|orbit| ([-1.88 + 0.08 * f64::from(orbit)], [0.0]));
    let mut orbits = Vec::new();
    for outcome in ensemble.run(&DUFFING, starts) {
        let outcome = outcome?;
        let points = outcome.samples().iter().map(|at| [at.q()[0], at.p()[0]]);
        orbits.push(Orbit {
            exponent: outcome.indicator()[0],
            points: points.collect(),
        });
    }
    Ok(orbits)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let orbits = orbits()?;
    let (chaotic, regular): (Vec<f64>, Vec<f64>) = orbits
        .iter()
        .map(|orbit| orbit.exponent)
        .partition(|&exponent| exponent > CHAOTIC);
    for (kind, exponents) in [("chaotic", chaotic), ("regular", regular)] {
        let mean = exponents.iter().sum::<f64>() / exponents.len() as f64;
        println!(
            "{} {kind} orbits, with a mean Lyapunov exponent of {mean:.4}",
            exponents.len()
        );
    }

    #[cfg(feature = "pictures")]
    picture::draw(orbits)?;
    Ok(())
}
