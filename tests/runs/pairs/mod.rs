//! Every kind of system under every watcher and driver that takes it, against `naive`.

mod naive;

use splitgen::prelude::*;
use splitgen::{
    Chaos, Dense, Differentiable, Indicator, Integrates, Newtonian, Sample, State, System,
    driven_fn, flows_fn,
};

use self::naive::{END, H, Naive, STEPS, Seen, event, observed, times};
use crate::common::*;

const INDICATORS: [Indicator; 3] = [Indicator::Lyapunov(2), Indicator::Sali, Indicator::Gali(2)];

fn rows<Q: State<Real = f64>>(samples: &[Sample<Q>]) -> Vec<Vec<f64>> {
    samples
        .iter()
        .map(|at| [&[at.time()], at.q().as_ref(), at.p().as_ref()].concat())
        .collect()
}

#[track_caller]
fn compare(seen: &Seen, expected: &Seen) {
    assert!(expected.crossings.len() >= 3);
    assert_close(&seen.samples.concat(), &expected.samples.concat(), 1e-12);
    assert_close(
        &seen.crossings.concat(),
        &expected.crossings.concat(),
        1e-11,
    );
    assert_close(&seen.averages, &expected.averages, 1e-13);
    if let Some(error) = seen.energy_error {
        assert_close(&[error], expected.energy_error.as_slice(), 1e-13);
    }
}

/// Looks in each way at a copy of an `Integrator` or a `Chaos`, which share no trait.
macro_rules! look_at {
    ($run:expr) => {{
        let run = $run;
        let mut recorded = Vec::new();
        run.clone().record(&times(), &mut recorded).unwrap();
        let samples: Vec<_> = run.clone().at_times(times()).map(Result::unwrap).collect();
        assert_eq!(recorded, samples);
        let crossings: Vec<_> = run
            .clone()
            .crossings(Direction::Either, END, |_, q, p| event(q, p))
            .map(Result::unwrap)
            .collect();
        let averages = run
            .clone()
            .average(END, |t, q, p| observed(t, q, p))
            .unwrap()
            .to_vec();
        Seen {
            samples: rows(&samples),
            crossings: rows(&crossings),
            averages,
            energy_error: None,
        }
    }};
}

type Run<M, S> = Integrator<M, S, Vec<f64>>;

fn integrator<M: Integrates<S>, S: System + Clone>(
    method: M,
    system: S,
    naive: &Naive<'_>,
) -> Run<M, S> {
    let run = Integrator::new(method, system, naive.q, naive.p, H).unwrap();
    compare(&look_at!(&run), &naive.watch());
    run
}

fn compensated<M: Method, S: Newtonian + Clone>(run: &Run<M, S>, naive: &Naive<'_>) {
    compare(&look_at!(run.clone().compensated()), &naive.watch());
}

fn energy<M: Method, S: Newtonian + Energy + Clone>(run: &Run<M, S>, naive: &Naive<'_>) {
    for mut run in [run.clone(), run.clone().compensated()] {
        assert_close(
            &[run.track_energy(END, 1).unwrap().max()],
            naive.watch().energy_error.as_slice(),
            1e-13,
        );
    }
}

fn chaos<M: Integrates<S>, S: Differentiable + Clone>(method: M, system: S, naive: &Naive<'_>) {
    let values = INDICATORS.map(|indicator| {
        let mut run = Chaos::new(method, system.clone(), naive.q, naive.p, H, indicator).unwrap();
        compare(&look_at!(&run), &naive.watch());
        let mut watched = run.clone();
        watched
            .crossings(Direction::Either, END, |_, q, p| event(q, p))
            .for_each(drop);
        run.advance(STEPS).unwrap();
        assert_eq!(watched.indicator(), run.indicator());
        run.indicator()
    });
    assert_close(&values.concat(), &naive.indicators(), 1e-7);
}

/// The orbit has neighbours on both sides, some of which escape.
fn ensemble<M: Integrates<S>, S: PolyPotential<2> + Copy>(method: M, system: S, naive: &Naive<'_>) {
    const PLACE: usize = 53;
    let q = [naive.q[0], naive.q[1]];
    let p = [naive.p[0], naive.p[1]];
    let expected = naive.watch();
    let starts = || {
        (0..70).map(|orbit| {
            (
                system,
                q,
                p.map(|p| p * (1.0 + orbit as f64 - PLACE as f64)),
            )
        })
    };
    let plain = Ensemble::new(method, H, STEPS)
        .unwrap()
        .track_energy()
        .section(Direction::Either, |_, q: &[f64; 2], p| event(q, p));
    let plain = plain
        .average(|t, q, p| observed(t, q, p))
        .at_times(&times())
        .unwrap();
    let plain = plain.record(&times(), |t, q, p| observed(t, q, p)).unwrap();
    for watched in [plain.clone(), plain.compensated()] {
        let values = INDICATORS.map(|indicator| {
            let ensemble = watched.clone().indicator(indicator).unwrap();
            let outcome = ensemble.sweep(starts()).nth(PLACE).unwrap().unwrap();
            let samples = rows(outcome.samples());
            let crossings = rows(outcome.crossings());
            let records: Vec<_> = samples
                .iter()
                .flat_map(|row| observed(row[0], &row[1..3], &row[3..]))
                .collect();
            assert_eq!(outcome.records(), records);
            assert_eq!(
                outcome.energy_error().is_some(),
                expected.energy_error.is_some()
            );
            compare(
                &Seen {
                    samples,
                    crossings,
                    averages: outcome.averages().to_vec(),
                    energy_error: outcome.energy_error(),
                },
                &expected,
            );
            outcome.indicator().to_vec()
        });
        assert_close(&values.concat(), &naive.indicators(), 1e-7);
    }
}

fn henon_heiles(method: &'static str) -> Naive<'static> {
    Naive {
        method,
        force: &henon_heiles_force,
        potential: Some(&|q| henon_heiles_energy(q, &[0.0; 2])),
        masses: &[1.0],
        q: &[0.2, -0.25],
        p: &[0.3, 0.1],
    }
}

#[derive(Clone, Copy, PolyPotential)]
#[potential(vars(x, y), time = t, mass(0.7, 1.4), v = "(x^2 + y^2)/2 + x^2*y^2 + t*x*y/50 - t^2*x/700")]
struct Pushed;

fn pushed_force(t: f64, q: &[f64], force: &mut [f64]) {
    force[0] = -q[0] - 2.0 * q[0] * q[1] * q[1] - t * q[1] / 50.0 + t * t / 700.0;
    force[1] = -q[1] - 2.0 * q[0] * q[0] * q[1] - t * q[0] / 50.0;
}

fn driven(method: &'static str) -> Naive<'static> {
    Naive {
        force: &pushed_force,
        potential: None,
        masses: &[0.7, 1.4],
        ..henon_heiles(method)
    }
}

#[test]
fn a_potential() {
    let naive = henon_heiles("NB6");
    let run = integrator(NB6, HENON_HEILES, &naive);
    compensated(&run, &naive);
    energy(&run, &naive);
    chaos(NB6, HENON_HEILES, &naive);
    ensemble(NB6, HENON_HEILES, &naive);
}

#[test]
fn a_potential_with_masses_and_time() {
    let naive = driven("PositionVerlet");
    let system = Pushed;
    compensated(&integrator(PositionVerlet, system, &naive), &naive);
    chaos(PositionVerlet, system, &naive);
    ensemble(PositionVerlet, system, &naive);
}

/// Minus the gradient of a quartic potential, for which these differences are exact.
fn force_of(potential: impl Fn(&[f64]) -> f64) -> impl Fn(f64, &[f64], &mut [f64]) {
    move |_, q, force| {
        for (site, force) in force.iter_mut().enumerate() {
            let at = |by: f64| potential(&[&q[..site], &[q[site] + by], &q[site + 1..]].concat());
            *force = (at(0.5) - at(-0.5)) / 3.0 - (at(0.25) - at(-0.25)) * 8.0 / 3.0;
        }
    }
}

fn lattice<S: Newtonian + Differentiable + Energy + Clone>(
    system: S,
    sites: usize,
    masses: &[f64],
    potential: &dyn Fn(&[f64]) -> f64,
) where
    NB6: Integrates<S>,
{
    let q = &noise(1, sites, 0.4);
    let p = &noise(2, sites, 0.4);
    let force = &force_of(potential);
    let naive = Naive {
        method: "NB6",
        force,
        potential: Some(potential),
        masses,
        q,
        p,
    };
    let run = integrator(NB6, system.clone(), &naive);
    compensated(&run, &naive);
    energy(&run, &naive);
    chaos(NB6, system, &naive);
}

#[test]
fn a_chain() {
    lattice(Fput { beta: 1.5 }, 5, &[1.0], &|u| {
        let bond = |ends: &[f64]| {
            (ends[1] - ends[0]).powi(2) / 2.0 + 1.5 * (ends[1] - ends[0]).powi(4) / 4.0
        };
        [&[0.0], u, &[0.0]].concat().windows(2).map(bond).sum()
    });
}

#[test]
fn a_sheet() {
    #[derive(Clone, PolyPotential)]
    #[potential(vars(u), sites(i, j), shape = size, boundary = periodic, mass = "m[i,j]")]
    #[potential(v = "(u[i+1,j] - u[i,j])^2/4 + (u[i,j+1] - u[i,j])^2/2 + u[i,j]^4")]
    struct Sheet {
        size: [usize; 2],
        m: Vec<f64>,
    }
    let masses = [1.0, 1.2, 0.8, 0.9, 1.1, 1.3];
    lattice(
        Sheet {
            size: [2, 3],
            m: masses.to_vec(),
        },
        6,
        &masses,
        &|u| {
            let site = |s: usize| {
                (u[(s + 3) % 6] - u[s]).powi(2) / 4.0
                    + (u[s / 3 * 3 + (s + 1) % 3] - u[s]).powi(2) / 2.0
                    + u[s].powi(4)
            };
            (0..6).map(site).sum()
        },
    );
}

#[test]
fn tensors() {
    let cubic = [0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, -1.0 / 3.0];
    let system = Dense::new(2, [&[0.0; 2], &[0.5, 0.0, 0.0, 0.5], &cubic]).unwrap();
    let naive = henon_heiles("NB6");
    let run = integrator(NB6, system, &naive);
    compensated(&run, &naive);
    energy(&run, &naive);
}

#[test]
fn a_force_on_slices() {
    #[derive(Clone)]
    struct ByHand;
    impl Force for ByHand {
        type Real = f64;
        fn force(&self, q: &[f64], force: &mut [f64]) {
            henon_heiles_force(0.0, q, force);
        }
    }
    impl Energy for ByHand {
        fn energy(&self, q: &[f64], p: &[f64]) -> f64 {
            henon_heiles_energy(q, p)
        }
    }
    let naive = henon_heiles("VelocityVerlet");
    let run = integrator(VelocityVerlet, ByHand, &naive);
    compensated(&run, &naive);
    energy(&run, &naive);
}

#[test]
fn a_closure() {
    let system = driven_fn(|time, q: [f64; 2]| {
        let mut force = [0.0; 2];
        pushed_force(time, &q, &mut force);
        force
    });
    let naive = Naive {
        masses: &[1.0],
        ..driven("NB6")
    };
    compensated(&integrator(NB6, system, &naive), &naive);
}

#[test]
fn two_flows() {
    let system = flows_fn(
        |h: f64, q: &mut [f64], p: &mut [f64]| (0..2).for_each(|i| q[i] += h * p[i]),
        |h: f64, q: &mut [f64], p: &mut [f64]| {
            let mut force = [0.0; 2];
            henon_heiles_force(0.0, q, &mut force);
            (0..2).for_each(|i| p[i] += h * force[i]);
        },
    );
    integrator(Ruth3, system, &henon_heiles("Ruth3"));
}

/// Four points, whose kinetic flow is a sum over their four waves.
#[test]
fn a_wave_function() {
    use std::f64::consts::PI;

    #[derive(Clone, PolyPotential)]
    #[potential(vars(x), v = "x^2/2 + x^4/9")]
    struct Well;
    let turned = |[re, im]: [f64; 2], angle: f64| {
        [
            re * angle.cos() - im * angle.sin(),
            re * angle.sin() + im * angle.cos(),
        ]
    };
    let by_hand = flows_fn(
        move |h: f64, re: &mut [f64], im: &mut [f64]| {
            let before = [0, 1, 2, 3].map(|point| [re[point], im[point]]);
            for point in 0..4 {
                let terms = (0..16).map(|term| {
                    let from = term % 4;
                    let k = (term / 4) as f64 * PI / 2.0 - PI;
                    turned(
                        before[from],
                        k * (point as f64 - from as f64) - h * k * k / 2.0,
                    )
                });
                [re[point], im[point]] = terms.fold([0.0; 2], |sum, term| {
                    [0, 1].map(|part| sum[part] + term[part] / 4.0)
                });
            }
        },
        move |h: f64, re: &mut [f64], im: &mut [f64]| {
            for (point, x) in [-2.0_f64, -1.0, 0.0, 1.0].into_iter().enumerate() {
                [re[point], im[point]] =
                    turned([re[point], im[point]], -h * (x * x / 2.0 + x.powi(4) / 9.0));
            }
        },
    );
    let re = noise(1, 4, 0.5);
    let im = noise(2, 4, 0.5);
    let waves = splitgen::Schrodinger::new(&Well, [(-2.0..2.0, 4)]).unwrap();
    // `two_flows` has judged the watchers on this kind of system.
    let expected = look_at!(Integrator::new(Ruth3, by_hand, re.clone(), im.clone(), H).unwrap());
    compare(
        &look_at!(Integrator::new(Ruth3, waves, re, im, H).unwrap()),
        &expected,
    );
}
