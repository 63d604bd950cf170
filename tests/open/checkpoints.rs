//! Runs with baths, saved and resumed.

use fastrand::Rng;
use splitgen::prelude::*;

use crate::common::*;
use crate::damping::{LEAKY, Leaky};
use crate::{Chain, assert_says};

fn run(chain: &Chain, is_compensated: bool) -> Integrator<NB6, Chain, Vec<f64>> {
    let zeros = vec![0.0; chain.m.len()];
    let run = Integrator::new(NB6, chain.clone(), &zeros, &zeros, 0.1).unwrap();
    if is_compensated {
        run.compensated()
    } else {
        run
    }
}

#[test]
fn a_resumed_run_has_the_same_noise_and_heat() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run");
    let mut random = Rng::with_seed(1);
    for _ in 0..30 * seeds() {
        let sites = random.usize(1..200);
        let [first, second] = [(); 2].map(|()| Chain::random(&mut random, sites));
        let is_compensated = random.bool();
        let mut saved = run(&first, is_compensated).seeded(random.u64(..));
        saved.advance(random.usize(..9)).unwrap();
        // The first baths leave heat where the second may have none.
        saved.set_system(second.clone()).unwrap();
        saved
            .advance_to(saved.time() + f64::from(random.u8(..2)) * random.f64())
            .unwrap();
        saved.save(&path).unwrap();
        let mut resumed = run(&second, is_compensated);
        if random.bool() {
            resumed = resumed.seeded(1);
            resumed.advance(3).unwrap();
        }
        resumed.restore(&path).unwrap();
        for round in 0..4 {
            assert!((resumed.sample(), resumed.heat()) == (saved.sample(), saved.heat()));
            for run in [&mut saved, &mut resumed] {
                run.advance(5).unwrap();
                if round == 1 {
                    run.set_step(0.05).unwrap();
                }
            }
        }
    }
}

#[test]
fn a_file_of_version_3_with_baths_opens() {
    let chain = Chain::between([2.0, 1.0], 1.0, 5);
    let mut fresh = run(&chain, false).seeded(u64::MAX);
    fresh.advance(3).unwrap();
    fresh.set_step(0.125).unwrap();
    fresh.advance_to(1.0).unwrap();
    let mut resumed = run(&chain, false);
    resumed
        .restore("tests/fixtures/version-3-baths.checkpoint")
        .unwrap();
    for run in [&mut fresh, &mut resumed] {
        run.advance(10).unwrap();
    }
    assert_eq!(
        (resumed.sample(), resumed.heat()),
        (fresh.sample(), fresh.heat())
    );
}

#[test]
fn other_surroundings_are_refused_and_damping_keeps_version_2() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run");
    run(&Chain::between([2.0, 1.0], 1.0, 5), false)
        .save(&path)
        .unwrap();
    assert_says(
        run(&Chain::between([2.0, 1.5], 1.0, 5), false).restore(&path),
        "other values",
    );
    let damped = |system| Integrator::new(NB6, system, PAPER.0, PAPER.1, 0.1).unwrap();
    damped(LEAKY).save(&path).unwrap();
    assert!(String::from_utf8_lossy(&std::fs::read(&path).unwrap()).contains("\"version\":2"));
    assert_says(
        damped(Leaky { a: 0.5, ..LEAKY }).restore(&path),
        "other values",
    );
}
