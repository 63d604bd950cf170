//! The constraints and the objective of a search, with their exact derivatives.

use nalgebra::{DMatrix, DVector};
use splitgen_methods::conditions::{Conditions, Linearisation};
use splitgen_methods::{Class, Flow};

use super::Point;
use splitgen_methods::Random;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Aim {
    /// The error terms of the next two orders, at equal cost
    Error,
    /// The sum of the magnitudes of the coefficients
    L1,
}

/// What to search for.
#[derive(Clone, Copy)]
pub struct Goal {
    pub class: Class,
    pub order: u32,
    pub first: Flow,
    pub stages: usize,
    pub aim: Aim,
    pub cost: f64,
    pub amplitude: f64,
}

/// A goal, prepared for evaluation at points with any number of stages.
pub struct Problem {
    pub goal: Goal,
    constraints: Conditions,
    /// The constraints followed by the error terms.
    extended: Conditions,
    /// The independent constraints.
    rows: Vec<usize>,
    /// The squared weight of each term of `extended` in the error.
    weights: Vec<f64>,
    /// Combines the constraints so that their gradients are orthonormal on average. The raw ones
    /// are nearly parallel, which makes their sum of squares a poor guide.
    whitening: DMatrix<f64>,
}

/// The independent constraints at a point.
pub struct Constraints {
    pub values: DVector<f64>,
    /// One column for each constraint.
    pub gradients: DMatrix<f64>,
}

/// The objective at a point: the square of the score.
pub struct Objective {
    pub value: f64,
    pub gradient: DVector<f64>,
}

impl Problem {
    pub fn new(goal: Goal) -> Self {
        let constraints = Conditions::new(goal.class, goal.order, true);
        let extra_orders = if goal.aim == Aim::Error { 3 } else { 0 };
        let extended = Conditions::new(goal.class, goal.order + extra_orders, true);
        let step = goal.stages as f64 / goal.cost;
        let weights = extended.list().iter().map(|term| {
            let weight = power(step, term.order - 1) * power(goal.amplitude, term.nonlinearity);
            if term.order > goal.order {
                weight * weight
            } else {
                0.0
            }
        });
        let rows = constraints.independent();
        let whitening = DMatrix::identity(rows.len(), rows.len());
        let mut problem = Self {
            goal,
            weights: weights.collect(),
            constraints,
            extended,
            rows,
            whitening,
        };
        problem.whiten();
        problem
    }

    fn whiten(&mut self) {
        const SAMPLES: u32 = 32;
        let mut random = Random::new(0);
        let mut work = Linearisation::default();
        let mut gram = DMatrix::zeros(self.rows.len(), self.rows.len());
        for _ in 0..SAMPLES {
            let mut point = Point::random(self.goal.first, self.goal.stages, 2.0, &mut random);
            point.normalise();
            let gradients = self.constraints(&point, &mut work).gradients;
            gram += gradients.tr_mul(&gradients) / f64::from(SAMPLES);
        }
        gram.set_diagonal(&(gram.diagonal() * (1.0 + 1e-10)));
        if let Some(cholesky) = gram.cholesky() {
            cholesky.l().solve_lower_triangular_mut(&mut self.whitening);
        }
    }

    pub fn constraint_count(&self) -> usize {
        self.rows.len()
    }

    pub fn constraints(&self, point: &Point, work: &mut Linearisation) -> Constraints {
        self.constraints
            .linearise(point.first, &point.shape().expand(&point.half), work);
        self.gather(point, work)
    }

    pub fn evaluate(&self, point: &Point, work: &mut Linearisation) -> (Objective, Constraints) {
        self.extended
            .linearise(point.first, &point.shape().expand(&point.half), work);
        let objective = match self.goal.aim {
            Aim::L1 => {
                let (l1, slope) = smooth_l1(point, 1e-3);
                Objective {
                    value: l1 * l1,
                    gradient: 2.0 * l1 * slope,
                }
            }
            Aim::Error => {
                let error = self.squared_error(point, work);
                // Large coefficients mean more round-off, and larger terms at the orders left out.
                let (l1, slope) = smooth_l1(point, 0.5);
                let guard = l1 * l1 / 4.0;
                Objective {
                    value: error.value * guard,
                    gradient: guard * (error.gradient + 2.0 * error.value / l1 * slope),
                }
            }
        };
        (objective, self.gather(point, work))
    }

    fn squared_error(&self, point: &Point, work: &Linearisation) -> Objective {
        let shape = point.shape();
        let mut value = 0.0;
        let mut by_flow = vec![0.0; shape.flows()];
        for (term, (weight, residual)) in self.weights.iter().zip(&work.residuals).enumerate() {
            value += weight * residual * residual;
            let factor = 2.0 * weight * residual;
            for (total, slope) in by_flow.iter_mut().zip(work.gradient(term)) {
                *total += factor * slope;
            }
        }
        Objective {
            value,
            gradient: DVector::from_fn(shape.parameters, |i, _| shape.pull_back(&by_flow, i)),
        }
    }

    fn gather(&self, point: &Point, work: &Linearisation) -> Constraints {
        let shape = point.shape();
        let parameters = shape.parameters;
        let count = self.rows.len();
        let mut values = vec![0.0; count];
        let mut gradients = vec![0.0; parameters * count];
        let mut raw = vec![0.0; parameters];
        for (column, &row) in self.rows.iter().enumerate() {
            let by_flow = work.gradient(row);
            for (parameter, slope) in raw.iter_mut().enumerate() {
                *slope = shape.pull_back(by_flow, parameter);
            }
            for (mixed, gradient) in gradients
                .chunks_exact_mut(parameters)
                .enumerate()
                .skip(column)
            {
                let share = self.whitening[(mixed, column)];
                values[mixed] += share * work.residuals[row];
                for (total, slope) in gradient.iter_mut().zip(&raw) {
                    *total += share * slope;
                }
            }
        }
        Constraints {
            values: values.into(),
            gradients: DMatrix::from_vec(parameters, count, gradients),
        }
    }
}

/// The l1 norm and its gradient, with the corners rounded over `width` times the mean coefficient.
fn smooth_l1(point: &Point, width: f64) -> (f64, DVector<f64>) {
    let shape = point.shape();
    let width = width / point.stages() as f64;
    let mut l1 = 0.0;
    let gradient = DVector::from_fn(shape.parameters, |parameter, _| {
        let value = point.half[parameter];
        let copies = f64::from(shape.occurrences(parameter));
        let size = (value * value + width * width).sqrt();
        l1 += copies * size;
        copies * value / size
    });
    (l1, gradient)
}

/// Unlike `powi`, this has the same bits in every build, as a reproducible search needs.
fn power(base: f64, exponent: u32) -> f64 {
    (0..exponent).fold(1.0, |product, _| product * base)
}
