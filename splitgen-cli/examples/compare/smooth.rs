//! Held-out problems that are not polynomials, for methods of class rkn.

use splitgen_methods::Flow;

use crate::double::Double;
use crate::ratio::{Experiment, Problem, Step};

/// Gives the potential, and writes its gradient.
type Potential = fn(&[Double], &mut [Double]) -> Double;

struct Smooth {
    potential: Potential,
    start: [Vec<Double>; 2],
}

const DURATION: f64 = 100.0;

pub fn held_out() -> Vec<Problem> {
    let problem = |name, potential, start: [&[f64]; 2]| {
        let start = start.map(|list| list.iter().map(|&value| value.into()).collect());
        Problem::new(name, [Smooth { potential, start }])
    };
    let momenta = [0.6, -0.4, 0.2, 0.8, -0.6, 0.0, -0.4, -0.2];
    vec![
        problem("pendulum", pendulum as Potential, [&[2.0], &[0.0]]),
        problem(
            "Kepler, e = 0.5",
            kepler,
            [&[0.5, 0.0], &[0.0, 3_f64.sqrt()]],
        ),
        problem("logarithmic", logarithmic, [&[1.0, 0.0], &[0.0, 0.7]]),
        problem("Morse", morse, [&[0.0], &[0.7]]),
        problem("Toda chain", toda, [&[0.0; 8], &momenta]),
    ]
}

fn pendulum(q: &[Double], gradient: &mut [Double]) -> Double {
    let (sine, cosine) = q[0].sin_cos();
    gradient[0] = sine;
    Double::from(1.0) - cosine
}

fn kepler(q: &[Double], gradient: &mut [Double]) -> Double {
    let inverse = (q[0] * q[0] + q[1] * q[1]).inverse_root();
    gradient.copy_from_slice(&[0, 1].map(|i| q[i] * inverse * inverse * inverse));
    -inverse
}

/// ½ ln(0.04 + x² + y²/0.81).
fn logarithmic(q: &[Double], gradient: &mut [Double]) -> Double {
    let sum = q[0] * q[0] + (q[1] * q[1]).over(0.81) + 0.04.into();
    let inverse = sum.inverse_root() * sum.inverse_root();
    gradient.copy_from_slice(&[q[0] * inverse, (q[1] * inverse).over(0.81)]);
    sum.ln().over(2.0)
}

fn morse(q: &[Double], gradient: &mut [Double]) -> Double {
    let decay = (-q[0]).exp();
    let rise = Double::from(1.0) - decay;
    gradient[0] = rise * decay;
    (rise * rise).over(2.0)
}

fn toda(q: &[Double], gradient: &mut [Double]) -> Double {
    let n = q.len();
    let bonds: Vec<Double> = (0..n).map(|i| (q[i] - q[(i + 1) % n]).exp()).collect();
    (0..n).for_each(|i| gradient[i] = bonds[i] - bonds[(i + n - 1) % n]);
    bonds.into_iter().map(|bond| bond - 1.0.into()).sum()
}

impl Experiment for Smooth {
    /// Relative to the initial energy.
    fn errors(&self, step: &Step) -> Vec<f64> {
        let [mut q, mut p] = self.start.clone();
        let mut gradient = self.start[0].clone();
        let energy = |q: &[Double], p: &[Double]| {
            (self.potential)(q, &mut q.to_vec()) + p.iter().map(|&p| (p * p).over(2.0)).sum()
        };
        let initial = energy(&q, &p);
        step.repeat(DURATION, || {
            for &(flow, time) in &step.flows {
                if flow == Flow::Drift {
                    q.iter_mut().zip(&p).for_each(|(q, &p)| *q = *q + time * p);
                } else {
                    (self.potential)(&q, &mut gradient);
                    p.iter_mut()
                        .zip(&gradient)
                        .for_each(|(p, &slope)| *p = *p - time * slope);
                }
            }
            (energy(&q, &p) - initial).to_f64() / initial.to_f64()
        })
    }
}
