//! Round-off in `f32`, `f64`, compensated `f64` and double-double.

use std::sync::LazyLock;

use splitgen::prelude::*;
use splitgen::{DoubleDouble, Real};

use crate::common::plain::Plain;
use crate::common::*;

fn wide(values: [f64; 2]) -> [DoubleDouble; 2] {
    values.map(DoubleDouble::from)
}

#[test]
fn ca22_converges_at_order_ten_down_to_1e_26() {
    splitgen!(method = "CA22");
    // The paper's orbit at t = 1000, from a Taylor integrator at 200 bits.
    let truth: [DoubleDouble; 4] = [
        "0.0652875917685752973623866227877779195",
        "-0.168084324229155653225942907428197121",
        "0.208957056420296883082776120404280046",
        "-0.0146354779774826166081901224809085944",
    ]
    .map(|text| text.parse().unwrap());
    let errors = [8, 16, 32, 64, 128].map(|per_unit| {
        let q = wide(PAPER.0);
        let p = wide(PAPER.1);
        let mut run = Integrator::new(CA22, HENON_HEILES, q, p, ratio(1, per_unit)).unwrap();
        run.advance_to(1000.into()).unwrap();
        distance(&[*run.q(), *run.p()].concat(), &truth)
    });
    println!("errors at h = 1/8 to 1/128: {errors:?}");
    for pair in errors.windows(2) {
        let order = observed_order(pair[0], pair[1]);
        assert!((order - 10.0).abs() < 0.2, "{order} in {errors:?}");
    }
    assert!(errors[4] < 1e-26, "{errors:?}");
}

#[test]
fn f32_is_right_to_its_own_precision() {
    let expected = Plain::new("CA12").run(henon_heiles_force, (&PAPER.0, &PAPER.1), 0.25, 40);
    let mut run = Integrator::new(CA12, HENON_HEILES, [0.25_f32, 0.0], [0.0, 0.125], 0.25).unwrap();
    let stats = run.track_energy(10.0, 1).unwrap();
    let found = [*run.q(), *run.p()].concat();
    assert_close(
        &found.into_iter().map(f64::from).collect::<Vec<_>>(),
        &expected,
        2e-6,
    );
    assert!(stats.max() < 1e-5, "{stats}");
}

#[test]
fn an_f32_clock_counts_past_2_to_the_24_steps() {
    let free = force_fn(|_: [f32; 1]| [0.0]);
    let mut run = Integrator::new(PositionVerlet, free, [0.0], [0.0], 0.75).unwrap();
    run.advance((1 << 24) + 3).unwrap();
    assert_eq!(run.time(), (0.75 * f64::from((1 << 24) + 3)) as f32);
}

/// Ten million steps of this size, at which NB6's own energy error is far below round-off.
const LONG: (f64, usize) = (1.0 / 8192.0, 10_000_000);

/// Round-off is a random walk, so one orbit says little.
fn starts() -> impl Iterator<Item = Start> + Clone {
    (0..8).map(|i| ([0.25 - 0.01 * f64::from(i), 0.0], [0.0, 0.125]))
}

/// The root mean square over `starts` of the relative energy error, measured in double-double.
fn round_off(ends: impl Iterator<Item = Start>) -> f64 {
    let energy = |(q, p): Start| HENON_HEILES.energy(&wide(q), &wide(p));
    let squares: Vec<f64> = starts()
        .zip(ends)
        .map(|(start, end)| {
            ((energy(end) - energy(start)) / energy(start))
                .to_f64()
                .powi(2)
        })
        .collect();
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}

static BARE_STEPS: LazyLock<f64> = LazyLock::new(|| {
    round_off(starts().map(|(mut q, mut p)| {
        NB6::steps(&HENON_HEILES, &mut q, &mut p, LONG.0, LONG.1);
        (q, p)
    }))
});

#[test]
fn compensated_summation_has_a_tenth_of_the_round_off() {
    let compensated = round_off(starts().take(2).map(|(q, p)| {
        let mut run = Integrator::new(NB6, HENON_HEILES, q, p, LONG.0)
            .unwrap()
            .compensated();
        run.advance(LONG.1).unwrap();
        (*run.q(), *run.p())
    }));
    let bare = *BARE_STEPS;
    println!("steps {bare:e}, compensated {compensated:e}");
    assert!(
        10.0 * compensated < bare,
        "{compensated:e} against {bare:e}"
    );
}

#[test]
fn tuned_arithmetic_rounds_about_as_well_as_a_plain_loop() {
    let plain = round_off(starts().map(|(q, p)| {
        let end = Plain::new("NB6").run(henon_heiles_force, (&q, &p), LONG.0, LONG.1);
        ([end[0], end[1]], [end[2], end[3]])
    }));
    let bare = *BARE_STEPS;
    let outcomes = Ensemble::new(NB6, LONG.0, LONG.1)
        .unwrap()
        .run(&HENON_HEILES, starts());
    let lanes = round_off(outcomes.map(Result::unwrap).map(|end| (*end.q(), *end.p())));
    println!("plain {plain:e}, steps {bare:e}, ensemble {lanes:e}");
    assert!(bare < 3.0 * plain, "{bare:e} against {plain:e}");
    assert!(lanes < 3.0 * plain, "{lanes:e} against {plain:e}");
}

#[test]
fn a_compensated_run_follows_the_same_orbit() {
    let (q, p) = PAPER;
    let mut run = Integrator::new(NB6, Driven { m: 1.5 }, q, p, 0.05).unwrap();
    run.advance(10).unwrap();
    let mut run = run.compensated();
    run.advance(30).unwrap();
    let expected = Plain::new("NB6")
        .with_masses(&[1.5, 3.0])
        .run(driven_force, (&q, &p), 0.05, 40);
    assert_close(&[*run.q(), *run.p()].concat(), &expected, 1e-14);
}
