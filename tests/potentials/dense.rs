//! `Dense`, hand-written forces and one large declared polynomial, against plain loops.

use splitgen::prelude::*;
use splitgen::{Dense, Error};

use crate::common::plain::Plain;
use crate::common::*;
use crate::generator::quartic_terms;

include!("generated/quartic.rs");

/// Monomials, as lists of variables, with their coefficients.
struct Terms(Vec<(Vec<usize>, f64)>);

impl Terms {
    fn of_tensors(dimension: usize, tensors: &[Vec<f64>]) -> Self {
        let terms = (1..).zip(tensors).flat_map(|(rank, tensor)| {
            let indices = move |flat: usize| {
                (0..rank).map(move |axis| flat / dimension.pow(axis) % dimension)
            };
            tensor
                .iter()
                .enumerate()
                .map(move |(flat, &entry)| (indices(flat).collect(), entry))
        });
        Self(terms.collect())
    }

    fn energy(&self, q: &[f64], p: &[f64]) -> f64 {
        let term =
            |(variables, c): &(Vec<usize>, f64)| variables.iter().fold(*c, |term, &i| term * q[i]);
        self.0
            .iter()
            .map(term)
            .chain(p.iter().map(|p| p * p / 2.0))
            .sum()
    }

    fn force(&self, q: &[f64], force: &mut [f64]) {
        force.fill(0.0);
        for (variables, coefficient) in &self.0 {
            for (position, &variable) in variables.iter().enumerate() {
                let others = variables
                    .iter()
                    .enumerate()
                    .filter(|other| other.0 != position);
                force[variable] -= others.fold(*coefficient, |term, (_, &i)| term * q[i]);
            }
        }
    }
}

#[test]
fn unsymmetric_tensors_agree_with_their_sums() {
    for dimension in [1_usize, 2, 3, 5, 9] {
        let tensors = [1, 2, 3, 4].map(|rank| noise(rank.into(), dimension.pow(rank), 0.3));
        let terms = Terms::of_tensors(dimension, &tensors);
        let dense = Dense::new(dimension, tensors.each_ref().map(Vec::as_slice)).unwrap();
        let mut q = noise(5, dimension, 0.5);
        let mut p = noise(6, dimension, 0.5);
        assert_close(&[dense.energy(&q, &p)], &[terms.energy(&q, &p)], 1e-14);
        let expected = Plain::new("QA19").run(|_, q, f| terms.force(q, f), (&q, &p), 0.1, 5);
        QA19::steps(&dense, &mut q, &mut p, 0.1, 5);
        assert_close(&[q, p].concat(), &expected, 1e-14);
    }
}

#[test]
fn an_empty_tensor_stands_for_zeros() {
    let nu = [0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, -1.0 / 3.0];
    let dense = Dense::new(2, [&[], &[0.5, 0.0, 0.0, 0.5], &nu, &[]]).unwrap();
    let q = [0.3, -0.2];
    let p = [0.1, 0.4];
    assert_close(
        &[dense.energy(&q, &p)],
        &[henon_heiles_energy(&q, &p)],
        1e-16,
    );
    assert_eq!(
        Dense::new(1, [&[], &[]]).unwrap().energy(&[3.0], &[2.0]),
        2.0
    );
}

#[test]
fn bad_tensors_are_refused() {
    assert_error!(
        Dense::new(2, [&[], &[1.0; 3]]),
        Error::Length {
            expected: 4,
            found: 3,
            ..
        }
    );
    assert_error!(
        Dense::new(2, [&[0.0, f64::NAN]]),
        Error::NonFinite { index: Some(1), .. }
    );
    assert_error!(Dense::<1>::new(0, [&[]]), Error::InvalidArgument { .. });
    assert_error!(Dense::new(usize::MAX, [&[], &[1.0]]), Error::Length { .. });
}

#[test]
fn a_quartic_of_1001_terms_agrees_with_dense() {
    let terms = Terms(quartic_terms());
    assert_eq!((terms.0.len(), LargeQuartic::DEGREE), (1001, 4));
    let mut tensors = [0, 1, 2, 3, 4].map(|rank| vec![0.0; 10_usize.pow(rank)]);
    for (variables, coefficient) in &terms.0 {
        tensors[variables.len()][variables.iter().fold(0, |flat, i| 10 * flat + i)] = *coefficient;
    }
    let [constant, kappa, mu, nu, rho] = &tensors;
    let dense = Dense::new(10, [kappa, mu, nu, rho]).unwrap();

    let start = (noise(1, 10, 0.7), noise(2, 10, 0.7));
    let energies = [
        LargeQuartic.energy(&start.0, &start.1),
        dense.energy(&start.0, &start.1) + constant[0],
    ];
    assert_close(&energies, &[terms.energy(&start.0, &start.1); 2], 1e-14);

    let expected =
        Plain::new("QA19").run(|_, q, f| terms.force(q, f), (&start.0, &start.1), 0.1, 8);
    let (mut q, mut p) = start.clone();
    QA19::steps(&LargeQuartic, &mut q, &mut p, 0.1, 8);
    assert_close(&[q, p].concat(), &expected, 1e-14);
    let (mut q, mut p) = start;
    QA19::steps(&dense, &mut q, &mut p, 0.1, 8);
    assert_close(&[q, p].concat(), &expected, 1e-14);
}

struct Pendulums;

impl Force for Pendulums {
    type Real = f64;

    // It adds, and so relies on the zeros that it is promised.
    fn force(&self, q: &[f64], force: &mut [f64]) {
        for i in 0..q.len() {
            force[i] += (q[(i + 1) % q.len()] - q[i]).sin() - q[i].sin();
        }
    }

    fn mass(&self, index: usize) -> f64 {
        [1.0, 2.5, 0.5][index % 3]
    }
}

#[test]
fn a_hand_written_force_agrees_with_a_plain_loop() {
    let force = |_, q: &[f64], force: &mut [f64]| {
        force.fill(0.0);
        Pendulums.force(q, force);
    };
    for len in [1, 2, 32, 33, 100] {
        let mut q = noise(1, len, 1.0);
        let mut p = noise(2, len, 1.0);
        let expected =
            Plain::new("NB6")
                .with_masses(&[1.0, 2.5, 0.5])
                .run(force, (&q, &p), 0.1, 20);
        NB6::steps(&Pendulums, &mut q, &mut p, 0.1, 20);
        assert_close(&[q, p].concat(), &expected, 1e-13);
    }
}

#[test]
fn a_closure_closes_a_kepler_ellipse() {
    let kepler = force_fn(|[x, y]: [f64; 2]| [x, y].map(|part| -part / x.hypot(y).powi(3)));
    // Eccentricity 1/2 and period 2π.
    let start = ([0.5, 0.0], [0.0, 3_f64.sqrt()]);
    let (mut q, mut p) = start;
    NB18::steps(&kepler, &mut q, &mut p, std::f64::consts::TAU / 400.0, 400);
    assert_close(&[q, p].concat(), &[start.0, start.1].concat(), 1e-12);
}
