//! The Gross–Pitaevskii equation, ground states and absorbing edges.

use std::f64::consts::PI;

use fastrand::Rng;
use splitgen::Schrodinger;
use splitgen::prelude::*;

use crate::common::*;
use crate::{NB22, assert_says};

#[derive(PolyPotential)]
#[potential(vars(x), mass = "m", v = "k*x^2/2 + c*x^4 + offset")]
struct Trap {
    m: f64,
    k: f64,
    c: f64,
    offset: f64,
}

const HARMONIC: Trap = Trap {
    m: 1.0,
    k: 1.0,
    c: 0.0,
    offset: 0.0,
};
const FLAT: Trap = Trap { k: 0.0, ..HARMONIC };

#[derive(PolyPotential)]
#[potential(vars(x, y), mass("1", "2"), v = "x^2/2 + 4*y^2")]
struct Pancake;

/// A bright soliton of speed 1 at g = -1, as its real and imaginary parts.
fn soliton(points: &[[f64; 1]], t: f64) -> (Vec<f64>, Vec<f64>) {
    points
        .iter()
        .map(|&[x]| (x.cos() / (x - t).cosh(), x.sin() / (x - t).cosh()))
        .unzip()
}

#[test]
fn a_soliton_travels_at_order_8() {
    let gas = Schrodinger::new(&FLAT, [(-12.0 * PI..12.0 * PI, 1024)])
        .unwrap()
        .nonlinear(-1.0);
    let points = Vec::from_iter(gas.points());
    let errors = [16, 32].map(|steps| {
        let (mut re, mut im) = soliton(&points, 0.0);
        NB22::steps(&gas, &mut re, &mut im, 2.0 / steps as f64, steps);
        let expected = soliton(&points, 2.0);
        distance(&re, &expected.0).max(distance(&im, &expected.1))
    });
    assert!(
        errors[1] < 1e-9 && observed_order(errors[0], errors[1]) > 7.0,
        "{errors:?}"
    );
}

#[test]
fn the_ground_state_of_a_repulsive_gas_has_its_known_energy_and_only_turns() {
    const MU: f64 = 35.577_460_889_2;
    let gas = Schrodinger::new(&HARMONIC, [(-16.0..16.0, 512)])
        .unwrap()
        .nonlinear(400.0);
    let (re, im) = gas.ground_state().unwrap();
    let interaction = 200.0 * re.iter().map(|re| re.powi(4)).sum::<f64>() / 16.0;
    let energy = gas.energy(&re, &im);
    assert_close(
        &[gas.norm(&re, &im), energy, energy + interaction],
        &[1.0, 21.360_069_696_1, MU],
        1e-10,
    );
    let mut run = Integrator::new(NB22, gas, &re, &im, 0.002).unwrap();
    run.advance(50).unwrap();
    assert_close(
        run.q(),
        &Vec::from_iter(re.iter().map(|re| re * (0.1 * MU).cos())),
        1e-10,
    );
}

#[test]
fn linear_ground_states_are_exact_in_any_units() {
    let mut random = Rng::with_seed(1);
    for _ in 0..20 * seeds() {
        let m = magnitude(&mut random, -8, 8);
        let frequency = magnitude(&mut random, -8, 8);
        let width = (m * frequency).powf(-0.5);
        let trap = Trap {
            m,
            k: m * frequency * frequency,
            c: 0.0,
            offset: frequency * (random.f64() - 0.5) * 100.0,
        };
        let [left, right] = [(); 2].map(|()| width * (9.0 + 10.0 * random.f64()));
        let wave = Schrodinger::new(&trap, [(-left..right, random.usize(128..3000))]).unwrap();
        let exact = wave
            .wave_function(|[x]| ((-(x / width).powi(2) / 2.0).exp(), 0.0))
            .unwrap();
        assert_close(
            &wave.ground_state().unwrap().0,
            &exact.0,
            1e-10 / width.sqrt(),
        );
    }
    let wave = Schrodinger::new(&Pancake, [(-9.0..9.0, 64), (-5.0..5.0, 72)]).unwrap();
    let exact = wave
        .wave_function(|[x, y]| ((-x * x / 2.0 - 2.0 * y * y).exp(), 0.0))
        .unwrap();
    assert_close(&wave.ground_state().unwrap().0, &exact.0, 1e-10);
    let ring = Schrodinger::new(&FLAT, [(0.0..4.0, 16)]).unwrap();
    assert_close(&ring.ground_state().unwrap().0, &[0.5; 16], 1e-14);
}

#[test]
fn attraction_binds_a_soliton_breaks_a_symmetry_or_collapses() {
    let gas = Schrodinger::new(&FLAT, [(-30.0..30.0, 1024)])
        .unwrap()
        .nonlinear(-2.0);
    let exact = gas.wave_function(|[x]| (1.0 / x.cosh(), 0.0)).unwrap();
    assert_close(&gas.ground_state().unwrap().0, &exact.0, 1e-10);

    let wells = Trap {
        k: -4.0,
        c: 0.25,
        ..HARMONIC
    };
    let (re, _) = Schrodinger::new(&wells, [(-8.0..8.0, 256)])
        .unwrap()
        .nonlinear(-1.0)
        .ground_state()
        .unwrap();
    let on_the_left: f64 = re[..128].iter().map(|re| re * re / 16.0).sum();
    assert!((on_the_left - 0.5).abs() > 0.49);

    let gas = Schrodinger::new(&Pancake, [(-6.0..6.0, 32), (-4.0..4.0, 32)]).unwrap();
    assert_says(gas.clone().nonlinear(-20.0).ground_state(), "collapsed");
    assert_says(gas.nonlinear(f64::NAN).ground_state(), "coupling");
}

#[test]
fn an_absorbing_edge_swallows_a_packet_and_leaves_the_inside_alone() {
    let open = Schrodinger::new(&FLAT, [(-40.0..40.0, 512)]).unwrap();
    assert_says(open.clone().absorbing(40.0, 1.0), "narrower");
    assert_says(open.clone().absorbing(10.0, -1.0), "positive");
    let (re, im) = open
        .wave_function(|[x]| {
            (
                (-x * x / 8.0).exp() * (5.0 * x).cos(),
                (-x * x / 8.0).exp() * (5.0 * x).sin(),
            )
        })
        .unwrap();
    let mut closed = Integrator::new(NB22, open.clone(), &re, &im, 0.05).unwrap();
    let mut run = Integrator::new(NB22, open.absorbing(15.0, 8.0).unwrap(), re, im, 0.05).unwrap();
    run.advance(20).unwrap();
    closed.advance(20).unwrap();
    assert_close(run.q(), closed.q(), 1e-11);
    run.advance_to(20.0).unwrap();
    assert!(run.system().norm(run.q(), run.p()) < 1e-4);
    assert_says(run.track_energy(21.0, 1), "absorbing edge");
}

#[test]
fn an_edge_keeps_order_8_unless_the_gas_within_it_is_nonlinear() {
    // The packet lies where the edge is smooth. In a quadratic potential the linear case has little error beside round-off.
    for (trap, g, steps, orders) in [
        (
            Trap {
                c: 2e-4,
                ..HARMONIC
            },
            0.0,
            [1, 2],
            7.5..10.0,
        ),
        (FLAT, 2.0, [16, 32], 3.5..4.5),
    ] {
        let gas = Schrodinger::new(&trap, [(-30.0..30.0, 512)])
            .unwrap()
            .absorbing(29.0, 2.0)
            .unwrap()
            .nonlinear(g);
        let end = |steps: usize| {
            let (mut re, mut im) = gas
                .wave_function(|[x]| ((-(x - 15.0).powi(2) / 2.0).exp(), 0.0))
                .unwrap();
            NB22::steps(&gas, &mut re, &mut im, 1.0 / steps as f64, steps);
            re
        };
        let errors = steps.map(|steps| distance(&end(steps), &end(200)));
        let order = observed_order(errors[0], errors[1]);
        assert!(orders.contains(&order), "{errors:?}");
    }
}

#[test]
fn tune_step_keeps_clear_of_resonances() {
    let gas = Schrodinger::new(&FLAT, [(0.0..2.0 * PI, 32)])
        .unwrap()
        .nonlinear(10.0);
    let (re, im) = gas
        .wave_function(|[x]| (1.0 + 0.01 * x.cos(), 0.0))
        .unwrap();
    let mut run = Integrator::new(VelocityVerlet, gas, re, im, 0.1).unwrap();
    let mut resonant = run.clone();
    // The wave number 8 then turns by just under π, and a short trial sees nothing of it.
    resonant.set_step(PI / 33.0).unwrap();
    assert!(resonant.track_energy(5.0, 1).unwrap().max() < 1e-4);
    assert!(resonant.track_energy(500.0, 10).unwrap().max() > 0.1);
    assert!(run.tune_step(1e-3, 5.0).unwrap() < PI / 128.0);
    assert!(run.track_energy(500.0, 10).unwrap().max() < 1e-3);
}
