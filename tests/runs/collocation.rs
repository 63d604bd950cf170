//! Gauss collocation, behind the same drivers as splitting.

use splitgen::prelude::*;
use splitgen::{Chaos, DoubleDouble, Error, Indicator, Real, Tangent};

use crate::common::plain::Plain;
use crate::common::*;

type Run = Integrator<Gauss16, HenonHeiles, [f64; 2]>;

fn run(h: f64) -> Run {
    Integrator::new(Gauss16, HENON_HEILES, CHAOTIC.0, CHAOTIC.1, h).unwrap()
}

#[test]
fn it_has_order_16_with_masses_and_time() {
    let c = DoubleDouble::from;
    let start = [0.5, -0.25, 0.125, 0.5, 0.0].map(DoubleDouble::from);
    let slope = |[x, y, px, py, t]: [DoubleDouble; 5]| {
        let fx = -x - c(2.0) * x * y * y - t * y / c(5.0) + t * t / c(7.0);
        [
            px / c(0.5),
            py,
            fx,
            -y - c(2.0) * x * x * y - t * x / c(5.0),
            c(1.0),
        ]
    };
    let truth = extrapolation::solve(slope, start, c(2.0));
    let [coarse, fine] = [5, 10].map(|per_unit| {
        let q = [start[0], start[1]];
        let p = [start[2], start[3]];
        let mut run =
            Integrator::new(Gauss16, Driven { m: 0.5 }, q, p, ratio(1, per_unit)).unwrap();
        run.advance_to(c(2.0)).unwrap();
        distance(&[*run.q(), *run.p()].concat(), &truth[..4])
    });
    assert!(fine < 1e-24, "{fine:e}");
    assert_close(&[observed_order(coarse, fine)], &[16.0], 0.2);
    assert_eq!((Gauss16::ORDER, Gauss16::STAGES), (16, 8));
}

#[test]
fn a_file_gives_other_stage_counts() {
    splitgen!(file = "tests/fixtures/gauss6.toml");
    let truth = Plain::new("NB18").run(henon_heiles_force, (&PAPER.0, &PAPER.1), 0.05, 80);
    let [coarse, fine] = [16, 32].map(|steps| {
        let (mut q, mut p) = PAPER;
        Gauss6::steps(&HENON_HEILES, &mut q, &mut p, 4.0 / steps as f64, steps);
        distance(&[q, p].concat(), &truth)
    });
    assert_close(&[observed_order(coarse, fine)], &[6.0], 0.05);
}

#[test]
fn looking_and_resuming_leave_the_bits_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.checkpoint");
    for start in [|| run(0.6), || run(0.6).compensated()] as [fn() -> Run; 2] {
        let mut bare = start();
        let mut watched = start();
        let mut resumed = start();
        bare.advance(1000).unwrap();

        watched.save(&path).unwrap();
        watched.restore(&path).unwrap();
        assert!(watched.track_energy(60.0, 1).unwrap().max() < 1e-13);
        let section = watched.crossings(Direction::Rising, 200.0, |_, q, _| q[0]);
        assert!(
            section
                .map(Result::unwrap)
                .filter(|point| point.q()[0].abs() < 1e-13)
                .count()
                > 15
        );
        watched
            .record(&[200.1, 200.2, 300.3], &mut Vec::new())
            .unwrap();
        watched.save(&path).unwrap();
        resumed.advance(3).unwrap();
        resumed.restore(&path).unwrap();
        assert_eq!(resumed.sample(), watched.sample());
        resumed.advance(500).unwrap();
        assert_eq!(resumed.sample(), bare.sample());
    }
    let mut q = CHAOTIC.0;
    let mut p = CHAOTIC.1;
    let mut driven = run(0.6);
    Gauss16::steps(&HENON_HEILES, &mut q, &mut p, 0.6, 1000);
    driven.advance(1000).unwrap();
    assert_eq!((&q, &p), (driven.q(), driven.p()));
}

#[test]
fn its_checkpoint_still_opens() {
    let mut resumed = run(1.0);
    let mut whole = run(0.6);
    resumed
        .restore("tests/fixtures/version-2-collocation.checkpoint")
        .unwrap();
    resumed.advance_to(60.0).unwrap();
    whole.advance_to(60.0).unwrap();
    assert_close(resumed.q(), whole.q(), 1e-12);
}

#[test]
fn samples_and_crossings_agree_with_a_naive_splitting() {
    let naive = |time: f64| {
        Plain::new("NB18").run(
            henon_heiles_force,
            (&CHAOTIC.0, &CHAOTIC.1),
            time / 400.0,
            400,
        )
    };
    let mut run = run(0.7);
    let mut samples = Vec::from_iter(run.at_times([0.1, 1.0, 3.3]));
    samples.extend(run.crossings(Direction::Rising, 20.0, |_, q, _| q[0]));
    assert!(samples.len() >= 5);
    for sample in samples.into_iter().map(Result::unwrap) {
        assert_close(
            &[*sample.q(), *sample.p()].concat(),
            &naive(sample.time()),
            1e-12,
        );
    }
}

#[test]
fn deviation_vectors_follow_the_true_linearisation() {
    let q = &CHAOTIC.0;
    let p = &CHAOTIC.1;
    let indicator = Indicator::Lyapunov(4);
    let mut ours = Chaos::new(Gauss16, HENON_HEILES, q, p, 0.5, indicator).unwrap();
    let mut split = Chaos::new(NB18, HENON_HEILES, q, p, 0.05, indicator).unwrap();
    let mut alone = run(0.5);
    for result in [
        ours.advance_to(50.2),
        split.advance_to(50.2),
        alone.advance_to(50.2),
    ] {
        result.unwrap();
    }
    assert_close(&ours.indicator(), &split.indicator(), 1e-11);
    assert_eq!(ours.q(), alone.q());

    // Even a step with a large error keeps area.
    let mut q = [2.0_f64, 1.0, 0.0];
    let mut p = [0.0, 0.0, 1.0];
    Gauss16::steps(&Tangent::new(Pendulum, 2), &mut q, &mut p, 4.0, 3);
    assert_close(&[q[1] * p[2] - q[2] * p[1]], &[1.0], 1e-13);
    assert!((Pendulum.energy(&q[..1], &p[..1]) + 2_f64.cos()).abs() > 1e-9);
}

#[test]
fn too_long_a_step_is_an_error_that_keeps_the_state() {
    for h in [9.0, 15.0, 40.0, 1e3, 1e30] {
        let mut run = Integrator::new(Gauss16, Pendulum, [2.0], [0.0], 0.5).unwrap();
        run.advance(7).unwrap();
        let before = run.sample();
        run.set_step(4.0 * h).unwrap();
        assert_error!(run.advance(100), Error::NotConverged { time: 3.5, .. });
        assert_error!(run.advance_to(3.5 + 3.0 * h), Error::NotConverged { .. });
        assert_eq!(run.sample(), before);
        run.set_step(0.5).unwrap();
        assert!(run.track_energy(50.0, 1).unwrap().max() < 1e-13);
    }
    let mut fall =
        Integrator::new(Gauss16, Kepler { gm: 1.0, m: 1.0 }, [0.0; 2], [0.0; 2], 0.1).unwrap();
    assert_error!(fall.advance(1), Error::Undefined { time: 0.0, .. });
}

#[test]
fn powers_of_two_in_the_units_change_no_digit() {
    // Steps this long often end by stagnation, and the longest fails.
    for h in [0.3, 1.5, 2.5, 30.0] {
        let [natural, astronomical, atomic] =
            [[0, 0, 0], [36, 80, 24], [-34, -100, -50]].map(|powers| {
                let [length, m, time] = powers.map(|power| 2_f64.powi(power));
                let system = Kepler {
                    gm: length.powi(3) / (time * time),
                    m,
                };
                let p = [0.0, 1.1 * m * length / time];
                let mut run = Integrator::new(Gauss16, system, [length, 0.0], p, h * time).unwrap();
                (run.advance(300).is_ok(), run.q().map(|q| q / length))
            });
        assert_eq!(natural.0, h < 10.0, "{h}");
        assert_eq!([astronomical, atomic], [natural; 2], "{h}");
    }
}

#[test]
fn a_force_that_loses_digits_still_converges() {
    #[derive(Potential)]
    #[potential(vars(x, y), v = "(1 - exp(-x))^2/2 + (1 - exp(x - y))^2/2")]
    struct Morse;
    let mut run = Integrator::new(Gauss16, Morse, [1e-5, 0.0], [0.0; 2], 1.0).unwrap();
    assert!(run.track_energy(20_000.0, 1).unwrap().max() < 1e-7);
}

#[test]
fn a_tuned_step_holds_for_a_long_run() {
    let mut run = run(50.0);
    let h = run.tune_step(1e-11, 300.0).unwrap();
    assert!((0.6..1.5).contains(&h), "{h}");
    assert!(run.track_energy(3000.0, 1).unwrap().max() < 1e-11);
}

/// In `f32` a bias would show within a million steps. `examples/drift.rs` does the same in `f64`.
#[test]
fn the_energy_error_is_a_random_walk() {
    const ORBITS: u32 = 24;
    let errors = (0..ORBITS).map(|orbit| {
        let q = [0.25 + 0.001 * orbit as f32, 0.0];
        let mut run = Integrator::new(Gauss16, HENON_HEILES, q, [0.0, 0.125], 0.8)
            .unwrap()
            .compensated();
        let initial = run.energy();
        [2_000, 198_000].map(|steps| {
            run.advance(steps).unwrap();
            (run.energy() / initial - 1.0).to_f64()
        })
    });
    let [early, late, sum] = errors.fold([0.0; 3], |[a, b, c], [early, late]| {
        [a + early * early, b + late * late, c + late]
    });
    assert!(
        (5.0..20.0).contains(&(late / early).sqrt()),
        "{early:e}, {late:e}"
    );
    assert!(sum.abs() < 3.0 * late.sqrt(), "{sum:e}, {late:e}");
}
