//! Runs one job through the derive, for `tests/test_bits.py`.
//!
//! The arguments are the system, the job, whether it is compensated, and a checkpoint's path. The input has `k`, `q` and `p` of
//! each orbit, and the output a line of numbers for each.

use splitgen::prelude::*;
use splitgen::{Differentiable, Error, Indicator, Integrates, Newtonian, Outcome, Sample};

splitgen!(method = "CA12");
splitgen!(method = "NB6");

const H: f64 = 0.125;
const STEPS: usize = 48;
const TIMES: [f64; 5] = [0.0, 0.3, 1.0, 2.71, 6.0];

#[derive(Clone, PolyPotential)]
#[potential(vars(x, y), v = "(x^2 + y^2)/2 + k*(x^2*y - y^3/3)")]
struct Cubic {
    k: f64,
}

#[derive(Clone, Potential)]
#[potential(
    vars(x, y),
    mass("1", "2*k"),
    define(r = "sqrt(1 + x^2 + y^2)"),
    v = "r + exp(-900*k*x^2)/999 + ln(r) - cos(y) + sin(x*y)/9 + tan(x/r)/9 + sinh(y/r)/9 + cosh(x/3) + tanh(x)/9 + atan(y)/9 + r^k/9 \
         + atan2(y, 2 + r)/9 + asin(x/r)/9 + acos(y/r)/9 + asinh(x)/9 + erf(y)/9 + log1p(x^2) + expm1(-y^2)/9 + sqrt(1.5 - x)^5/99"
)]
struct Functions {
    k: f64,
}

#[derive(Clone, Potential)]
#[potential(vars(x, y), time = t, v = "x^4/4 + y^2/2 + x*y*cos(k*t)", damping("k/4", 0))]
struct Duffing {
    k: f64,
}

#[derive(Clone, PolyPotential)]
#[potential(
    vars(x, y),
    mass("k", 3),
    v = "x^4/4 + (x - y)^2/2",
    bath(friction("k", 0), temperature = "k/2")
)]
struct Warm {
    k: f64,
}

type Start = (f64, [f64; 2], [f64; 2]);

fn flat<'a>(samples: impl IntoIterator<Item = &'a Sample<[f64; 2]>>) -> Vec<f64> {
    samples
        .into_iter()
        .flat_map(|sample| [&[sample.time()][..], sample.q(), sample.p()].concat())
        .collect()
}

fn show(numbers: &[&[f64]]) {
    println!(
        "{}",
        Vec::from_iter(numbers.concat().iter().map(f64::to_string)).join(" ")
    );
}

fn show_outcome(outcome: Result<Outcome<f64, 2>, Error>) -> Result<(), Error> {
    let found = outcome?;
    show(&[
        &[found.time()],
        found.q(),
        found.p(),
        found.energy_error().as_slice(),
        &flat(found.samples()),
        &flat(found.crossings()),
        found.records(),
        found.averages(),
        found.indicator(),
        found.heat(),
    ]);
    Ok(())
}

fn run<M, S>(
    method: M,
    system: fn(f64) -> S,
    [job, sums, path]: [&str; 3],
    starts: &[Start],
) -> Result<(), Error>
where
    M: Method + Integrates<S> + Copy,
    S: Potential<2> + Newtonian + Differentiable + Clone,
{
    let is_compensated = sums == "compensated";
    if job == "one" {
        let (k, q, p) = starts[0];
        let mut run = Integrator::new(method, system(k), q, p, H)?.seeded(5);
        if is_compensated {
            run = run.compensated();
        }
        run.restore(path)?;
        run.advance(3)?;
        run.advance_to(1.3)?;
        show(&[run.q(), run.p(), run.heat()]);
        return run.save(path);
    }
    let mut ensemble = Ensemble::new(method, H, STEPS)?
        .seeded(5)
        .track_energy()
        .at_times(&TIMES)?;
    if is_compensated {
        ensemble = ensemble.compensated();
    }
    ensemble = match job {
        "events" => ensemble
            .section(Direction::Rising, |_, q, _| q[1])
            .stop_at(Direction::Falling, |_, q, _| q[0] + 0.5),
        "observed" => ensemble
            .stop_when(|t, q, p| p[1] > 0.5 || (q[0] < 0.0 && t >= 4.0))
            .record(&TIMES, |t, q, p| [t * q[1], p[0]])?
            .average(|_, q, p| q[0] * p[1]),
        _ => ensemble,
    };
    let starts = starts.iter().map(|&(k, q, p)| (system(k), q, p));
    match job {
        "sali" => ensemble
            .indicator(Indicator::Sali)?
            .sweep(starts)
            .try_for_each(show_outcome),
        "lyapunov" => ensemble
            .indicator(Indicator::Lyapunov(3))?
            .sweep(starts)
            .try_for_each(show_outcome),
        _ => ensemble.sweep(starts).try_for_each(show_outcome),
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Vec::from_iter(std::env::args());
    let job = [&*arguments[2], &arguments[3], &arguments[4]];
    let numbers: Vec<f64> = std::io::read_to_string(std::io::stdin())?
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, _>>()?;
    let starts = Vec::from_iter(
        numbers
            .as_chunks()
            .0
            .iter()
            .map(|&[k, x, y, px, py]| (k, [x, y], [px, py])),
    );
    match &*arguments[1] {
        "cubic" => run(CA12, |k| Cubic { k }, job, &starts)?,
        "functions" => run(NB6, |k| Functions { k }, job, &starts)?,
        "duffing" => run(NB6, |k| Duffing { k }, job, &starts)?,
        _ => run(NB6, |k| Warm { k }, job, &starts)?,
    }
    Ok(())
}
