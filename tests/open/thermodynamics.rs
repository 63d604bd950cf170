//! Baths against exact averages. Each tolerance is four standard errors of independent orbits.

use splitgen::prelude::*;

use crate::common::*;
use crate::damping::LEAKY;
use crate::{Chain, NB22, QB21, WELLS, Wells, assert_mean};

#[test]
fn unequal_masses_share_the_energy_equally_at_a_long_step() {
    // The walls in x are then those of x²/2 + x⁴/4 at T = 1.
    let system = Wells {
        m: 1e-6,
        e: 1e3,
        c: 0.0,
        g: [2e4, 3e4],
        kt: 1e3,
    };
    let h = 0.5 * 1e-9_f64.sqrt();
    let squares = move |t: f64, q: &[f64; 2], p: &[f64; 2]| {
        let weight = if t > 99.5 * h { 4000.0 / 3900.5 } else { 0.0 };
        [
            q[0] * q[0],
            q[1] * q[1],
            p[0] * p[0] / 1e-3,
            p[1] * p[1] / 3e-3,
        ]
        .map(|square| weight * square)
    };
    let ensemble = Ensemble::new(QB21, h, 4000)
        .unwrap()
        .seeded(1)
        .average(squares);
    let outcomes = Vec::from_iter(
        ensemble
            .run(&system, [([0.0; 2], [0.0; 2]); 960])
            .map(Result::unwrap),
    );
    for (which, expected) in [0.467_919_916_974, 0.467_919_916_974, 1.0, 1.0]
        .into_iter()
        .enumerate()
    {
        assert_mean(
            outcomes.iter().map(|outcome| outcome.averages()[which]),
            expected,
            2e-3,
        );
    }
}

/// Rieder, Lebowitz and Lieb, J. Math. Phys. 8 (1967).
#[test]
fn a_harmonic_chain_carries_the_exact_flux() {
    for (sites, expected) in [(4, 4.0 / 21.0), (24, (3.0 - 5_f64.sqrt()) / 4.0)] {
        let chain = Chain::between([2.0, 0.0], 0.0, sites);
        let fluxes = (0..16).map(|seed| {
            let mut run = Integrator::new(
                VelocityVerlet,
                chain.clone(),
                vec![0.0; sites],
                vec![0.0; sites],
                0.05,
            )
            .unwrap()
            .seeded(seed);
            run.advance_to(1000.0).unwrap();
            let before = run.heat()[sites - 1];
            run.advance_to(7000.0).unwrap();
            (before - run.heat()[sites - 1]) / 6000.0 / 2.0
        });
        assert_mean(fluxes, expected, 2e-3);
    }
}

#[test]
fn the_heat_closes_the_energy_balance_to_the_order_of_the_method() {
    let errors = [0.4, 0.2].map(|h| {
        let ensemble = Ensemble::new(QB21, h, (40.0 / h) as usize)
            .unwrap()
            .seeded(2)
            .track_energy();
        let outcomes = ensemble
            .run(&WELLS, [([1.0; 2], [0.0; 2]); 200])
            .map(Result::unwrap);
        let logarithms = outcomes.map(|outcome| {
            let gap =
                WELLS.energy(outcome.q(), outcome.p()) - 2.0 - outcome.heat().iter().sum::<f64>();
            assert!(gap.abs() / 2.0 <= outcome.energy_error().unwrap() + 1e-14);
            outcome.energy_error().unwrap().ln()
        });
        (logarithms.sum::<f64>() / 200.0).exp()
    });
    assert!(
        errors[0] < 1e-8 && observed_order(errors[0], errors[1]) > 7.0,
        "{errors:?}"
    );
}

#[test]
fn tune_step_meets_its_target_by_the_balance() {
    for target in [1e-5, 1e-10] {
        let mut run = Integrator::new(
            QB21,
            Chain::between([2.0, 1.0], 1.0, 16),
            vec![0.0; 16],
            vec![0.0; 16],
            0.01,
        )
        .unwrap()
        .seeded(3);
        let h = run.tune_step(target, 100.0).unwrap();
        assert!(h > 0.03 && run.heat() == [0.0; 16]);
        let error = run.track_energy(100.0, 1).unwrap().max();
        let gap = run.energy() - run.heat().iter().sum::<f64>();
        assert!(
            error < target && gap.abs() < 100.0 * target && run.energy() > 5.0,
            "{error:e} at {h}"
        );
    }
}

#[derive(PolyPotential)]
#[potential(
    vars(x, y),
    mass("1", "2"),
    v = "(x^2 + y^2)/2 + x^2*y - y^3/3",
    bath(friction("3/4", "1/8"), temperature = 0)
)]
struct Cold;

#[test]
fn a_cold_bath_is_a_damping_to_second_order() {
    let (mut q, mut p) = CHAOTIC;
    NB22::steps(&LEAKY, &mut q, &mut p, 0.25, 8);
    let errors = [8, 16].map(|steps| {
        let mut run = Integrator::new(CA12, Cold, CHAOTIC.0, CHAOTIC.1, 2.0 / steps as f64)
            .unwrap()
            .seeded(4);
        run.advance(steps).unwrap();
        distance(&[*run.q(), *run.p()].concat(), &[q, p].concat())
    });
    assert!(
        (observed_order(errors[0], errors[1]) - 2.0).abs() < 0.05,
        "{errors:?}"
    );
}
