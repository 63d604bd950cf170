//! Events that a sign change between step ends gets wrong, for one orbit and for ensembles.

use std::f64::consts::PI;

use splitgen::prelude::*;
use splitgen::{Error, Fate, complete_to_energy};

use crate::common::*;
use crate::start;

type Event = fn(f64, &[f64; 2], &[f64; 2]) -> f64;

/// The times of the crossings, on which both drivers must agree.
#[track_caller]
fn crossings(
    from: Start,
    h: f64,
    steps: usize,
    direction: Direction,
    event: impl Fn(f64, &[f64; 2], &[f64; 2]) -> f64 + Copy + Send + Sync + 'static,
) -> Vec<f64> {
    let mut run = start(CA12, from, h);
    let times: Vec<_> = run
        .crossings(
            direction,
            h * steps as f64,
            &event as &dyn Fn(_, &_, &_) -> _,
        )
        .map(|at| at.unwrap().time())
        .collect();
    let plain = Ensemble::new(CA12, h, steps).unwrap();
    let only =
        |ensemble: Ensemble<_, _, 2>| ensemble.run(&HENON_HEILES, [from]).next().unwrap().unwrap();
    let section = only(plain.clone().section(direction, event));
    assert_close(
        &section
            .crossings()
            .iter()
            .map(|at| at.time())
            .collect::<Vec<_>>(),
        &times,
        1e-7,
    );
    let stopped = only(plain.stop_at(direction, event));
    assert_eq!(stopped.fate() == Fate::Stopped, !times.is_empty());
    assert_close(
        &[stopped.time()],
        &[*times.first().unwrap_or(&run.time())],
        1e-7,
    );
    times
}

#[test]
fn a_pair_within_one_step_is_found_wherever_it_lies() {
    // In the first steps, which have no history, in a later one, and in the last.
    for centre in [0.1, 0.3, 0.77, 1.02, 4.26, 4.93] {
        for (gap, sign) in [(0.05, 1.0), (1e-3, -1.0), (1e-6, 1.0)] {
            let dip = move |t: f64, _: &_, _: &_| {
                ((sign * t - centre).powi(2) - gap * gap) * (2.0 + t.cos())
            };
            let expected = [sign * (centre - gap), sign * (centre + gap)];
            assert_close(
                &crossings(PAPER, 0.5 * sign, 10, Direction::Either, dip),
                &expected,
                1e-12,
            );
            assert_close(
                &crossings(PAPER, 0.5 * sign, 10, Direction::Rising, dip),
                &[expected[0].max(expected[1])],
                1e-12,
            );
        }
    }
}

#[test]
fn three_crossings_within_one_step_are_found() {
    let wiggle: Event = |t, _, _| (t - 3.1) * (t - 3.22) * (t - 3.4);
    assert_close(
        &crossings(PAPER, 0.5, 10, Direction::Either, wiggle),
        &[3.1, 3.22, 3.4],
        1e-13,
    );
}

#[test]
fn a_sine_keeps_its_crossings_down_to_three_steps_per_period() {
    for (h, level) in [(0.5, 0.999), (1.0, 0.9), (1.5, -0.99), (2.0, 0.7)] {
        let found = crossings(
            ([0.0; 2], [0.0; 2]),
            h,
            200,
            Direction::Falling,
            move |t, _, _| t.cos() - level,
        );
        let expected: Vec<_> = (0..)
            .map(|turn| f64::acos(level) + 2.0 * PI * f64::from(turn))
            .take_while(|&t| t < 200.0 * h)
            .collect();
        assert_close(&found, &expected, 1e-11);
    }
}

#[test]
fn a_section_at_the_recommended_step_has_the_points_of_a_fine_one() {
    let events: [Event; 3] = [
        |_, q, _| q[1],
        |_, _, p| p[1] - 0.1,
        |_, q, _| q[0] * q[0] + q[1] * q[1] - 0.15,
    ];
    for (from, event) in [CHAOTIC, REGULAR]
        .into_iter()
        .flat_map(|from| events.map(|event| (from, event)))
    {
        let h = start(CA12, from, 0.1).tune_step(1e-8, 100.0).unwrap();
        let steps = (100.0 / h) as usize;
        assert!(h > 0.4, "{h}");
        let mut fine = start(CA12, from, h / 64.0);
        let signs: Vec<_> = fine
            .every(1)
            .take(64 * steps)
            .flatten()
            .map(|at| event(0.0, at.q(), at.p()) < 0.0)
            .collect();
        let changes = signs.windows(2).filter(|pair| pair[0] != pair[1]).count();
        assert_eq!(
            crossings(from, h, steps, Direction::Either, event).len(),
            changes
        );
    }
}

#[test]
fn a_jump_or_a_pole_is_not_a_crossing() {
    let jumps: [Event; 4] = [
        |t, _, _| if t < 0.123 { -1e-9 } else { f64::INFINITY },
        |t, _, _| (t - 1.234).signum() * 1e-20,
        |t, _, _| t - 2.01 + 1e-3 * (t - 2.01).signum(),
        |t, _, _| 1.0 / (t - 1.77),
    ];
    for jump in jumps {
        assert_eq!(crossings(PAPER, 0.1, 50, Direction::Either, jump), [0.0; 0]);
    }
    // An angle wraps round where it does not pass zero.
    let angle = crossings(REGULAR, 0.3, 200, Direction::Either, |_, q, p| {
        q[0].atan2(p[0])
    });
    assert_close(
        &angle,
        &crossings(REGULAR, 0.3, 200, Direction::Rising, |_, q, _| q[0]),
        1e-13,
    );
}

#[test]
fn a_steep_flat_or_kinked_crossing_is_no_jump() {
    let events: [(Event, f64); 4] = [
        (|t, _, _| (1e4 * (t - 1.234)).tanh(), 1e-14),
        (|t, _, _| (t - 1.234).powi(3), 1e-5),
        (|t, _, _| (t - 1.234).max(50.0 * (t - 1.234)), 4e-12),
        (|t, _, _| 1e-200 * (t - 1.234), 1e-14),
    ];
    for (event, tolerance) in events {
        assert_close(
            &crossings(PAPER, 0.1, 50, Direction::Either, event),
            &[1.234],
            tolerance,
        );
    }
}

#[test]
fn a_crossing_is_not_met_again_whichever_way_the_run_goes_on() {
    for (scale, floor) in [(1.0_f64, 0.0), (1e-9, 0.0), (1.0, 1e3), (1e7, -3e7)] {
        let gravity = force_fn(move |_: [f64; 1]| [-2.0 * scale]);
        let height = |_, q: &[f64; 1], _: &[f64; 1]| q[0] - floor;
        for h in [0.013, 0.3, 1.7, 5.0] {
            // It lands at t = 1, 3, 5, …
            let mut ball = Integrator::new(NB6, gravity, [floor + scale], [0.0], h).unwrap();
            for bounce in 0..20 {
                let hit = ball
                    .crossings(Direction::Either, 100.0, height)
                    .next()
                    .unwrap()
                    .unwrap();
                assert_close(&[hit.time()], &[f64::from(2 * bounce + 1)], 1e-8);
                let mut back = ball.clone();
                back.set_step(-h).unwrap();
                assert_eq!(
                    back.crossings(Direction::Either, hit.time() - 0.9, height)
                        .count(),
                    0
                );
                ball.set_state(*hit.q(), [-hit.p()[0]]).unwrap();
            }
        }
    }
}

#[test]
fn an_escaping_orbit_keeps_its_true_crossings_and_gains_none() {
    let starts: Vec<_> = (0..100)
        .map(|i| {
            let q = [0.0, -0.4 + 0.01 * f64::from(i)];
            let mut p = [0.0, 0.05];
            complete_to_energy(&HENON_HEILES, &q, &mut p, 0, 0.2).unwrap();
            (q, p)
        })
        .collect();
    // On the way out, the energy is the small difference of two large terms, and has their errors.
    let is_true = |at: &splitgen::Sample<[f64; 2]>| {
        let kinetic = (at.p()[0].powi(2) + at.p()[1].powi(2)) / 2.0;
        (henon_heiles_energy(at.q(), at.p()) - 0.2).abs() < 0.02 * kinetic.max(1.0)
    };
    for event in [|_, q, _| q[0], |_, q, _| q[0] * q[0] - q[1] * q[1]] as [Event; 2] {
        let section = Ensemble::new(CA12, 0.25, 2000)
            .unwrap()
            .section(Direction::Rising, event);
        let caught = section
            .clone()
            .stop_at(Direction::Rising, |_, q, _| q[0] * q[0] + q[1] * q[1] - 4.0);
        let mut escapes = 0;
        for ((free, caught), &from) in section
            .run(&HENON_HEILES, starts.clone())
            .zip(caught.run(&HENON_HEILES, starts.clone()))
            .zip(&starts)
        {
            let free = free.unwrap();
            let caught = caught.unwrap();
            assert!(
                free.crossings().iter().all(is_true)
                    && free.crossings().starts_with(caught.crossings())
            );
            escapes += usize::from(free.fate() == Fate::Escaped);
            for item in start(CA12, from, 0.25).crossings(Direction::Rising, 500.0, event) {
                assert!(
                    item.as_ref().is_ok_and(is_true) || matches!(item, Err(Error::Escaped { .. })),
                    "{item:?}"
                );
            }
        }
        assert!(escapes > 80);
    }
}

#[test]
fn the_energy_error_of_a_stopped_orbit_includes_its_last_step() {
    let ensemble = Ensemble::new(NB6, 2.0, 30)
        .unwrap()
        .track_energy()
        .stop_at(Direction::Falling, |_, q: &[f64; 2], _| q[0]);
    let outcome = ensemble
        .run(&HENON_HEILES, [PAPER])
        .next()
        .unwrap()
        .unwrap();
    let error = (henon_heiles_energy(outcome.q(), outcome.p()) * 128.0 / 5.0 - 1.0).abs();
    assert!(outcome.time() < 2.0 && error > 1e-7);
    assert_close(outcome.energy_error().as_slice(), &[error], 1e-15);
}
