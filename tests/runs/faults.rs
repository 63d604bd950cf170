//! Bad input is a typed error that leaves the run as it was.

use splitgen::prelude::*;
use splitgen::{Error, complete_to_energy};

use crate::common::*;
use crate::{point, start};

const NOT_FINITE: [f64; 3] = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY];

#[test]
fn a_zero_or_non_finite_step() {
    let mut run = start(NB6, PAPER, 0.1);
    for h in NOT_FINITE.into_iter().chain([0.0, -0.0]) {
        assert_error!(
            Integrator::new(NB6, HENON_HEILES, PAPER.0, PAPER.1, h),
            Error::InvalidStep { .. }
        );
        assert_error!(
            Ensemble::<_, _, 2>::new(NB6, h, 10),
            Error::InvalidStep { .. }
        );
        assert_error!(run.set_step(h), Error::InvalidStep { .. });
    }
    assert_eq!(run.h(), 0.1);
}

#[test]
fn a_non_finite_state_time_or_parameter() {
    let mut run = start(NB6, PAPER, 0.1);
    for bad in NOT_FINITE {
        assert_error!(
            Integrator::new(NB6, HENON_HEILES, [0.0, bad], PAPER.1, 0.1),
            Error::NonFinite {
                what: "q",
                index: Some(1),
                ..
            }
        );
        assert_error!(
            run.set_state([0.0; 2], [bad, 0.0]),
            Error::NonFinite {
                what: "p",
                index: Some(0),
                ..
            }
        );
        assert_error!(
            run.set_system(HenonHeiles { lambda: bad }),
            Error::NonFinite { .. }
        );
        assert_error!(run.set_time(bad), Error::NonFinite { .. });
        assert_error!(run.advance_to(bad), Error::NonFinite { .. });
    }
    let mut untouched = start(NB6, PAPER, 0.1);
    assert_eq!(run.every(5).next(), untouched.every(5).next());
}

#[test]
fn a_divisor_that_is_zero_at_run_time() {
    #[derive(PolyPotential)]
    #[potential(vars(x), v = "x^2/(a - 1)")]
    struct Divided {
        a: f64,
    }
    let run = Integrator::new(PositionVerlet, Divided { a: 1.0 }, [1.0], [0.0], 0.1);
    assert!(run.unwrap_err().to_string().contains("zero divisor"));
}

#[test]
fn mismatched_lengths() {
    let new = |q, p| Integrator::new(NB6, HENON_HEILES, vec![0.0; q], vec![0.0; p], 0.1);
    assert_error!(
        new(3, 3),
        Error::Length {
            what: "q",
            expected: 2,
            found: 3,
            ..
        }
    );
    assert_error!(
        new(2, 0),
        Error::Length {
            what: "p",
            expected: 2,
            found: 0,
            ..
        }
    );
    assert_error!(
        Integrator::new(NB6, Fput { beta: 1.0 }, vec![0.0; 5], vec![0.0; 4], 0.1),
        Error::Length {
            what: "p",
            expected: 5,
            found: 4,
            ..
        }
    );
}

#[test]
fn a_mass_that_is_not_positive() {
    struct Weighed(f64);
    impl Force for Weighed {
        type Real = f64;
        fn force(&self, _: &[f64], _: &mut [f64]) {}
        fn mass(&self, index: usize) -> f64 {
            [1.0, self.0][index]
        }
    }
    for m in NOT_FINITE.into_iter().chain([0.0, -2.0]) {
        let (q, p) = PAPER;
        assert_error!(
            Integrator::new(NB6, Driven { m }, q, p, 0.1),
            Error::InvalidMass { index: 0, .. }
        );
        assert_error!(
            Integrator::new(NB6, Weighed(m), q, p, 0.1),
            Error::InvalidMass { index: 1, .. }
        );
    }
}

#[test]
fn a_target_behind_the_direction_of_travel() {
    for sign in [1.0, -1.0] {
        let mut run = start(NB6, PAPER, sign * 0.1);
        run.advance_to(sign * 1.05).unwrap();
        let before = run.sample();
        assert_error!(run.advance_to(sign * 1.04), Error::TargetBehind { target, .. } if target == sign * 1.04);
        assert_error!(run.track_energy(0.0, 1), Error::TargetBehind { .. });
        assert_eq!(run.sample(), before);
        let results = run.at_times([2.0, 1.5, 3.0].map(|time| sign * time));
        assert_eq!(
            results.map(|sample| sample.is_ok()).collect::<Vec<_>>(),
            [true, false]
        );
    }
}

#[test]
fn a_target_out_of_reach_or_samples_no_steps_apart() {
    let mut run = start(NB6, PAPER, 1e-300);
    assert_error!(run.advance_to(1.0), Error::InvalidArgument { .. });
    assert_error!(run.advance_to(1e300), Error::InvalidArgument { .. });
    assert_error!(run.track_energy(0.0, 0), Error::InvalidArgument { .. });
    assert_error!(run.every(0).next().unwrap(), Error::InvalidArgument { .. });
}

#[test]
fn an_escape_gives_the_time_and_keeps_the_last_finite_state() {
    for h in [0.1, 0.001] {
        let bare = |steps| {
            let (mut q, mut p) = ESCAPING;
            NB6::steps(&HENON_HEILES, &mut q, &mut p, h, steps);
            [q, p].concat()
        };
        let mut run = start(NB6, ESCAPING, h);
        assert_error!(run.advance_to(100.0), Error::Escaped { time, .. } if time == run.time());
        let last = run.sample();
        let steps = run.steps_taken() as usize;
        assert_eq!((last.time(), point(&last)), (steps as f64 * h, bare(steps)));
        assert!(bare(steps).iter().all(|x| x.is_finite()));
        assert!(!bare(steps + 1).iter().all(|x| x.is_finite()));

        assert_error!(run.advance(1), Error::Escaped { .. });
        assert_eq!(run.sample(), last);
        let samples: Vec<_> = start(NB6, ESCAPING, h).every(1).collect();
        assert_eq!((samples.len(), &samples[steps - 1]), (steps + 1, &Ok(last)));
    }
}

#[test]
fn a_force_that_returns_nan_is_an_escape() {
    let root = force_fn(|[x]: [f64; 1]| [0.0 * x.sqrt()]);
    let mut run = Integrator::new(PositionVerlet, root, [1.0], [-1.0], 0.25).unwrap();
    assert_error!(run.advance_to(1.1), Error::Escaped { time: 1.0, .. });
    assert_eq!((run.time(), run.q()), (1.0, &[0.0]));
}

#[test]
fn a_state_is_completed_to_an_energy_or_says_why_not() {
    #[derive(PolyPotential)]
    #[potential(vars(x, y), mass(1, 8), v = "x^2*y^2")]
    struct Heavy;
    let mut p = [1.0, f64::NAN];
    complete_to_energy(&Heavy, &[1.0, 2.0], &mut p, 1, 5.5).unwrap();
    assert_eq!(p, [1.0, 4.0]);
    let mut complete =
        |index, energy| complete_to_energy(&Heavy, &[1.0, 2.0], &mut p, index, energy);
    assert_error!(
        complete(1, 4.0),
        Error::EnergyUnreachable { least: 4.5, .. }
    );
    assert_error!(complete(2, 9.0), Error::InvalidArgument { .. });
    assert_error!(complete(0, f64::NAN), Error::NonFinite { .. });
    assert_eq!(p, [1.0, 4.0]);
}
