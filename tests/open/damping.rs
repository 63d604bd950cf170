//! Damping, against true solutions and a naive loop.

use fastrand::Rng;
use splitgen::prelude::*;
use splitgen::{Chaos, DoubleDouble, Indicator, Real};

use crate::NB22;
use crate::common::*;

#[derive(Clone, Copy, PolyPotential)]
#[potential(
    vars(x, y),
    mass("m", "2*m"),
    damping("a", "b"),
    v = "k*((x^2 + y^2)/2 + x^2*y - y^3/3)"
)]
pub struct Leaky {
    pub m: f64,
    pub k: f64,
    pub a: f64,
    pub b: f64,
}

pub const LEAKY: Leaky = Leaky {
    m: 1.0,
    k: 1.0,
    a: 0.75,
    b: 0.125,
};

#[derive(Clone, PolyPotential)]
#[potential(
    vars(u), sites(i, j), shape = size, boundary(periodic, free), mass = "2", damping = "g[i,j]",
    v = "(u[i+1,j] - u[i,j])^2/2 + (u[i,j+1] - u[i,j])^2/2 + u[i,j]^4/4",
)]
struct Layered {
    size: [usize; 2],
    g: Vec<f64>,
}

#[derive(Clone, Copy, PolyPotential)]
#[potential(vars(u), sites(i), boundary = periodic, damping = "g", v = "(u[i+1] - u[i])^2/2 + u[i]^4/4")]
struct Ring {
    g: f64,
}

/// `q` and `p` of `LEAKY`, from `CHAOTIC`.
fn truth(time: DoubleDouble) -> [DoubleDouble; 4] {
    let slope = |[x, y, u, w]: [DoubleDouble; 4]| {
        [
            u,
            w * 0.5.into(),
            -x - (x + x) * y - u * LEAKY.a.into(),
            -y - x * x + y * y - w * LEAKY.b.into(),
        ]
    };
    let ([x, y], [u, w]) = CHAOTIC;
    extrapolation::solve(slope, [x, y, u, w].map(Into::into), time)
}

#[test]
fn uneven_damping_keeps_order_8() {
    let expected = truth(2.into());
    let [q, p] = [CHAOTIC.0, CHAOTIC.1].map(|list| list.map(DoubleDouble::from));
    let errors = [8, 16].map(|steps| {
        let [mut q, mut p] = [q, p];
        NB22::steps(&LEAKY, &mut q, &mut p, ratio(2, steps), steps as usize);
        distance(&[q, p].concat(), &expected)
    });
    assert!(
        (observed_order(errors[0], errors[1]) - 8.0).abs() < 0.5,
        "{errors:?}"
    );
}

#[test]
fn samples_and_events_lie_on_the_true_orbit_in_any_units() {
    let mut random = Rng::with_seed(1);
    for _ in 0..6 * seeds() {
        let m = magnitude(&mut random, -12, 12);
        let rate = magnitude(&mut random, -9, 9);
        let system = Leaky {
            m,
            k: m * rate * rate,
            a: LEAKY.a * rate,
            b: LEAKY.b * rate,
        };
        let q = CHAOTIC.0;
        let p = CHAOTIC.1.map(|p| p * m * rate);
        let h = 0.25 / rate;
        let time = (0.5 + random.f64()) / rate;
        let event = |_, q: &[f64; 2], _: &[f64; 2]| q[0] - 0.2;
        let mut run = Integrator::new(NB22, system, q, p, h).unwrap();
        let mut ensemble = Ensemble::new(NB22, h, 8)
            .unwrap()
            .at_times(&[time])
            .unwrap()
            .section(Direction::Rising, event)
            .track_energy();
        if random.bool() {
            run = run.compensated();
            ensemble = ensemble.compensated();
        }
        let outcome = ensemble.run(&system, [(q, p)]).next().unwrap().unwrap();
        assert_eq!(outcome.energy_error(), None);
        let crossing = run
            .clone()
            .crossings(Direction::Rising, 2.0 / rate, event)
            .next()
            .unwrap()
            .unwrap();
        let mut samples = vec![
            crossing,
            outcome.crossings()[0].clone(),
            outcome.samples()[0].clone(),
        ];
        assert_close(&[samples[0].q()[0], samples[1].q()[0]], &[0.2; 2], 1e-14);
        run.record(&[time; 9], &mut samples).unwrap();
        for sample in &samples[..4] {
            let found = [*sample.q(), sample.p().map(|p| p / (m * rate))].concat();
            assert_close(
                &found,
                &truth((sample.time() * rate).into()).map(Real::to_f64),
                1e-13,
            );
        }
    }
}

#[test]
fn strong_weak_and_no_damping_are_solved_exactly() {
    for friction in [0.0, 1e-300, 1e-9, 1.0, 40.0] {
        let free = Leaky {
            k: 0.0,
            a: friction,
            ..LEAKY
        };
        let mut run = Integrator::new(NB22, free, [0.0; 2], [1.0; 2], 0.25).unwrap();
        run.advance(1).unwrap();
        let distance = if friction == 0.0 {
            0.25
        } else {
            -(-0.25 * friction).exp_m1() / friction
        };
        assert_close(
            &[run.q()[0] / distance, run.p()[0] * (0.25 * friction).exp()],
            &[1.0; 2],
            1e-14,
        );
    }
}

#[test]
fn lyapunov_exponents_add_up_to_the_friction() {
    let indicator = Indicator::Lyapunov(4);
    let mut orbit = Chaos::new(NB22, LEAKY, &CHAOTIC.0, &CHAOTIC.1, 0.25, indicator).unwrap();
    orbit.advance(400).unwrap();
    let ensemble = Ensemble::new(NB22, 0.25, 400)
        .unwrap()
        .indicator(indicator)
        .unwrap();
    let outcome = ensemble.run(&LEAKY, [CHAOTIC]).next().unwrap().unwrap();
    assert_close(outcome.indicator(), &orbit.indicator(), 1e-10);
    assert_close(
        &[orbit.indicator().iter().sum()],
        &[-LEAKY.a - LEAKY.b],
        1e-11,
    );

    let start = noise(2, 3, 1.0);
    let mut ring = Chaos::new(
        NB22,
        Ring { g: 0.2 },
        &start,
        &start,
        0.1,
        Indicator::Lyapunov(6),
    )
    .unwrap();
    ring.advance(400).unwrap();
    assert_close(&[ring.indicator().iter().sum()], &[-0.6], 1e-11);
}

fn naive_verlet(system: &Layered, q: &mut [f64], p: &mut [f64], h: f64) {
    let [rows, columns] = system.size;
    let kick = |q: &[f64], p: &mut [f64]| {
        for (site, p) in p.iter_mut().enumerate() {
            let column = site % columns;
            let left = if column > 0 { site - 1 } else { site };
            let right = if column + 1 < columns { site + 1 } else { site };
            let neighbours = [left, right, site + columns, site + (rows - 1) * columns];
            let pull: f64 = neighbours
                .iter()
                .map(|other| q[other % q.len()] - q[site])
                .sum();
            *p += h / 2.0 * (pull - q[site].powi(3));
        }
    };
    kick(q, p);
    for ((q, p), &g) in q.iter_mut().zip(&mut *p).zip(&system.g) {
        *q += *p / 2.0 * if g == 0.0 { h } else { -(-g * h).exp_m1() / g };
        *p *= (-g * h).exp();
    }
    kick(q, p);
}

#[test]
fn damped_lattices_follow_a_naive_loop() {
    let mut random = Rng::with_seed(3);
    for case in 0..12 * seeds() as u64 {
        let size = [(); 2].map(|()| random.usize(1..if case % 4 == 0 { 400 } else { 12 }));
        let len = size[0] * size[1];
        let system = Layered {
            size,
            g: noise(case, len, 3.0).iter().map(|g| g.max(0.0)).collect(),
        };
        let [mut q, mut p] = [1, 2].map(|seed| noise(seed, len, 1.0));
        let steps = random.usize(1..20);
        let mut run = Integrator::new(VelocityVerlet, system.clone(), &q, &p, 0.1).unwrap();
        let mut compensated = run.clone().compensated();
        let ensemble = LatticeEnsemble::new(VelocityVerlet, 0.1, steps).unwrap();
        let copy = ensemble
            .run(
                &system,
                vec![(q.clone(), p.clone()); if len < 200 { 17 } else { 1 }],
            )
            .last()
            .unwrap()
            .unwrap();
        (0..steps).for_each(|_| naive_verlet(&system, &mut q, &mut p, 0.1));
        for run in [&mut run, &mut compensated] {
            run.advance(steps).unwrap();
            assert_close(run.q(), &q, 1e-13);
            assert_close(run.p(), &p, 1e-13);
        }
        assert!(copy.q() == run.q() && copy.p() == run.p());
    }
}

#[test]
fn a_damped_lattice_keeps_order_8() {
    let end = |steps: usize| {
        let [mut q, mut p] = [4, 5].map(|seed| noise(seed, 12, 1.0));
        let system = Layered {
            size: [3, 4],
            g: noise(6, 12, 2.0).iter().map(|g| g.max(0.0)).collect(),
        };
        NB22::steps(&system, &mut q, &mut p, 8.0 / steps as f64, steps);
        q
    };
    let errors = [6, 12].map(|steps| distance(&end(steps), &end(100)));
    assert!(observed_order(errors[0], errors[1]) > 7.5, "{errors:?}");
}
