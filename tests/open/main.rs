//! Open systems: damping, heat baths and condensates.

mod checkpoints;
#[path = "../common/mod.rs"]
mod common;
mod condensates;
mod damping;
mod noise;
mod refusals;
mod thermodynamics;

use splitgen::prelude::*;

splitgen!(pub method = "NB22");
splitgen!(pub method = "QB21");

/// Two masses in a quartic well, each with a bath of its own.
#[derive(Clone, Copy, PolyPotential)]
#[potential(
    vars(x, y),
    mass("m", "3*m"),
    v = "e*(x^2/2 + x^4/4 + y^2/2 + y^4/4 + c*x^2*y^2)",
    bath(friction("g[0]", "g[1]"), temperature = "kt")
)]
struct Wells {
    m: f64,
    e: f64,
    c: f64,
    g: [f64; 2],
    kt: f64,
}

const WELLS: Wells = Wells {
    m: 1.0,
    e: 1.0,
    c: 0.5,
    g: [0.7, 0.3],
    kt: 1.0,
};

#[derive(Clone, PolyPotential)]
#[potential(
    vars(u), sites(i), boundary = fixed, mass = "m[i]",
    v = "(u[i+1] - u[i])^2/2 + beta*(u[i+1] - u[i])^4/4",
    bath(friction = "g[i]", temperature = "kt[i]"),
)]
struct Chain {
    beta: f64,
    m: Vec<f64>,
    g: Vec<f64>,
    kt: Vec<f64>,
}

impl Chain {
    /// With baths at its two ends.
    fn between(temperatures: [f64; 2], beta: f64, sites: usize) -> Self {
        let mut chain = Self {
            beta,
            m: vec![1.0; sites],
            g: vec![0.0; sites],
            kt: vec![0.0; sites],
        };
        for (site, temperature) in [0, sites - 1].into_iter().zip(temperatures) {
            chain.g[site] = 1.0;
            chain.kt[site] = temperature;
        }
        chain
    }

    /// Its baths are on none, some or all of the sites, and are all alike or all different.
    fn random(random: &mut fastrand::Rng, sites: usize) -> Self {
        let share = [0.0, 0.1, 0.7, 1.0, 1.0][random.usize(..5)];
        let spread = f64::from(random.u8(..2));
        let mut list = |share: f64| {
            Vec::from_iter(
                (0..sites).map(|_| f64::from(random.f64() < share) * (0.5 + spread * random.f64())),
            )
        };
        Self {
            beta: 1.0,
            m: list(1.0),
            g: list(share),
            kt: list(1.0),
        }
    }
}

/// Asserts that the mean of independent `values` is within four standard errors of `expected`, and that one of those is
/// less than `precision`.
#[track_caller]
fn assert_mean(values: impl IntoIterator<Item = f64>, expected: f64, precision: f64) {
    let values = Vec::from_iter(values);
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let error = (values
        .iter()
        .map(|value| (value - mean).powi(2))
        .sum::<f64>()
        / (count * (count - 1.0)))
        .sqrt();
    assert!(
        (mean - expected).abs() < 4.0 * error && error < precision,
        "{mean} ± {error}, and not {expected}"
    );
}

#[track_caller]
fn assert_says<R>(result: Result<R, splitgen::Error>, words: &str) {
    let message = result.err().expect("there was no error").to_string();
    assert!(message.contains(words), "{message}");
}
