//! The problems with many coordinates. Each answers with its time and its first few positions.

use std::hint::black_box;

use splitgen::prelude::*;
use splitgen::{Dense, Integrates, Schrodinger, System};

use crate::protocol::{Request, timed};
use crate::small::{NB22, QA19};

splitgen!(pub method = "VelocityVerlet");
splitgen!(method = "NB6");
splitgen!(method = "NB11");

#[derive(PolyPotential)]
#[potential(vars(u), sites(i), boundary = fixed, v = "(u[i+1] - u[i])^2/2 + beta*(u[i+1] - u[i])^4/4")]
struct Fput {
    beta: f64,
}

#[derive(PolyPotential)]
#[potential(
    vars(u), sites(i, j, k), shape = size, boundary = fixed,
    v = "((u[i+1,j,k] - u[i,j,k])^2 + (u[i,j+1,k] - u[i,j,k])^2 + (u[i,j,k+1] - u[i,j,k])^2)/2
         + (u[i,j,k]^2 - 1)^2/4",
)]
struct Cube {
    size: [usize; 3],
}

#[derive(PolyPotential)]
#[potential(
    vars(u), sites(i, j, k), shape = size, boundary = periodic,
    v = "((u[i+1,j,k] - u[i,j,k])^2 + (u[i,j+1,k] - u[i,j,k])^2 + (u[i,j,k+1] - u[i,j,k])^2)/2
         + (u[i,j,k]^2 - 1)^2/4",
)]
struct PeriodicCube {
    size: [usize; 3],
}

#[derive(Potential)]
#[potential(vars(u), sites(i), boundary = fixed, v = "(u[i+1] - u[i])^2/2 - g*cos(u[i])")]
struct SineGordon {
    g: f64,
}

#[derive(Potential)]
#[potential(vars(u), sites(i), boundary = fixed, v = "g*exp(u[i] - u[i+1])")]
struct Toda {
    g: f64,
}

#[derive(PolyPotential)]
#[potential(vars(x), v = "-x^2/2 + x^4/20")]
struct DoubleWell;

/// Five entries, from the first to the last.
fn spread(q: &[f64]) -> Vec<f64> {
    (0..5).map(|part| q[part * (q.len() - 1) / 4]).collect()
}

fn ramps(sites: usize) -> Vec<f64> {
    (0..sites).map(|site| (site % 17) as f64 / 34.0).collect()
}

pub fn on_one_core(work: impl FnOnce() -> Vec<f64> + Send) -> Vec<f64> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .expect("a thread starts");
    pool.install(|| timed(work))
}

/// With the variant `ensemble` there are many copies, and the time is that of one.
pub fn fput(request: &Request) -> Vec<f64> {
    const COPIES: usize = 32;
    let system = Fput {
        beta: black_box(1.0),
    };
    let mut q = ramps(request.size);
    let mut p = ramps(request.size);
    if !request.method.ends_with(":ensemble") {
        return on_one_core(|| {
            QA19::steps(&system, &mut q, &mut p, request.h(), request.steps);
            spread(&q)
        });
    }
    let mut answer = on_one_core(|| {
        let ensemble =
            LatticeEnsemble::new(QA19, request.h(), request.steps).expect("a valid step");
        spread(
            ensemble
                .run(&system, vec![(q, p); COPIES])
                .flatten()
                .last()
                .expect("valid copies")
                .q(),
        )
    });
    answer[0] /= COPIES as f64;
    answer
}

pub fn smooth_chain(request: &Request) -> Vec<f64> {
    let mut q = ramps(request.size);
    let mut p = ramps(request.size);
    let g = black_box(1.0);
    on_one_core(|| {
        if request.problem == "toda" {
            NB22::steps(&Toda { g }, &mut q, &mut p, request.h(), request.steps);
        } else {
            NB22::steps(
                &SineGordon { g },
                &mut q,
                &mut p,
                request.h(),
                request.steps,
            );
        }
        spread(&q)
    })
}

pub fn cube(request: &Request) -> Vec<f64> {
    let size = [request.size; 3];
    match (request.problem.as_str(), request.method.as_str()) {
        ("periodic_cube", _) => field(QA19, PeriodicCube { size }, request),
        (_, "VelocityVerlet") => field(VelocityVerlet, Cube { size }, request),
        (_, "NB6") => field(NB6, Cube { size }, request),
        (_, "NB11") => field(NB11, Cube { size }, request),
        _ => field(QA19, Cube { size }, request),
    }
}

/// Its lists are made before the clock starts, as the peers' are. The energy is sampled about 200 times.
fn field<M: Integrates<S>, S: System + Energy>(method: M, system: S, request: &Request) -> Vec<f64>
where
    Integrator<M, S, Vec<f64>>: Send,
{
    let start = ramps(request.size.pow(3));
    let mut run =
        Integrator::new(method, system, &start, &start, request.h()).expect("the start is valid");
    if request.job == "energy" {
        let stats = run.track_energy(request.end, request.steps.div_ceil(200));
        return vec![stats.map_or(f64::INFINITY, |stats| stats.max())];
    }
    on_one_core(|| {
        run.advance(request.steps).expect("the step is stable");
        spread(run.q())
    })
}

pub fn dense(request: &Request) -> Vec<f64> {
    let d = request.size;
    let entry = |rank, index: usize| {
        if rank == 2 && index % (d + 1) == 0 {
            0.5
        } else {
            (index as f64).sin() / (2 * d) as f64
        }
    };
    let [mu, nu, rho] = [2, 3, 4].map(|rank| {
        (0..d.pow(rank))
            .map(|index| entry(rank, index))
            .collect::<Vec<_>>()
    });
    let system = Dense::new(d, [&[], &mu, &nu, &rho]).expect("the tensors are valid");
    let mut q = vec![0.1; d];
    let mut p = vec![0.05; d];
    timed(|| {
        QA19::steps(&system, &mut q, &mut p, request.h(), request.steps);
        spread(&q)
    })
}

pub fn schrodinger(request: &Request) -> Vec<f64> {
    let system =
        Schrodinger::new(&DoubleWell, [(-10.0..10.0, request.size)]).expect("the grid is valid");
    let (mut re, mut im) = system
        .wave_function(|[x]| ((-x * x / 2.0).exp(), 0.0))
        .expect("the wave is valid");
    timed(|| {
        QA19::steps(&system, &mut re, &mut im, request.h(), request.steps);
        spread(&re)
    })
}
