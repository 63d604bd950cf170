//! What has no meaning for an open system.

use splitgen::prelude::*;
use splitgen::{Error, Fate, Schrodinger, Tangent};

use crate::common::*;
use crate::damping::{LEAKY, Leaky};
use crate::{Chain, QB21, WELLS, Wells, assert_says};

fn wells(system: Wells, h: f64) -> Result<Integrator<QB21, Wells, [f64; 2]>, Error> {
    Integrator::new(QB21, system, PAPER.0, PAPER.1, h)
}

fn first(ensemble: Ensemble<QB21, f64, 2>) -> Result<(), Error> {
    ensemble
        .sweep([(WELLS, PAPER.0, PAPER.1)])
        .next()
        .unwrap()
        .map(drop)
}

#[test]
fn baths_need_a_seed() {
    let mut run = wells(WELLS, 0.1).unwrap();
    assert_says(run.advance(1), "seeded");
    assert_says(run.advance_to(0.05), "seeded");
    assert_says(run.tune_step(1e-6, 10.0), "seeded");
    assert_says(first(Ensemble::new(QB21, 0.1, 1).unwrap()), "seeded");
    assert_eq!(run.time(), 0.0);
}

#[test]
#[should_panic = "run a system with baths by `Integrator`"]
fn bare_steps_have_no_baths() {
    QB21::step(&WELLS, &mut [0.0; 2], &mut [0.0; 2], 0.1);
}

#[test]
fn noise_neither_runs_backwards_nor_has_crossings() {
    assert_says(wells(WELLS, -0.1), "backwards");
    assert_says(
        first(Ensemble::new(QB21, -0.1, 1).unwrap().seeded(1)),
        "backwards",
    );
    let mut run = wells(WELLS, 0.1).unwrap().seeded(1);
    assert_says(run.set_step(-0.1), "backwards");
    assert_says(
        run.crossings(Direction::Rising, 9.0, |_, q, _| q[0])
            .next()
            .unwrap(),
        "advance_until",
    );
    let ensemble = Ensemble::new(QB21, 0.1, 1).unwrap().seeded(1);
    assert_says(
        first(ensemble.clone().section(Direction::Rising, |_, q, _| q[0])),
        "stop_when",
    );
    assert_says(
        first(ensemble.stop_at(Direction::Rising, |_, q, _| q[0])),
        "stop_when",
    );
    assert_says(
        Integrator::new(QB21, Tangent::new(WELLS, 1), [0.0; 4], [0.0; 4], 0.1),
        "Chaos",
    );
    assert_says(
        Schrodinger::new(&WELLS, [(0.0..1.0, 4), (0.0..1.0, 4)]),
        "absorbing",
    );
}

#[test]
fn a_time_between_steps_is_reached_without_the_baths() {
    let mut run = wells(WELLS, 0.1).unwrap().seeded(1);
    run.advance(3).unwrap();
    let mut closed = Integrator::new(
        QB21,
        Wells {
            g: [0.0; 2],
            ..WELLS
        },
        run.q(),
        run.p(),
        0.04,
    )
    .unwrap()
    .seeded(2);
    let heat = run.heat().to_vec();
    run.advance_to(0.34).unwrap();
    closed.advance(1).unwrap();
    assert_close(run.p(), closed.p(), 1e-15);
    assert_eq!(run.heat(), heat);
}

#[test]
fn frictions_and_temperatures_are_finite_and_not_negative() {
    for bad in [-1e-9, f64::NAN, f64::INFINITY] {
        assert_says(
            wells(
                Wells {
                    g: [1.0, bad],
                    ..WELLS
                },
                0.1,
            ),
            "the friction of coordinate 1",
        );
        assert_says(
            wells(Wells { kt: bad, ..WELLS }, 0.1),
            "the temperature of coordinate 0",
        );
        assert_says(
            Integrator::new(NB6, Leaky { b: bad, ..LEAKY }, PAPER.0, PAPER.1, 0.1),
            "the friction of coordinate 1",
        );
        let words = if bad < 0.0 {
            "the temperature of coordinate 8"
        } else {
            "entry 8 of the field `kt`"
        };
        assert_says(
            Integrator::new(
                NB6,
                Chain::between([1.0, bad], 1.0, 9),
                vec![0.0; 9],
                vec![0.0; 9],
                0.1,
            ),
            words,
        );
    }
}

#[test]
fn a_damped_system_has_no_energy_error() {
    let mut run = Integrator::new(NB6, LEAKY, PAPER.0, PAPER.1, 0.1).unwrap();
    assert_says(run.track_energy(1.0, 1), "takes energy away");
    assert_says(run.tune_step(1e-6, 10.0), "takes energy away");
}

#[derive(Clone, Copy, Potential)]
#[potential(vars(x), v = "sqrt(x)/1000", bath(friction = 50, temperature = 1))]
struct HalfLine;

#[test]
fn noise_that_leaves_a_domain_is_named_so() {
    let ensemble = Ensemble::new(PositionVerlet, 0.1, 1_000_000)
        .unwrap()
        .seeded(1);
    for outcome in ensemble.run(&HalfLine, [([0.01], [0.0]); 20]) {
        assert_eq!(outcome.unwrap().fate(), Fate::Undefined);
    }
    for seed in 0..20 {
        let mut run = Integrator::new(PositionVerlet, HalfLine, [0.01_f64], [0.0], 0.1)
            .unwrap()
            .seeded(seed);
        assert_error!(run.advance(1_000_000), Error::Undefined { .. });
        assert!(run.p()[0].is_finite() && run.heat()[0].is_finite());
    }
}

#[test]
fn starting_afresh_between_steps_loses_no_time_in_the_baths() {
    // Free particles at temperature 0, whose momenta decay exactly.
    let cold = Wells {
        e: 1e-30,
        c: 0.0,
        kt: 0.0,
        ..WELLS
    };
    for (interval, call) in [(0.05, 0), (0.15, 1), (0.27, 2)] {
        let mut run = Integrator::new(QB21, cold, [0.0; 2], [1e-9; 2], 0.1)
            .unwrap()
            .seeded(1);
        for _ in 0..10 {
            run.advance_to(run.time() + interval).unwrap();
            match call {
                0 => run.set_system(cold).unwrap(),
                1 => run.set_step(0.1).unwrap(),
                _ => run = run.compensated(),
            }
        }
        let decays = cold.g.map(|g| (-g * run.time()).exp());
        assert_close(&run.p().map(|p| p / 1e-9), &decays, 1e-12);
    }
}

#[test]
fn a_new_state_after_a_blow_up_has_a_new_account_of_heat() {
    let mut run = wells(WELLS, 5.0).unwrap().seeded(1);
    assert!(run.advance(1000).is_err());
    run.set_step(0.4).unwrap();
    run.set_state([0.1; 2], [0.2; 2]).unwrap();
    assert_eq!(run.heat(), [0.0; 2]);
    let error = run.track_energy(run.time() + 20.0, 1).unwrap().max();
    assert!(error > 0.0 && error < 1e-2, "{error}");
}
