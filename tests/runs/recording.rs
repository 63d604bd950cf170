//! Many samples at once, and ensembles whose orbits end or record unevenly.

use splitgen::prelude::*;
use splitgen::{DoubleDouble, Error, Fate, Real};

use crate::common::*;
use crate::start;

fn check_record<T: Real>(h: f64, from: Start) {
    let [q, p] = [from.0, from.1].map(|part| part.map(T::from_f64));
    let mut time = 0.0;
    // Gaps from a thousandth of a step to several steps, and more times than go into one round.
    let gaps = noise(7, 4000, 1.0)
        .into_iter()
        .map(|random| h * 3.0 * random.powi(8));
    let times: Vec<_> = gaps
        .map(|gap| {
            time += gap;
            T::from_f64(time)
        })
        .collect();
    let mut one = Integrator::new(CA12, HENON_HEILES, q, p, T::from_f64(h)).unwrap();
    let mut many = one.clone();
    let mut samples = Vec::new();
    let expected: Vec<_> = one.at_times(times.iter().copied()).collect();
    let result = times
        .chunks(3500)
        .try_for_each(|times| many.record(times, &mut samples));
    assert_eq!(result.is_err(), from == ESCAPING);
    assert!(
        samples
            .into_iter()
            .map(Ok)
            .chain(result.err().map(Err))
            .eq(expected)
    );
    assert!(one.sample() == many.sample());
}

#[test]
fn record_has_the_bits_and_the_errors_of_at_times() {
    check_record::<f64>(0.3, CHAOTIC);
    check_record::<f64>(-0.3, CHAOTIC);
    check_record::<f64>(0.3, ESCAPING);
    check_record::<f32>(0.3, CHAOTIC);
}

#[test]
fn record_keeps_the_samples_before_a_bad_time() {
    let mut run = start(CA12, PAPER, 0.1);
    let mut samples = Vec::new();
    assert_error!(
        run.record(&[1.0, 2.05, 1.5, 3.0], &mut samples),
        Error::TargetBehind { .. }
    );
    assert_error!(
        run.record(&[2.5, f64::NAN], &mut samples),
        Error::NonFinite { .. }
    );
    assert_eq!((samples.len(), run.time()), (3, 2.5));
}

#[test]
fn an_ensemble_refuses_times_that_it_cannot_reach_and_values_that_it_cannot_use() {
    let ensemble = || Ensemble::new(CA12, 0.1, 10).unwrap();
    for times in [[0.5, 1.01], [0.5, 0.4], [-0.1, 0.5], [0.5, f64::NAN]] {
        assert!(ensemble().at_times(&times).is_err(), "{times:?}");
    }
    let uneven = |t: f64, _: &[f64; 2], _: &[f64; 2]| vec![0.0; 1 + usize::from(t > 0.5)];
    for ensemble in [
        ensemble().record(&[0.2, 0.8], uneven).unwrap(),
        ensemble().average(uneven),
        ensemble().record(&[0.2], |_, _, _| f64::NAN).unwrap(),
        ensemble().average(|t, _, _| (0.5 - t).sqrt()),
    ] {
        assert!(
            ensemble
                .run(&HENON_HEILES, [PAPER])
                .next()
                .unwrap()
                .is_err()
        );
    }
}

/// Most of them leave, after anything from a few steps to a thousand.
fn leaving(count: u32) -> impl Iterator<Item = Start> + Clone {
    (0..count).map(|i| {
        (
            [0.0; 2],
            [0.6 * f64::from(i).cos(), 0.6 * f64::from(i).sin()],
        )
    })
}

#[test]
fn an_orbit_that_takes_over_a_lane_or_is_run_again_is_as_if_alone() {
    let times: Vec<_> = (0..300).map(|i| 0.83 * f64::from(i)).collect();
    let ensemble = Ensemble::new(CA12, 0.25, 1000)
        .unwrap()
        .compensated()
        .track_energy();
    let ensemble = ensemble.stop_at(Direction::Rising, |_, q: &[f64; 2], _| {
        q[0] * q[0] + q[1] * q[1] - 4.0
    });
    let ensemble = ensemble
        .section(Direction::Either, |_, q, _| q[0])
        .average(|t, _, _| t);
    let ensemble = ensemble
        .at_times(&times)
        .unwrap()
        .record(&times, |t, _, _| t)
        .unwrap();
    let alone: Vec<_> = leaving(400)
        .flat_map(|start| ensemble.run(&HENON_HEILES, [start]))
        .collect();
    for budget in [usize::MAX, 1 << 20, 100_000, 0] {
        assert!(
            ensemble
                .clone()
                .memory_budget(budget)
                .run(&HENON_HEILES, leaving(400))
                .eq(alone.iter().cloned()),
            "{budget}"
        );
    }
    assert!(
        alone
            .iter()
            .flatten()
            .filter(|outcome| outcome.fate() == Fate::Stopped)
            .count()
            > 200
    );
    for outcome in alone.into_iter().map(Result::unwrap) {
        let reached = &times[..times.partition_point(|&time| time <= outcome.time())];
        assert_eq!(
            (outcome.records(), outcome.samples().len()),
            (reached, reached.len())
        );
        assert_close(outcome.averages(), &[outcome.time() / 2.0], 1e-12);
    }
}

#[test]
fn memory_stays_within_the_budget_however_much_is_recorded() {
    const BUDGET: u64 = 4 << 20;
    // With one thread in the pool, the count covers all the work.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    let times: Vec<_> = (0..2000).map(f64::from).collect();
    let plain = Ensemble::new(CA12, 0.5, 4000)
        .unwrap()
        .memory_budget(BUDGET as usize);
    // Orbits at rest have no crossings, so nothing warns of the later ones.
    let starts = || {
        (0..3000).map(|i| {
            if i < 2000 {
                ([0.0; 2], [0.0; 2])
            } else {
                REGULAR
            }
        })
    };
    for ensemble in [
        plain
            .clone()
            .section(Direction::Either, |_, q: &[f64; 2], _| q[0]),
        plain
            .clone()
            .record(&times, |_, q, p| [q[0], q[1], p[0]])
            .unwrap(),
        plain.at_times(&times).unwrap(),
    ] {
        let run = || {
            assert_eq!(
                ensemble.run(&HENON_HEILES, starts()).flatten().count(),
                3000
            )
        };
        let counted = pool.install(|| allocation_counter::measure(run));
        assert!(
            counted.bytes_total > 4 * BUDGET && counted.bytes_max < BUDGET + BUDGET / 16,
            "{counted:?}"
        );
    }
}

#[test]
fn a_compensated_ensemble_has_less_round_off() {
    let plain = Ensemble::new(NB6, 2e-4, 200_000).unwrap();
    let [plain, compensated] = [plain.clone(), plain.compensated()].map(|ensemble| {
        let error = |outcome: splitgen::Outcome<f64, 2>| {
            (henon_heiles_energy(outcome.q(), outcome.p()) * 128.0 / 5.0 - 1.0).abs()
        };
        ensemble
            .run(&HENON_HEILES, [PAPER])
            .flatten()
            .map(error)
            .sum::<f64>()
    });
    assert!(
        compensated < 1e-15 && plain > 1e-14,
        "{compensated:e} {plain:e}"
    );
}

#[test]
fn an_ensemble_in_double_double_keeps_its_digits_on_the_lanes() {
    let starts = (1..20).map(|i| ([ratio(i, 70), ratio(1, 7)], [ratio(0, 1), ratio(1, 9)]));
    let h = ratio(1, 10);
    let section = |_, q: &[DoubleDouble; 2], _: &_| q[0];
    let ensemble = Ensemble::new(CA12, h, 100)
        .unwrap()
        .section(Direction::Falling, section);
    for (outcome, (q, p)) in ensemble.run(&HENON_HEILES, starts.clone()).zip(starts) {
        let outcome = outcome.unwrap();
        let mut run = Integrator::new(CA12, HENON_HEILES, q, p, h).unwrap();
        let times: Vec<_> = run
            .crossings(Direction::Falling, 10.into(), section)
            .map(|at| at.unwrap().time())
            .collect();
        assert_close(
            &outcome
                .crossings()
                .iter()
                .map(|at| at.time())
                .collect::<Vec<_>>(),
            &times,
            1e-27,
        );
        assert_close(outcome.q(), run.q(), 1e-29);
    }
}

#[test]
fn looking_after_each_step_repeats_no_force() {
    let calls = std::cell::Cell::new(0);
    let spring = force_fn(|[x]: [f64; 1]| {
        calls.set(calls.get() + 1);
        [-x]
    });
    let run = Integrator::new(NB6, spring, [1.0], [0.0], 0.01).unwrap();
    for run in [run.clone(), run.compensated()] {
        assert_eq!(
            (run.clone().every(1).take(100).count(), calls.take()),
            (100, 601)
        );
        assert!(run.clone().average(1.0, |_, q, _| q[0]).is_ok() && calls.take() == 601);
    }
}
