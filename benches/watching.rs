//! What looking costs, as a multiple of the same driver's bare run, on one core.

mod race;

use std::hint::black_box;

use race::{Job, race, run_wanted};
use splitgen::prelude::*;
use splitgen::{Chaos, Differentiable, Fate, Indicator, Integrates, Newtonian};

splitgen!(method = "CA17");
splitgen!(method = "QB21");

#[derive(Clone, Copy, PolyPotential)]
#[potential(vars(x, y), v = "(x^2 + y^2)/2 + lambda*(x^2*y - y^3/3)")]
struct HenonHeiles {
    lambda: f64,
}

#[derive(Clone, Copy, PolyPotential)]
#[potential(vars(x, y), v = "(x^2 + 1.7*y^2)/2 + g*(x^2*y^2 + x^4/4)")]
struct Quartic {
    g: f64,
}

#[derive(Clone, Copy, PolyPotential)]
#[potential(
    vars(x, y, z),
    v = "(x^2 + 1.3*y^2 + 0.7*z^2)/2 + mu*(x*y*z + x^2*z - y^3/3)"
)]
struct Cubic {
    mu: f64,
}

const END: f64 = 1e4;
/// Whole batches at every vector width.
const ORBITS: usize = 96;

fn watch<M, S, const D: usize>(name: &str, method: M, system: S, (q, p): ([f64; D], [f64; D]))
where
    M: Integrates<S>,
    S: PolyPotential<D> + Newtonian + Differentiable + Energy + Copy,
{
    let system = black_box(system);
    let h = Integrator::new(method, system, q, p, 0.1)
        .and_then(|mut run| run.tune_step(2e-12, END))
        .unwrap();
    let steps = (END / h).ceil() as usize;
    let h = END / steps as f64;
    println!("{name}, {}, h = {h:.3}", M::NAME);

    let run = || Integrator::new(method, system, q, p, h).unwrap();
    let times: Vec<f64> = (1..=5 * steps)
        .map(|i| (i as f64 - 0.37) * h / 5.0)
        .collect();
    let samples = std::cell::RefCell::new(Vec::new());
    race(
        "one orbit",
        1.0,
        &[
            ("bare", &|| black_box(run()).advance(steps).unwrap()),
            ("energy at every step", &|| {
                _ = black_box(run().track_energy(END, 1).unwrap())
            }),
            ("section", &|| {
                _ = black_box(
                    run()
                        .crossings(Direction::Rising, END, |_, q, _| q[0])
                        .count(),
                )
            }),
            ("five samples per step", &|| {
                samples.borrow_mut().clear();
                run().record(&times, &mut samples.borrow_mut()).unwrap();
            }),
            ("average", &|| {
                _ = black_box(run().average(END, |_, q, _| q[0] * q[0]).unwrap())
            }),
            ("SALI", &|| {
                black_box(Chaos::new(method, system, &q, &p, h, Indicator::Sali).unwrap())
                    .advance(steps)
                    .unwrap()
            }),
            ("compensated", &|| {
                black_box(run().compensated()).advance(steps).unwrap()
            }),
        ],
    );

    let starts = || (0..ORBITS).map(|orbit| (q, p.map(|p| p * (1.0 - 1e-4 * orbit as f64))));
    let bare = Ensemble::new(method, h, steps).unwrap();
    let all = |ensemble: &Ensemble<M, f64, D>| {
        ensemble
            .run(&system, starts())
            .for_each(|outcome| _ = black_box(outcome.unwrap()))
    };
    let sali = bare.clone().indicator(Indicator::Sali).unwrap();
    let every_step: Vec<f64> = times.iter().copied().step_by(5).collect();
    race(
        "ensemble",
        ORBITS as f64,
        &[
            ("bare", &|| all(&bare)),
            ("energy at every step", &|| {
                all(&bare.clone().track_energy())
            }),
            ("section", &|| {
                all(&bare.clone().section(Direction::Rising, |_, q, _| q[0]))
            }),
            ("one record per step", &|| {
                all(&bare.clone().record(&every_step, |_, q, _| q[0]).unwrap())
            }),
            ("average", &|| {
                all(&bare.clone().average(|_, q, _| q[0] * q[0]))
            }),
            ("SALI", &|| {
                sali.run(&system, starts())
                    .for_each(|outcome| _ = black_box(outcome.unwrap()))
            }),
            ("compensated", &|| all(&bare.clone().compensated())),
            ("sweep", &|| {
                bare.sweep(starts().map(|(q, p)| (system, q, p)))
                    .for_each(|outcome| _ = black_box(outcome.unwrap()))
            }),
        ],
    );
}

/// A map of escape times, against as many steps of orbits that never meet the event.
fn escape_map() {
    const SIDE: u32 = 400;
    let system = black_box(HenonHeiles { lambda: 1.0 });
    let h = 0.25;
    let most = 4000;
    let leaving = |steps| {
        Ensemble::new(CA17, h, steps)
            .unwrap()
            .stop_at(Direction::Rising, |_, &[x, y], _| x * x + y * y - 4.0)
    };
    for energy in [0.17, 0.18, 0.2] {
        let grid = (0..SIDE * SIDE)
            .map(|i| [i % SIDE, i / SIDE].map(|i| f64::from(i) / f64::from(SIDE) - 0.5));
        let starts: Vec<_> = grid
            .filter_map(|[y, py]| {
                let q = [0.0, 1.6 * y + 0.2];
                let mut p = [0.0, 1.3 * py];
                splitgen::complete_to_energy(&system, &q, &mut p, 0, energy)
                    .ok()
                    .map(|()| (q, p))
            })
            .step_by(5)
            .collect();
        let map = || {
            leaving(most)
                .run(&system, starts.iter().copied())
                .map(Result::unwrap)
        };
        let steps: f64 = map().map(|outcome| (outcome.time() / h).ceil()).sum();
        let left = map()
            .filter(|outcome| outcome.fate() == Fate::Stopped)
            .count();
        println!(
            "escape map, E = {energy}: {left} of {} orbits leave, after {:.0} steps on average",
            starts.len(),
            steps / starts.len() as f64
        );
        let bound = || (0..ORBITS).map(|orbit| ([0.0, 1e-3 * orbit as f64], [0.3, 0.0]));
        race(
            "ensemble",
            1.0,
            &[
                ("as many steps, none ending", &|| {
                    _ = black_box(
                        leaving(steps as usize / ORBITS)
                            .run(&system, bound())
                            .count(),
                    )
                }),
                ("the map", &|| _ = black_box(map().count())),
            ],
        );
    }
}

fn main() {
    let jobs: [Job<'_>; 4] = [
        ("henon_heiles", &|| {
            watch(
                "Hénon–Heiles, E = 1/8",
                CA17,
                HenonHeiles { lambda: 1.0 },
                ([0.0, 0.1], [0.49058, 0.0]),
            )
        }),
        ("quartic", &|| {
            watch(
                "quartic",
                QB21,
                Quartic { g: 1.0 },
                ([0.0, 0.3], [0.5, 0.1]),
            )
        }),
        ("cubic", &|| {
            watch(
                "cubic",
                CA17,
                Cubic { mu: 1.0 },
                ([0.1, 0.05, -0.1], [0.0, 0.1, 0.05]),
            )
        }),
        ("escape", &escape_map),
    ];
    run_wanted(&jobs);
}
