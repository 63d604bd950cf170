//! The macros under `no_std`, `forbid(unsafe_code)` and `clippy::pedantic`.

#![no_std]
#![forbid(unsafe_code)]
#![deny(missing_docs, unused, nonstandard_style)]

use splitgen::prelude::*;

splitgen! {
    /// A public method, with generated documentation after this line.
    pub method = "SS35"
}
splitgen!(file = "method.toml");

/// A public potential.
#[derive(Clone, Copy, PolyPotential)]
#[potential(vars(x, y), v = "(x - y)^4/k + 0.123456789*x^2", mass("m", "2"))]
pub struct Pair {
    k: f64,
    m: f32,
}

/// Both macros inside a function body.
///
/// # Errors
/// If the orbit escapes.
pub fn positions(pair: Pair) -> Result<[f64; 2], splitgen::Error> {
    splitgen!(method = "CA12");

    #[derive(PolyPotential)]
    #[potential(vars(x, y), v = "x^2 + y^2 + x^2*y")]
    struct Cubic;

    let mut q = [0.1, 0.0];
    let mut p = [0.0, 0.1];
    CA12::steps(&Cubic, &mut q, &mut p, 0.1, 10);
    my_leapfrog::step(&pair, &mut q, &mut p, 0.1);
    let mut run = Integrator::new(SS35, pair, q, p, 0.1)?.compensated();
    run.advance_to(1.05)?;
    Ok(*run.q())
}

/// A damped potential.
#[derive(Clone, Copy, PolyPotential)]
#[potential(vars(x), v = "x^4", damping = "gamma")]
pub struct Damped {
    gamma: f64,
}
