//! A naive integrator for one orbit in a polynomial potential.

use std::collections::BTreeMap;

use splitgen_methods::Flow;

use crate::double::Double;
use crate::ratio::{Experiment, Step};

/// A coefficient and the coordinates that it multiplies.
pub type Term = (f64, Vec<usize>);

pub struct Orbit {
    /// Each monomial of the force, as an earlier one times a coordinate. Monomial 0 is the constant.
    monomials: Vec<Monomial>,
    q: Vec<Double>,
    p: Vec<Double>,
    duration: f64,
}

struct Monomial {
    earlier: usize,
    coordinate: usize,
    degree: usize,
    /// Its coefficient in each component of the gradient.
    gradient: Vec<Double>,
}

impl Orbit {
    pub fn new(potential: &[Term], q: &[f64], p: &[f64], duration: f64) -> Self {
        let zeros = vec![Double::default(); q.len()];
        let monomial = |earlier, coordinate, degree| Monomial {
            earlier,
            coordinate,
            degree,
            gradient: zeros.clone(),
        };
        let mut monomials = vec![monomial(0, 0, 0)];
        let mut known = BTreeMap::new();
        for (coefficient, coordinates) in potential {
            for differentiated in 0..coordinates.len() {
                let mut others = coordinates.clone();
                let component = others.remove(differentiated);
                others.sort_unstable();
                let index = others.iter().fold(0, |earlier, &coordinate| {
                    *known.entry((earlier, coordinate)).or_insert_with(|| {
                        monomials.push(monomial(
                            earlier,
                            coordinate,
                            monomials[earlier].degree + 1,
                        ));
                        monomials.len() - 1
                    })
                });
                let entry = &mut monomials[index].gradient[component];
                *entry = *entry + (*coefficient).into();
            }
        }
        let widen = |values: &[f64]| values.iter().map(|&value| value.into()).collect();
        Self {
            monomials,
            q: widen(q),
            p: widen(p),
            duration,
        }
    }

    fn values(&self, q: &[Double]) -> Vec<Double> {
        let mut values = vec![Double::from(1.0); self.monomials.len()];
        for (index, monomial) in self.monomials.iter().enumerate().skip(1) {
            values[index] = values[monomial.earlier] * q[monomial.coordinate];
        }
        values
    }

    fn energy(&self, q: &[Double], p: &[Double]) -> Double {
        // Euler's identity: a form of degree n is q times its gradient, over n.
        let potential = self
            .monomials
            .iter()
            .zip(self.values(q))
            .map(|(monomial, value)| {
                let slope: Double = monomial
                    .gradient
                    .iter()
                    .zip(q)
                    .map(|(&slope, &q)| slope * q)
                    .sum();
                (slope * value).over(monomial.degree as f64 + 1.0)
            });
        p.iter().map(|&p| (p * p).over(2.0)).chain(potential).sum()
    }
}

impl Experiment for Orbit {
    /// Relative to the initial energy.
    fn errors(&self, step: &Step) -> Vec<f64> {
        let mut q = self.q.clone();
        let mut p = self.p.clone();
        let initial = self.energy(&q, &p);
        step.repeat(self.duration, || {
            for &(flow, time) in &step.flows {
                if flow == Flow::Drift {
                    q.iter_mut().zip(&p).for_each(|(q, &p)| *q = *q + time * p);
                    continue;
                }
                for (monomial, value) in self.monomials.iter().zip(self.values(&q)) {
                    let impulse = time * value;
                    p.iter_mut()
                        .zip(&monomial.gradient)
                        .for_each(|(p, &slope)| *p = *p - impulse * slope);
                }
            }
            (self.energy(&q, &p) - initial).to_f64() / initial.to_f64()
        })
    }
}
