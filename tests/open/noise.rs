//! What the noise depends on, and what it does not.

use fastrand::Rng;
use splitgen::prelude::*;
use splitgen::{Chaos, Indicator};

use crate::common::*;
use crate::{Chain, QB21, WELLS, Wells, assert_mean};

const H: f64 = 0.1;
const FREE: Wells = Wells { e: 0.0, ..WELLS };

fn on_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .unwrap()
        .install(work)
}

/// The normal numbers of the two half steps of each coordinate, from the states of `FREE` before a step and after it.
fn normals([q, p]: [&[f64; 2]; 2], [next_q, next_p]: [&[f64; 2]; 2]) -> [f64; 4] {
    std::array::from_fn(|index| {
        let i = index % 2;
        let mass = [1.0, 3.0][i];
        let decay = (-FREE.g[i] * H / 2.0).exp();
        let between = mass * (next_q[i] - q[i]) / H;
        let gain = if index < 2 {
            between - decay * p[i]
        } else {
            next_p[i] - decay * between
        };
        gain / (mass * FREE.kt * (1.0 - decay * decay)).sqrt()
    })
}

#[track_caller]
fn assert_independent(left: &[f64], right: &[f64]) {
    assert_mean(left.iter().zip(right).map(|(a, b)| a * b), 0.0, 0.01);
}

#[test]
fn every_half_step_coordinate_orbit_and_seed_has_normal_noise_of_its_own() {
    const STEPS: usize = 20_000;
    let times = Vec::from_iter((0..=STEPS).map(|step| step as f64 * H));
    let mut series = Vec::new();
    for seed in [0, 1, 1 << 32] {
        let ensemble = Ensemble::new(VelocityVerlet, H, STEPS)
            .unwrap()
            .seeded(seed)
            .at_times(&times)
            .unwrap();
        for outcome in ensemble.run(&FREE, [([0.0; 2], [0.0; 2]); 2]) {
            let outcome = outcome.unwrap();
            let steps = outcome
                .samples()
                .windows(2)
                .map(|pair| normals([pair[0].q(), pair[0].p()], [pair[1].q(), pair[1].p()]));
            series.extend(
                (0..4).map(|which| Vec::from_iter(steps.clone().map(|normals| normals[which]))),
            );
        }
    }
    for (power, expected, precision) in [
        (1, 0.0, 0.002),
        (2, 1.0, 0.003),
        (3, 0.0, 0.007),
        (4, 3.0, 0.02),
    ] {
        assert_mean(
            series.iter().flatten().map(|x| x.powi(power)),
            expected,
            precision,
        );
    }
    for (index, first) in series.iter().enumerate() {
        series[..index]
            .iter()
            .for_each(|second| assert_independent(first, second));
    }
    for lag in 1..6 {
        for first in &series[..4] {
            series[..4]
                .iter()
                .for_each(|second| assert_independent(&first[lag..], second));
        }
    }
}

#[test]
fn starting_afresh_never_repeats_noise() {
    let mut random = Rng::with_seed(1);
    let mut run = Integrator::new(VelocityVerlet, FREE, [0.0; 2], [0.0; 2], H)
        .unwrap()
        .seeded(5);
    let mut series = [const { Vec::new() }; 4];
    for _ in 0..20_000 {
        match random.u8(..6) {
            0 => run.set_state([0.0; 2], [0.0; 2]).unwrap(),
            1 => run.set_step(H).unwrap(),
            2 => run.set_time(0.0).unwrap(),
            3 => run.set_system(FREE).unwrap(),
            4 => run = run.compensated(),
            _ => {}
        }
        let before = run.sample();
        run.advance(1).unwrap();
        let normals = normals([before.q(), before.p()], [run.q(), run.p()]);
        series
            .iter_mut()
            .zip(normals)
            .for_each(|(list, normal)| list.push(normal));
    }
    for lag in 1..4 {
        for first in &series {
            series
                .iter()
                .for_each(|second| assert_independent(&first[lag..], second));
        }
    }
}

#[test]
fn looking_and_threads_do_not_change_a_lattice() {
    let mut random = Rng::with_seed(2);
    for case in 0..30 * seeds() as u64 {
        let sites = random.usize(1..[8, 700, 100_000][case as usize % 3]);
        let chain = Chain::random(&mut random, sites);
        let start = Integrator::new(
            NB6,
            chain.clone(),
            noise(case, sites, 0.5),
            vec![0.0; sites],
            H,
        )
        .unwrap()
        .seeded(case);
        let [mut bare, mut watched] = [start.clone(), start];
        on_threads(1, || bare.advance(13).unwrap());
        on_threads(random.usize(1..4), || {
            watched.advance_to(0.3 * random.f64()).unwrap();
            watched
                .track_energy(0.4 + 0.3 * random.f64(), random.usize(1..3))
                .unwrap();
            watched.average(0.95, |_, q, _| q[0]).unwrap();
            watched.advance(4).unwrap();
        });
        assert!(
            watched.sample() == bare.sample() && watched.heat() == bare.heat(),
            "case {case}"
        );
        assert!(
            chain
                .g
                .iter()
                .zip(bare.heat())
                .all(|(&g, &heat)| (g == 0.0) == (heat == 0.0))
        );
    }
}

#[test]
fn a_copy_depends_on_its_number_alone() {
    let mut random = Rng::with_seed(3);
    for case in 0..12 * seeds() as u64 {
        let sites = random.usize(1..[20, 300][case as usize % 2]);
        let count = random.usize(1..60);
        let starts = Vec::from_iter((0..count).map(|_| {
            (
                Chain::random(&mut random, sites),
                noise(case, sites, 0.5),
                vec![0.0; sites],
            )
        }));
        // Lanes are refilled at different steps.
        let steps = |copy: usize| 1 + (copy * 7 + 3) % 23;
        let bare = LatticeEnsemble::new(NB6, H, 23)
            .unwrap()
            .seeded(case)
            .steps_for(move |copy, _, _| steps(copy));
        let watched = bare
            .clone()
            .track_energy()
            .at_times(&[0.05, 0.1])
            .unwrap()
            .memory_budget(1 << random.u32(14..24));
        let together = on_threads(random.usize(1..4), || {
            Vec::from_iter(watched.sweep(starts.clone()).map(Result::unwrap))
        });
        for (copy, (start, found)) in starts.iter().zip(&together).enumerate() {
            let alone = bare
                .clone()
                .first_orbit(copy)
                .sweep([start.clone()])
                .next()
                .unwrap()
                .unwrap();
            assert!(
                (alone.q(), alone.p(), alone.heat()) == (found.q(), found.p(), found.heat()),
                "case {case}, copy {copy}"
            );
            assert!(found.energy_error().unwrap() < 1e-4);
        }
        let (chain, q, p) = starts[0].clone();
        let mut run = Integrator::new(NB6, chain, q, p, H).unwrap().seeded(case);
        run.advance_to(0.05).unwrap();
        assert!(run.sample() == together[0].samples()[0]);
        run.advance(steps(0)).unwrap();
        assert!((run.p(), run.heat()) == (together[0].p(), together[0].heat()));
    }
}

#[test]
fn an_orbit_depends_on_its_number_alone() {
    let mut random = Rng::with_seed(4);
    for case in 0..4 * seeds() as u64 {
        let mut system = || Wells {
            g: [random.f64(), f64::from(random.u8(..2))],
            kt: 2.0 * random.f64(),
            ..WELLS
        };
        let starts = Vec::from_iter((0..300).map(|_| (system(), [0.3, 0.1], [0.0; 2])));
        let ensemble = Ensemble::new(QB21, H, 50)
            .unwrap()
            .seeded(case)
            .indicator(Indicator::Lyapunov(4))
            .unwrap()
            .stop_when(|_, q: &[f64; 2], _| q[0] < -0.2);
        let together = Vec::from_iter(ensemble.sweep(starts.clone()).map(Result::unwrap));
        for orbit in (0..10).map(|_| random.usize(..300)) {
            let alone = ensemble
                .clone()
                .first_orbit(orbit)
                .sweep([starts[orbit]])
                .next()
                .unwrap()
                .unwrap();
            assert_eq!(alone, together[orbit]);
            assert_close(
                &[alone.indicator().iter().sum()],
                &[-starts[orbit].0.g.iter().sum::<f64>()],
                1e-11,
            );
        }
        let (system, q, p) = starts[0];
        let mut run = Chaos::new(QB21, system, &q, &p, H, Indicator::Lyapunov(4))
            .unwrap()
            .seeded(case);
        run.advance_until(5.0, |_, q, _| q[0] < -0.2).unwrap();
        assert_close(
            &[run.q(), run.p(), run.heat()].concat(),
            &[together[0].q(), together[0].p(), together[0].heat()].concat(),
            1e-11,
        );
        assert_close(&run.indicator(), together[0].indicator(), 1e-10);
    }
}

#[test]
fn single_precision_has_the_same_noise_in_any_units() {
    let mut double = Integrator::new(QB21, WELLS, [0.3, 0.1], [0.0; 2], H)
        .unwrap()
        .seeded(6);
    double.advance(10).unwrap();
    // The square of a momentum is then beyond the range of `f32`.
    for unit in [1.0, 1e-25, 1e25] {
        let system = Wells {
            m: unit,
            e: unit,
            kt: unit,
            ..WELLS
        };
        let mut single = Integrator::new(QB21, system, [0.3_f32, 0.1], [0.0; 2], 0.1)
            .unwrap()
            .seeded(6);
        single.advance(10).unwrap();
        let found = [single.p(), single.heat()].concat();
        assert_close(
            &Vec::from_iter(found.iter().map(|&x| f64::from(x) / unit)),
            &[double.p(), double.heat()].concat(),
            2e-5,
        );
    }
}
