//! Potentials that are not polynomials, against exact results.

use std::f64::consts::{PI, TAU};

use splitgen::prelude::*;
use splitgen::{Chaos, DoubleDouble, Error, Fate, Indicator, Real, Schrodinger};

use crate::common::plain::Plain;
use crate::common::*;

#[test]
fn the_pendulum_has_the_period_of_the_elliptic_integral() {
    for amplitude in [0.5_f64, 2.0, 3.0] {
        // Gauss's arithmetic-geometric mean gives the integral.
        let means = (0..8).fold([1.0, (amplitude / 2.0).cos()], |[a, g], _| {
            [(a + g) / 2.0, (a * g).sqrt()]
        });
        let mut run = Integrator::new(NB18, Pendulum, [amplitude], [0.0], 0.1).unwrap();
        let back = run
            .crossings(Direction::Falling, 100.0, |_, _, p| p[0])
            .next();
        assert_close(&[back.unwrap().unwrap().time()], &[TAU / means[0]], 1e-12);
    }
}

#[test]
fn the_earth_follows_keplers_ellipse_in_si_units() {
    let gm = 1.327e20_f64;
    let a = 1.496e11_f64;
    let e = 0.3_f64;
    let m = 5.97e24;
    let motion = (gm / a.powi(3)).sqrt();
    let q = [a * (1.0 - e), 0.0];
    let p = [0.0, m * a * motion * ((1.0 + e) / (1.0 - e)).sqrt()];
    let anomaly = 8.0_f64;
    let time = (anomaly - e * anomaly.sin()) / motion;
    let expected = [anomaly.cos() - e, (1.0 - e * e).sqrt() * anomaly.sin()];

    let mut run = Integrator::new(NB18, Kepler { gm, m }, q, p, time / 200.0).unwrap();
    run.advance(200).unwrap();
    assert_close(&run.q().map(|q| q / a), &expected, 1e-12);

    let [q, p] = [q, p.map(|p| p / m)].map(|list| list.map(|x| x as f32));
    let mut run = Integrator::new(NB18, Kepler { gm, m: 1.0 }, q, p, time as f32 / 50.0).unwrap();
    run.advance(50).unwrap();
    assert_close(&run.q().map(|q| f64::from(q) / a), &expected, 1e-4);
}

#[test]
fn the_toda_chain_keeps_its_integrals() {
    #[derive(Potential)]
    #[potential(vars(u), sites(i), boundary = periodic, v = "exp(u[i] - u[i+1])")]
    struct Toda;
    // Hénon, Phys. Rev. B 9, 1921 (1974).
    let integrals = |q: &[f64], p: &[f64]| {
        let n = q.len();
        let mut sums = [0.0; 4];
        let bond = |i: usize| (q[i % n] - q[(i + 1) % n]).exp();
        for i in 0..n {
            let v = p[i];
            let w = p[(i + 1) % n];
            let x = bond(i);
            sums[0] += v;
            sums[1] += v * v / 2.0 + x;
            sums[2] += v.powi(3) / 3.0 + (v + w) * x;
            sums[3] +=
                v.powi(4) / 4.0 + (v * v + v * w + w * w) * x + x * x / 2.0 + x * bond(i + 1);
        }
        sums
    };
    let q = noise(1, 37, 0.8);
    let p = noise(2, 37, 0.8);
    let mut run = Integrator::new(NB18, Toda, q.clone(), p.clone(), 0.05).unwrap();
    run.advance(2000).unwrap();
    assert!(distance(run.q(), &q) > 0.5);
    assert_close(&integrals(run.q(), run.p()), &integrals(&q, &p), 1e-11);
    assert_close(&[run.energy()], &[integrals(&q, &p)[1]], 1e-11);
}

#[test]
fn the_sine_gordon_chain_converges_to_the_breather() {
    let frequency = 0.6_f64;
    let width = 0.8;
    let breather = |x: f64, t: f64| {
        4.0 * (width / frequency * (frequency * t).cos() / (width * x).cosh()).atan()
    };
    let [coarse, fine] = [0.1, 0.05].map(|dx| {
        let at = |t: f64| {
            Vec::from_iter((0..(50.0 / dx) as u32).map(|i| breather(dx * f64::from(i) - 25.0, t)))
        };
        let rest = vec![0.0; at(0.0).len()];
        let mut run = Integrator::new(NB18, SineGordon { dx }, at(0.0), rest, dx / 2.0).unwrap();
        run.advance_to(12.0).unwrap();
        distance(run.q(), &at(12.0))
    });
    assert!(fine < 2e-3, "{fine}");
    assert_close(&[observed_order(coarse, fine)], &[2.0], 0.02);
}

#[test]
fn a_driven_quantum_oscillator_follows_the_classical_one() {
    #[derive(Potential)]
    #[potential(vars(x), time = t, v = "x^2/2 - f*x*cos(w*t)")]
    struct Shaken {
        f: f64,
        w: f64,
    }
    let f = 0.4;
    let w = 1.7;
    let t = 5.03_f64;
    let system = Schrodinger::new(&Shaken { f, w }, [(-10.0..10.0, 96)]).unwrap();
    let (re, im) = system
        .wave_function(|[x]| ((-x * x / 2.0).exp(), 0.0))
        .unwrap();
    let mut run = Integrator::new(NB18, system.clone(), re, im, 0.1).unwrap();
    run.advance_to(t).unwrap();

    let size = f / (1.0 - w * w);
    let x0 = size * ((w * t).cos() - t.cos());
    let p0 = size * (t.sin() - w * (w * t).sin());
    let found = Vec::from_iter(run.q().iter().zip(run.p()).map(|(re, im)| re.hypot(*im)));
    let exact = system
        .points()
        .map(|[x]| (-(x - x0).powi(2) / 2.0).exp() / PI.powf(0.25));
    assert_close(&found, &Vec::from_iter(exact), 1e-11);
    let energy = (1.0 + x0 * x0 + p0 * p0) / 2.0 - f * x0 * (w * t).cos();
    assert_close(&[system.energy_at(t, run.q(), run.p())], &[energy], 1e-11);
}

#[test]
fn a_drive_reaches_every_lane_at_its_own_time() {
    #[derive(Potential)]
    #[potential(vars(x), time = t, v = "-cos(x) - 0.3*x*cos(2*pi*t/5)")]
    struct Shaken;
    let force =
        |t: f64, q: &[f64], force: &mut [f64]| force[0] = 0.3 * (TAU * t / 5.0).cos() - q[0].sin();
    // Those that stop leave their lanes to orbits whose clocks lag behind.
    let starts = Vec::from_iter(noise(3, 300, 2.5).into_iter().map(|p| ([0.0], [p])));
    let ensemble = Ensemble::new(NB6, 0.1, 40)
        .unwrap()
        .stop_at(Direction::Rising, |_, q: &[f64; 1], _| q[0] - 2.0);
    let mut completed = 0;
    for (outcome, (q, p)) in ensemble.run(&Shaken, starts.clone()).flatten().zip(starts) {
        if outcome.fate() == Fate::Completed {
            let expected = Plain::new("NB6").run(force, (&q, &p), 0.1, 40);
            assert_close(&[outcome.q()[0], outcome.p()[0]], &expected, 1e-13);
            completed += 1;
        }
    }
    assert!((100..280).contains(&completed), "{completed}");
}

#[test]
fn a_bond_that_a_free_end_drops_is_not_evaluated() {
    #[derive(Potential)]
    #[potential(
        vars(u), sites(i), boundary = free, time = t, define(r = "u[i+1] - u[i]"),
        v = "k[i]*r^2/2 - ln(r) + 1/r + u[i]*sin(t)"
    )]
    struct Beads {
        k: Vec<f64>,
    }
    let k = Vec::from_iter(noise(5, 13, 0.3).iter().map(|k| 2.0 + k));
    let force = |t: f64, q: &[f64], force: &mut [f64]| {
        force.fill(-t.sin());
        for i in 0..q.len() - 1 {
            let r = q[i + 1] - q[i];
            let tension = k[i] * r - 1.0 / r - 1.0 / (r * r);
            force[i] += tension;
            force[i + 1] -= tension;
        }
    };
    let q = Vec::from_iter((0..13).map(f64::from));
    let mut p = noise(6, 13, 0.3);
    let mut run = Integrator::new(NB6, Beads { k: k.clone() }, q.clone(), p.clone(), 0.1).unwrap();
    run.advance(30).unwrap();
    assert_close(
        &[&run.q()[..], run.p()].concat(),
        &Plain::new("NB6").run(force, (&q, &p), 0.1, 30),
        1e-12,
    );

    p[4] = 500.0;
    run.set_state(q.clone(), p.clone()).unwrap();
    assert_error!(
        run.advance(30),
        Error::Undefined {
            function: "`ln`",
            ..
        }
    );
    let ensemble = LatticeEnsemble::new(NB6, 0.1, 30).unwrap();
    let copies = [(q.clone(), p), (q, vec![0.0; 13])];
    let fates = Vec::from_iter(
        ensemble
            .run(&Beads { k }, copies)
            .map(|outcome| outcome.unwrap().fate()),
    );
    assert_eq!(fates, [Fate::Undefined, Fate::Completed]);
}

#[derive(Potential)]
#[potential(vars(x), v = "x^1.7")]
struct Ledge;

#[test]
fn leaving_a_domain_ends_that_orbit_alone() {
    let mut run = Integrator::new(NB6, Ledge, [1.0_f64], [0.0], 0.01).unwrap();
    assert_error!(run.advance(500), Error::Undefined { function: "a real power", time, .. } if time == run.time());
    assert!((0.0..0.03).contains(&run.q()[0]));

    let ensemble = Ensemble::new(NB6, 0.01, 100).unwrap();
    let safe = ([5.0], [0.0]);
    let doomed = ([0.1], [-1.0]);
    let alone = ensemble.run(&Ledge, [safe]).next().unwrap().unwrap();
    assert_eq!(alone.fate(), Fate::Completed);
    let outcomes = Vec::from_iter(ensemble.run(&Ledge, [safe, doomed].repeat(70)).flatten());
    assert_eq!(outcomes.len(), 140);
    assert!(
        outcomes
            .chunks(2)
            .all(|pair| pair[0] == alone && pair[1].fate() == Fate::Undefined)
    );
}

#[test]
fn singularities_are_errors() {
    let mut run =
        Integrator::new(NB18, Kepler { gm: 1.0, m: 1.0 }, [0.0; 2], [1.0, 0.0], 0.1).unwrap();
    assert_error!(run.advance(1), Error::Undefined { time: 0.0, .. });

    // Here the force is finite, and only its slope is not.
    let mut chaos = Chaos::new(NB6, Ledge, &[0.0], &[1.0], 0.01, Indicator::Lyapunov(1)).unwrap();
    assert_error!(chaos.advance(10), Error::NonFinite { .. });
}

#[test]
fn functions_of_fields_keep_a_polynomial_a_polynomial() {
    #[derive(PolyPotential)]
    #[potential(vars(x), define(w = "2*pi*sqrt(k)"), v = "w^2*x^2/2 + sin(a)*x^3")]
    struct Tuned {
        k: f64,
        a: f64,
    }
    assert_eq!(Tuned::DEGREE, 3);
    let force = Tuned { k: 2.0, a: 0.5 }.force(&[DoubleDouble::ONE])[0];
    let truth: DoubleDouble = "-80.3951118245274779514957918046559".parse().unwrap();
    assert_close(&[force], &[truth], 1e-27);
    assert_error!(
        Integrator::new(CA12, Tuned { k: -1.0, a: 0.0 }, [0.0], [0.0], 0.1),
        Error::NonFinite { .. }
    );
}

/// A seeded formula that is smooth near the origin, and its value at the point `at`.
fn random_formula(random: &mut fastrand::Rng, depth: u32, at: [f64; 3]) -> (String, f64) {
    if depth == 0 {
        let name = random.usize(..5) % 3;
        return (["x", "y", "a"][name].into(), at[name]);
    }
    let (u, x) = random_formula(random, depth - 1, at);
    let (w, y) = random_formula(random, depth - 1, at);
    let positive = format!("(1.5 + ({w})^2)");
    let size = 1.5 + y * y;
    match random.u32(..16) {
        0 => (format!("{u} - 0.3*({w})"), x - 0.3 * y),
        1 => (format!("({u})*({w})"), x * y),
        2 => (format!("({u})/{positive}"), x / size),
        3 => (format!("({u})*{positive}^(-3/2)"), x * size.powf(-1.5)),
        4 => (format!("{u} + {positive}^(1/3)"), x + size.cbrt()),
        5 => (format!("{positive}^({u})/9"), size.powf(x) / 9.0),
        6 => (format!("({u})*sqrt{positive}"), x * size.sqrt()),
        7 => (format!("({u})*ln{positive}"), x * size.ln()),
        8 => (format!("({u})*exp(-({w}))"), x * (-y).exp()),
        9 => (format!("sin({u})*cos({w})"), x.sin() * y.cos()),
        10 => (format!("cos(pi*({u})) + {w}"), (PI * x).cos() + y),
        11 => (format!("tan(1/{positive})*({u})"), (1.0 / size).tan() * x),
        12 => (format!("sinh({u})/cosh({w})"), x.sinh() / y.cosh()),
        13 => (format!("tanh({u} + {w})"), (x + y).tanh()),
        14 => (format!("atan({u})*({w})"), x.atan() * y),
        _ => (format!("sin({u} + {w})^2"), (x + y).sin().powi(2)),
    }
}

fn formula_of(seed: u64, at: [f64; 3]) -> (String, f64) {
    random_formula(&mut fastrand::Rng::with_seed(seed), 2 + seed as u32 % 2, at)
}

#[test]
fn the_random_formulas_are_current() {
    let lines = (0..16).map(|seed| format!("    {seed}: \"{}\";\n", formula_of(seed, [0.0; 3]).0));
    crate::generator::assert_current(
        "smooth.rs",
        &format!("random_formulas! {{\n{}}}\n", String::from_iter(lines)),
    );
}

/// In double-double a central difference has twenty digits.
fn check_slopes<S: Potential<2> + splitgen::Autonomous>(seed: u64, system: &S) {
    let numbers = noise(seed, 4, 0.9);
    let shift = DoubleDouble::from(2_f64.powi(-36));
    let [q, v] = [0, 2].map(|first| [numbers[first], numbers[first + 1]].map(DoubleDouble::from));
    let value = system.potential(&q).to_f64();
    let tolerance = 1.0 + value.abs();
    assert_close(
        &[value],
        &[formula_of(seed, [numbers[0], numbers[1], 0.7]).1],
        1e-14 * tolerance,
    );

    let [ahead, behind] = [shift, -shift].map(|shift| [0, 1].map(|i| q[i] + shift * v[i]));
    let slope = |ahead: DoubleDouble, behind: DoubleDouble| (ahead - behind) / (shift + shift);
    let force = system.force(&q);
    let work = slope(system.potential(&behind), system.potential(&ahead));
    assert_close(
        &[force[0] * v[0] + force[1] * v[1]],
        &[work],
        1e-18 * tolerance,
    );
    let stiffness = [0, 1].map(|i| slope(system.force(&behind)[i], system.force(&ahead)[i]));
    assert_close(
        &system.hessian_vector(&q, &v),
        &stiffness,
        1e-18 * tolerance,
    );
}

macro_rules! random_formulas {
    ($($seed:literal: $formula:literal;)*) => {
        #[test]
        fn forces_and_hessians_agree_with_finite_differences() {$({
            #[derive(Potential)]
            #[potential(vars(x, y), v = $formula)]
            #[allow(dead_code)]
            struct Random { a: f64 }
            println!("{}", $formula);
            check_slopes($seed, &Random { a: 0.7 });
        })*}
    };
}

include!("generated/smooth.rs");
