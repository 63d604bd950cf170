//! The clock, sampling, changes in mid-run and energy statistics.

use std::cell::Cell;

use splitgen::prelude::*;
use splitgen::{Error, Integrates};

use crate::common::plain::Plain;
use crate::common::*;
use crate::{Run, point, start};

#[test]
fn time_is_a_product_and_not_a_running_sum() {
    let mut run = start(PositionVerlet, PAPER, 0.1);
    run.set_time(3.0).unwrap();
    for n in 1..=100_000 {
        run.advance(1).unwrap();
        assert_eq!(run.time(), 3.0 + f64::from(n) * 0.1);
    }
}

#[test]
fn advance_to_ends_exactly_and_takes_no_sliver_step() {
    let forces = Cell::new(0);
    let spring = force_fn(|[x]: [f64; 1]| {
        forces.set(forces.get() + 1);
        [-x]
    });
    for (origin, h, end, steps) in [
        (0.0, 0.1, 1.0, 10),
        (0.0, 0.1, 0.3, 3),
        (0.0, 0.1, 0.7, 7),
        (0.0, 1.0 / 3.0, 1000.0, 3000),
        (0.0, -0.1, -0.3, 3),
        (-0.3, 0.1, 0.0, 3),
        (1e6 + 0.1, 0.001, 1e6 + 0.7, 600),
    ] {
        let mut run = Integrator::new(PositionVerlet, spring, [1.0], [0.0], h).unwrap();
        run.set_time(origin).unwrap();
        run.advance_to(end).unwrap();
        run.advance_to(end).unwrap();
        assert_eq!(
            (run.time(), run.steps_taken(), forces.replace(0)),
            (end, steps, steps)
        );
    }
}

#[test]
fn a_negative_step_runs_backwards() {
    let mut back = start(CA12, PAPER, -0.1);
    back.advance_to(-7.03).unwrap();
    // Reversing time is reversing the momenta.
    let mut mirror = start(CA12, (PAPER.0, PAPER.1.map(|p| -p)), 0.1);
    mirror.advance_to(7.03).unwrap();
    assert_eq!((back.time(), back.steps_taken()), (-7.03, 70));
    assert_eq!(
        (*back.q(), back.p().map(|p| -p)),
        (*mirror.q(), *mirror.p())
    );
}

#[test]
fn looking_never_changes_the_orbit() {
    fn check<M: Integrates<HenonHeiles>>(fresh: &Run<M>) {
        let mut unwatched = fresh.clone();
        unwatched.advance(20_000).unwrap();
        let mut run = fresh.clone();
        let mut random = fastrand::Rng::with_seed(1);
        while run.time() < 1900.0 {
            let ahead = run.time() + 5.0 * random.f64().powi(3);
            match random.u32(..6) {
                0 => run.advance(random.usize(..30)).unwrap(),
                1 => run.advance_to(ahead).unwrap(),
                2 => assert_eq!(run.every(3).take(4).flatten().count(), 4),
                3 => assert_eq!(
                    run.at_times([ahead, ahead, ahead + 0.01]).flatten().count(),
                    3
                ),
                4 => drop(run.track_energy(ahead, 2).unwrap()),
                _ => drop(
                    run.crossings(Direction::Either, ahead, |_, q, _| q[0])
                        .next(),
                ),
            }
        }
        run.advance_to(2000.0).unwrap();
        assert_eq!(run.sample(), unwatched.sample());
    }
    check(&start(CA12, CHAOTIC, 0.1));
    check(&start(NB6, CHAOTIC, 0.1));
    check(&start(Ruth3, CHAOTIC, 0.1));
    check(&start(NB6, CHAOTIC, 0.1).compensated());
}

#[test]
fn a_run_has_the_bits_of_fused_steps() {
    let (mut q, mut p) = CHAOTIC;
    NB6::steps(&HENON_HEILES, &mut q, &mut p, 0.1, 5000);
    let last = start(NB6, CHAOTIC, 0.1)
        .every(1)
        .nth(4999)
        .unwrap()
        .unwrap();
    assert_eq!((last.time(), last.q(), last.p()), (500.0, &q, &p));
}

#[test]
fn samples_between_steps_have_full_order() {
    let times = [0.01, 1.0 / 3.0, 2.777, 5.0 / 7.0 + 4.0];
    let [coarse, fine] = [0.1, 0.05].map(|h| {
        let mut run = start(NB6, CHAOTIC, h);
        let errors = run.at_times(times).zip(times).map(|(sample, time)| {
            let sample = sample.unwrap();
            let (q, p) = CHAOTIC;
            assert_eq!(sample.time(), time);
            let truth = Plain::new("SS35").run(henon_heiles_force, (&q, &p), time / 50.0, 50);
            distance(&point(&sample), &truth)
        });
        errors.fold(0.0, f64::max)
    });
    assert_close(&[observed_order(coarse, fine)], &[4.0], 0.2);
}

#[test]
fn from_between_steps_the_next_step_ends_on_the_grid() {
    let mut run = start(NB6, PAPER, 0.25);
    run.advance_to(0.6).unwrap();
    run.advance(0).unwrap();
    assert_eq!((run.time(), run.steps_taken()), (0.6, 2));
    let times: Vec<_> = run
        .every(2)
        .take(2)
        .map(|sample| sample.unwrap().time())
        .collect();
    assert_eq!(times, [1.0, 1.5]);
}

/// Changes a run that is between two steps, and compares it with a new one.
fn check_change(change: impl Fn(&mut Run<NB6>) -> Result<(), Error>) {
    for compensated in [false, true] {
        let prepare = |run: Run<NB6>| if compensated { run.compensated() } else { run };
        let mut run = prepare(start(NB6, CHAOTIC, 0.1));
        run.advance_to(3.33).unwrap();
        change(&mut run).unwrap();
        assert_eq!((run.time(), run.steps_taken()), (3.33, 0));
        let mut fresh =
            prepare(Integrator::new(NB6, *run.system(), run.q(), run.p(), run.h()).unwrap());
        fresh.set_time(3.33).unwrap();
        run.advance(100).unwrap();
        fresh.advance(100).unwrap();
        assert_eq!(run.sample(), fresh.sample());
    }
}

#[test]
fn a_new_state_gives_what_a_fresh_run_would() {
    check_change(|run| {
        run.set_state(PAPER.0, PAPER.1)
            .map(|()| assert_eq!(run.q(), &PAPER.0))
    });
}

#[test]
fn a_new_parameter_gives_what_a_fresh_run_would() {
    let system = HenonHeiles { lambda: 0.5 };
    check_change(|run| {
        run.set_system(system)
            .map(|()| assert_eq!(run.system().lambda, 0.5))
    });
}

#[test]
fn a_new_step_size_gives_what_a_fresh_run_would() {
    check_change(|run| run.set_step(-0.07).map(|()| assert_eq!(run.h(), -0.07)));
}

#[test]
fn states_may_be_arrays_vecs_or_slices() {
    let mut array = start(NB6, PAPER, 0.1);
    let mut vec = Integrator::new(NB6, HENON_HEILES, PAPER.0.to_vec(), &PAPER.1[..], 0.1).unwrap();
    array.advance(10).unwrap();
    vec.advance(10).unwrap();
    assert_eq!(
        (&array.q()[..], &array.p()[..]),
        (&vec.q()[..], &vec.p()[..])
    );
}

#[test]
fn energy_statistics_are_those_of_the_samples() {
    let initial = henon_heiles_energy(&PAPER.0, &PAPER.1);
    let times = (1..=6).map(|i| 0.75 * f64::from(i)).chain([5.1]);
    let errors: Vec<f64> = start(PositionVerlet, PAPER, 0.25)
        .at_times(times)
        .map(Result::unwrap)
        .map(|sample| henon_heiles_energy(sample.q(), sample.p()) / initial - 1.0)
        .collect();
    let max = errors
        .iter()
        .fold(0.0, |max: f64, error| max.max(error.abs()));
    let rms = (errors.iter().map(|error| error * error).sum::<f64>() / 7.0).sqrt();

    let mut run = start(PositionVerlet, PAPER, 0.25);
    run.show_progress(5.1).unwrap();
    let stats = run.track_energy(5.1, 3).unwrap();
    assert_eq!((stats.samples(), run.time()), (7, 5.1));
    let found = [
        stats.initial_energy(),
        stats.max(),
        stats.rms(),
        stats.last(),
    ];
    assert_close(&found, &[initial, max, rms, errors[6]], 1e-15);
}

#[test]
fn at_zero_energy_the_error_is_relative_to_the_kinetic_energy() {
    // It runs downhill, so it is fastest at the end.
    let mut run = Integrator::new(NB6, Fput { beta: -2.0 }, [1.0_f64], [0.0], 0.1).unwrap();
    let stats = run.track_energy(0.5, 1).unwrap();
    assert_eq!(stats.initial_energy(), 0.0);
    let kinetic = run.p()[0].powi(2) / 2.0;
    assert_close(&[stats.last() * kinetic / run.energy()], &[1.0], 1e-5);
}
