//! `tune_step` gives a step that is safe for the long run, or an error.

use std::f64::consts::PI;

use splitgen::prelude::*;
use splitgen::{Error, Integrates};

use crate::common::*;
use crate::start;

#[test]
fn tune_step_finds_nearly_the_largest_step_that_meets_the_target() {
    for (guess, target) in [(10.0, 1e-10), (1e-3, 1e-6), (-0.5, 1e-12)] {
        let mut run = start(CA12, REGULAR, guess);
        let h = run.tune_step(target, 100.0).unwrap();
        assert_eq!((run.h(), h.signum(), run.time()), (h, guess.signum(), 0.0));
        let end = 1000.0 * h.signum();
        assert!(run.track_energy(end, 1).unwrap().max() < target);
        assert!(
            start(CA12, REGULAR, 1.3 * h)
                .track_energy(end, 1)
                .unwrap()
                .max()
                > target
        );
    }
}

#[test]
fn tune_step_says_why_it_cannot() {
    let mut run = start(CA12, PAPER, 0.1);
    assert_error!(run.tune_step(1e-18, 100.0), Error::AccuracyUnreachable { best, .. } if best < 1e-13);
    assert_error!(run.tune_step(0.0, 100.0), Error::InvalidArgument { .. });
    assert_error!(run.tune_step(1e-8, -1.0), Error::InvalidArgument { .. });
    assert_eq!(
        (run.h(), run.sample()),
        (0.1, start(CA12, PAPER, 0.1).sample())
    );
    assert_error!(
        start(PositionVerlet, ESCAPING, 0.1).tune_step(1e-8, 100.0),
        Error::Escaped { .. }
    );
}

#[test]
fn a_smooth_start_on_a_lattice_gets_a_step_that_lasts() {
    fn check<M: Integrates<Fput>>(method: M, target: f64) {
        // The larger amplitude spreads its energy within the run.
        for (sites, strain) in [(5, 0.1), (32, 0.01), (32, 0.1), (32, 0.7), (100, 0.4)] {
            let length = f64::from(sites + 1);
            let mode =
                (1..=sites).map(|i| strain * length / PI * (PI * f64::from(i) / length).sin());
            let q = mode.collect::<Vec<_>>();
            let p = vec![0.0; sites as usize];
            let mut run = Integrator::new(method, Fput { beta: 1.0 }, q, p, 0.1).unwrap();
            let h = run.tune_step(target, 6.0 * length).unwrap();
            let error = run.track_energy(600.0 * length, 7).unwrap().max();
            assert!(
                error < target && h > 0.1,
                "{} {sites} {strain}: {h} {error:e}",
                M::NAME
            );
        }
    }
    check(QA19, 1e-4);
    check(QA19, 1e-10);
    check(NB6, 1e-6);
}

/// A slow spring, and at rest beside it a light particle with the frequency 30.
struct Springs {
    length: f64,
    time: f64,
}

impl Force for Springs {
    type Real = f64;

    fn force(&self, q: &[f64], force: &mut [f64]) {
        force[0] = -q[0] / self.time.powi(2);
        force[1] = -9.0 * (q[1] - self.length) / self.time.powi(2);
    }

    fn mass(&self, index: usize) -> f64 {
        [1.0, 0.01][index]
    }
}

impl Energy for Springs {
    fn energy(&self, q: &[f64], p: &[f64]) -> f64 {
        let potential = (q[0].powi(2) + 9.0 * (q[1] - self.length).powi(2)) / self.time.powi(2);
        (potential + p[0].powi(2) + 100.0 * p[1].powi(2)) / 2.0
    }
}

#[test]
fn a_stiff_mode_limits_the_step_though_it_rests() {
    for (length, time) in [(1.0, 1.0), (1e-10, 1e-14), (1e11, 1e7)] {
        let system = Springs { length, time };
        let mut run = Integrator::new(VelocityVerlet, system, [length; 2], [0.0; 2], time).unwrap();
        // The method's limit is 2, of which 80% is used.
        let h = run.tune_step(0.1, 20.0 * time).unwrap();
        assert_close(&[30.0 * h / time], &[1.6], 1e-3);
    }
}

#[test]
fn a_trial_that_measured_nothing_is_an_error() {
    for (orbit, duration) in [(([0.0; 2], [0.0; 2]), 100.0), (PAPER, 1e-3), (PAPER, 2.0)] {
        let mut run = start(CA12, orbit, 0.1);
        assert_error!(run.tune_step(1e-6, duration), Error::InvalidArgument { reason, .. } if reason.contains("nothing"));
        assert_eq!(run.h(), 0.1);
    }
}

#[test]
fn a_late_clock_does_not_blind_the_trial() {
    let mut early = start(CA12, REGULAR, 0.1);
    let mut late = start(CA12, REGULAR, 0.1);
    late.set_time(1e20).unwrap();
    assert_eq!(late.tune_step(1e-8, 100.0), early.tune_step(1e-8, 100.0));
}
