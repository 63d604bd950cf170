//! The problems that the tests share, and the independent solvers that they are judged by.

#![allow(dead_code, reason = "each test binary uses a part")]

pub mod extrapolation;
pub mod plain;

use splitgen::prelude::*;
use splitgen::{DoubleDouble, Real};

splitgen!(pub method = "CA12");
splitgen!(pub method = "QA19");
splitgen!(pub method = "Gauss16");
splitgen!(pub method = "NB6");
splitgen!(pub method = "NB18");
splitgen!(pub method = "PositionVerlet");
splitgen!(pub method = "VelocityVerlet");
splitgen!(pub method = "Ruth3");

#[derive(Clone, Copy, Debug, PolyPotential)]
#[potential(vars(x, y), v = "(x^2 + y^2)/2 + lambda*(x^2*y - y^3/3)")]
pub struct HenonHeiles {
    pub lambda: f64,
}

pub const HENON_HEILES: HenonHeiles = HenonHeiles { lambda: 1.0 };

pub type Start = ([f64; 2], [f64; 2]);

/// The orbit of the paper, with E = 5/128.
pub const PAPER: Start = ([0.25, 0.0], [0.0, 0.125]);
/// Two orbits with E = 1/8.
pub const REGULAR: Start = ([0.0, 0.1], [0.49058, 0.0]);
pub const CHAOTIC: Start = ([0.0, -0.25], [0.42081, 0.0]);
/// It leaves over the saddle at y = 1.
pub const ESCAPING: Start = ([0.0, 0.0], [0.0, 0.7]);

pub fn henon_heiles_force(_time: f64, q: &[f64], force: &mut [f64]) {
    force[0] = -q[0] - 2.0 * q[0] * q[1];
    force[1] = -q[1] - q[0] * q[0] + q[1] * q[1];
}

pub fn henon_heiles_energy(q: &[f64], p: &[f64]) -> f64 {
    let x = q[0];
    let y = q[1];
    (p[0] * p[0] + p[1] * p[1] + x * x + y * y) / 2.0 + x * x * y - y * y * y / 3.0
}

/// Two masses, and a drive that is polynomial in time.
#[derive(Clone, Copy, Debug, PolyPotential)]
#[potential(
    vars(x, y),
    time = t,
    mass("m", "2*m"),
    v = "(x^2 + y^2)/2 + x^2*y^2 + t*x*y/5 - t^2*x/7"
)]
pub struct Driven {
    pub m: f64,
}

pub fn driven_force(t: f64, q: &[f64], force: &mut [f64]) {
    let x = q[0];
    let y = q[1];
    force[0] = -x - 2.0 * x * y * y - t * y / 5.0 + t * t / 7.0;
    force[1] = -y - 2.0 * x * x * y - t * x / 5.0;
}

/// The Fermi–Pasta–Ulam–Tsingou β chain.
#[derive(Clone, Copy, Debug, PolyPotential)]
#[potential(
    vars(u),
    sites(i),
    boundary = fixed,
    v = "(u[i+1] - u[i])^2/2 + beta*(u[i+1] - u[i])^4/4"
)]
pub struct Fput {
    pub beta: f64,
}

#[derive(Clone, Copy, Debug, Potential)]
#[potential(vars(x), v = "-cos(x)")]
pub struct Pendulum;

#[derive(Clone, Copy, Debug, Potential)]
#[potential(vars(x, y), mass = "m", define(r = "sqrt(x^2 + y^2)"), v = "-gm*m/r")]
pub struct Kepler {
    pub gm: f64,
    pub m: f64,
}

/// A planet at (x, y) around a fixed star, and at (u, w) a moon that does not pull on it noticeably.
#[derive(Clone, Copy, Debug, Potential)]
#[potential(
    vars(x, y, u, w),
    mass("planet", "planet", "moon", "moon"),
    define(apart = "sqrt((u - x)^2 + (w - y)^2)"),
    v = "-star_gm*(planet/sqrt(x^2 + y^2) + moon/sqrt(u^2 + w^2)) - planet_gm*moon/apart"
)]
pub struct Moon {
    pub star_gm: f64,
    pub planet_gm: f64,
    pub planet: f64,
    pub moon: f64,
}

/// How many times as many random cases to try: `SEEDS`, or 1.
pub fn seeds() -> usize {
    std::env::var("SEEDS").map_or(1, |seeds| seeds.parse().unwrap())
}

/// A seeded number between two powers of ten, even in its logarithm.
pub fn magnitude(random: &mut fastrand::Rng, lowest: i32, highest: i32) -> f64 {
    10_f64.powf(f64::from(lowest) + random.f64() * f64::from(highest - lowest))
}

#[derive(Clone, Copy, Debug, Potential)]
#[potential(vars(u), sites(i), boundary = fixed, v = "((u[i+1] - u[i])/dx)^2/2 + 1 - cos(u[i])")]
pub struct SineGordon {
    pub dx: f64,
}

pub fn ratio(numerator: i32, denominator: i32) -> DoubleDouble {
    DoubleDouble::from(numerator) / DoubleDouble::from(denominator)
}

/// Seeded numbers in `-size..size`.
pub fn noise(seed: u64, len: usize, size: f64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..len)
        .map(|_| size * (2.0 * random.f64() - 1.0))
        .collect()
}

/// The largest difference between entries; infinite if one is NaN.
#[track_caller]
pub fn distance<T: Real>(left: &[T], right: &[T]) -> f64 {
    assert_eq!(left.len(), right.len());
    let differences = left
        .iter()
        .zip(right)
        .map(|(&a, &b)| (a - b).abs().to_f64());
    differences
        .map(|size| if size.is_nan() { f64::INFINITY } else { size })
        .fold(0.0, f64::max)
}

#[track_caller]
pub fn assert_close<T: Real>(found: &[T], expected: &[T], tolerance: f64) {
    let distance = distance(found, expected);
    let shown = found.len().min(8);
    assert!(
        distance <= tolerance,
        "off by {distance:e}, more than {tolerance:e}:\n{:?}\n{:?}",
        &found[..shown],
        &expected[..shown]
    );
}

/// The order shown by the errors at one step size and at half of it.
pub fn observed_order(coarse: f64, fine: f64) -> f64 {
    (coarse / fine).log2()
}

/// Asserts that a result is an error that matches a pattern.
#[allow(unused_macros)]
macro_rules! assert_error {
    ($result:expr, $pattern:pat $(if $guard:expr)?) => {
        match $result {
            Err($pattern) $(if $guard)? => {}
            Err(other) => panic!("the wrong error: {other}"),
            Ok(_) => panic!("there was no error"),
        }
    };
}
#[allow(unused_imports)]
pub(crate) use assert_error;
