//! Ensembles against one orbit at a time.

use splitgen::prelude::*;
use splitgen::{Chaos, DoubleDouble, Error, Fate, Indicator, Integrates, Outcome, Real};

use crate::common::plain::Plain;
use crate::common::*;
use crate::{point, start};

fn bound_starts(count: usize) -> Vec<Start> {
    noise(1, 4 * count, 0.2)
        .chunks(4)
        .map(|x| ([x[0], x[1]], [x[2], x[3]]))
        .collect()
}

/// Above the energy of the saddles, in every direction.
fn unbound_starts(count: u32) -> Vec<Start> {
    (0..count)
        .map(f64::from)
        .map(|i| ([0.0, 0.0], [0.9 * i.cos(), 0.9 * i.sin()]))
        .collect()
}

fn outcomes<const INDICATOR: bool>(
    ensemble: &Ensemble<NB6, f64, 2, INDICATOR>,
    starts: &[Start],
) -> Vec<Outcome<f64, 2>> {
    let outcomes = ensemble.run(&HENON_HEILES, starts.iter().copied());
    let outcomes: Vec<_> = outcomes.map(Result::unwrap).collect();
    assert_eq!(outcomes.len(), starts.len());
    outcomes
}

fn ensemble(h: f64, steps: usize) -> Ensemble<NB6, f64, 2> {
    Ensemble::new(NB6, h, steps).unwrap()
}

fn end(outcome: &Outcome<f64, 2>) -> Vec<f64> {
    [*outcome.q(), *outcome.p()].concat()
}

#[test]
fn orbits_agree_with_a_plain_loop() {
    let starts = bound_starts(101);
    let plain = Plain::new("NB6");
    for (h, steps) in [(0.1, 0), (0.1, 1), (-0.1, 6), (0.25, 41)] {
        for (outcome, (q, p)) in outcomes(&ensemble(h, steps), &starts).iter().zip(&starts) {
            assert_eq!(
                (outcome.fate(), outcome.time()),
                (Fate::Completed, h * steps as f64)
            );
            assert_eq!(
                (outcome.energy_error(), outcome.indicator()),
                (None, &[][..])
            );
            assert_close(
                &end(outcome),
                &plain.run(henon_heiles_force, (q, p), h, steps),
                1e-14,
            );
        }
    }
}

#[test]
fn other_scalars_agree_with_one_orbit() {
    fn check<T: Real>()
    where
        PositionVerlet: Integrates<HenonHeiles, T>,
    {
        let h = T::from_f64(0.125);
        let starts = bound_starts(40)
            .into_iter()
            .map(|(q, p)| (q.map(T::from_f64), p.map(T::from_f64)));
        let outcomes = Ensemble::new(PositionVerlet, h, 20)
            .unwrap()
            .run(&HENON_HEILES, starts.clone());
        for (outcome, (mut q, mut p)) in outcomes.map(Result::unwrap).zip(starts) {
            PositionVerlet::steps(&HENON_HEILES, &mut q, &mut p, h, 20);
            assert_close(
                &[*outcome.q(), *outcome.p()].concat(),
                &[q, p].concat(),
                8.0 * T::EPSILON,
            );
        }
    }
    check::<f32>();
    check::<DoubleDouble>();
}

#[test]
fn bits_do_not_depend_on_the_lane_or_the_size() {
    let starts = bound_starts(10_000);
    let ensemble = ensemble(0.25, 30).track_energy();
    let all = outcomes(&ensemble, &starts);
    for size in (0..70).chain([97, 4097]) {
        let part = size..2 * size;
        assert_eq!(outcomes(&ensemble, &starts[part.clone()]), all[part]);
    }
}

#[test]
fn bits_do_not_depend_on_the_number_of_threads() {
    let starts = bound_starts(9000);
    let ensemble = ensemble(0.25, 30).show_progress();
    let [one, two, five] = [1, 2, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| outcomes(&ensemble, &starts))
    });
    assert!(one == two && one == five);
}

#[test]
fn bits_do_not_depend_on_what_is_watched() {
    let starts = bound_starts(50);
    let bare = ensemble(0.25, 123);
    let watched = bare
        .clone()
        .track_energy()
        .section(Direction::Either, |_, q, _| q[0]);
    let watched = outcomes(&watched.indicator(Indicator::Sali).unwrap(), &starts);
    assert!(
        outcomes(&bare, &starts)
            .iter()
            .map(end)
            .eq(watched.iter().map(end))
    );
}

#[test]
fn energy_errors_are_those_of_an_integrator() {
    let starts = bound_starts(60);
    for (outcome, &orbit) in outcomes(&ensemble(0.5, 40).track_energy(), &starts)
        .iter()
        .zip(&starts)
    {
        let expected = start(NB6, orbit, 0.5).track_energy(20.0, 1).unwrap().max();
        assert_close(&[outcome.energy_error().unwrap()], &[expected], 2e-14);
    }
}

#[test]
fn a_sweep_gives_each_orbit_its_own_parameters_and_masses() {
    let masses: Vec<f64> = (0..70).map(|i| 0.5 + 0.02 * f64::from(i)).collect();
    let (q, p) = PAPER;
    let ensemble = Ensemble::new(NB6, 0.1, 22).unwrap();
    let swept: Vec<_> = ensemble
        .sweep(masses.iter().map(|&m| (Driven { m }, q, p)))
        .collect();
    for (index, &m) in masses.iter().enumerate() {
        let expected =
            Plain::new("NB6")
                .with_masses(&[m, 2.0 * m])
                .run(driven_force, (&q, &p), 0.1, 22);
        assert_close(&end(swept[index].as_ref().unwrap()), &expected, 1e-14);
    }
}

#[test]
fn a_bad_orbit_is_an_error_of_its_own() {
    let (q, p) = PAPER;
    let orbits = [(-1.0, q), (1.0, q), (1.0, [f64::NAN, 0.0]), (1.0, q)];
    let ensemble = Ensemble::new(NB6, 0.1, 22).unwrap();
    let results: Vec<_> = ensemble
        .sweep(orbits.map(|(m, q)| (Driven { m }, q, p)))
        .collect();
    assert_error!(&results[0], Error::InvalidMass { .. });
    assert_error!(&results[2], Error::NonFinite { what: "q", .. });
    assert_eq!(results[1], results[3]);
    assert_eq!(results[1].as_ref().unwrap().fate(), Fate::Completed);
    assert_error!(
        ensemble
            .run(&HenonHeiles { lambda: f64::NAN }, [PAPER])
            .next()
            .unwrap(),
        Error::NonFinite { .. }
    );
}

#[test]
fn an_escape_is_reported_and_does_not_harm_its_neighbours() {
    let bound = bound_starts(100);
    let unbound = unbound_starts(100);
    let mixed: Vec<_> = bound
        .iter()
        .zip(&unbound)
        .flat_map(|(&a, &b)| [a, b])
        .collect();
    for ensemble in [ensemble(0.1, 150), ensemble(0.1, 150).track_energy()] {
        let alone = outcomes(&ensemble, &bound);
        let mixed = outcomes(&ensemble, &mixed);
        let mut escapes = 0;
        for ((pair, alone), &orbit) in mixed.chunks(2).zip(alone).zip(&unbound) {
            assert_eq!(pair[0], alone);
            let mut run = start(NB6, orbit, 0.1);
            let escaped = run.advance(150).is_err();
            assert_eq!(
                (pair[1].fate() == Fate::Escaped, pair[1].time()),
                (escaped, run.time())
            );
            assert!(end(&pair[1]).iter().all(|x| x.is_finite()));
            if escaped {
                assert!(pair[1].energy_error().is_none_or(f64::is_infinite));
                escapes += 1;
            }
        }
        assert!(escapes > 30, "{escapes}");
    }
}

#[test]
fn an_escape_is_still_an_escape_when_it_is_watched() {
    let starts = unbound_starts(3000);
    let bare = outcomes(&ensemble(0.2, 200), &starts);
    let watched = ensemble(0.2, 200).section(Direction::Either, |_, q, _| q[0]);
    let watched = outcomes(&watched.indicator(Indicator::Sali).unwrap(), &starts);
    for (bare, watched) in bare.iter().zip(&watched) {
        assert_eq!((bare.fate(), bare.time()), (watched.fate(), watched.time()));
    }
}

#[test]
fn sections_are_those_of_an_integrator() {
    let mut starts = bound_starts(50);
    starts.push(REGULAR);
    for (direction, h) in [
        (Direction::Rising, 0.2),
        (Direction::Falling, -0.2),
        (Direction::Either, 0.2),
    ] {
        let ensemble = ensemble(h, 100).section(direction, |_, q, _| q[0]);
        for (outcome, &orbit) in outcomes(&ensemble, &starts).iter().zip(&starts) {
            let row = |at: &splitgen::Sample<[f64; 2]>| [vec![at.time()], point(at)].concat();
            let mut run = start(NB6, orbit, h);
            let expected = run.crossings(direction, 100.0 * h, |_, q, _| q[0]);
            let expected: Vec<_> = expected.flat_map(|at| row(&at.unwrap())).collect();
            assert!(expected.len() >= 10);
            assert_close(
                &outcome.crossings().iter().flat_map(row).collect::<Vec<_>>(),
                &expected,
                1e-12,
            );
        }
    }
}

#[test]
fn a_stopping_event_gives_the_escape_times_of_an_integrator() {
    let leaves = |_: f64, q: &[f64; 2], _: &[f64; 2]| q[0] * q[0] + q[1] * q[1] - 4.0;
    let starts = [unbound_starts(60), bound_starts(5)].concat();
    let ensemble = ensemble(0.1, 80).stop_at(Direction::Rising, leaves);
    let ensemble = ensemble.section(Direction::Rising, |t, _, _| (20.0 * t).sin());
    let mut stops = 0;
    for (outcome, &orbit) in outcomes(&ensemble, &starts).iter().zip(&starts) {
        let mut run = start(NB6, orbit, 0.1);
        let stop = run.crossings(Direction::Rising, 8.0, leaves).next();
        assert_eq!(
            outcome.fate(),
            if stop.is_some() {
                Fate::Stopped
            } else {
                Fate::Completed
            }
        );
        assert_close(&[outcome.time()], &[run.time()], 1e-11);
        assert_close(&end(outcome), &point(&run.sample()), 1e-11);
        assert_eq!(
            outcome.crossings().len(),
            (run.time() * 20.0 / std::f64::consts::TAU) as usize
        );
        stops += usize::from(stop.is_some());
    }
    assert!((20..=60).contains(&stops), "{stops}");
}

#[test]
fn indicators_are_those_of_one_orbit() {
    let starts = [bound_starts(40), vec![CHAOTIC, REGULAR]].concat();
    for indicator in [
        Indicator::Sali,
        Indicator::Gali(3),
        Indicator::Lyapunov(1),
        Indicator::Lyapunov(4),
    ] {
        for steps in [0, 16, 203] {
            let ensemble = ensemble(0.25, steps).indicator(indicator).unwrap();
            for (outcome, (q, p)) in outcomes(&ensemble, &starts).iter().zip(&starts) {
                let mut orbit = Chaos::new(NB6, HENON_HEILES, q, p, 0.25, indicator).unwrap();
                orbit.advance(steps).unwrap();
                assert_close(outcome.indicator(), &orbit.indicator(), 1e-11);
            }
        }
    }
}
