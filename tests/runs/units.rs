//! No result depends on the user's units or zero of energy.

use fastrand::Rng;
use splitgen::prelude::*;
use splitgen::{Error, Integrates, Real, System, complete_to_energy};

use crate::common::plain::Plain;
use crate::common::*;

/// Units of length, mass and time.
#[derive(Clone, Copy, Debug)]
struct Units([f64; 3]);

impl Units {
    /// Around those of an atom, a trapped ion, a bench and a moon.
    fn random(random: &mut Rng) -> Self {
        let worlds = [
            [1e-10, 1e-26, 1e-14],
            [1e-6, 1e-25, 1e-7],
            [1e-2, 1e-1, 1e-1],
            [1e9, 1e22, 1e6],
        ];
        let world = worlds[random.usize(..worlds.len())];
        Self(world.map(|unit| unit * 10_f64.powf(random.f64() - 0.5)))
    }

    fn momentum(self) -> f64 {
        let [length, mass, time] = self.0;
        mass * length / time
    }

    fn energy(self) -> f64 {
        self.momentum().powi(2) / self.0[1]
    }
}

#[derive(Clone, Copy, PolyPotential)]
#[potential(
    vars(x, y),
    mass = "m",
    v = "e*(((x/l)^2 + (y/l)^2)/2 + (x/l)*(x/l)*(y/l) + (y/l)^4/4) + zero"
)]
struct InRatios {
    e: f64,
    l: f64,
    m: f64,
    zero: f64,
}

/// The same, with coefficients that have units and parts that leave the range of `f32`.
#[derive(Clone, Copy, PolyPotential)]
#[potential(
    vars(x, y),
    mass = "m",
    v = "hbar^2/(m*l^4)*((x^2 + y^2)/2 + x^2*y/l + y^4/(4*l^2)) + zero"
)]
struct InConstants {
    hbar: f64,
    l: f64,
    m: f64,
    zero: f64,
}

const START: Start = ([0.5, -0.25], [0.125, 0.5]);

fn force(_: f64, q: &[f64], force: &mut [f64]) {
    force[0] = -q[0] - 2.0 * q[0] * q[1];
    force[1] = -q[1] - q[0] * q[0] - q[1].powi(3);
}

fn energy(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x / 2.0).sum::<f64>() + x[0] * x[0] * x[1] + x[1].powi(4) / 4.0
}

/// The largest change of the energy in 40 steps of 0.5, and the largest kinetic energy.
fn true_excursion() -> [f64; 2] {
    let plain = Plain::new("VelocityVerlet");
    let (q, p) = START;
    let states = (0..=40).map(|steps| plain.run(force, (&q, &p), 0.5, steps));
    states.fold([0.0; 2], |[change, kinetic], x| {
        let difference = (energy(&x) - energy(&[q, p].concat())).abs();
        [
            change.max(difference),
            kinetic.max((x[2] * x[2] + x[3] * x[3]) / 2.0),
        ]
    })
}

fn unit_free_step() -> f64 {
    let system = InRatios {
        e: 1.0,
        l: 1.0,
        m: 1.0,
        zero: 0.0,
    };
    let mut run = Integrator::new(VelocityVerlet, system, START.0, START.1, 0.5).unwrap();
    run.tune_step(1e-2, 20.0).unwrap()
}

/// `initial` is the energy in `units`, with the shift of V.
fn check<S, T>(system: S, units: Units, initial: f64)
where
    S: PolyPotential<2> + splitgen::Newtonian<T> + Energy<T> + Copy,
    T: Real,
    VelocityVerlet: Integrates<S, T>,
{
    println!("{units:?}, E0 = {initial}, epsilon {:e}", T::EPSILON);
    let [length, _, time] = units.0;
    let tolerance = 400.0 * T::EPSILON;
    let q = START.0.map(|q| T::from_f64(q * length));
    let p = START.1.map(|p| T::from_f64(p * units.momentum()));
    let h = T::from_f64(0.5 * time);
    let unscaled = |q: &[T; 2], p: &[T; 2]| {
        [
            q.map(|q| q.to_f64() / length),
            p.map(|p| p.to_f64() / units.momentum()),
        ]
        .concat()
    };

    let mut run = Integrator::new(VelocityVerlet, system, q, p, h).unwrap();
    let mut tuned = run.clone();
    let error = run.track_energy(h * T::from_f64(40.0), 1).unwrap().max();
    let ensemble = Ensemble::new(VelocityVerlet, h, 40).unwrap().track_energy();
    let outcome = ensemble.run(&system, [(q, p)]).next().unwrap().unwrap();
    let expected = Plain::new("VelocityVerlet").run(force, (&START.0, &START.1), 0.5, 40);
    assert_close(&unscaled(run.q(), run.p()), &expected, tolerance);
    assert_close(&unscaled(outcome.q(), outcome.p()), &expected, tolerance);

    let [change, kinetic] = true_excursion();
    let errors = [error, outcome.energy_error().unwrap()];
    if initial.abs() < 1e-3 {
        // The scale leaves out what the error itself adds to the kinetic energy.
        assert_close(
            &errors.map(|error| error * kinetic / change),
            &[1.0; 2],
            change / kinetic * 1.2,
        );
    } else {
        assert_close(
            &errors.map(|error| error * initial.abs()),
            &[change; 2],
            tolerance,
        );
    }

    let step = tuned.tune_step(1e-2, T::from_f64(20.0 * time)).unwrap();
    assert_close(&[step.to_f64() / time / unit_free_step()], &[1.0], 0.03);

    let mut completed = p;
    let wanted = T::from_f64(initial * units.energy());
    complete_to_energy(&system, &q, &mut completed, 1, wanted).unwrap();
    assert_close(
        &unscaled(&q, &completed)[3..],
        &[0.5],
        tolerance * initial.abs().max(1.0),
    );
}

#[test]
fn runs_agree_in_si_units_and_with_any_zero_of_energy() {
    let mut random = Rng::with_seed(1);
    let unshifted = energy(&[START.0, START.1].concat());
    for round in 0..40 {
        let units = Units::random(&mut random);
        let initial = [unshifted, 0.0, 1e-9, -3.0, 1e3][round % 5];
        let [l, m, _] = units.0;
        let e = units.energy();
        let zero = (initial - unshifted) * e;
        let hbar = units.momentum() * l;
        check::<_, f64>(InRatios { e, l, m, zero }, units, initial);
        check::<_, f32>(InRatios { e, l, m, zero }, units, initial);
        check::<_, f64>(InConstants { hbar, l, m, zero }, units, initial);
        check::<_, f32>(InConstants { hbar, l, m, zero }, units, initial);
    }
}

#[test]
fn a_lattice_agrees_in_si_units() {
    #[derive(PolyPotential)]
    #[potential(
        vars(u), sites(i), boundary = fixed, mass = "m[i]",
        v = "m[i]*w^2*(u[i+1] - u[i])^2/2 + e*((u[i+1] - u[i])/l)^4/4 + 100*e"
    )]
    struct Chain {
        e: f64,
        l: f64,
        w: f64,
        m: Vec<f64>,
    }
    let q = noise(1, 9, 0.5);
    let p = noise(2, 9, 0.5);
    let mut random = Rng::with_seed(2);
    let mut reference = Integrator::new(VelocityVerlet, Fput { beta: 1.0 }, &q, &p, 0.25).unwrap();
    let stats = reference.track_energy(5.0, 1).unwrap();
    for units in (0..20).map(|_| Units::random(&mut random)) {
        let [l, m, time] = units.0;
        let chain = Chain {
            e: units.energy(),
            l,
            w: 1.0 / time,
            m: vec![m; 9],
        };
        let scaled =
            |part: &[f64], unit: f64| part.iter().map(|x| (x * unit) as f32).collect::<Vec<_>>();
        let h = (0.25 * time) as f32;
        let mut run = Integrator::new(
            VelocityVerlet,
            chain,
            scaled(&q, l),
            scaled(&p, units.momentum()),
            h,
        )
        .unwrap();
        let change =
            run.track_energy(20.0 * h, 1).unwrap().max() * (stats.initial_energy() + 900.0);
        assert_close(&[change], &[stats.max() * stats.initial_energy()], 1e-5);
        let found: Vec<_> = run.q().iter().map(|&q| f64::from(q) / l).collect();
        assert_close(&found, reference.q(), 1e-5);
    }
}

#[test]
fn a_coefficient_that_the_scalar_cannot_hold_is_an_error() {
    #[derive(PolyPotential)]
    #[potential(vars(x), v = "x^4/l^4")]
    struct Steep {
        l: f64,
    }
    #[derive(PolyPotential)]
    #[potential(vars(x), v = "1e-50*x^2")]
    struct Faint;
    #[derive(PolyPotential)]
    #[potential(vars(u), sites(i), boundary = free, v = "k[i]*u[i]^2")]
    struct Profile {
        k: [f64; 2],
    }
    fn start<S: System<T>, T: Real, const D: usize>(system: S, h: T) -> Result<(), Error>
    where
        VelocityVerlet: Integrates<S, T>,
    {
        Integrator::new(VelocityVerlet, system, [T::ONE; D], [T::ONE; D], h).map(drop)
    }
    assert_error!(
        start::<_, f32, 1>(Steep { l: 1e11 }, 1.0),
        Error::NonFinite { .. }
    );
    assert_error!(
        start::<_, f32, 1>(Steep { l: 1e-11 }, 1.0),
        Error::NonFinite { .. }
    );
    assert_error!(
        start::<_, f64, 1>(Steep { l: 1e90 }, 1.0),
        Error::NonFinite { .. }
    );
    assert_error!(
        start::<_, f32, 1>(Steep { l: 1e9 }, 1e-9),
        Error::InvalidArgument { .. }
    );
    assert_error!(start::<_, f32, 1>(Faint, 1.0), Error::NonFinite { .. });
    assert_error!(
        start::<_, f32, 2>(Profile { k: [1e-50, 0.0] }, 1.0),
        Error::NonFinite { .. }
    );
    start::<_, f32, 2>(Profile { k: [1e-50, 1.0] }, 1.0).unwrap();
    start::<_, f64, 1>(Faint, 1.0).unwrap();
}

#[derive(Clone, Copy, PolyPotential)]
#[potential(vars(x), v = "k*x^2/2 - f*x", mass = "m")]
struct Pulled {
    k: f64,
    f: f64,
    m: f64,
}

/// From rest at 0 it has no energy, the frequency 1e14 and the amplitude 1e-11.
const PULLED: Pulled = Pulled {
    k: 10.0,
    f: 1e-10,
    m: 1e-27,
};

#[test]
fn rare_samples_still_find_the_scale_of_an_orbit_without_energy() {
    let h = std::f64::consts::TAU * 1e-14 / 64.0;
    let mut run = Integrator::new(VelocityVerlet, PULLED, [0.0], [0.0], h).unwrap();
    let stats = run.track_energy(64.0 * h, 64).unwrap();
    assert_close(&[stats.last() * 5e-22 / run.energy()], &[1.0], 0.01);
}

#[test]
fn an_unstable_step_does_not_provide_its_own_scale() {
    let mut run = Integrator::new(VelocityVerlet, PULLED, [1e-12], [0.0], 3e-14).unwrap();
    assert!(run.track_energy(6e-13, 1).unwrap().max() > 1e20);
}

#[test]
fn a_turning_point_at_zero_energy_is_reachable() {
    let mut random = Rng::with_seed(3);
    for _ in 0..100 {
        let system = Pulled {
            k: 10.0 + random.f64(),
            ..PULLED
        };
        let turn = 2.0 * system.f / system.k;
        let mut p = [1.0];
        complete_to_energy(&system, &[turn], &mut p, 0, 0.0).unwrap();
        assert!(p[0] < 1e-31);
        let beyond = complete_to_energy(&system, &[turn * (1.0 + 1e-13)], &mut p, 0, 0.0);
        assert_error!(beyond, Error::EnergyUnreachable { .. });
    }
}

#[test]
fn a_driven_ensemble_reports_no_energy_error() {
    let ensemble = Ensemble::new(NB6, 0.1, 22).unwrap().track_energy();
    let outcome = ensemble
        .sweep([(Driven { m: 1.0 }, PAPER.0, PAPER.1)])
        .next();
    assert_eq!(outcome.unwrap().unwrap().energy_error(), None);
}
