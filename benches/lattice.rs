//! Lattices: their time and memory as they grow, what looking costs, ensembles and threads. Times are
//! per stage and site.

mod race;

use std::cell::RefCell;
use std::hint::black_box;
use std::sync::Mutex;

use race::{race, run_wanted};
use splitgen::prelude::*;
use splitgen::{Chaos, Differentiable, Indicator, Integrates, Lattice, Newtonian};

splitgen!(method = "QA19");
splitgen!(method = "VelocityVerlet");

#[derive(Clone, Copy, PolyPotential)]
#[potential(
    vars(u), sites(i), boundary = fixed,
    v = "(u[i+1] - u[i])^2/2 + beta*(u[i+1] - u[i])^4/4",
)]
struct Fput {
    beta: f64,
}

#[derive(Clone, Copy, PolyPotential)]
#[potential(
    vars(u), sites(i), boundary = periodic,
    v = "(u[i+1] - u[i])^2/2 + beta*(u[i+1] - u[i])^4/4",
)]
struct Ring {
    beta: f64,
}

#[derive(Clone, Copy, PolyPotential)]
#[potential(
    vars(u), sites(i), boundary = free,
    v = "(u[i+1] - u[i])^2/2 + beta*(u[i+1] - u[i])^4/4",
)]
struct Loose {
    beta: f64,
}

#[derive(Clone, Copy, PolyPotential)]
#[potential(
    vars(u), sites(i, j), shape = size, boundary = periodic,
    v = "((u[i+1,j] - u[i,j])^2 + (u[i,j+1] - u[i,j])^2)/2 + (u[i,j]^2 - 1)^2/4",
)]
struct Sheet {
    size: [usize; 2],
}

#[derive(Clone, Copy, PolyPotential)]
#[potential(
    vars(u), sites(i, j, k), shape = size, boundary = periodic,
    v = "((u[i+1,j,k] - u[i,j,k])^2 + (u[i,j+1,k] - u[i,j,k])^2 + (u[i,j,k+1] - u[i,j,k])^2)/2
         + (u[i,j,k]^2 - 1)^2/4",
)]
struct Cube {
    size: [usize; 3],
}

const H: f64 = 0.1;

fn state(sites: usize) -> Vec<f64> {
    (0..sites).map(|site| (site % 17) as f64 / 34.0).collect()
}

/// The steps of a job on so many sites, and its stages times sites.
fn work(sites: usize) -> (usize, f64) {
    let steps = (2_000_000 / sites).max(if sites > 20_000_000 { 2 } else { 8 });
    (steps, (sites * steps * QA19::STAGES) as f64)
}

fn growth<S: Newtonian + Copy + Send + Sync>(name: &str, system: S, sites: usize)
where
    QA19: Integrates<S>,
{
    let (steps, share) = work(sites);
    let mut built = None;
    let memory = allocation_counter::measure(|| {
        let mut run = Integrator::new(QA19, system, state(sites), state(sites), H).unwrap();
        run.advance(1).unwrap();
        built = Some(run);
    });
    let run = RefCell::new(built.unwrap());
    let title = format!("{name}, {sites}");
    race(
        &title,
        share,
        &[("one core", &|| run.borrow_mut().advance(steps).unwrap())],
    );
    println!(
        "  {title:22} {:.1} bytes per site",
        memory.bytes_max as f64 / sites as f64
    );
}

fn threads<S: Newtonian + Copy + Send>(name: &str, system: S, sites: usize)
where
    QA19: Integrates<S>,
    Integrator<QA19, S, Vec<f64>>: Send,
{
    let (steps, share) = work(sites);
    let [one, two] = [1, 2].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        let run = Mutex::new(Integrator::new(QA19, system, state(sites), state(sites), H).unwrap());
        move || pool.install(|| run.lock().unwrap().advance(steps).unwrap())
    });
    race(
        &format!("{name}, {sites}"),
        share,
        &[("two threads", &two), ("one thread", &one)],
    );
}

fn looking<S: Newtonian + Differentiable + Energy + Copy>(name: &str, system: S, sites: usize)
where
    QA19: Integrates<S>,
{
    let (steps, share) = work(sites);
    let q = state(sites);
    let run = || Integrator::new(QA19, system, &q, &q, H).unwrap();
    let [bare, watched, compensated] = [run(), run(), run().compensated()].map(RefCell::new);
    let chaos = RefCell::new(Chaos::new(QA19, system, &q, &q, H, Indicator::Lyapunov(1)).unwrap());
    // Past the first steps, in which the vector is renormalised more often.
    chaos.borrow_mut().advance(16).unwrap();
    race(
        &format!("{name}, {sites}"),
        share,
        &[
            ("bare", &|| bare.borrow_mut().advance(steps).unwrap()),
            ("energy at every step", &|| {
                let end = watched.borrow().time() + H * steps as f64;
                black_box(watched.borrow_mut().track_energy(end, 1).unwrap());
            }),
            ("compensated", &|| {
                compensated.borrow_mut().advance(steps).unwrap()
            }),
            ("largest exponent", &|| {
                chaos.borrow_mut().advance(steps).unwrap()
            }),
        ],
    );
}

fn ensembles() {
    for (sites, copies) in [
        (4, 64),
        (32, 64),
        (32, 2),
        (64, 64),
        (128, 64),
        (256, 16),
        (1024, 16),
        (16_384, 4),
    ] {
        let (steps, share) = work(sites * copies);
        let q = state(sites);
        let system = chain();
        let ensemble = LatticeEnsemble::new(QA19, H, steps).unwrap();
        race(
            &format!("{copies} chains of {sites}"),
            share,
            &[
                ("LatticeEnsemble", &|| {
                    ensemble
                        .run(&system, (0..copies).map(|_| (q.clone(), q.clone())))
                        .for_each(|outcome| _ = black_box(outcome.unwrap()))
                }),
                ("a loop over Integrator", &|| {
                    (0..copies).for_each(|_| {
                        black_box(Integrator::new(QA19, system, &q, &q, H).unwrap())
                            .advance(steps)
                            .unwrap()
                    })
                }),
            ],
        );
    }
}

fn ends() {
    for sites in [32, 1024, 1 << 20] {
        let (steps, share) = work(sites);
        let q = state(sites);
        let beta = chain().beta;
        let ring = RefCell::new(Integrator::new(QA19, Ring { beta }, &q, &q, H).unwrap());
        let loose = RefCell::new(Integrator::new(QA19, Loose { beta }, &q, &q, H).unwrap());
        race(
            &format!("chain, {sites}"),
            share,
            &[
                ("periodic", &|| ring.borrow_mut().advance(steps).unwrap()),
                ("free ends", &|| loose.borrow_mut().advance(steps).unwrap()),
            ],
        );
    }
}

/// Verlet steps, each with a look at the state.
fn cheap_steps<S: Lattice + Newtonian + Copy>(name: &str, system: S, sites: usize)
where
    VelocityVerlet: Integrates<S>,
{
    let steps = (20_000_000 / sites).next_multiple_of(16);
    let q = state(sites);
    let run = RefCell::new(Integrator::new(VelocityVerlet, system, &q, &q, H).unwrap());
    let title = format!("{name}, {sites}");
    race(
        &title,
        (steps * sites) as f64,
        &[
            ("one call", &|| run.borrow_mut().advance(steps).unwrap()),
            ("advance(1), state read", &|| {
                let mut run = run.borrow_mut();
                for _ in 0..steps {
                    run.advance(1).unwrap();
                    black_box(run.q()[sites / 2]);
                }
            }),
            ("advance(1), state changed", &|| {
                let mut run = run.borrow_mut();
                for _ in 0..steps {
                    run.advance(1).unwrap();
                    let [q, mut p] = [run.q(), run.p()].map(Vec::clone);
                    p[0] = -p[0];
                    run.set_state(q, p).unwrap();
                }
            }),
        ],
    );
    let bare = LatticeEnsemble::new(VelocityVerlet, H, steps / 16).unwrap();
    let times = Vec::from_iter((1..=steps / 16).map(|step| step as f64 * H));
    let recording = bare
        .clone()
        .record(&times, |_, q: &Vec<f64>, _: &Vec<f64>| q[0])
        .unwrap();
    let run = |ensemble: &LatticeEnsemble<VelocityVerlet>| {
        let outcomes = ensemble.run(&system, (0..16).map(|_| (q.clone(), q.clone())));
        outcomes.for_each(|outcome| _ = black_box(outcome.unwrap()));
    };
    race(
        &title,
        (steps * sites) as f64,
        &[
            ("ensemble", &|| run(&bare)),
            ("a record at every step", &|| run(&recording)),
        ],
    );
}

fn chain() -> Fput {
    Fput {
        beta: black_box(1.0),
    }
}

/// Calls `$measure` on a chain, a sheet and a cube of about each number of sites.
macro_rules! each_shape {
    ($measure:ident, $sizes:expr) => {
        for sites in $sizes {
            let side = |axes: f64| f64::powf(sites, 1.0 / axes).round() as usize;
            $measure("chain", chain(), side(1.0));
            $measure(
                "sheet",
                Sheet {
                    size: [side(2.0); 2],
                },
                side(2.0).pow(2),
            );
            $measure(
                "cube",
                Cube {
                    size: [side(3.0); 3],
                },
                side(3.0).pow(3),
            );
        }
    };
}

fn main() {
    run_wanted(&[
        ("growth", &|| each_shape!(growth, [1e3, 1e6, 1e7, 1e8])),
        ("looking", &|| {
            looking("chain", chain(), 32);
            each_shape!(looking, [1024.0, 262_144.0]);
        }),
        ("ends", &ends),
        ("cheap steps", &|| {
            each_shape!(cheap_steps, [1024.0, 262_144.0])
        }),
        ("ensembles", &ensembles),
        ("threads", &|| each_shape!(threads, [16_777_216.0])),
    ]);
}
