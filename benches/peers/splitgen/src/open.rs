//! Chains with heat baths, which answer with their time and their temperature, and a condensate.

use std::hint::black_box;

use splitgen::prelude::*;
use splitgen::{Integrates, Schrodinger};

use crate::large::{VelocityVerlet, on_one_core};
use crate::protocol::{Request, timed};
use crate::small::NB22;

splitgen!(method = "PositionVerlet");

#[derive(PolyPotential)]
#[potential(
    vars(u), sites(i), boundary = free, define(d = "u[i+1] - u[i]"),
    v = "d^2/2 + alpha*d^3/3 + beta*d^4/4", bath(friction = "friction[i]", temperature = "temperature[i]"),
)]
struct Conductor {
    alpha: f64,
    beta: f64,
    friction: Vec<f64>,
    temperature: Vec<f64>,
}

#[derive(PolyPotential)]
#[potential(
    vars(u), sites(i), boundary = periodic,
    v = "(u[i+1] - u[i])^2/2 + (u[i]^2 - 1)^2/4", bath(friction = 1, temperature = "temperature"),
)]
struct Warm {
    temperature: f64,
}

#[derive(PolyPotential)]
#[potential(vars(x, y), v = "(x^2 + y^2)/2")]
struct Trap;

fn mean(values: impl ExactSizeIterator<Item = f64>) -> Vec<f64> {
    let count = values.len() as f64;
    vec![values.sum::<f64>() / count]
}

pub fn chain(request: &Request) -> Vec<f64> {
    if request.method.starts_with("Position") {
        chain_by(PositionVerlet, request)
    } else {
        chain_by(VelocityVerlet, request)
    }
}

fn chain_by<M: Integrates<Conductor> + Integrates<Warm>>(method: M, request: &Request) -> Vec<f64> {
    const COPIES: usize = 16;
    let sites = request.size;
    let zeros = vec![0.0; sites];
    if request.problem == "warm_chain" {
        return on_one_core(|| {
            let mut run = Integrator::new(
                method,
                Warm {
                    temperature: black_box(0.3),
                },
                &zeros,
                &zeros,
                request.h(),
            )
            .expect("a valid start")
            .seeded(1);
            run.advance(request.steps).expect("a stable step");
            mean(run.p().iter().map(|p| p * p))
        });
    }

    let [alpha, beta] = black_box([0.1; 2]);
    let ends = |first, last| [&[first], &zeros[2..], &[last]].concat();
    let chain = Conductor {
        alpha,
        beta,
        friction: ends(1.0, 1.0),
        temperature: ends(3.0, 1.0),
    };
    let observe = move |_, q: &Vec<f64>, p: &Vec<f64>, values: &mut [f64]| {
        values
            .iter_mut()
            .zip(p)
            .for_each(|(square, p)| *square = p * p);
        let d = q[sites / 2] - q[sites / 2 - 1];
        values[sites] =
            -0.5 * (p[sites / 2 - 1] + p[sites / 2]) * d * (1.0 + d * (alpha + beta * d));
    };
    if request.method.ends_with(":many") {
        let mut answer = on_one_core(|| {
            let ensemble = LatticeEnsemble::new(method, request.h(), request.steps)
                .expect("a valid step")
                .seeded(1)
                .average_into(sites + 1, observe);
            let last = ensemble
                .run(&chain, vec![(zeros.clone(), zeros.clone()); COPIES])
                .flatten()
                .last()
                .expect("valid copies");
            mean(last.averages()[..sites].iter().copied())
        });
        answer[0] /= COPIES as f64;
        return answer;
    }
    on_one_core(|| {
        let mut run = Integrator::new(method, chain, &zeros, &zeros, request.h())
            .expect("a valid start")
            .seeded(1);
        if request.method.ends_with(":bare") {
            run.advance(request.steps).expect("a stable step");
            return mean(run.p().iter().map(|p| p * p));
        }
        let averages = run
            .average_into(request.end, sites + 1, observe)
            .expect("a stable step");
        mean(averages[..sites].iter().copied())
    })
}

/// It answers with the diagonal of the real part.
pub fn gas(request: &Request) -> Vec<f64> {
    let axis = (-10.0..10.0, request.size);
    let gas = Schrodinger::new(&Trap, [axis.clone(), axis])
        .expect("the grid is valid")
        .nonlinear(50.0);
    let (mut re, mut im) = gas
        .wave_function(|[x, y]| ((-((x - 1.0).powi(2) + y * y) / 4.0).exp(), 0.0))
        .expect("the wave is valid");
    timed(|| {
        NB22::steps(&gas, &mut re, &mut im, request.h(), request.steps);
        re.iter().step_by(request.size + 1).copied().collect()
    })
}
