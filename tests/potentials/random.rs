//! Derived code against exact differentiation of the same random formulas.

use std::array;

use num_rational::BigRational;
use num_traits::ToPrimitive;
use splitgen::prelude::*;
use splitgen::{Autonomous, DoubleDouble, Real};

use crate::common::{PositionVerlet, assert_close, noise};
use crate::generator::{Jet, random_potential};

fn exact(value: f64) -> BigRational {
    BigRational::from_float(value).unwrap()
}

fn nearest(value: &BigRational) -> DoubleDouble {
    let hi = value.to_f64().unwrap();
    DoubleDouble::from(hi) + (value - exact(hi)).to_f64().unwrap().into()
}

fn point(seed: u64) -> [f64; 3] {
    noise(seed, 3, 1.0).try_into().unwrap()
}

/// The true values at one point.
struct Truth {
    masses: [DoubleDouble; 3],
    force: [DoubleDouble; 3],
    /// The potential, the energy, the force, and the Hessian times `p`.
    all: Vec<DoubleDouble>,
}

impl Truth {
    fn new(seed: u64, parameters: [f64; 3], q: [f64; 3], p: [f64; 3]) -> Self {
        let (potential, masses) = random_potential(seed);
        let names = |along: usize| -> Vec<Jet> {
            let variables = (0..3).map(|i| [q[i], f64::from(i == along), p[i], 0.0]);
            let parameters = parameters.map(|value| [value, 0.0, 0.0, 0.0]);
            variables
                .chain(parameters)
                .map(|jet| Jet(jet.map(exact)))
                .collect()
        };
        let jets = [0, 1, 2].map(|along| potential.evaluate(&names(along)).0);
        let masses = masses.map(|mass| mass.evaluate(&names(0)).0[0].clone());
        let kinetic: BigRational = (0..3).map(|i| exact(p[i]).pow(2) / &masses[i]).sum();
        let value = &jets[0][0];
        let force = jets.each_ref().map(|jet| -nearest(&jet[1]));
        let mut all = vec![nearest(value), nearest(&(value + kinetic * exact(0.5)))];
        all.extend(force);
        all.extend(jets.iter().map(|jet| nearest(&jet[3])));
        Self {
            masses: masses.each_ref().map(nearest),
            force,
            all,
        }
    }

    fn size(&self) -> f64 {
        self.all
            .iter()
            .map(|value| value.abs().to_f64())
            .fold(1.0, f64::max)
    }
}

fn derived<S, T>(system: &S, q: [f64; 3], p: [f64; 3]) -> Vec<DoubleDouble>
where
    S: PolyPotential<3> + Energy<T> + Autonomous,
    T: Real,
{
    let q = q.map(T::from_f64);
    let p = p.map(T::from_f64);
    let scalars = [system.potential(&q), system.energy(&q, &p)];
    let vectors = [system.force(&q), system.hessian_vector(&q, &p)].concat();
    scalars.into_iter().chain(vectors).map(Into::into).collect()
}

fn parameters(seed: u64) -> [f64; 3] {
    point(seed + 1000).map(|value| 1.25 + value / 2.0)
}

fn check_values<S: PolyPotential<3> + Energy<T> + Autonomous, T: Real>(seed: u64, system: &S) {
    println!("seed {seed}");
    for round in 0..4 {
        let q = point(8 * seed + round);
        let p = point(8 * seed + round + 4);
        let truth = Truth::new(seed, parameters(seed), q, p);
        assert_close(
            &derived(system, q, p),
            &truth.all,
            64.0 * T::EPSILON * truth.size(),
        );
    }
}

/// One drift, kick and drift, from the true force.
fn leapfrog(seed: u64, q: [f64; 3], p: [f64; 3], h: f64) -> (Vec<f64>, f64) {
    let masses = Truth::new(seed, parameters(seed), q, p)
        .masses
        .map(Real::to_f64);
    let drifted = |q: [f64; 3], p: [f64; 3]| array::from_fn(|i| q[i] + h / 2.0 * p[i] / masses[i]);
    let middle = drifted(q, p);
    let truth = Truth::new(seed, parameters(seed), middle, p);
    let p = array::from_fn(|i| p[i] + h * truth.force[i].to_f64());
    ([drifted(middle, p), p].concat(), 2e-14 * truth.size())
}

/// One orbit and an ensemble each have a form of the force of their own.
fn check_steps<S: PolyPotential<3> + splitgen::System + Autonomous>(seed: u64, system: &S)
where
    PositionVerlet: splitgen::Integrates<S>,
{
    let mut q = point(seed + 500);
    let mut p = point(seed + 600);
    let h = 0.125;
    let (expected, tolerance) = leapfrog(seed, q, p, h);
    let ensemble = Ensemble::new(PositionVerlet, h, 1).unwrap();
    let outcome = ensemble.run(system, [(q, p)]).next().unwrap().unwrap();
    assert_close(&[*outcome.q(), *outcome.p()].concat(), &expected, tolerance);
    PositionVerlet::step(system, &mut q, &mut p, h);
    assert_close(&[q, p].concat(), &expected, tolerance);
}

macro_rules! random_potentials {
    ($($seed:literal: $formula:literal, mass $masses:tt;)*) => {
        #[test]
        fn energy_force_and_hessian_are_right() {$({
            #[derive(PolyPotential)]
            #[potential(vars(x, y, z), v = $formula, mass $masses)]
            #[allow(dead_code)]
            struct Random { a: f64, b: f64, c: f64 }

            let [a, b, c] = parameters($seed);
            check_values::<_, f64>($seed, &Random { a, b, c });
            // These are slow to compile, so only some formulas get them.
            if const { $seed % 7 == 2 } {
                check_values::<_, DoubleDouble>($seed, &Random { a, b, c });
                check_steps($seed, &Random { a, b, c });
            }
        })*}
    };
}

include!("generated/random.rs");
