//! The paper's non-symplectic baseline on Hénon–Heiles: an explicit Runge–Kutta–Nyström method of
//! order 12, with a fixed step.

mod tableau;

use std::array::from_fn;

use splitgen::Energy;
use splitgen_methods::Class;

use self::tableau::{A, B, B_PRIME, C};
use crate::methods::{Label, Origin};
use crate::plot::RGBColor;
use crate::problems::{HenonHeiles, Start};

pub const LABEL: Label = Label {
    name: "RKN12",
    order: 12,
    stages: STAGES,
    class: Class::Rkn,
    origin: Origin::Earlier,
    colour: RGBColor(0, 0, 0),
};
const STAGES: usize = 17;
/// Orbits that are stepped together, so that the compiler can vectorise across them.
pub const LANES: usize = 10;

/// Each orbit's x, and then each orbit's y.
type Vector = [f64; 2 * LANES];

fn force(q: Vector) -> Vector {
    let mut force = [0.0; 2 * LANES];
    for lane in 0..LANES {
        let x = q[lane];
        let y = q[LANES + lane];
        force[lane] = -x - 2.0 * x * y;
        force[LANES + lane] = -y - x * x + y * y;
    }
    force
}

#[inline(always)]
fn combine(weights: &[f64], forces: &[Vector]) -> Vector {
    let mut sum = [0.0; 2 * LANES];
    for (&weight, force) in weights.iter().zip(forces) {
        if weight != 0.0 {
            for (sum, force) in sum.iter_mut().zip(force) {
                *sum += weight * force;
            }
        }
    }
    sum
}

/// The largest relative energy error of each of at most `LANES` orbits.
pub fn energy_errors(starts: &[Start], h: f64, steps: usize) -> Vec<f64> {
    assert!(starts.len() <= LANES);
    let start = |i: usize| starts.get(i % LANES).unwrap_or(&starts[0]);
    let mut q: Vector = from_fn(|i| start(i).0[i / LANES]);
    let mut p: Vector = from_fn(|i| start(i).1[i / LANES]);
    let energies = |q: &Vector, p: &Vector| -> [f64; LANES] {
        from_fn(|i| HenonHeiles.energy(&[q[i], q[LANES + i]], &[p[i], p[LANES + i]]))
    };
    let initial = energies(&q, &p);
    let mut worst = [0.0_f64; LANES];
    let mut forces = [[0.0; 2 * LANES]; STAGES];
    for _ in 0..steps {
        for stage in 0..STAGES {
            let pull = combine(A[stage], &forces);
            forces[stage] = force(from_fn(|i| q[i] + h * (C[stage] * p[i] + h * pull[i])));
        }
        let pull = combine(&B, &forces);
        let push = combine(&B_PRIME, &forces);
        q = from_fn(|i| q[i] + h * (p[i] + h * pull[i]));
        p = from_fn(|i| p[i] + h * push[i]);
        let now = energies(&q, &p);
        worst = from_fn(|i| worst[i].max((now[i] - initial[i]).abs()));
    }
    // `max` skips the NaN that an escape ends in.
    let escaped = energies(&q, &p).map(|energy| !energy.is_finite());
    let error = |i: usize| {
        if escaped[i] {
            f64::INFINITY
        } else {
            worst[i] / initial[i]
        }
    };
    (0..starts.len()).map(error).collect()
}
